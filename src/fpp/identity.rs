//! What the node says of itself to xLights and to FPP players.

use std::ops::Range;
use std::sync::LazyLock;

use crate::config::{Config, MultiSync};

/// "FPP on unknown hardware". xLights sends audio and playlists to no other class of device.
pub const TYPE_ID: u8 = 0x01;
/// The FPP version whose behaviour xLights may expect. From 9.0 it asks for no restart after an
/// upload, and from 9.3 it would pad each sequence with the show's XML.
pub const API_LEVEL: (u16, u16) = (9, 0);
pub const VERSION: &str = env!("CARGO_PKG_VERSION");
pub const HARDWARE: &str = "pixelbridge";
/// In a ping, xLights takes this for no ranges at all.
pub const NO_RANGES: &str = "0-0";
/// The room for them in a ping.
const MOST_RANGE_BYTES: usize = 120;

pub struct Identity {
    pub host_name: String,
    /// The channels of a sequence that the strands take, from 0 and inclusive: `0-899,3000-3449`.
    pub channel_ranges: String,
}

impl Identity {
    pub fn of(config: &Config) -> Self {
        Self { host_name: config.node_name(), channel_ranges: describe(config.ddp_ranges()) }
    }
}

/// What FPP calls the part that a node has in MultiSync.
pub fn mode(config: &Config) -> &'static str {
    match config.player.multisync {
        MultiSync::Remote => "remote",
        MultiSync::Off | MultiSync::Master => "player",
    }
}

/// Tells this machine from others, and stays the same when its name or address changes. A copied
/// card has the same machine id, so the Pi's serial number goes in too. Neither is given away.
pub static UUID: LazyLock<String> = LazyLock::new(|| {
    let mut sum = flate2::Crc::new();
    for path in ["/proc/device-tree/serial-number", "/etc/machine-id"] {
        sum.update(&std::fs::read(path).unwrap_or_default());
    }
    if sum.amount() == 0 {
        sum.update(nix::unistd::gethostname().unwrap_or_default().as_encoded_bytes());
    }
    format!("pixelbridge-{:08x}", sum.sum())
});

/// If there are too many ranges to list, the narrowest gaps between them are filled.
fn describe(ranges: impl Iterator<Item = Range<u64>>) -> String {
    let mut ranges: Vec<_> = ranges.collect();
    ranges.sort_by_key(|range| range.start);
    let mut widest_filled = 0;
    loop {
        ranges.dedup_by(|next, run| {
            let joins = next.start <= run.end + widest_filled;
            if joins {
                run.end = run.end.max(next.end);
            }
            joins
        });
        let words: Vec<_> = ranges.iter().map(|r| format!("{}-{}", r.start, r.end - 1)).collect();
        match words.join(",") {
            text if text.is_empty() => return NO_RANGES.to_owned(),
            text if text.len() <= MOST_RANGE_BYTES => return text,
            _ => widest_filled = widest_filled * 2 + 1,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn ranges_that_touch_or_overlap_are_one() {
        let ranges = [3000..3450, 300..900, 0..300, 30..60];
        assert_eq!(describe(ranges.into_iter()), "0-899,3000-3449");
        assert_eq!(describe(std::iter::empty()), NO_RANGES);
    }

    #[test]
    fn too_many_ranges_lose_their_narrowest_gaps_and_no_channel() {
        let near = (0..100).map(|n| n * 40..n * 40 + 30);
        assert_eq!(describe(near.chain(Some(900_000..900_003))), "0-3989,900000-900002");
    }
}

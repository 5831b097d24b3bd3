//! Tells one console on two networks from two consoles with one CID, as every xLights has. Only the
//! first sends the very same packets, numbers and all, from both addresses.

use std::time::Duration;

use crate::protocol::{Content, UniverseData};

/// How many packets the slower way may be behind.
pub(super) const REMEMBERED: i8 = 32;
/// A source that has been silent for this long has no more copies under way.
pub(super) const LONGEST_LAG: Duration = Duration::from_secs(1);

/// A hash of what a packet says, with its sequence number in the low byte. Never 0.
pub(super) fn fingerprint(data: &UniverseData<'_>) -> u32 {
    const SPREAD: u64 = 0x9E37_79B9_7F4A_7C15;
    let mix = |hash: u64, word: u64| (hash.rotate_left(23) ^ word).wrapping_mul(SPREAD);
    let (kind, slots) = match data.content {
        Content::Levels(slots) => (0, slots),
        Content::Priorities(slots) => (1, slots),
        Content::Other => (2, &[][..]),
        Content::Terminated => (3, &[][..]),
    };
    let (blocks, rest) = slots.as_chunks::<32>();
    let mut last = [0; 32];
    last[..rest.len()].copy_from_slice(rest);
    // Four lanes, so that the multiplications overlap.
    let mut lanes = [kind, data.priority.into(), slots.len() as u64, data.preview.into()];
    for block in blocks.iter().chain([&last]) {
        for (lane, word) in lanes.iter_mut().zip(block.as_chunks().0) {
            *lane = mix(lane.wrapping_add(SPREAD), u64::from_ne_bytes(*word));
        }
    }
    ((lanes.into_iter().fold(0, mix) >> 32) as u32 | 0x100) & !0xFF | u32::from(data.sequence)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    /// The packet with that number said something else.
    Different,
    Unseen,
}

/// The fingerprints of a stream's latest packets.
#[derive(Default)]
pub(super) struct History([u32; REMEMBERED as usize]);

impl History {
    pub fn record(&mut self, fingerprint: u32) {
        self.0[fingerprint as usize % self.0.len()] = fingerprint;
    }

    pub fn compare(&self, fingerprint: u32) -> Likeness {
        match self.0[fingerprint as usize % self.0.len()] {
            known if known == fingerprint => Likeness::Same,
            known if known != 0 && known as u8 == fingerprint as u8 => Likeness::Different,
            _ => Likeness::Unseen,
        }
    }
}

//! The kernel's receive buffer. A console sends each frame as one burst, which must fit.

use crate::config::Config;
use crate::protocol::{Protocol, ddp};

/// What the kernel charges for one packet, with most network drivers.
const BYTES_A_PACKET: usize = 2304;
/// Room to fall this far behind, or for a second console.
const FRAMES_WANTED: usize = 8;
/// Broadcasts for other controllers land in the buffer too.
const LEAST_WANTED: usize = 2 << 20;

#[derive(Clone, Copy, Debug)]
pub struct ReceiveBuffer {
    universes: usize,
    ddp_packets: usize,
}

impl ReceiveBuffer {
    pub fn for_config(config: &Config) -> Self {
        let ddp_channels: u64 = config.ddp_ranges().map(|range| range.end - range.start).sum();
        Self {
            universes: config.universes().len(),
            ddp_packets: (ddp_channels as usize).div_ceil(ddp::USUAL_DATA_LEN),
        }
    }

    fn packets_a_frame(self, protocol: Protocol) -> usize {
        if protocol == Protocol::Ddp { self.ddp_packets } else { self.universes }
    }

    /// The value for SO_RCVBUF, which the kernel caps at `rmem_max` and then doubles.
    pub fn request(self, protocol: Protocol) -> usize {
        (self.packets_a_frame(protocol) * BYTES_A_PACKET * FRAMES_WANTED).max(LEAST_WANTED) / 2
    }

    /// The cure, if a buffer of `granted` bytes cannot hold one frame.
    pub fn how_to_raise(self, protocol: Protocol, granted: usize) -> Option<String> {
        let (needed, holds) = (self.packets_a_frame(protocol), granted / BYTES_A_PACKET);
        (holds < needed).then(|| {
            format!(
                "the kernel caps the receive buffer at about {holds} packets, and a frame of {protocol} has \
                 {needed}, so some may be dropped. Put `net.core.rmem_max={}` in \
                 /etc/sysctl.d/99-pixelbridge.conf and reboot",
                self.request(protocol).next_power_of_two()
            )
        })
    }
}

//! In a large show's burst, waking for each packet costs more than the packet does. So once a burst
//! has gone on for long, its packets are left to gather between reads.

use std::time::{Duration, Instant};

/// Packets of any sender count, so a stream with no gap is one long burst.
const LONG_BURST: usize = 128;
/// Some 50 packets at 1 Gbit/s, which any receive buffer holds.
const GATHERING: Duration = Duration::from_micros(250);
/// A gap that ends a burst.
const SILENCE: Duration = Duration::from_millis(1);

#[derive(Default)]
pub(super) struct Burst {
    packets: usize,
    ends_at: Option<Instant>,
}

impl Burst {
    /// Takes note of a read, and gives how long to put off the next.
    pub fn pause_after(&mut self, packets: usize, now: Instant) -> Option<Duration> {
        if packets == 0 {
            return None;
        }
        if self.ends_at.replace(now + SILENCE).is_some_and(|ended_at| ended_at < now) {
            self.packets = 0;
        }
        self.packets = self.packets.saturating_add(packets);
        (self.packets >= LONG_BURST).then_some(GATHERING)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// How many of each frame's packets, read one by one at 40 fps, are followed by a pause.
    fn pauses(packets_a_frame: u32) -> [usize; 3] {
        let (mut burst, start) = (Burst::default(), Instant::now());
        [0, 25, 50].map(|frame_ms| {
            let at =
                |packet| start + Duration::from_micros(frame_ms * 1000 + u64::from(packet) * 6);
            (0..packets_a_frame).filter_map(|packet| burst.pause_after(1, at(packet))).count()
        })
    }

    #[test]
    fn only_the_tail_of_a_long_burst_is_left_to_gather() {
        assert_eq!(pauses(127), [0; 3]);
        assert_eq!(pauses(200), [73; 3]);
    }
}

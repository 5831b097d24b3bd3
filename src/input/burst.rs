//! In a large show's burst, waking for each packet costs more than the packet does. So in the middle
//! of a long burst, packets are left to gather between reads. Its end, where the last universe or
//! the sync is, is read at once: a console's bursts are all alike, so the last one tells when that is.

use std::time::{Duration, Instant};

/// This many packets at each end of a burst are read as they come. Those of any sender count, so a
/// stream with no gap is one long burst.
const PROMPT_PACKETS: usize = 128;
/// Some 50 packets at 1 Gbit/s, which any receive buffer holds.
const GATHERING: Duration = Duration::from_micros(250);
/// A gap that ends a burst.
const SILENCE: Duration = Duration::from_millis(1);

#[derive(Default)]
pub(super) struct Burst {
    packets: usize,
    /// How many the burst before had.
    expected: usize,
    ends_at: Option<Instant>,
}

impl Burst {
    /// Takes note of a read, and gives how long to put off the next.
    pub fn pause_after(&mut self, packets: usize, now: Instant) -> Option<Duration> {
        if packets == 0 {
            return None;
        }
        if self.ends_at.replace(now + SILENCE).is_some_and(|ended_at| ended_at < now) {
            let length = std::mem::take(&mut self.packets);
            // A stray packet between two frames says nothing of their length.
            if length >= PROMPT_PACKETS {
                self.expected = length;
            }
        }
        self.packets = self.packets.saturating_add(packets);
        let is_near_the_end = self.packets.abs_diff(self.expected) < PROMPT_PACKETS;
        (self.packets >= PROMPT_PACKETS && !is_near_the_end).then_some(GATHERING)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Which of the third frame's packets, read one by one at 40 fps, are followed by a pause.
    fn pauses(packets_a_frame: u64) -> Vec<u64> {
        let (mut burst, start) = (Burst::default(), Instant::now());
        let [.., third] = [0, 25_000, 50_000].map(|frame| {
            let at = |micros| start + Duration::from_micros(frame + micros);
            let paused =
                (1..=packets_a_frame).filter(|n| burst.pause_after(1, at(n * 6)).is_some());
            let paused = paused.collect();
            burst.pause_after(1, at(20_000));
            paused
        });
        third
    }

    #[test]
    fn only_the_middle_of_a_long_burst_is_left_to_gather() {
        assert!(pauses(127).is_empty() && pauses(193).is_empty());
        assert!(pauses(1000).into_iter().eq(128..=872));
    }
}

//! A moment for each channel of a strand, in four bytes each.

use std::ops::Range;
use std::time::{Duration, Instant};

/// Milliseconds on the clock of one `Deadlines`.
pub(super) type Tick = u32;

/// The tick of the epoch. Tick 0 is then long past, further than any fade lasts.
const EPOCH: Tick = 60_000;
/// After about 25 days the epoch is moved up, well before the ticks run out.
const OLDEST_EPOCH: Duration = Duration::from_millis(1 << 31);

#[derive(Default)]
pub(super) struct Deadlines {
    /// `None` until the first is set.
    epoch: Option<Instant>,
    ticks: Vec<Tick>,
}

impl Deadlines {
    /// All are long past.
    pub fn new(len: usize) -> Self {
        Self { epoch: None, ticks: vec![0; len] }
    }

    /// The latest tick that is not after `at`.
    pub fn tick_of(&self, at: Instant) -> Tick {
        let Some(epoch) = self.epoch else { return EPOCH };
        let millis = |span: Duration| Tick::try_from(span.as_millis()).unwrap_or(Tick::MAX);
        match at.checked_duration_since(epoch) {
            Some(after) => EPOCH.saturating_add(millis(after)),
            None => EPOCH.saturating_sub(millis(epoch - at)),
        }
    }

    /// For a tick that is still to come.
    pub fn moment_of(&self, tick: Tick) -> Option<Instant> {
        Some(self.epoch? + Duration::from_millis(tick.saturating_sub(EPOCH).into()))
    }

    /// Call it before working out the ticks to be set.
    pub fn wind(&mut self, now: Instant) {
        let epoch = *self.epoch.get_or_insert(now);
        if now - epoch > OLDEST_EPOCH {
            let passed = self.tick_of(now) - EPOCH;
            self.ticks.iter_mut().for_each(|tick| *tick = tick.saturating_sub(passed));
            self.epoch = Some(now);
        }
    }

    pub fn ticks(&self, channels: Range<usize>) -> &[Tick] {
        &self.ticks[channels]
    }

    pub fn ticks_mut(&mut self, channels: Range<usize>) -> &mut [Tick] {
        &mut self.ticks[channels]
    }
}

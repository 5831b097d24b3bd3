//! Measuring and limiting how often something happens. The caller owns the clock.

use std::time::{Duration, Instant};

/// Events a second, over about the last second.
#[derive(Clone, Copy, Debug)]
pub struct Meter {
    /// When the count under way has gone on long enough to give a rate.
    due: Instant,
    events: u32,
    rate: f32,
}

impl Meter {
    const WINDOW: Duration = Duration::from_secs(1);
    const STALE: Duration = Duration::from_secs(2);

    pub fn new(now: Instant) -> Self {
        Self { due: now + Self::WINDOW, events: 0, rate: 0.0 }
    }

    pub fn tick(&mut self, now: Instant) {
        self.events += 1;
        if now >= self.due {
            let elapsed = Self::WINDOW + (now - self.due);
            *self = Self { rate: self.events as f32 / elapsed.as_secs_f32(), ..Self::new(now) };
        }
    }

    pub fn per_second(&self, now: Instant) -> f32 {
        if now > self.due + Self::STALE { 0.0 } else { self.rate }
    }
}

/// A token bucket: `burst` at once, then one more each `refill`.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    burst: u32,
    refill: Duration,
    full_at: Option<Instant>,
}

impl Budget {
    pub const fn new(burst: u32, refill: Duration) -> Self {
        Self { burst, refill, full_at: None }
    }

    /// Takes all of `amount`, or nothing.
    pub fn spend(&mut self, amount: u32, now: Instant) -> bool {
        let full_at = self.full_at.map_or(now, |at| at.max(now)) + self.refill * amount;
        let affordable = full_at - now <= self.refill * self.burst;
        if affordable {
            self.full_at = Some(full_at);
        }
        affordable
    }
}

/// The earlier of two moments, either of which may never come.
pub fn earliest(a: Option<Instant>, b: Option<Instant>) -> Option<Instant> {
    a.into_iter().chain(b).min()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_budget_allows_a_burst_and_then_its_rate() {
        let start = Instant::now();
        let mut budget = Budget::new(3, Duration::from_secs(1));
        let mut spent_at = |seconds| {
            (0..10).filter(|_| budget.spend(1, start + Duration::from_secs(seconds))).count()
        };
        assert_eq!([spent_at(0), spent_at(1), spent_at(100)], [3, 1, 3]);
    }

    #[test]
    fn a_meter_reads_the_rate_and_falls_to_zero_in_silence() {
        let start = Instant::now();
        let mut meter = Meter::new(start);
        (1..=80).for_each(|frame| meter.tick(start + Duration::from_millis(25) * frame));
        assert_eq!(meter.per_second(start + Duration::from_secs(2)), 40.0);
        assert_eq!(meter.per_second(start + Duration::from_secs(9)), 0.0);
    }
}

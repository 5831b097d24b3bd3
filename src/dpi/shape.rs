//! Where a bit's edges fall among its 48 ticks.
//!
//! ```text
//! tick  0  3            16           30                 48
//!       ___|‾‾‾‾‾‾‾‾‾‾‾‾|== value ===|__________________
//!          rise                      fall
//! ```
//!
//! A zero ends at tick 16 whatever the chip. So the ticks that differ from one frame to the next
//! begin a cache line, and are written with whole, aligned stores.

use super::mode::{BIT_TICKS, CLOCK_KHZ};
use crate::chip::one_wire::Timing;

pub const VALUE_TICK: usize = 16;

/// The sources from which the Pi 3, the Pi 4 and the Pi 5 divide the clock, in kHz, each with its
/// divisor in 256ths. An edge falls on a cycle of the source: on a Pi 4, those are 18.5 ns apart.
const CLOCKS: [(u64, u64); 3] = [(500_000, 3333), (54_000, 360), (4 * CLOCK_KHZ as u64, 1024)];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Shape {
    pub rise: usize,
    /// Where a one ends.
    pub fall: usize,
}

/// A 400 kHz bit takes the time of two. Its highs are 417 and 1,250 ns.
const SLOW: Shape = Shape { rise: 0, fall: BIT_TICKS };

/// By preference. A zero is high for 339 ns, and a one for 703, 651 or 781.
const SHAPES: [Shape; 4] =
    [Shape { rise: 3, fall: 30 }, Shape { rise: 3, fall: 28 }, Shape { rise: 3, fall: 33 }, SLOW];

impl Shape {
    /// The best one that keeps every pulse within all of these chips' limits, on every Pi.
    pub fn for_all(timings: &[&Timing]) -> Option<Self> {
        SHAPES.into_iter().find(|shape| timings.iter().all(|timing| shape.suits(timing)))
    }

    /// How many times 48 ticks a bit takes.
    pub fn stretch(self) -> usize {
        if self == SLOW { 2 } else { 1 }
    }

    fn suits(self, timing: &Timing) -> bool {
        let bits = [
            (VALUE_TICK - self.rise, &timing.zero_high, timing.zero_low_min),
            (self.fall - self.rise, &timing.one_high, timing.one_low_min),
        ];
        bits.into_iter().all(|(high, window, shortest_low)| {
            lengths_ns(high).all(|ns| window.contains(&ns))
                && lengths_ns(self.stretch() * BIT_TICKS - high).all(|ns| ns >= shortest_low)
        })
    }
}

/// The shortest and the longest that this many ticks can be on each Pi.
fn lengths_ns(ticks: usize) -> impl Iterator<Item = u32> {
    CLOCKS.into_iter().flat_map(move |(source_khz, divisor)| {
        let cycles = ticks as u64 * divisor;
        [cycles / 256, cycles.div_ceil(256)].map(|whole| (whole * 1_000_000 / source_khz) as u32)
    })
}

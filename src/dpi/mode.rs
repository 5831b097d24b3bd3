//! The display mode. A pixel of the picture is one *tick* of the 24 pins, and a line of it is three
//! bytes for every strand.

use std::time::Duration;

/// A tick is 26.04 ns. Every Pi can make this clock.
pub const CLOCK_KHZ: u32 = 38_400;
/// 1,250 ns.
pub const BIT_TICKS: usize = 48;
pub const BYTE_TICKS: usize = 8 * BIT_TICKS;
pub const LINE_BYTES: usize = 3;
pub const WIDTH: usize = LINE_BYTES * BYTE_TICKS;
/// The only pause between two lines. It lengthens a low that has already begun.
pub const SYNC_TICKS: usize = 1;

/// The first line is left low, in case the display starts a frame badly.
pub const LOW_LINES: usize = 1;
pub const FRONT_PORCH_LINES: usize = 1;
pub const SYNC_LINES: usize = 1;
/// With the three lines above, this makes the 330 µs of low that shows a frame.
pub const BACK_PORCH_LINES: usize = 8;

/// Each frame costs an interrupt. This holds the shortest strands to 450 a second.
const FEWEST_LINES: usize = 64;
/// A frame of 50 ms. The Pi 5's driver allows two frames 100 ms to end when it stops.
pub const MOST_BYTES: usize = 1654 * LINE_BYTES;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Mode {
    pub height: usize,
}

impl Mode {
    /// The mode for a longest strand that takes the time of this many bytes.
    pub fn for_bytes(bytes: usize) -> Self {
        Self { height: (LOW_LINES + bytes.div_ceil(LINE_BYTES)).max(FEWEST_LINES) }
    }

    pub fn total_lines(self) -> usize {
        self.height + FRONT_PORCH_LINES + SYNC_LINES + BACK_PORCH_LINES
    }

    pub fn period(self) -> Duration {
        let ticks = (self.total_lines() * (WIDTH + SYNC_TICKS)) as u64;
        Duration::from_nanos(ticks * 1_000_000 / u64::from(CLOCK_KHZ))
    }
}

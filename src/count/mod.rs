//! Counts a strand's pixels from what its far end sends back to the Pi's MISO pin.
//!
//! A pixel keeps its own data and passes on the rest. Each one also delays and reshapes the pulses,
//! and SPI samples too slowly to see every short one, so nothing here reads the echo's bits.

mod bus;
mod found;
mod jumper;
mod strand;

pub use bus::Loop;
pub use found::Found;
pub use jumper::JumperReport;

use crate::chip::spi::Encoder;
use crate::chip::{Chip, Signal};

/// `speed_hz` replaces a clocked chip's usual clock. The strand is left dark.
pub fn measure(
    bus: &mut impl Loop,
    chip: &'static Chip,
    speed_hz: Option<u32>,
) -> anyhow::Result<Found> {
    let hz = Encoder::new(chip, 0, speed_hz).hz();
    let mut strand = strand::Strand { bus, chip, speed_hz };
    strand.start_up()?;
    if strand.is_noisy()? {
        return Ok(Found::Noise);
    }
    let found = match chip.signal {
        Signal::Ge => strand.count_by_numbering()?,
        Signal::Walgreens => strand.count_by_filling()?,
        Signal::OneWire(_) | Signal::Clocked { .. } => strand.count_by_searching()?,
    };
    found.map_or_else(|| jumper::test(bus, hz).map(Found::Jumper), Ok)
}

//! Pixels from the Pi's parallel display port (DPI), which shifts a picture out of 24 pins by DMA.
//!
//! This module decides what the picture is. It does no I/O and reads no clock: `output::dpi` puts
//! the picture on the display.

mod encoder;
mod hats;
mod kernel;
pub mod mode;
pub mod neighbours;
mod plan;
mod shape;
mod wiring;

#[cfg(test)]
mod tests;

pub use encoder::{Canvas, Encoder};
pub use hats::{HATS, Hat};
pub use mode::Mode;
pub use neighbours::Family;
pub use plan::{Chain, Misfit, Plan};
pub use wiring::{Gpio, MOST_BANKS, Wiring};

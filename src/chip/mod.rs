//! The chips: one row of facts each, and the encoders that turn levels into SPI bytes.
//!
//! *Levels* are pixels, nearest first, one byte a channel, already in the wire's colour order and
//! rounded to the chip's depth. A 16-bit chip has two bytes a channel, the high one first. A GE bulb
//! has its brightness byte before its three colours.

pub mod clocked;
pub mod ge;
pub mod one_wire;
mod order;
mod row;
pub mod spi;
mod table;
pub mod walgreens;

#[cfg(test)]
mod tests;

pub use order::Order;
pub use row::{Chip, Signal};
pub use table::CHIPS;

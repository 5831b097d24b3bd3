//! The chain of strands on one port.

use std::ops::Range;

use crate::chip::Chip;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wire {
    pub port: u16,
    pub clock_port: Option<u16>,
    pub chip: &'static Chip,
    /// Nulls included.
    pub pixels: usize,
    /// Its place in the output's levels.
    pub levels: Range<usize>,
    /// For GE: the brightness byte, if every bulb always has the same one.
    pub fixed_brightness: Option<u8>,
}

//! What is known of a chip.

use std::time::Duration;

use super::Order;
use super::clocked::Framing;
use super::one_wire::Timing;

#[derive(Debug, PartialEq, Eq)]
pub struct Chip {
    pub name: &'static str,
    /// Trade names, and the chips that xLights treats as this one, spelt as xLights does.
    pub other_names: &'static [&'static str],
    /// What the xLights definition lists it as, if xLights knows it.
    pub xlights_name: Option<&'static str>,
    /// The usual colour order, which also gives the channels a pixel.
    pub order: Order,
    /// Bits a channel.
    pub depth: u32,
    pub signal: Signal,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Signal {
    OneWire(Timing),
    Clocked { framing: Framing, usual_hz: u32 },
    Ge,
    Walgreens,
}

impl Chip {
    /// The colours of a pixel.
    pub fn channels(&self) -> usize {
        self.order.channels().len()
    }

    pub fn has_white(&self) -> bool {
        self.channels() == 4
    }

    /// Bytes that one channel takes in a frame of levels.
    pub fn channel_bytes(&self) -> usize {
        self.depth.div_ceil(8) as usize
    }

    /// Bytes that a pixel takes in a frame of levels.
    pub fn level_bytes(&self) -> usize {
        self.channels() * self.channel_bytes() + usize::from(self.signal == Signal::Ge)
    }

    pub fn top_level(&self) -> u16 {
        u16::MAX >> (16 - self.depth)
    }

    /// The level of each colour in one pixel's bytes, in the wire's order.
    pub fn colour_levels<'a>(&self, pixel: &'a [u8]) -> impl Iterator<Item = u16> + use<'a> {
        let colours = &pixel[usize::from(self.signal == Signal::Ge)..];
        let level = |bytes: &[u8]| bytes.iter().fold(0, |high, &low| high << 8 | u16::from(low));
        colours.chunks_exact(self.channel_bytes()).map(level)
    }

    pub fn is_clocked(&self) -> bool {
        matches!(self.signal, Signal::Clocked { .. })
    }

    /// Whether its line rests high.
    pub fn is_inverted(&self) -> bool {
        matches!(&self.signal, Signal::OneWire(timing) if timing.inverted)
    }

    /// How long it may go without a frame, if that is less than the usual second.
    pub fn longest_silence(&self) -> Option<Duration> {
        match &self.signal {
            Signal::OneWire(timing) => timing.longest_silence,
            _ => None,
        }
    }
}

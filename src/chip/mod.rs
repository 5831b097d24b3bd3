//! The chips: one row of facts each, and the encoders that turn levels into SPI bytes.
//!
//! *Levels* are pixels, nearest first, one byte a channel, already in the wire's colour order and
//! rounded to the chip's depth. A GE bulb has its brightness byte before its three colours.

pub mod clocked;
pub mod ge;
pub mod one_wire;
mod order;
pub mod spi;
pub mod walgreens;

use clocked::Framing;
use one_wire::Timing;
pub use order::Order;

#[derive(Debug, PartialEq, Eq)]
pub struct Chip {
    pub name: &'static str,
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

const fn chip(name: &'static str, order: Order, depth: u32, signal: Signal) -> Chip {
    Chip { name, order, depth, signal }
}

const fn clocked(framing: Framing, megahertz: u32) -> Signal {
    Signal::Clocked { framing, usual_hz: megahertz * 1_000_000 }
}

pub static CHIPS: [Chip; 15] = [
    chip("ws2811", Order::RGB, 8, Signal::OneWire(one_wire::WS2811)),
    chip("ws2812b", Order::GRB, 8, Signal::OneWire(one_wire::WS2812B)),
    chip("ws2812b-v5", Order::GRB, 8, Signal::OneWire(one_wire::WS2812B_V5)),
    chip("ws2813", Order::GRB, 8, Signal::OneWire(one_wire::WS2813)),
    chip("ws2815", Order::GRB, 8, Signal::OneWire(one_wire::WS2811)),
    chip("sk6812", Order::GRB, 8, Signal::OneWire(one_wire::SK6812)),
    chip("sk6812-rgbw", Order::GRBW, 8, Signal::OneWire(one_wire::SK6812)),
    chip("ws2801", Order::RGB, 8, clocked(Framing::Ws2801, 1)),
    chip("lpd6803", Order::RGB, 5, clocked(Framing::Lpd6803, 1)),
    chip("lpd8806", Order::GRB, 7, clocked(Framing::Lpd8806, 2)),
    chip("apa102", Order::BGR, 8, clocked(Framing::Apa102, 4)),
    chip("sk9822", Order::BGR, 8, clocked(Framing::Apa102, 4)),
    chip("p9813", Order::BGR, 8, clocked(Framing::P9813, 1)),
    chip("ge", Order::BGR, 4, Signal::Ge),
    chip("walgreens", Order::SINGLE, 4, Signal::Walgreens),
];

impl Chip {
    pub fn named(name: &str) -> Option<&'static Self> {
        CHIPS.iter().find(|chip| chip.name.eq_ignore_ascii_case(name))
    }

    /// Channels that a pixel takes from the console.
    pub fn channels(&self) -> usize {
        self.order.channels().len()
    }

    /// Bytes that a pixel takes in a frame of levels.
    pub fn level_bytes(&self) -> usize {
        self.channels() + usize::from(self.signal == Signal::Ge)
    }

    pub fn top_level(&self) -> u8 {
        u8::MAX >> (8 - self.depth)
    }

    pub fn is_clocked(&self) -> bool {
        matches!(self.signal, Signal::Clocked { .. })
    }
}

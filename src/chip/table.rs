//! The row of each chip. A new chip with a known signal needs only a row here, and then the tests
//! say what docs/wiring.md and the xLights definition lack.

use super::clocked::Framing;
use super::one_wire::{self, Timing};
use super::{Chip, Order, Signal};

#[rustfmt::skip]
pub static CHIPS: &[Chip] = &[
    one_wire("ws2811", Order::RGB, one_wire::WS2811).also(&[
        "apa104", "apa106", "cs8812", "ge8822", "gs8202", "gs8206", "gs8206/8", "gs8208", "gs820x",
        "ink1002", "ink1003", "lb1908", "lpd1882", "lx1203", "p9883", "pl9823", "sk6813", "sk6822",
        "sm16703", "sm16711", "sm16712", "tm1803", "tm1804", "tm1809", "tm1812", "tm18xx", "tm1914",
        "ucs1903", "ucs1904", "ucs1909", "ucs1912", "ucs2903", "ucs2909", "ucs2912", "ucs9812",
        "ws2811v1.4", "ws2818", "ws281x",
    ]),
    one_wire("ws2811-400khz", Order::RGB, one_wire::WS2811_400KHZ)
        .also(&["ws2811 slow"]).in_xlights(Some("ws2811 slow")),
    one_wire("ws2812b", Order::GRB, one_wire::WS2812B).also(&["neopixel", "ws2812"]),
    one_wire("ws2812b-v5", Order::GRB, one_wire::WS2812B_V5).in_xlights(None),
    one_wire("ws2813", Order::GRB, one_wire::WS2813),
    one_wire("ws2814", Order::RGBW, one_wire::WS2814).also(&["sm16704", "sm16804", "ucs2904"]),
    one_wire("ws2815", Order::GRB, one_wire::WS2811),
    one_wire("sk6812", Order::GRB, one_wire::SK6812),
    one_wire("sk6812-rgbw", Order::GRBW, one_wire::SK6812)
        .also(&["apa109", "neopixel rgbw", "sk6818"]).in_xlights(Some("sk6812rgbw")),
    one_wire("tm1814", Order::WRGB, one_wire::TM1814).also(&["tm1814a"]),
    one_wire("ucs8903", Order::RGB, one_wire::UCS8903).bits(16).also(&["ucs8903 (16)"]),
    one_wire("ucs8904", Order::RGBW, one_wire::UCS8903).bits(16).also(&["ucs8904 (16)", "ucs8904b"]),
    clocked("ws2801", Order::RGB, Framing::Ws2801, 1).also(&["ws2803"]),
    clocked("lpd6803", Order::RGB, Framing::Lpd6803, 1).bits(5)
        .also(&["d705", "lpd1101", "ucs6909", "ucs6912s"]),
    clocked("lpd8806", Order::GRB, Framing::Lpd8806, 2).bits(7)
        .also(&["lpd8803", "lpd8809", "ucs8812"]),
    clocked("apa102", Order::BGR, Framing::Apa102, 4)
        .also(&["apa101", "apa102c", "dotstar", "hd107s"]),
    clocked("sk9822", Order::BGR, Framing::Apa102, 4),
    clocked("p9813", Order::BGR, Framing::P9813, 1),
    row("ge", Order::BGR, Signal::Ge).bits(4)
        .also(&["g35", "ge color effects", "gece"]).in_xlights(Some("gece")),
    row("walgreens", Order::SINGLE, Signal::Walgreens).bits(4).in_xlights(None),
];

/// A chip of 8 bits a channel, which xLights knows by the same name.
const fn row(name: &'static str, order: Order, signal: Signal) -> Chip {
    Chip { name, other_names: &[], xlights_name: Some(name), order, depth: 8, signal }
}

const fn one_wire(name: &'static str, order: Order, timing: Timing) -> Chip {
    row(name, order, Signal::OneWire(timing))
}

const fn clocked(name: &'static str, order: Order, framing: Framing, megahertz: u32) -> Chip {
    row(name, order, Signal::Clocked { framing, usual_hz: megahertz * 1_000_000 })
}

impl Chip {
    /// By any of its names, whatever the case, spaces and punctuation.
    pub fn named(name: &str) -> Option<&'static Self> {
        let is_named = |known: &&str| letters_and_digits(known).eq(letters_and_digits(name));
        CHIPS.iter().find(|chip| is_named(&chip.name) || chip.other_names.iter().any(is_named))
    }

    /// Each chip's own name.
    pub fn names() -> Vec<&'static str> {
        CHIPS.iter().map(|chip| chip.name).collect()
    }

    const fn bits(self, depth: u32) -> Self {
        Self { depth, ..self }
    }

    const fn also(self, other_names: &'static [&'static str]) -> Self {
        Self { other_names, ..self }
    }

    const fn in_xlights(self, xlights_name: Option<&'static str>) -> Self {
        Self { xlights_name, ..self }
    }
}

fn letters_and_digits(name: &str) -> impl Iterator<Item = char> {
    name.chars().filter(|each| each.is_alphanumeric()).map(|each| each.to_ascii_lowercase())
}

//! Which pin, and which bank of latches, each port is on.

use std::fmt;
use std::ops::RangeInclusive;

/// Each bank takes four ticks to latch, and a zero's pulse is over in thirteen.
pub const MOST_BANKS: usize = 3;

/// Where GPIO 0 to 27 are on the 40-pin header.
const HEADER_PINS: [u8; 28] = [
    27, 28, 3, 5, 7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16, 18,
    22, 37, 13,
];

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Gpio(pub u8);

impl Gpio {
    /// The 24 that carry colour. GPIO 0 to 3 have the display's clock and syncs.
    pub const USABLE: RangeInclusive<u8> = 4..=27;

    pub fn at_header_pin(pin: u8) -> Option<Self> {
        HEADER_PINS.iter().position(|&known| known == pin).map(|gpio| Self(gpio as u8))
    }

    pub fn header_pin(self) -> u8 {
        HEADER_PINS[usize::from(self.0)]
    }

    /// Which bit of a pixel it shows.
    pub(super) fn bit(self) -> usize {
        usize::from(self.0 - Self::USABLE.start())
    }

    pub(super) fn mask(self) -> u32 {
        1 << self.bit()
    }
}

impl fmt::Display for Gpio {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GPIO{} (pin {})", self.0, self.header_pin())
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Port {
    pub pin: Gpio,
    /// From 0, which is also the bank of every port where there are no latches.
    pub bank: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Wiring {
    /// From port 1.
    pub ports: Vec<Port>,
    /// The pin that enables each bank. Empty where the pins drive the strands directly.
    pub latches: Vec<Gpio>,
}

impl Wiring {
    /// Every bank has every pin, and the ports count through one bank and then the next.
    pub fn new(pins: &[Gpio], latches: &[Gpio]) -> Self {
        let bank = |bank| pins.iter().map(move |&pin| Port { pin, bank });
        Self { ports: (0..latches.len().max(1)).flat_map(bank).collect(), latches: latches.into() }
    }

    pub fn port(&self, number: u16) -> Option<Port> {
        self.ports.get(usize::from(number).checked_sub(1)?).copied()
    }

    pub fn pin_name(&self, number: u16) -> Option<String> {
        let Port { pin, bank } = self.port(number)?;
        Some(match self.latches.is_empty() {
            true => pin.to_string(),
            false => format!("{pin}, bank {}", bank + 1),
        })
    }

    /// Each data pin and each enable, once.
    pub fn gpios(&self) -> Vec<Gpio> {
        let mut all: Vec<Gpio> =
            self.ports.iter().map(|port| port.pin).chain(self.latches.iter().copied()).collect();
        all.sort_unstable();
        all.dedup();
        all
    }
}

//! Where a level sits in what a console sends.

use std::fmt;

/// Channels in one DMX universe.
pub const UNIVERSE_SIZE: usize = 512;

/// A universe as the configuration numbers it. sACN and Art-Net share the numbers.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Universe(pub u16);

impl Universe {
    pub const LAST: Self = Self(63_999);
    const LAST_ART_NET_ADDRESS: u16 = 0x7FFF;

    /// The universe that an Art-Net address stands for, given `universe_offset`.
    pub fn from_art_net(address: u16, offset: i32) -> Option<Self> {
        u16::try_from(i32::from(address) + offset).ok().map(Self)
    }

    pub fn art_net_address(self, offset: i32) -> Option<u16> {
        let address = u16::try_from(i32::from(self.0) - offset).ok()?;
        (address <= Self::LAST_ART_NET_ADDRESS).then_some(address)
    }

    /// Universe 0 is Art-Net's alone.
    pub fn exists_in_sacn(self) -> bool {
        (1..=Self::LAST.0).contains(&self.0)
    }
}

impl fmt::Display for Universe {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// A channel as people count it, from 1.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Channel(pub u32);

impl Channel {
    pub const FIRST: Self = Self(1);

    /// The same place counted from 0, as packets and buffers do.
    pub fn offset(self) -> u32 {
        self.0 - 1
    }
}

impl fmt::Display for Channel {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}

/// Where a run of channels starts in the universes, and how much of each one it fills.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UniverseStart {
    pub universe: Universe,
    pub channel: Channel,
    pub universe_size: usize,
}

/// The part of a run of channels that lies in one universe.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Span {
    pub universe: Universe,
    pub slots: std::ops::Range<usize>,
    /// How many of the run's channels come before this span.
    pub at: usize,
}

impl UniverseStart {
    /// xLights keeps three-channel pixels whole by leaving the last two channels empty.
    pub fn usual_size(channels_per_pixel: usize) -> usize {
        if channels_per_pixel == 3 { 510 } else { UNIVERSE_SIZE }
    }

    /// The last universe of a run of `channels`, which may be past any that exists.
    pub fn last_universe(self, channels: usize) -> usize {
        let last_slot = self.channel.offset() as usize + channels - 1;
        usize::from(self.universe.0) + last_slot / self.universe_size
    }

    pub fn spans(self, channels: usize) -> impl Iterator<Item = Span> {
        let mut first = self.channel.offset() as usize;
        let mut at = 0;
        (self.universe.0..=Universe::LAST.0).map_while(move |universe| {
            let len = (self.universe_size - first).min(channels - at);
            let span = Span { universe: Universe(universe), slots: first..first + len, at };
            (first, at) = (0, at + len);
            (len > 0).then_some(span)
        })
    }
}

//! The order of a pixel's colours on the wire.

use std::fmt;

const LETTERS: [char; 4] = ['R', 'G', 'B', 'W'];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Order {
    channels: [u8; 4],
    len: usize,
}

impl Order {
    pub const RGB: Self = Self { channels: [0, 1, 2, 0], len: 3 };
    pub const GRB: Self = Self { channels: [1, 0, 2, 0], len: 3 };
    pub const BGR: Self = Self { channels: [2, 1, 0, 0], len: 3 };
    pub const GRBW: Self = Self { channels: [1, 0, 2, 3], len: 4 };
    pub const RGBW: Self = Self { channels: [0, 1, 2, 3], len: 4 };
    pub const WRGB: Self = Self { channels: [3, 0, 1, 2], len: 4 };
    pub const SINGLE: Self = Self { channels: [0; 4], len: 1 };

    /// `None` unless `letters` names each of the first `len` of R, G, B, W once.
    pub fn parse(letters: &str, len: usize) -> Option<Self> {
        let letters = letters.to_ascii_uppercase();
        let mut channels = [0; 4];
        for (channel, letter) in (0..).zip(&LETTERS[..len]) {
            *channels.get_mut(letters.find(*letter)?)? = channel;
        }
        (letters.len() == len).then_some(Self { channels, len })
    }

    /// For each place on the wire, the input channel that goes there.
    pub fn channels(&self) -> &[u8] {
        &self.channels[..self.len]
    }
}

impl fmt::Display for Order {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.channels().iter().try_for_each(|&channel| LETTERS[usize::from(channel)].fmt(f))
    }
}

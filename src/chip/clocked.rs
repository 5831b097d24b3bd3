//! Chips with a clock line. Their bytes are the same on SPI and from a board.

use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Framing {
    Ws2801,
    Lpd6803,
    Lpd8806,
    /// Also SK9822, which needs the end bytes to be zeros.
    Apa102,
    P9813,
}

/// The top of APA102's five-bit level, at which it flickers least.
const APA102_FULL: u8 = 0xFF;

impl Framing {
    /// How long the clock must rest after a frame.
    pub fn latch(self) -> Duration {
        if self == Self::Ws2801 { Duration::from_millis(1) } else { Duration::ZERO }
    }

    /// Zero bytes to send once, before the first frame.
    pub fn start_up_zeros(self, pixels: usize) -> usize {
        if self == Self::Lpd8806 { self.zeros(pixels).1 } else { 0 }
    }

    /// Zero bytes before and after the pixels. Those after clock the data to the far end.
    fn zeros(self, pixels: usize) -> (usize, usize) {
        match self {
            Self::Ws2801 => (0, 0),
            Self::Lpd6803 => (4, pixels.div_ceil(8)),
            Self::Lpd8806 => (0, pixels.div_ceil(32)),
            Self::Apa102 => (4, 4 + pixels.div_ceil(16)),
            Self::P9813 => (4, 8),
        }
    }

    /// Appends one whole frame to `out`.
    pub fn encode(self, levels: &[u8], out: &mut Vec<u8>) {
        let pixels = levels.as_chunks::<3>().0;
        let (before, after) = self.zeros(pixels.len());
        out.resize(out.len() + before, 0);
        match self {
            Self::Ws2801 => out.extend_from_slice(levels),
            Self::Lpd8806 => out.extend(levels.iter().map(|level| 0x80 | level)),
            Self::Lpd6803 => out.extend(pixels.iter().flat_map(|pixel| {
                let [a, b, c] = pixel.map(u16::from);
                (0x8000 | a << 10 | b << 5 | c).to_be_bytes()
            })),
            Self::Apa102 => out.extend(pixels.iter().flat_map(|&[a, b, c]| [APA102_FULL, a, b, c])),
            Self::P9813 => out.extend(
                pixels
                    .iter()
                    .flat_map(|&[a, b, c]| [!(a >> 6 << 4 | b >> 6 << 2 | c >> 6), a, b, c]),
            ),
        }
        out.resize(out.len() + after, 0);
    }
}

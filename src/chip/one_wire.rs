//! WS281x and its kin. Each bit is high, then low, and the length of the high decides it.
//! A long low shows the frame.

use std::ops::RangeInclusive;

/// Long enough for every chip here; the newest need 280 µs.
pub const RESET_NS: u32 = 300_000;

/// A datasheet's limits, in ns.
#[derive(Debug, PartialEq, Eq)]
pub struct Timing {
    pub zero_high: RangeInclusive<u32>,
    pub one_high: RangeInclusive<u32>,
    pub zero_low_min: u32,
    pub one_low_min: u32,
    pub spi: SpiCode,
}

/// The SPI bits that stand for one data bit. Each starts and ends low, so the idle clock that the
/// Pi adds after every byte when it has no DMA only lengthens a low.
#[derive(Debug, PartialEq, Eq)]
pub struct SpiCode {
    pub hz: u32,
    width: usize,
    zero: u8,
    one: u8,
}

/// Highs of 352 and 704 ns.
const FOUR_BITS: SpiCode = SpiCode { hz: 2_860_000, width: 4, zero: 0b0100, one: 0b0110 };

/// The 800 kHz WS2811, and WS2815.
pub const WS2811: Timing = Timing {
    zero_high: 220..=380,
    one_high: 580..=1600,
    zero_low_min: 580,
    one_low_min: 220,
    spi: FOUR_BITS,
};

pub const WS2812B: Timing = Timing {
    zero_high: 250..=550,
    one_high: 650..=950,
    zero_low_min: 700,
    one_low_min: 300,
    spi: FOUR_BITS,
};

pub const WS2812B_V5: Timing = Timing {
    zero_high: 220..=380,
    one_high: 580..=1000,
    zero_low_min: 580,
    one_low_min: 580,
    spi: SpiCode { hz: 6_250_000, width: 8, zero: 0x60, one: 0x78 },
};

/// Where the early and the later WS2813 overlap, since a strip does not say which it has.
pub const WS2813: Timing = Timing {
    zero_high: 300..=380,
    one_high: 750..=1000,
    zero_low_min: 580,
    one_low_min: 300,
    spi: SpiCode { hz: 6_250_000, width: 8, zero: 0x60, one: 0x7C },
};

pub const SK6812: Timing = Timing {
    zero_high: 150..=450,
    one_high: 450..=750,
    zero_low_min: 750,
    one_low_min: 450,
    spi: FOUR_BITS,
};

impl SpiCode {
    /// The SPI bytes for each level, at the start of its row.
    pub(super) fn table(&self) -> Vec<[u8; 8]> {
        let row = |level: u8| {
            let code = |bit: u32| if level >> bit & 1 == 1 { self.one } else { self.zero };
            let bits = (0..8).rev().fold(0, |bits, bit| bits << self.width | u64::from(code(bit)));
            (bits << (64 - 8 * self.width)).to_be_bytes()
        };
        (0..=u8::MAX).map(row).collect()
    }

    pub(super) fn encode(&self, table: &[[u8; 8]], levels: &[u8], out: &mut Vec<u8>) {
        let reset = (u64::from(RESET_NS) * u64::from(self.hz)).div_ceil(8_000_000_000) as usize;
        let start = out.len() + reset;
        out.resize(start + levels.len() * self.width + reset, 0);
        match self.width {
            4 => look_up::<4>(table, levels, &mut out[start..]),
            _ => look_up::<8>(table, levels, &mut out[start..]),
        }
    }
}

fn look_up<const WIDTH: usize>(table: &[[u8; 8]], levels: &[u8], out: &mut [u8]) {
    let table = &table[..256];
    for (bytes, &level) in out.chunks_exact_mut(WIDTH).zip(levels) {
        bytes.copy_from_slice(&table[usize::from(level)][..WIDTH]);
    }
}

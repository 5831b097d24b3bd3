//! WS281x and its kin. Each bit is high, then low, and the length of the high decides it.
//! A long low shows the frame.

use std::ops::RangeInclusive;
use std::time::Duration;

/// Long enough for every chip here; the newest need 280 µs.
pub const RESET_NS: u32 = 300_000;

/// A datasheet's limits, in ns.
#[derive(Debug, PartialEq, Eq)]
pub struct Timing {
    pub zero_high: RangeInclusive<u32>,
    pub one_high: RangeInclusive<u32>,
    pub zero_low_min: u32,
    pub one_low_min: u32,
    /// What a board aims for, for a 0 and a 1. Chips that agree on these can go out together.
    pub usual_highs: [u32; 2],
    /// The line rests high and pulses low, so every high and low here is the other way up.
    pub inverted: bool,
    /// What every frame has before its first pixel.
    pub preamble: &'static [u8],
    /// For a chip that starts a show of its own when frames stop coming.
    pub longest_silence: Option<Duration>,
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
    usual_highs: [312, 687],
    inverted: false,
    preamble: &[],
    longest_silence: None,
    spi: FOUR_BITS,
};

pub const WS2811_400KHZ: Timing = Timing {
    zero_high: 350..=650,
    one_high: 1050..=1350,
    zero_low_min: 1850,
    one_low_min: 1150,
    usual_highs: [500, 1187],
    spi: SpiCode { hz: 1_600_000, ..FOUR_BITS },
    ..WS2811
};

pub const WS2812B: Timing = Timing {
    zero_high: 250..=550,
    one_high: 650..=950,
    zero_low_min: 700,
    one_low_min: 300,
    ..WS2811
};

pub const WS2812B_V5: Timing = Timing {
    zero_high: 220..=380,
    one_high: 580..=1000,
    zero_low_min: 580,
    one_low_min: 580,
    spi: SpiCode { hz: 6_250_000, width: 8, zero: 0x60, one: 0x78 },
    ..WS2811
};

/// Where the early and the later WS2813 overlap, since a strip does not say which it has.
pub const WS2813: Timing = Timing {
    zero_high: 300..=380,
    one_high: 750..=1000,
    zero_low_min: 580,
    one_low_min: 300,
    usual_highs: [312, 812],
    spi: SpiCode { hz: 6_250_000, width: 8, zero: 0x60, one: 0x7C },
    ..WS2811
};

pub const WS2814: Timing = Timing { spi: FOUR_BITS, ..WS2812B_V5 };

pub const SK6812: Timing = Timing {
    zero_high: 150..=450,
    one_high: 450..=750,
    zero_low_min: 750,
    one_low_min: 450,
    ..WS2811
};

/// 22.5 mA, counted in steps of 0.5 mA from 6.5 mA.
const TM1814_CURRENT: u8 = 32;

/// A frame opens with the current for each of the four colours, and then those bytes complemented.
/// After 450 ms with no frame, the chip runs a demonstration.
pub const TM1814: Timing = Timing {
    zero_high: 310..=410,
    one_high: 720..=960,
    zero_low_min: 890,
    one_low_min: 340,
    usual_highs: [375, 750],
    inverted: true,
    preamble: [[TM1814_CURRENT; 4], [!TM1814_CURRENT; 4]].as_flattened(),
    longest_silence: Some(Duration::from_millis(250)),
    spi: SpiCode { hz: 2_750_000, ..FOUR_BITS },
};

/// Also UCS8904. The maker gives only highs of 400 and 800 to 850 ns, so these limits are the
/// range that working libraries send.
pub const UCS8903: Timing = Timing {
    zero_high: 310..=470,
    one_high: 720..=1000,
    zero_low_min: 850,
    one_low_min: 450,
    usual_highs: [375, 812],
    spi: SpiCode { hz: 2_500_000, ..FOUR_BITS },
    ..WS2811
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
}

impl Timing {
    /// Appends a frame's SPI bytes, with a reset at each end. They rest low for every chip.
    pub(super) fn encode(&self, table: &[[u8; 8]], levels: &[u8], out: &mut Vec<u8>) {
        let SpiCode { hz, width, .. } = self.spi;
        let reset = (u64::from(RESET_NS) * u64::from(hz)).div_ceil(8_000_000_000) as usize;
        let mut at = out.len() + reset;
        out.resize(at + (self.preamble.len() + levels.len()) * width + reset, 0);
        for bytes in [self.preamble, levels] {
            match width {
                4 => look_up::<4>(table, bytes, &mut out[at..]),
                _ => look_up::<8>(table, bytes, &mut out[at..]),
            }
            at += bytes.len() * width;
        }
    }
}

fn look_up<const WIDTH: usize>(table: &[[u8; 8]], levels: &[u8], out: &mut [u8]) {
    let table = &table[..256];
    for (bytes, &level) in out.chunks_exact_mut(WIDTH).zip(levels) {
        bytes.copy_from_slice(&table[usize::from(level)][..WIDTH]);
    }
}

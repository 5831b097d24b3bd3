//! The waveforms that a board can make, and the bits that each takes from a frame.

/// A WS281x-like waveform: each bit is high, then low.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct OneWire {
    pub zero_high_ns: u16,
    pub one_high_ns: u16,
    /// A bit lasts at least this long. A board may stretch the low, to no more than 5 µs.
    pub period_ns: u16,
    /// The low that must follow a frame.
    pub reset_us: u16,
}

/// A lane's data is a string of bits in the order that they go out; the signal gives them meaning.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Signal {
    /// A lane's length counts bytes.
    OneWire(OneWire),
    /// Data and clock as in SPI mode 0, at 1 MHz or less, then the clock low for `latch_us`.
    /// A lane's length counts bytes.
    Clocked { latch_us: u16 },
    /// GE Color Effects: 8 bits of brightness for the whole lane, then 12 of colour a bulb.
    Ge,
    /// GE Color Effects: 8 bits of brightness and 12 of colour for every bulb.
    GeSmooth,
    /// Walgreens: 4 bits a bulb, the farthest bulb and the lowest bit first.
    Walgreens,
    /// [`Self::OneWire`] the other way up: the line rests high from the plan on, and pulses low.
    InvertedOneWire(OneWire),
}

impl Signal {
    pub(crate) const LEN: usize = 9;

    /// The timing of a one-wire signal, either way up.
    pub const fn one_wire(self) -> Option<OneWire> {
        match self {
            Self::OneWire(timing) | Self::InvertedOneWire(timing) => Some(timing),
            _ => None,
        }
    }

    pub const fn rests_high(self) -> bool {
        matches!(self, Self::InvertedOneWire(_))
    }

    /// Whether it is for GE or Walgreens bulbs.
    pub const fn is_for_bulbs(self) -> bool {
        matches!(self, Self::Ge | Self::GeSmooth | Self::Walgreens)
    }

    /// Bits that come once, before a lane's first unit.
    pub const fn lead_bits(self) -> u8 {
        if matches!(self, Self::Ge) { ge::BRIGHTNESS_BITS } else { 0 }
    }

    /// Bits for each unit, a byte or a bulb, of a lane's length.
    pub const fn unit_bits(self) -> u8 {
        match self {
            Self::OneWire(_) | Self::InvertedOneWire(_) | Self::Clocked { .. } => 8,
            Self::Ge => ge::COLOUR_BITS,
            Self::GeSmooth => ge::BRIGHTNESS_BITS + ge::COLOUR_BITS,
            Self::Walgreens => walgreens::LEVEL_BITS,
        }
    }

    /// All the bits of a lane of this length.
    pub const fn bits(self, length: u16) -> u32 {
        self.lead_bits() as u32 + self.unit_bits() as u32 * length as u32
    }

    pub const fn max_length(self) -> u16 {
        if matches!(self, Self::Ge | Self::GeSmooth) { ge::MAX_BULBS } else { u16::MAX }
    }

    const fn code(self) -> u8 {
        match self {
            Self::OneWire(_) => 0,
            Self::Clocked { .. } => 1,
            Self::Ge => 2,
            Self::GeSmooth => 3,
            Self::Walgreens => 4,
            Self::InvertedOneWire(_) => 5,
        }
    }

    pub(crate) fn to_bytes(self) -> [u8; Self::LEN] {
        let words = match self {
            Self::OneWire(timing) | Self::InvertedOneWire(timing) => {
                [timing.zero_high_ns, timing.one_high_ns, timing.period_ns, timing.reset_us]
            }
            Self::Clocked { latch_us } => [0, 0, 0, latch_us],
            _ => [0; 4],
        };
        let [[a, b], [c, d], [e, f], [g, h]] = words.map(u16::to_le_bytes);
        [self.code(), a, b, c, d, e, f, g, h]
    }

    pub(crate) fn parse(&[code, a, b, c, d, e, f, g, h]: &[u8; Self::LEN]) -> Option<Self> {
        let timing = OneWire {
            zero_high_ns: u16::from_le_bytes([a, b]),
            one_high_ns: u16::from_le_bytes([c, d]),
            period_ns: u16::from_le_bytes([e, f]),
            reset_us: u16::from_le_bytes([g, h]),
        };
        Some(match code {
            0 => Self::OneWire(timing),
            1 => Self::Clocked { latch_us: u16::from_le_bytes([g, h]) },
            2 => Self::Ge,
            3 => Self::GeSmooth,
            4 => Self::Walgreens,
            5 => Self::InvertedOneWire(timing),
            _ => return None,
        })
    }
}

/// A set of signals, one bit for each.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Signals(pub u8);

impl Signals {
    pub const NONE: Self = Self(0);
    pub const ONE_WIRE: Self = Self(1 << 0);
    pub const CLOCKED: Self = Self(1 << 1);
    /// With either kind of dimming.
    pub const GE: Self = Self(1 << 2 | 1 << 3);
    pub const WALGREENS: Self = Self(1 << 4);
    /// The first firmware lacks this.
    pub const INVERTED_ONE_WIRE: Self = Self(1 << 5);

    pub const fn and(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }

    pub const fn contains(self, signal: Signal) -> bool {
        self.0 & 1 << signal.code() != 0
    }
}

/// GE Color Effects. A bulb's frame is a high start pulse, then 26 bits of three slots each: low,
/// then low for a 1 or high for a 0, then high. The board adds the address, counting from 0.
pub mod ge {
    pub const ADDRESS_BITS: u8 = 6;
    pub const BRIGHTNESS_BITS: u8 = 8;
    pub const COLOUR_BITS: u8 = 12;
    /// Address 63 is the broadcast.
    pub const MAX_BULBS: u16 = 63;
    /// Bulbs are known to take 8 to 10 µs. This lets 24 bulbs pass 50 frames a second.
    pub const SLOT_NS: u32 = 8_500;
    /// The low after each bulb's frame.
    pub const QUIET_NS: u32 = 45_000;
    pub const BULB_NS: u32 =
        SLOT_NS * (1 + 3 * (ADDRESS_BITS + BRIGHTNESS_BITS + COLOUR_BITS) as u32) + QUIET_NS;
}

/// Walgreens C9. A bulb's packet is three start pulses, then four bits, each high and then low.
pub mod walgreens {
    pub const START_PULSES: u8 = 3;
    pub const LEVEL_BITS: u8 = 4;
    pub const START_HIGH_NS: u32 = 6_250;
    pub const START_LOW_NS: u32 = 6_750;
    pub const ZERO_HIGH_NS: u32 = 1_375;
    pub const ONE_HIGH_NS: u32 = 3_625;
    pub const BIT_PERIOD_NS: u32 = 7_250;
    /// The low after each packet.
    pub const GAP_NS: u32 = 120_000;
    pub const BULB_NS: u32 = START_PULSES as u32 * (START_HIGH_NS + START_LOW_NS)
        + LEVEL_BITS as u32 * BIT_PERIOD_NS
        + GAP_NS;
    /// After a new plan the line goes high, then low, and then every bulb is sent a zero.
    pub const WAKE_HIGH_MS: u16 = 150;
    pub const WAKE_LOW_MS: u16 = 225;
    /// Bulbs start a show of their own after some 20 s, so a board repeats their last levels
    /// when it has shown no frame for this long.
    pub const REPEAT_MS: u16 = 1_500;
}

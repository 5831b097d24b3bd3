//! What a board says about itself. The host lays frames out from this alone.

use crate::{Layout, Signal, Signals, VERSION};

pub const MAX_BANKS: usize = 8;

/// Which board it is. A host drives a model that it has never heard of just the same.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Model(pub u8);

impl Model {
    pub const MEGA2560: Self = Self(1);
    pub const UNO: Self = Self(2);
    pub const PICO: Self = Self(3);
}

/// An output pin: 8 × its bank + its bit. A bank is up to eight pins that change in one write.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pin(pub u8);

impl Pin {
    pub const fn bank(self) -> usize {
        (self.0 / 8) as usize
    }

    /// The pin's bit within its bank.
    pub const fn mask(self) -> u8 {
        1 << (self.0 % 8)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Description {
    pub model: Model,
    /// Which bits of each bank are ports. Port 1 is the lowest of them in bank 0.
    pub banks: [u8; MAX_BANKS],
    /// The most bytes that a plan and one frame may take together.
    pub capacity: u32,
    /// The signals that it can make from [`Layout::Packed`] data.
    pub packed: Signals,
    /// The signals that it can make from [`Layout::Sliced`] data.
    pub sliced: Signals,
    /// How many groups go out at the same time; the others wait their turn, in order.
    pub groups_at_once: u8,
    /// Whether a packed group's lanes go out together, rather than in turn.
    pub packed_in_parallel: bool,
    /// Whether it is a USB device itself, so that the baud rate means nothing.
    pub native_usb: bool,
    /// Whether it obeys [`crate::Kind::BootLoader`].
    pub boot_loader: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum BadDescription {
    /// The board speaks this other version of the link.
    Version(u8),
    Truncated,
}

impl Description {
    pub const LEN: usize = 18;

    /// The ports' pins, from port 1 up.
    pub fn pins(&self) -> impl Iterator<Item = Pin> {
        (0..8 * MAX_BANKS as u8).map(Pin).filter(|&pin| self.has(pin))
    }

    pub fn has(&self, pin: Pin) -> bool {
        self.banks.get(pin.bank()).is_some_and(|bank| bank & pin.mask() != 0)
    }

    pub const fn port_count(&self) -> usize {
        u64::from_le_bytes(self.banks).count_ones() as usize
    }

    pub fn can_drive(&self, signal: Signal, layout: Layout) -> bool {
        match layout {
            Layout::Packed => self.packed.contains(signal),
            Layout::Sliced => self.sliced.contains(signal),
        }
    }

    #[rustfmt::skip]
    pub const fn to_bytes(&self) -> [u8; Self::LEN] {
        let [b0, b1, b2, b3, b4, b5, b6, b7] = self.banks;
        let [c0, c1, c2, c3] = self.capacity.to_le_bytes();
        let flags = self.packed_in_parallel as u8 | (self.native_usb as u8) << 1 | (self.boot_loader as u8) << 2;
        [
            VERSION, self.model.0, b0, b1, b2, b3, b4, b5, b6, b7, c0, c1, c2, c3,
            self.packed.0, self.sliced.0, self.groups_at_once, flags,
        ]
    }

    /// Ignores bytes past the known fields, so that a later board may add some.
    pub fn parse(payload: &[u8]) -> Result<Self, BadDescription> {
        match payload.first() {
            Some(&version) if version != VERSION => Err(BadDescription::Version(version)),
            _ => Self::parse_fields(payload).ok_or(BadDescription::Truncated),
        }
    }

    fn parse_fields(payload: &[u8]) -> Option<Self> {
        let (&[_version, model], rest) = payload.split_first_chunk()?;
        let (&banks, rest) = rest.split_first_chunk()?;
        let (&capacity, rest) = rest.split_first_chunk()?;
        let &[packed, sliced, groups_at_once, flags] = rest.first_chunk()?;
        Some(Self {
            model: Model(model),
            banks,
            capacity: u32::from_le_bytes(capacity),
            packed: Signals(packed),
            sliced: Signals(sliced),
            groups_at_once,
            packed_in_parallel: flags & 1 != 0,
            native_usb: flags & 2 != 0,
            boot_loader: flags & 4 != 0,
        })
    }
}

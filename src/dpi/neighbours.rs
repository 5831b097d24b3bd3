//! The pins that the Pi's SPI buses and UARTs take, as their overlays set them up.

use std::path::Path;

use super::wiring::Gpio;

/// The Pi 5 numbers its extra buses and UARTs differently from the models before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Family {
    UpToPi4,
    Pi5,
}

impl Family {
    pub const ALL: [Self; 2] = [Self::UpToPi4, Self::Pi5];
}

/// Data out, the clock, data in, and each chip select up to this one.
pub fn of_spi(bus: u8, chip_select: u8, family: Family) -> Vec<Gpio> {
    let (lines, selects): ([u8; 3], &[u8]) = match (bus, family) {
        // Turning SPI0 on takes both of its chip selects.
        (0, _) => return [10, 11, 9, 8, 7].map(Gpio).into(),
        (1, _) => ([20, 21, 19], &[18, 17, 16]),
        (2, _) | (3, Family::UpToPi4) => ([2, 3, 1], &[0, 24]),
        (3 | 4, _) => ([6, 7, 5], &[4, 25]),
        (5, _) => ([14, 15, 13], &[12, 26]),
        _ => ([20, 21, 19], &[18, 27]),
    };
    let selects = selects.iter().take(usize::from(chip_select) + 1);
    lines.iter().chain(selects).copied().map(Gpio).collect()
}

/// Transmit and receive. None for a serial port that is not on the header, such as a USB adapter.
pub fn of_uart(device: &Path, family: Family) -> Vec<Gpio> {
    let transmit = match (device.to_str().and_then(|path| path.strip_prefix("/dev/")), family) {
        (Some("serial0" | "ttyAMA0" | "ttyS0"), _) => 14,
        (Some("ttyAMA3"), Family::UpToPi4) | (Some("ttyAMA2"), Family::Pi5) => 4,
        (Some("ttyAMA4"), Family::UpToPi4) | (Some("ttyAMA3"), Family::Pi5) => 8,
        (Some("ttyAMA5"), _) | (Some("ttyAMA4"), Family::Pi5) => 12,
        _ => return Vec::new(),
    };
    vec![Gpio(transmit), Gpio(transmit + 1)]
}

//! The boards that there is firmware for.

use std::fmt;

use pixelbridge_link::{self as link, Description};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Mega2560,
    Uno,
    Pico,
}

/// The numbers printed beside the Mega's headers, for ports 1 to 24 and 41 to 48.
const MEGA_DIGITAL_PINS: [u8; 32] = [
    22, 23, 24, 25, 26, 27, 28, 29, 53, 52, 51, 50, 10, 11, 12, 13, 37, 36, 35, 34, 33, 32, 31, 30,
    49, 48, 47, 46, 45, 44, 43, 42,
];

impl Model {
    pub const ALL: [Self; 3] = [Self::Mega2560, Self::Uno, Self::Pico];

    /// `None` for a board that is newer than this node.
    pub fn of(board: &Description) -> Option<Self> {
        Self::ALL.into_iter().find(|model| model.description().model == board.model)
    }

    /// As in the configuration, and in the names of the firmware's files.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mega2560 => "mega2560",
            Self::Uno => "uno",
            Self::Pico => "pico",
        }
    }

    /// What this version's firmware says. A connected board is taken at its own word instead.
    pub fn description(self) -> Description {
        match self {
            Self::Mega2560 => link::avr::MEGA2560,
            Self::Uno => link::avr::UNO,
            Self::Pico => link::pico::PICO,
        }
    }

    /// What is printed on the board beside a port.
    pub fn pin_name(self, port: u16) -> Option<String> {
        let port = usize::from(port);
        Some(match (self, port) {
            (Self::Mega2560, 1..=24) => format!("D{}", MEGA_DIGITAL_PINS[port - 1]),
            (Self::Mega2560, 25..=40) => format!("A{}", port - 25),
            (Self::Mega2560, 41..=48) => format!("D{}", MEGA_DIGITAL_PINS[port - 17]),
            (Self::Uno, 1..=6) => format!("D{}", port + 7),
            (Self::Uno, 7..=12) => format!("A{}", port - 7),
            (Self::Uno, 13..=18) => format!("D{}", port - 11),
            (Self::Pico, 1..=16) => format!("GP{}", port - 1),
            _ => return None,
        })
    }
}

/// For the middle of a sentence: "a Mega 2560".
impl fmt::Display for Model {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(match self {
            Self::Mega2560 => "a Mega 2560",
            Self::Uno => "an Uno",
            Self::Pico => "a Pico",
        })
    }
}

//! `[[output]]` of type `board`: its keys, and what its wiring asks of a board.

use std::path::PathBuf;

use pixelbridge_link::avr::BAUD_RATES;

use super::key::{Choice, Key, Kind, Unit};
use super::problem::Problem;
use super::reader::Section;
use super::wire::Wire;
pub use crate::board::Model;
use crate::board::{self, Bridge, Cable, Chain, Misfit};

const DEVICE: Key = Key::new(
    "device",
    "Serial port",
    Kind::Name,
    "The board's serial port. Its name under /dev/serial/by-id stays the same after a reboot.",
)
.required("/dev/serial/by-id/usb-...")
.other_names(&["path", "port"]);

const MODEL: Key = Key::new(
    "model",
    "Board",
    Kind::Choice(|| {
        vec![
            Choice::new("pico", "Raspberry Pi Pico").or(&[
                "raspberry pi pico",
                "pi pico",
                "rp2040",
            ]),
            Choice::new("mega2560", "Arduino Mega 2560").or(&[
                "mega",
                "arduino mega",
                "atmega2560",
            ]),
            Choice::new("uno", "Arduino Uno or Nano").or(&[
                "nano",
                "arduino uno",
                "arduino nano",
                "uno r3",
                "atmega328p",
            ]),
        ]
    }),
    "Which board it is. The board says so itself, but with this its pins and its frame rate are \
     known before it is plugged in.",
)
.unset("whatever is plugged in")
.refusing(Board::UNSUPPORTED)
.other_names(&["board"]);

const BAUD: Key = Key::new(
    "baud",
    "Baud rate",
    Kind::Whole(300, 12_000_000),
    "The speed of the serial line to an Arduino: 1000000, 500000 or 250000. A Pico ignores it.",
)
.default("1000000")
.unit(Unit::Baud)
.other_names(&["baud_rate", "speed"])
.advanced();

const PICO_2: &str = "a Pico 2 is not supported: there is no firmware for its chip, the RP2350";
const USE_A_PICO: &str = "use the first Pico, which has the RP2040";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    pub device: PathBuf,
    pub baud: u32,
    pub model: Option<Model>,
}

impl Board {
    pub const USUAL_BAUD: u32 = BAUD_RATES[0];
    /// The cure for a rate that an AVR does not listen at.
    pub const USE_A_KNOWN_BAUD: &str = "set `baud` to 1000000, 500000 or 250000";
    pub(super) const KEYS: &[&Key] = &[&DEVICE, &MODEL, &BAUD];
    /// What people write as the `type` of a board. Most of them give its model too.
    pub(super) const TYPE_NAMES: &[&str] =
        &["arduino", "pico", "rp2040", "mega", "mega2560", "uno", "nano"];
    pub(super) const UNSUPPORTED: &[(&str, &str, &str)] = &[
        ("pico 2", PICO_2, USE_A_PICO),
        ("pico 2 w", PICO_2, USE_A_PICO),
        ("rp2350", PICO_2, USE_A_PICO),
        ("uno r4", "an Uno R4 is not supported: it has another chip", "use an Uno R3, or a Pico"),
        ("esp32", "an ESP32 is not supported as a board", "use a Pico, a Mega 2560 or an Uno"),
    ];

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let by_type: Option<String> = section.value(&Key { name: "type", ..MODEL }).ok();
        let model: Option<String> = section.value_if_set(&MODEL)?;
        if let (Some(model), Some(by_type)) = (&model, &by_type)
            && model != by_type
        {
            let cause = format!("`model` says {model}, but `type` says {by_type}");
            return Err(section.problem("type", cause, "write type = \"board\""));
        }
        let name = model.or(by_type);
        Ok(Self {
            device: section.value(&DEVICE)?,
            baud: section.value(&BAUD)?,
            model: Model::ALL.into_iter().find(|model| Some(model.name()) == name.as_deref()),
        })
    }

    /// Refuses wiring that this board cannot drive. `strands` has the last strand of each wire.
    pub(super) fn check(
        &self,
        output: &Section<'_>,
        wires: &[Wire],
        strands: &[&Section<'_>],
    ) -> Result<(), Problem> {
        let (cable, chains) = (Cable::alone(self.baud, Bridge::Unknown), chains(wires));
        let fit = |model: Model| board::fit(&model.description(), cable, &chains).map(drop);
        let blame =
            |misfit: Misfit| strands[misfit.wire].problem(misfit.key, misfit.cause, misfit.fix);
        let Some(model) = self.model else {
            // An Uno can drive nothing that a Mega cannot.
            let (Err(mega), Err(pico)) = (fit(Model::Mega2560), fit(Model::Pico)) else {
                return Ok(());
            };
            let cause = match mega.cause == pico.cause {
                true => mega.cause,
                false => format!("no board can drive this: {}; {}", mega.cause, pico.cause),
            };
            return Err(blame(Misfit { cause, ..mega }));
        };
        if !model.description().native_usb && !BAUD_RATES.contains(&self.baud) {
            let cause = format!("{model} does not listen at {} baud", self.baud);
            return Err(output.problem("baud", cause, Self::USE_A_KNOWN_BAUD));
        }
        fit(model).map_err(blame)
    }
}

/// The wires as a board's planning takes them.
pub fn chains(wires: &[Wire]) -> Vec<Chain> {
    let chain = |wire: &Wire| Chain {
        port: wire.port,
        clock_port: wire.clock_port,
        chip: wire.chip,
        pixels: wire.pixels,
        has_fixed_brightness: wire.fixed_brightness.is_some(),
    };
    wires.iter().map(chain).collect()
}

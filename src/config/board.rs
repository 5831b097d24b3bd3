//! `[[output]]` of type `board`: its keys, and what its wiring asks of a board.

use std::path::PathBuf;

use pixelbridge_link::avr::BAUD_RATES;

use super::{Problem, Section, Wire};
pub use crate::board::Model;
use crate::board::{self, Bridge, Cable, Chain, Misfit};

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
    pub(super) const KEYS: &[&str] = &["device", "baud", "model", "max_current_ma"];

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let models = Model::ALL.map(|model| (model.name(), model));
        let baud = section.optional("baud", |field| field.integer(300..=12_000_000))?;
        Ok(Self {
            device: section.required("device", "\"/dev/serial/by-id/usb-...\"")?.name()?.into(),
            baud: baud.unwrap_or(Self::USUAL_BAUD),
            model: section.optional("model", |field| field.choice(&models))?,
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

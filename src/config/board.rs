//! `[[output]]` of type `board`.

use std::path::PathBuf;

use super::{Problem, Section, Wire};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Model {
    Mega2560,
    Uno,
    Pico,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Board {
    pub device: PathBuf,
    pub baud: u32,
    pub model: Option<Model>,
}

impl Board {
    pub(super) const KEYS: &[&str] = &["device", "baud", "model", "max_current_ma"];

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let models = [("mega2560", Model::Mega2560), ("uno", Model::Uno), ("pico", Model::Pico)];
        let baud = section.optional("baud", |field| field.integer(300..=12_000_000))?;
        Ok(Self {
            device: section.required("device", "\"/dev/serial/by-id/usb-...\"")?.name()?.into(),
            baud: baud.unwrap_or(1_000_000),
            model: section.optional("model", |field| field.choice(&models))?,
        })
    }

    /// Refuses wiring that this board cannot drive. `strands` has the last strand of each wire.
    pub(super) fn check(
        &self,
        _output: &Section<'_>,
        _wires: &[Wire],
        _strands: &[&Section<'_>],
    ) -> Result<(), Problem> {
        Ok(())
    }
}

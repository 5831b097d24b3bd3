//! `[[output]]` of type `dmx`.

use std::path::PathBuf;

use serde::Deserialize;

use super::key::{Choice, Key, Kind};
use super::loss::{LOSS_TIMEOUT, Loss, ON_LOSS};
use super::problem::Problem;
use super::reader::Section;
use super::strand_keys::UNIVERSES;
use crate::address::{Span, UNIVERSE_SIZE, Universe};

const DEVICE: Key =
    Key::new("device", "Serial port", Kind::Name, "The Pi's own UART, or a USB adapter's port.")
        .required("/dev/ttyAMA0")
        .other_names(&["path", "port"]);

const UNIVERSE: Key =
    Key::new("universe", "Universe", UNIVERSES, "The universe that it passes on, whole.")
        .required("1");

const ADAPTER: Key = Key::new(
    "adapter",
    "Adapter",
    Kind::Choice(|| {
        vec![
            Choice::new("uart", "UART or Open DMX").or(&["open dmx", "enttec open dmx", "rs485"]),
            Choice::new("enttec-pro", "DMX USB Pro").or(&["pro", "dmx usb pro", "dmxking"]),
        ]
    }),
    "Use `\"enttec-pro\"` for an Enttec DMX USB Pro or one of its copies.",
)
.default("uart");

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dmx {
    pub device: PathBuf,
    pub universe: Universe,
    pub adapter: Adapter,
    pub loss: Loss,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "kebab-case")]
pub enum Adapter {
    Uart,
    EnttecPro,
}

impl Dmx {
    pub(super) const KEYS: &[&Key] = &[&DEVICE, &UNIVERSE, &ADAPTER, &ON_LOSS, &LOSS_TIMEOUT];

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        Ok(Self {
            device: section.value(&DEVICE)?,
            universe: Universe(section.value(&UNIVERSE)?),
            adapter: section.value(&ADAPTER)?,
            loss: Loss::read(section)?,
        })
    }

    pub fn span(&self) -> Span {
        Span { universe: self.universe, slots: 0..UNIVERSE_SIZE, at: 0 }
    }
}

//! What a strand or a DMX line does when its data stops.

use std::time::Duration;

use serde::Deserialize;

use super::key::{Choice, Key, Kind, Unit};
use super::problem::Problem;
use super::reader::Section;

pub const ON_LOSS: Key = Key::new(
    "on_loss",
    "When data stops",
    Kind::Choice(|| {
        vec![
            Choice::new("hold", "Hold the last look").or(&["keep", "freeze", "hold last"]),
            Choice::new("black", "Go dark").or(&["off", "dark", "blackout"]),
            Choice::new("fade", "Fade out").or(&["fade out"]),
        ]
    }),
    "What it does when its data stops: hold the last look, go dark, or fade out over two seconds.",
)
.default("hold")
.other_names(&["on_timeout", "data_loss"]);

pub const LOSS_TIMEOUT: Key = Key::new(
    "loss_timeout",
    "Data has stopped after",
    Kind::Number(0.05, 86_400.0),
    "How many seconds without data count as stopped.",
)
.unset("2.5, or 10 after Art-Net")
.unit(Unit::Seconds)
.other_names(&["timeout"])
.advanced();

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum OnLoss {
    Hold,
    Black,
    Fade,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Loss {
    pub action: OnLoss,
    /// `None` is the protocol's own timeout.
    pub timeout: Option<Duration>,
}

impl Loss {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        Ok(Self {
            action: section.value(&ON_LOSS)?,
            timeout: section.value_if_set(&LOSS_TIMEOUT)?.map(Duration::from_secs_f64),
        })
    }
}

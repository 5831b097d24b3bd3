//! What a strand or a DMX line does when its data stops.

use std::time::Duration;

use super::{Problem, Section};

const LONGEST_TIMEOUT_SECONDS: f64 = 86_400.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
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
        let actions = [("hold", OnLoss::Hold), ("black", OnLoss::Black), ("fade", OnLoss::Fade)];
        let seconds = 0.05..=LONGEST_TIMEOUT_SECONDS;
        Ok(Self {
            action: section.optional("on_loss", |f| f.choice(&actions))?.unwrap_or(OnLoss::Hold),
            timeout: section
                .optional("loss_timeout", |field| field.number(seconds))?
                .map(Duration::from_secs_f64),
        })
    }
}

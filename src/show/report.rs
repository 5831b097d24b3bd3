//! What is playing, or why nothing is, as the page is told it.

use std::net::IpAddr;
use std::sync::Arc;

use serde::Serialize;

use super::track::{Progress, Sounding};
use crate::text::printable;

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Why {
    /// With the show's name.
    Schedule(Arc<str>),
    Request,
    Master(IpAddr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Silence {
    NoShow,
    OutsideHours,
    Console,
    Stopped,
    NothingToPlay,
    NoChannels,
    WaitingForMaster,
}

impl Silence {
    pub fn message(self) -> &'static str {
        match self {
            Self::NoShow => "No show is scheduled.",
            Self::OutsideHours => "No show is on at this hour.",
            Self::Console => "A console is sending, and it comes first.",
            Self::Stopped => "It was stopped by hand.",
            Self::NothingToPlay => "The sequences that are due are missing or cannot be played.",
            Self::NoChannels => "No strand has a start channel, so sequences cannot light any.",
            Self::WaitingForMaster => "No MultiSync master is playing.",
        }
    }
}

/// Copying it allocates nothing, so the player can leave one at every frame.
#[derive(Clone, Debug)]
pub enum Report {
    Playing(Why, Progress),
    Silent(Silence),
}

#[derive(Serialize)]
pub struct Playing {
    file: String,
    seconds: f64,
    length: f64,
    why: &'static str,
    show: Option<String>,
    master: Option<IpAddr>,
    song: Option<String>,
}

impl Report {
    pub fn playing(&self) -> Option<Playing> {
        let Self::Playing(why, Progress { title, seconds, sounding, .. }) = self else {
            return None;
        };
        let (why, show, master) = match why {
            Why::Schedule(show) => ("schedule", Some(show.to_string()), None),
            Why::Request => ("request", None, None),
            Why::Master(address) => ("multisync", None, Some(*address)),
        };
        let length = title.length.as_secs_f64();
        Some(Playing {
            file: title.name.to_string(),
            seconds: (seconds.min(length) * 1000.0).round() / 1000.0,
            length,
            why,
            show,
            master,
            song: title
                .song
                .as_deref()
                .filter(|_| matches!(sounding, Sounding::Yes))
                .map(printable),
        })
    }

    pub fn silence(&self) -> Option<Silence> {
        match self {
            Self::Silent(silence) => Some(*silence),
            Self::Playing(..) => None,
        }
    }

    /// Why the sequence that is playing has no sound, if it should have.
    pub fn sound_trouble(&self) -> Option<&str> {
        match self {
            Self::Playing(_, Progress { sounding: Sounding::Prevented(why), .. }) => Some(why),
            _ => None,
        }
    }
}

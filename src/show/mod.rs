//! Playing sequences: by a schedule, on request or after a master.
//!
//! `director` chooses among those. `player` keeps time through a `playlist`, and `calendar` says
//! which show is on. `remote` shows what `follower` and `steering` make of a master's cues, and
//! `leader` makes cues for others. Only `threads` and this file read a clock.

mod controls;
mod cue;
mod director;
mod event;
mod fit;
mod player;
mod playlist;
mod remote;
mod report;
mod schedule;
mod survey;
mod threads;
mod track;
mod troubles;

// These do no I/O either. `clippy::style` includes clippy.toml's ban on it.
#[cfg_attr(not(test), deny(clippy::style))]
mod calendar;
#[cfg_attr(not(test), deny(clippy::style))]
mod follower;
#[cfg_attr(not(test), deny(clippy::style))]
mod leader;
#[cfg_attr(not(test), deny(clippy::style))]
mod outlook;
#[cfg_attr(not(test), deny(clippy::style))]
mod steering;
#[cfg_attr(not(test), deny(clippy::style))]
mod sun;

#[cfg(test)]
mod tests;

use jiff::Timestamp;
use jiff::tz::TimeZone;

pub use controls::Controls;
pub use cue::{Action, Cue, FileCue};
pub use director::Request;
pub use event::{Event, missing_song, shown};
pub use fit::{Coverage, Fit, unreached_strands};
pub use outlook::Outlook;
pub use player::Player;
pub use playlist::Playlist;
pub use report::{Playing, Report, Silence, Why};
pub use threads::start;
pub use track::{Progress, song_named_by};

use crate::config::{Config, ConfigFile};
use crate::finding::Finding;

/// What would keep the shows from playing in full. It opens every file, so it may be slow.
pub fn findings(file: &ConfigFile) -> Vec<Finding> {
    survey::findings(file, Timestamp::now(), &TimeZone::system())
}

pub fn outlook(config: &Config) -> Outlook {
    Outlook::new(config, Timestamp::now(), &TimeZone::system())
}

/// Lines for a person, or none if there is no show.
pub fn next_week(file: &ConfigFile) -> Vec<String> {
    if file.config.shows.is_empty() {
        return Vec::new();
    }
    let Outlook { clock, next, week, .. } = outlook(&file.config);
    let heading = match (&week[..], &next) {
        ([], None) => "No show starts within a year",
        ([], Some(_)) => "No show starts in the next week. The next is",
        _ => "The shows of the next week",
    };
    let showings = if week.is_empty() { Vec::from_iter(next) } else { week };
    let lines = showings.into_iter().map(|showing| format!("  {}  {}", showing.text, showing.show));
    let heading = format!("{heading} (it is now {}, {})", clock.text, clock.zone);
    std::iter::once(heading).chain(lines).collect()
}

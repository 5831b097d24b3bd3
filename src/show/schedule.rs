//! When the stand-alone show plays. It reads no clock: both kinds of time are arguments.
//!
//! The hours are judged afresh at every call and frames are timed by the monotonic clock, so a
//! wall clock that jumps, as a Pi's does when it finds the network, upsets neither.

use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use jiff::civil::Time;

use super::player::{Event, Player};
use crate::config::{ConfigFile, Show};
use crate::merge::ChannelWindows;

/// How soon a playlist with nothing playable is tried again: a USB stick may yet be mounted.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Mode {
    OutsideHours,
    GivingWay,
    NothingToPlay,
    /// With the time of its next frame.
    Playing(Instant),
}

pub struct Schedule {
    show: Show,
    entries: Vec<PathBuf>,
    player: Player,
    is_within_hours: bool,
    retry_at: Option<Instant>,
}

impl Schedule {
    /// The schedule for `file`, if it has a show that reaches some strand. It goes on where `old`
    /// was if the playlist is the same.
    pub fn new(file: &ConfigFile, old: Option<Self>) -> Option<Self> {
        let config = &file.config;
        let show = config.show.clone()?;
        config.ddp_ranges().next()?;
        let entries = entries(file);
        if let Some(mut old) = old.filter(|old| old.entries == entries) {
            old.player.configure(config);
            return Some(Self { show, ..old });
        }
        let player = Player::new(entries.clone(), true, config);
        Some(Self { show, entries, player, is_within_hours: false, retry_at: None })
    }

    /// Shows the frame that is due, if the show is on.
    pub fn poll(
        &mut self,
        now: Instant,
        time_of_day: Time,
        console_is_live: bool,
        show: impl FnOnce(&ChannelWindows),
    ) -> Mode {
        let was_within_hours = self.is_within_hours;
        self.is_within_hours = self.show.hours.contains(time_of_day);
        if !self.is_within_hours {
            return Mode::OutsideHours;
        }
        if !was_within_hours || self.retry_at.is_some_and(|at| at <= now) {
            self.retry_at = None;
            self.player.pause();
            self.player.rewind();
        }
        if console_is_live {
            self.player.pause();
            return Mode::GivingWay;
        }
        if self.retry_at.is_none() {
            match self.player.poll(now, show) {
                Some(next_frame) => return Mode::Playing(next_frame),
                None => self.retry_at = Some(now + RETRY_INTERVAL),
            }
        }
        Mode::NothingToPlay
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.player.take_events()
    }
}

/// The show's files and folders. Relative ones are beside the configuration file, since a
/// service's working directory is nowhere in particular.
pub fn entries(file: &ConfigFile) -> Vec<PathBuf> {
    let folder = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let written = file.config.show.iter().flat_map(|show| &show.sequences);
    written.map(|entry| folder.join(entry)).collect()
}

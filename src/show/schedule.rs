//! Plays the show that the calendar says is on. It reads no clock: both kinds of time are arguments.
//!
//! The hours are judged afresh every second and frames are timed by the monotonic clock, so a
//! wall clock that jumps, as a Pi's does when it finds the network, upsets neither.

use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::calendar::{Calendar, Slot};
use super::event::Event;
use super::player::Player;
use super::playlist::Playlist;
use super::report::{Silence, Why};
use super::track::Progress;
use crate::audio::Sound;
use crate::config::ConfigFile;
use crate::merge::ChannelWindows;

/// How soon a playlist with nothing playable is tried again: a USB stick may yet be mounted.
const RETRY_INTERVAL: Duration = Duration::from_secs(5);

pub struct Schedule {
    file: Arc<ConfigFile>,
    /// The show that is on, and the second at which that was last judged.
    slot: Option<Slot>,
    judged_at: Option<i64>,
    /// Hours that were stopped by hand.
    stopped: Option<Slot>,
    retry_at: Option<Instant>,
    performance: Option<Performance>,
    events: Vec<Event>,
}

struct Performance {
    name: Arc<str>,
    finishes_song: bool,
    /// Its hours are over.
    is_finishing: bool,
    player: Player,
}

impl Schedule {
    pub fn new(file: Arc<ConfigFile>) -> Self {
        let (slot, judged_at, stopped, retry_at, performance, events) = Default::default();
        Self { file, slot, judged_at, stopped, retry_at, performance, events }
    }

    /// A show goes on where it was if its playlist is the same.
    pub fn configure(&mut self, file: Arc<ConfigFile>) {
        if let Some(performance) = &mut self.performance {
            performance.player.configure(&file.config);
        }
        (self.file, self.judged_at, self.retry_at) = (file, None, None);
    }

    /// Call it before each `poll`, and also while something else is playing.
    pub fn judge(&mut self, time: Timestamp, zone: &TimeZone) {
        let was_judged_at = self.judged_at.replace(time.as_second());
        if was_judged_at == self.judged_at {
            return;
        }
        let slot = Calendar::new(&self.file.config, zone).on(time);
        let was = std::mem::replace(&mut self.slot, slot);
        self.stopped.take_if(|stopped| slot.is_none_or(|slot| slot.start != stopped.start));
        let show = slot.map(|slot| &self.file.config.shows[slot.show]);
        let Some(performance) = &mut self.performance else { return };
        let is_reload = was_judged_at.is_none();
        let goes_on = show.filter(|show| match is_reload {
            true => *performance.player.playlist() == Playlist::of_show(show, &self.file),
            false => was.map(|slot| slot.show) == slot.map(|slot| slot.show),
        });
        match goes_on {
            Some(show) if is_reload => {
                (performance.name, performance.finishes_song) =
                    (show.name.as_str().into(), show.finish_song);
            }
            Some(_) => {}
            None if performance.is_finishing => {}
            None if performance.finishes_song && !is_reload => {
                performance.is_finishing = true;
                performance.player.finish();
            }
            None => self.performance = None,
        }
    }

    /// Shows the frame that is due, and says when to call again.
    pub fn poll(
        &mut self,
        now: Instant,
        sound: &mut impl Sound,
        show: impl FnOnce(&ChannelWindows),
    ) -> Result<Instant, Silence> {
        let performance = match (&mut self.performance, self.slot) {
            (Some(performance), _) => performance,
            (None, None) if self.file.config.shows.is_empty() => return Err(Silence::NoShow),
            (None, None) => return Err(Silence::OutsideHours),
            _ if self.stopped.is_some() => return Err(Silence::Stopped),
            _ if self.retry_at.is_some_and(|at| now < at) => return Err(Silence::NothingToPlay),
            (none, Some(slot)) => {
                let show = &self.file.config.shows[slot.show];
                none.insert(Performance {
                    name: show.name.as_str().into(),
                    finishes_song: show.finish_song,
                    is_finishing: false,
                    player: Player::new(
                        Playlist::of_show(show, &self.file),
                        true,
                        &self.file.config,
                    ),
                })
            }
        };
        let next = performance.player.poll(now, sound, show);
        // The survey names a show's missing songs, all in one finding.
        let events = performance.player.take_events();
        self.events.extend(events.filter(|event| !matches!(event, Event::MissingSong(_))));
        if let Some(next) = next {
            return Ok(next);
        }
        let has_finished = self.performance.take().is_some_and(|over| over.is_finishing);
        self.retry_at = (!has_finished).then_some(now + RETRY_INTERVAL);
        match self.slot {
            None => Err(Silence::OutsideHours),
            Some(_) if has_finished => Ok(now),
            Some(_) => Err(Silence::NothingToPlay),
        }
    }

    pub fn is_on(&self) -> bool {
        self.slot.is_some() && self.stopped.is_none()
    }

    /// It goes on from the same frame, unless its hours are over.
    pub fn pause(&mut self) {
        self.performance.take_if(|performance| performance.is_finishing);
        self.performance.iter_mut().for_each(|performance| performance.player.pause());
    }

    pub fn skip(&mut self) {
        self.performance.iter_mut().for_each(|performance| performance.player.skip());
    }

    /// Until the next start.
    pub fn stop(&mut self) {
        (self.stopped, self.performance) = (self.slot, None);
    }

    pub fn resume(&mut self) {
        self.stopped = None;
        self.retry();
    }

    pub fn retry(&mut self) {
        self.retry_at = None;
    }

    pub fn progress(&self) -> Option<(Why, Progress)> {
        let Performance { name, player, .. } = self.performance.as_ref()?;
        Some((Why::Schedule(name.clone()), player.progress()?))
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }
}

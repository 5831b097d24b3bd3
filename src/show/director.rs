//! Decides who has the lights: a console, then a file that was asked for, then a master, and last
//! the schedule. It reads no clock: the caller says what time it is.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::Instant;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::cue::Cue;
use super::event::Event;
use super::player::Player;
use super::playlist::Playlist;
use super::remote::Remote;
use super::report::{Report, Silence, Why};
use super::schedule::Schedule;
use crate::audio::Sound;
use crate::config::{ConfigFile, MultiSync};
use crate::library::{Library, Name};
use crate::merge::ChannelWindows;

/// What a person can ask of the player.
#[derive(Debug)]
pub enum Request {
    Play {
        file: Name,
        repeats: bool,
    },
    Stop,
    /// Ends a stop, or a file that was asked for.
    Resume,
    Skip,
}

/// The world at one moment.
pub struct Now<'a> {
    pub instant: Instant,
    pub time: Timestamp,
    pub zone: &'a TimeZone,
    pub console_is_live: bool,
}

pub struct Director<S> {
    file: Arc<ConfigFile>,
    pub sound: S,
    requested: Option<Player>,
    remote: Option<Remote>,
    schedule: Schedule,
    events: Vec<Event>,
}

impl<S: Sound> Director<S> {
    pub fn new(file: Arc<ConfigFile>, sound: S) -> Self {
        let (schedule, events) = (Schedule::new(file.clone()), Vec::new());
        let mut director =
            Self { file: file.clone(), sound, requested: None, remote: None, schedule, events };
        director.configure(file);
        director
    }

    pub fn file(&self) -> &Arc<ConfigFile> {
        &self.file
    }

    pub fn configure(&mut self, file: Arc<ConfigFile>) {
        self.requested.iter_mut().for_each(|player| player.configure(&file.config));
        match (&mut self.remote, file.config.player.multisync == MultiSync::Remote) {
            (Some(remote), true) => remote.configure(&file),
            (remote, follows) => *remote = follows.then(|| Remote::new(&file)),
        }
        self.schedule.configure(file.clone());
        self.file = file;
    }

    pub fn obey(&mut self, request: Request) {
        match request {
            Request::Play { file, repeats } => {
                let library = Library::of(&self.file);
                let playlist = Playlist::new(vec![library.path(&file)], library);
                self.requested = Some(Player::new(playlist, repeats, &self.file.config));
            }
            Request::Stop => {
                self.requested = None;
                self.remote.iter_mut().for_each(Remote::stop);
                self.schedule.stop();
            }
            Request::Resume => {
                self.requested = None;
                self.remote.iter_mut().for_each(Remote::resume);
                self.schedule.resume();
            }
            Request::Skip => match &mut self.requested {
                Some(player) => player.skip(),
                None => self.schedule.skip(),
            },
        }
    }

    pub fn hear(&mut self, cue: &Cue, from: IpAddr, at: Instant) {
        self.remote.iter_mut().for_each(|remote| remote.hear(cue, from, at));
    }

    pub fn files_have_changed(&mut self) {
        self.schedule.retry();
    }

    /// Whether anything can start without being asked.
    pub fn is_expectant(&self) -> bool {
        self.requested.is_some() || self.remote.is_some() || !self.file.config.shows.is_empty()
    }

    /// Shows the frame that is due. While it plays, it says when to call again.
    pub fn poll(
        &mut self,
        now: &Now,
        mut show: impl FnMut(&ChannelWindows),
    ) -> (Report, Option<Instant>) {
        self.schedule.judge(now.time, now.zone);
        let outcome = self.play(now, &mut show);
        if outcome.is_err() {
            self.sound.stop();
        }
        let requested = || Some((Why::Request, self.requested.as_ref()?.progress()?));
        let report = match outcome {
            Err(silence) => Report::Silent(silence),
            Ok(_) => (requested().or_else(|| self.remote.as_ref()?.progress()))
                .or_else(|| self.schedule.progress())
                .map_or(Report::Silent(Silence::NothingToPlay), |(why, progress)| {
                    Report::Playing(why, progress)
                }),
        };
        (report, outcome.ok())
    }

    fn play(
        &mut self,
        now: &Now,
        show: &mut impl FnMut(&ChannelWindows),
    ) -> Result<Instant, Silence> {
        let has_channels = self.file.config.ddp_ranges().next().is_some();
        let could_play = self.requested.is_some() || self.remote.is_some() || self.schedule.is_on();
        if (now.console_is_live && could_play) || (!has_channels && self.is_expectant()) {
            self.requested.iter_mut().for_each(Player::pause);
            self.remote.iter_mut().for_each(Remote::pause);
            self.schedule.pause();
            return Err(if has_channels { Silence::Console } else { Silence::NoChannels });
        } else if now.console_is_live {
            self.schedule.pause();
        }
        if let Some(player) = &mut self.requested {
            let next = player.poll(now.instant, &mut self.sound, &mut *show);
            self.events.extend(player.take_events());
            if let Some(next) = next {
                self.remote.iter_mut().for_each(Remote::pause);
                self.schedule.pause();
                return Ok(next);
            }
            self.requested = None;
        }
        if let Some(outcome) =
            self.remote.as_mut().and_then(|remote| remote.poll(now.instant, &mut *show))
        {
            self.schedule.pause();
            self.sound.stop();
            return outcome;
        }
        self.schedule.poll(now.instant, &mut self.sound, show).map_err(|silence| match silence {
            Silence::NoShow | Silence::OutsideHours if self.remote.is_some() => {
                Silence::WaitingForMaster
            }
            other => other,
        })
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        let of_remote = self.remote.iter_mut().flat_map(Remote::take_events);
        self.events.drain(..).chain(of_remote).chain(self.schedule.take_events())
    }
}

//! Shows what a master is playing, from the library's copy. It reads no clock.

use std::net::IpAddr;
use std::time::{Duration, Instant};

use super::cue::Cue;
use super::event::Event;
use super::follower::{Follower, Run, Wanted};
use super::report::{Silence, Why};
use super::steering::Playhead;
use super::track::{Patch, Progress, Sounding, Track};
use crate::config::ConfigFile;
use crate::finding::{Finding, FindingKind};
use crate::library::{Kind, Library, Name, last_part};
use crate::merge::ChannelWindows;
use crate::rate::Budget;
use crate::text::printable;

/// However many names the network brings, files are opened no faster than this.
const OPENINGS: Budget = Budget::new(8, Duration::from_millis(250));
/// How soon a file that could not be played is tried again: it may be on its way.
const RETRY_INTERVAL: Duration = Duration::from_secs(2);
/// The last frame stays this long after a sequence's end, if the master's stop is lost.
const HOLD_AFTER_END: Duration = Duration::from_millis(800);
const SHORTEST_WAIT: Duration = Duration::from_micros(500);

pub struct Remote {
    follower: Follower,
    library: Library,
    patch: Patch,
    open: Option<(Run, Track)>,
    openings: Budget,
    /// A run whose file could not be played, and when to try again.
    failed: Option<(u64, Instant)>,
    /// The latest run, and one that was stopped by hand.
    latest: u64,
    stopped: Option<u64>,
    shown: Option<(Why, Progress)>,
    events: Vec<Event>,
}

impl Remote {
    pub fn new(file: &ConfigFile) -> Self {
        let (follower, open, failed, latest, stopped, shown, events) = Default::default();
        let (library, patch) = (Library::of(file), Patch::new(&file.config));
        Self {
            follower,
            library,
            patch,
            open,
            openings: OPENINGS,
            failed,
            latest,
            stopped,
            shown,
            events,
        }
    }

    pub fn configure(&mut self, file: &ConfigFile) {
        (self.library, self.patch) = (Library::of(file), Patch::new(&file.config));
    }

    pub fn hear(&mut self, cue: &Cue, from: IpAddr, at: Instant) {
        self.follower.hear(cue, from, at, self.open.as_ref().map(|(_, track)| track.step()));
        if let Some([master, rival]) = self.follower.take_rivals() {
            let message = format!(
                "{master} and {rival} both send MultiSync, and the node follows whichever starts \
                 first; let only one be the master"
            );
            self.events.push(Event::Warning(Finding::warning(FindingKind::Multisync, message)));
        }
    }

    /// Shows the frame that is due, and says when to call again. `None` if no master is playing.
    pub fn poll(
        &mut self,
        now: Instant,
        show: impl FnOnce(&ChannelWindows),
    ) -> Option<Result<Instant, Silence>> {
        let outcome = match self.follower.wanted(now) {
            Wanted::Nothing => Err(Silence::WaitingForMaster),
            Wanted::Hold(until) => self.hold(until),
            Wanted::Ready(run, until) => self.prepare(&run, now).and_then(|()| self.hold(until)),
            Wanted::Play(run, playhead) => {
                self.prepare(&run, now).and_then(|()| self.play(playhead, now, show))
            }
        };
        if outcome.is_err() {
            self.shown = None;
        }
        match outcome {
            Err(Silence::WaitingForMaster) => None,
            Err(_) if !self.follower.master_is_heard(now) => None,
            outcome => Some(outcome),
        }
    }

    fn hold(&self, until: Instant) -> Result<Instant, Silence> {
        self.shown.as_ref().map(|_| until).ok_or(Silence::WaitingForMaster)
    }

    /// Makes `run` the one that is open.
    fn prepare(&mut self, run: &Run, now: Instant) -> Result<(), Silence> {
        self.latest = run.number;
        if self.stopped == Some(run.number) {
            return Err(Silence::Stopped);
        } else if self.open.as_ref().is_some_and(|(open, _)| open.number == run.number) {
            return Ok(());
        }
        self.open = None;
        let has_just_failed =
            self.failed.is_some_and(|(number, retry_at)| number == run.number && now < retry_at);
        if has_just_failed || !self.openings.spend(1, now) {
            return Err(Silence::NothingToPlay);
        }
        match self.open_track(run) {
            Ok(track) => self.open = Some((run.clone(), track)),
            Err(event) => return Err(self.fail(event, now)),
        }
        Ok(())
    }

    fn open_track(&mut self, run: &Run) -> Result<Track, Event> {
        let wanted = last_part(&run.file);
        let exact = Name::new(wanted).ok().filter(|name| self.library.size(name).is_some());
        // xSchedule runs on Windows, where the case of a name means nothing.
        let alike = || {
            self.library
                .names()
                .ok()?
                .into_iter()
                .find(|name| name.as_str().eq_ignore_ascii_case(wanted))
        };
        let Some(name) = exact.or_else(alike).filter(|name| name.kind() == Kind::Sequence) else {
            let message = format!(
                "the master at {} played `{}`, which is not in the library; upload it, or send it \
                 with FPP Connect",
                run.master,
                printable(wanted)
            );
            return Err(Event::Warning(Finding::warning(FindingKind::Multisync, message)));
        };
        let path = self.library.path(&name);
        Track::open(&path, |_| None, &mut self.patch, &mut self.events)
            .map_err(|error| Event::failure(&path, error))
    }

    fn fail(&mut self, event: Event, now: Instant) -> Silence {
        self.events.push(event);
        (self.open, self.failed) = (None, Some((self.latest, now + RETRY_INTERVAL)));
        Silence::NothingToPlay
    }

    fn play(
        &mut self,
        playhead: Playhead,
        now: Instant,
        show: impl FnOnce(&ChannelWindows),
    ) -> Result<Instant, Silence> {
        let (run, track) = self.open.as_mut().ok_or(Silence::NothingToPlay)?;
        let position = Duration::try_from_secs_f64(playhead.seconds).unwrap_or_default();
        if !track.has_ended() && position >= track.next_due() {
            let (title, seconds) = (track.title.clone(), playhead.seconds);
            match track.advance(position, &mut self.patch, show) {
                Ok(None) => {}
                Ok(frame) => {
                    let progress = Progress { title, frame, seconds, sounding: Sounding::No };
                    self.shown = Some((Why::Master(run.master), progress));
                }
                Err(error) => return Err(self.fail(Event::failure(&title.path, error), now)),
            }
            // Frames that were passed over to join the master are no trouble.
            let ended = || Event::Ended { path: track.title.path.clone(), skipped_frames: 0 };
            self.events.extend(track.has_ended().then(ended));
        }
        let due =
            track.next_due() + if track.has_ended() { HOLD_AFTER_END } else { Duration::ZERO };
        let wait = due.checked_sub(position).ok_or(Silence::WaitingForMaster)?;
        Ok(now + wait.div_f64(playhead.speed).max(SHORTEST_WAIT))
    }

    /// Something else has the lights. The master's time is kept meanwhile.
    pub fn pause(&mut self) {
        self.shown = None;
    }

    /// Until the master's next song.
    pub fn stop(&mut self) {
        (self.stopped, self.shown) = (Some(self.latest), None);
    }

    pub fn resume(&mut self) {
        self.stopped = None;
    }

    pub fn progress(&self) -> Option<(Why, Progress)> {
        self.shown.clone()
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }
}

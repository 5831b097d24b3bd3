//! Plays a playlist, by its songs' time or else by its own. It reads no clock and never waits:
//! the caller says what time it is.

use std::collections::VecDeque;
use std::path::PathBuf;
use std::time::{Duration, Instant};

use super::event::{Event, missing_song};
use super::playlist::{Item, Playlist};
use super::track::{Patch, Progress, Sounding, Track};
use crate::audio::{Fault, Heard, Sound};
use crate::config::Config;
use crate::fseq;
use crate::merge::ChannelWindows;

/// A sequence that would begin later than this begins afresh instead, so a stall skips no song.
const LATEST_START: Duration = Duration::from_secs(1);
/// How soon the player looks again at sound that has yet to start, or has paused.
const SOUND_WAIT: Duration = Duration::from_millis(1);

pub struct Player {
    playlist: Playlist,
    /// The files left in this round. `None` before it begins.
    queue: Option<VecDeque<Item>>,
    repeats: bool,
    /// Whether this round has shown a frame. One that has not is not repeated.
    round_has_played: bool,
    /// Whether to stop when the sequence in progress ends.
    is_finishing: bool,
    patch: Patch,
    plays_songs: bool,
    /// Seconds by which the lights are later than the sound.
    offset: f64,
    current: Option<Current>,
    /// When the last frame shown has had its time.
    busy_until: Option<Instant>,
    shown: Option<Progress>,
    events: Vec<Event>,
}

struct Current {
    track: Track,
    song: Option<PathBuf>,
    sounding: Sounding,
    clock: Clock,
}

/// A running clock holds the time of frame 0. All others are counted from it, so no error adds up.
#[derive(Clone, Copy)]
enum Clock {
    Stopped,
    AwaitingSound,
    Sound(Instant),
    Own(Instant),
}

impl Player {
    pub fn new(playlist: Playlist, repeats: bool, config: &Config) -> Self {
        Self {
            playlist,
            queue: None,
            repeats,
            round_has_played: false,
            is_finishing: false,
            patch: Patch::new(config),
            plays_songs: config.player.audio.is_some(),
            offset: f64::from(config.player.offset_ms) / 1000.0,
            current: None,
            busy_until: None,
            shown: None,
            events: Vec::new(),
        }
    }

    /// Follows a change of strands or sound without losing its place.
    pub fn configure(&mut self, config: &Config) {
        Self { patch: self.patch, plays_songs: self.plays_songs, offset: self.offset, .. } =
            Self::new(self.playlist.clone(), self.repeats, config);
    }

    pub fn playlist(&self) -> &Playlist {
        &self.playlist
    }

    /// Opens the next playable file if none is open, and says whether one is.
    pub fn cue(&mut self) -> bool {
        while self.current.is_none() {
            let queue =
                self.queue.get_or_insert_with(|| self.playlist.items(&mut self.events).into());
            if let Some(item) = queue.pop_front() {
                match self.open(&item) {
                    Ok(current) => self.current = Some(current),
                    Err(error) => self.events.push(Event::failure(&item.path, error)),
                }
            } else if self.repeats && self.round_has_played {
                (self.queue, self.round_has_played) = (None, false);
            } else {
                return false;
            }
        }
        true
    }

    fn open(&mut self, item: &Item) -> Result<Current, fseq::Error> {
        let mut found = None;
        let choose_song =
            |named: Option<&str>| match found.insert(self.playlist.song_of(item, named)) {
                Some(Ok(path)) => Some(path.file_name()?.to_string_lossy().into()),
                Some(Err(missing)) => Some(missing.as_str().into()),
                None => None,
            };
        let track = Track::open(&item.path, choose_song, &mut self.patch, &mut self.events)?;
        let (song, sounding) = match found.flatten() {
            Some(Err(missing)) if self.plays_songs => {
                let why = missing_song(&missing, 0);
                self.events.push(Event::MissingSong(missing));
                (None, Sounding::Prevented(why.into()))
            }
            found => (found.and_then(Result::ok), Sounding::No),
        };
        Ok(Current { track, song, sounding, clock: Clock::Stopped })
    }

    /// Shows the frame that is due, if any, and says when to call again; `None` after the end.
    pub fn poll(
        &mut self,
        now: Instant,
        sound: &mut impl Sound,
        show: impl FnOnce(&ChannelWindows),
    ) -> Option<Instant> {
        let busy_until = self.busy_until.filter(|&end| now < end);
        let is_over = self.is_finishing && !self.is_in_a_sequence();
        if is_over || self.current.is_none() {
            // Opening takes time, so the first frame's time is that of the next call.
            let next = if !is_over && self.cue() { Some(now) } else { busy_until };
            if next.is_none() {
                self.pause();
                sound.stop();
            }
            return next;
        }
        let (zero, soonest) = match self.read_clock(now, sound)? {
            Clock::Stopped => return busy_until,
            Clock::AwaitingSound => return Some(now + SOUND_WAIT),
            Clock::Sound(zero) => (zero, now + SOUND_WAIT),
            Clock::Own(zero) => (zero, now),
        };
        let Current { track, sounding, .. } = self.current.as_mut()?;
        if now < zero + track.next_due() {
            return Some(soonest.max(zero + track.next_due()));
        }
        let (title, position) = (track.title.clone(), now - zero);
        if !track.has_begun() {
            self.events.push(Event::Began { path: title.path.clone(), length: title.length });
        }
        let advanced = track.advance(position, &mut self.patch, |frame| {
            self.round_has_played = true;
            show(frame);
        });
        self.busy_until = Some(zero + track.next_due());
        match advanced {
            Ok(frame) => {
                let (seconds, sounding) = (position.as_secs_f64(), sounding.clone());
                self.shown = Some(Progress { title, frame, seconds, sounding });
                if !track.has_ended() {
                    return self.busy_until;
                }
                self.round_has_played = true;
                self.events.push(track.ended());
            }
            Err(error) => self.events.push(Event::failure(&title.path, error)),
        }
        self.current = None;
        Some(now)
    }

    /// Starts the clock and the song when their time comes, and sets the clock by the sound.
    fn read_clock(&mut self, now: Instant, sound: &mut impl Sound) -> Option<Clock> {
        let Current { track, song, sounding, clock } = self.current.as_mut()?;
        let song = song.as_ref().filter(|_| self.plays_songs);
        if matches!(clock, Clock::Stopped) && self.busy_until.is_none_or(|end| end <= now) {
            *clock = Clock::AwaitingSound;
            if let Some(song) = song {
                // Lights that are to be later wait for the sound, which must not lose its opening.
                let lights = track.next_due().as_secs_f64();
                let from =
                    lights + if track.has_begun() { self.offset } else { self.offset.min(0.0) };
                sound.play(song, from, now);
            }
        }
        if matches!(clock, Clock::Stopped | Clock::Own(_)) {
            return Some(*clock);
        }
        match song.map(|_| sound.heard(now)) {
            Some(Heard::NotYet) => return Some(*clock),
            Some(Heard::At(seconds)) => {
                if !matches!(std::mem::replace(sounding, Sounding::Yes), Sounding::Yes) {
                    self.events.push(Event::Sounded);
                }
                *clock = Clock::Sound(earlier_by(now, seconds - self.offset));
                return Some(*clock);
            }
            Some(Heard::Failed(fault)) => {
                let (Fault::Song(why) | Fault::Card(why)) = &fault;
                *sounding = Sounding::Prevented(why.as_str().into());
                self.events.push(Event::NoSound(fault));
                self.busy_until = None;
            }
            None if matches!(sounding, Sounding::Yes) => *sounding = Sounding::No,
            None => {}
        }
        sound.stop();
        let on_time = self.busy_until.filter(|&end| now < end + LATEST_START);
        *clock = Clock::Own(match *clock {
            Clock::Sound(zero) => zero,
            _ => on_time.unwrap_or(now) - track.next_due(),
        });
        Some(*clock)
    }

    fn is_in_a_sequence(&self) -> bool {
        self.current.as_ref().is_some_and(|current| current.track.has_begun())
    }

    /// Stops the clock. The next `poll` goes on from the same frame. The caller stops the sound.
    pub fn pause(&mut self) {
        (self.busy_until, self.shown) = (None, None);
        if let Some(current) = &mut self.current {
            current.clock = Clock::Stopped;
        }
    }

    /// Goes on to the next sequence.
    pub fn skip(&mut self) {
        self.pause();
        (self.current, self.round_has_played) = (None, true);
    }

    /// Makes the sequence in progress the last.
    pub fn finish(&mut self) {
        self.is_finishing = true;
    }

    /// The frame that is showing, or else the sequence that is about to start.
    pub fn progress(&self) -> Option<Progress> {
        self.shown.clone().or_else(|| {
            let Current { track, sounding, .. } = self.current.as_ref()?;
            let (title, seconds) = (track.title.clone(), track.next_due().as_secs_f64());
            Some(Progress { title, frame: None, seconds, sounding: sounding.clone() })
        })
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        self.events.drain(..)
    }
}

fn earlier_by(time: Instant, seconds: f64) -> Instant {
    let amount = Duration::from_secs_f64(seconds.abs());
    if seconds < 0.0 { time + amount } else { time - amount }
}

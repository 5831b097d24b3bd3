//! Plays a playlist. It reads no clock and never waits: the caller says what time it is.

use std::collections::HashSet;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use super::playlist::{Playlist, shown};
use crate::config::Config;
use crate::fseq::{self, Sequence};
use crate::merge::ChannelWindows;
use crate::text;

/// A sequence that would begin later than this begins afresh instead, so a stall skips no song.
const LATEST_START: Duration = Duration::from_secs(1);

/// What the player has to tell.
#[derive(Debug, PartialEq, Eq)]
pub enum Event {
    Began {
        path: PathBuf,
        length: Duration,
    },
    Ended {
        path: PathBuf,
        skipped_frames: u32,
    },
    Warning(String),
    /// A file was passed over, or cut short.
    Failure(String),
}

pub struct Progress<'a> {
    pub path: &'a Path,
    pub elapsed: Duration,
    pub length: Duration,
}

pub struct Player {
    playlist: Playlist,
    repeats: bool,
    /// Whether this round has shown a frame. One that has not is not repeated.
    round_has_played: bool,
    patch: Patch,
    track: Option<Track>,
    /// When the last frame shown has had its time.
    busy_until: Option<Instant>,
    events: Vec<Event>,
}

/// The strands' channels, and the frame that is read ahead for them.
struct Patch {
    strands: Vec<(String, Range<u64>)>,
    /// From the first channel that any strand takes to the last.
    wanted: Range<u64>,
    frame: ChannelWindows,
    /// Files already reported for lacking some strand's channels.
    too_narrow: HashSet<PathBuf>,
}

/// The sequence that is playing.
struct Track {
    path: PathBuf,
    sequence: Sequence,
    /// The frame to show next.
    next: u32,
    /// Which frame is in the patch.
    loaded: Option<u32>,
    /// A frame and its time, from which all others are counted, so that no error adds up.
    /// `None` until it starts, and while it is paused.
    origin: Option<(u32, Instant)>,
    skipped_frames: u32,
}

impl Player {
    pub fn new(entries: Vec<PathBuf>, repeats: bool, config: &Config) -> Self {
        Self {
            playlist: Playlist::new(entries),
            repeats,
            round_has_played: false,
            patch: Patch::new(config),
            track: None,
            busy_until: None,
            events: Vec::new(),
        }
    }

    /// Follows a change of strands without losing its place.
    pub fn configure(&mut self, config: &Config) {
        self.patch = Patch::new(config);
        if let Some(track) = &mut self.track {
            track.loaded = None;
        }
    }

    /// Opens the next playable file if none is open, and says whether one is.
    pub fn cue(&mut self) -> bool {
        while self.track.is_none() {
            if let Some(path) = self.playlist.take() {
                match self.open(&path) {
                    Ok(track) => self.track = Some(track),
                    Err(error) => self.playlist.failed(&path, error),
                }
            } else if self.repeats && self.round_has_played {
                self.rewind();
            } else {
                return false;
            }
        }
        true
    }

    /// Shows the frame that is due, if any, and says when to call again; `None` after the end.
    pub fn poll(&mut self, now: Instant, show: impl FnOnce(&ChannelWindows)) -> Option<Instant> {
        let Some(track) = &mut self.track else {
            // Opening takes time, so the first frame's time is that of the next call.
            return if self.cue() { Some(now) } else { self.busy_until.filter(|&end| now < end) };
        };
        if track.origin.is_none() {
            let on_time = self.busy_until.filter(|&end| now < end + LATEST_START);
            track.origin = Some((track.next, on_time.unwrap_or(now)));
        }
        if now < track.time_of(track.next)? {
            return track.time_of(track.next);
        }
        if track.next == 0 {
            self.events.push(Event::Began { path: track.path.clone(), length: track.length() });
        }
        let result = track.advance(now, &mut self.patch, |frame| {
            self.round_has_played = true;
            show(frame);
        });
        self.busy_until = track.time_of(track.next);
        match result {
            Ok(()) if track.next < track.sequence.frames() => return self.busy_until,
            Ok(()) => {
                let (path, skipped_frames) = (track.path.clone(), track.skipped_frames);
                self.round_has_played = true;
                self.playlist.played(&path);
                self.events.push(Event::Ended { path, skipped_frames });
            }
            Err(error) => self.playlist.failed(&track.path, error),
        }
        self.track = None;
        Some(now)
    }

    /// Stops the clock. The next `poll` goes on from the same frame.
    pub fn pause(&mut self) {
        self.busy_until = None;
        if let Some(track) = &mut self.track {
            track.origin = None;
        }
    }

    /// Goes back to the top of the playlist.
    pub fn rewind(&mut self) {
        self.track = None;
        self.round_has_played = false;
        self.playlist.rewind();
    }

    pub fn progress(&self) -> Option<Progress<'_>> {
        let track = self.track.as_ref()?;
        let elapsed = track.sequence.step() * track.next;
        Some(Progress { path: &track.path, elapsed, length: track.length() })
    }

    pub fn take_events(&mut self) -> impl Iterator<Item = Event> {
        let failures = self.playlist.take_complaints().into_iter().map(Event::Failure);
        self.events.drain(..).chain(failures)
    }

    fn open(&mut self, path: &Path) -> Result<Track, fseq::Error> {
        let sequence = Sequence::open(path)?;
        self.events.extend(self.patch.begin(path, &sequence).map(Event::Warning));
        let path = path.to_owned();
        let mut track =
            Track { path, sequence, next: 0, loaded: None, origin: None, skipped_frames: 0 };
        track.load(0, &mut self.patch)?;
        Ok(track)
    }
}

impl Patch {
    fn new(config: &Config) -> Self {
        let strands = config.strands().filter_map(|s| Some((s.name.clone(), s.ddp_range()?)));
        let wanted = config.ddp_ranges().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        Self {
            strands: strands.collect(),
            wanted: wanted.unwrap_or_default(),
            frame: ChannelWindows::new(config.ddp_ranges()),
            too_narrow: HashSet::new(),
        }
    }

    /// Darkens what the last sequence left, and warns if this one has nothing for some strands.
    fn begin(&mut self, path: &Path, sequence: &Sequence) -> Option<String> {
        (0..self.strands.len()).for_each(|strand| self.frame.window_mut(strand).fill(0));
        let held = sequence.channels();
        let is_held =
            |wanted: &Range<u64>| held.iter().any(|h| h.start < wanted.end && wanted.start < h.end);
        let mut dark = self.strands.iter().filter(|(_, channels)| !is_held(channels));
        let (name, channels) = dark.next()?;
        self.too_narrow.insert(path.to_owned()).then(|| {
            format!(
                "{} holds channels {} to {} and has nothing for {}, such as `{name}` at \
                 ddp_channel {}; render it again with this layout, or correct `ddp_channel`",
                shown(path),
                held.iter().map(|range| range.start + 1).min().unwrap_or(0),
                held.iter().map(|range| range.end).max().unwrap_or(0),
                text::count(1 + dark.count(), "strand"),
                channels.start + 1,
            )
        })
    }
}

impl Track {
    fn length(&self) -> Duration {
        self.sequence.step() * self.sequence.frames()
    }

    fn time_of(&self, frame: u32) -> Option<Instant> {
        self.origin.map(|(first, time)| time + self.sequence.step() * (frame - first))
    }

    /// Shows the frame that belongs to `now`, passing over any that are too late, and reads the
    /// next one ahead, so that unpacking does not delay it.
    fn advance(
        &mut self,
        now: Instant,
        patch: &mut Patch,
        show: impl FnOnce(&ChannelWindows),
    ) -> Result<(), fseq::Error> {
        let frames = self.sequence.frames();
        let late = self.time_of(self.next).map_or(Duration::ZERO, |due| now - due);
        let missed = late.as_nanos() / self.sequence.step().as_nanos();
        let missed = missed.min((frames - self.next).into()) as u32;
        self.skipped_frames += missed;
        self.next += missed;
        if self.next < frames {
            self.load(self.next, patch)?;
            show(&patch.frame);
            self.next += 1;
        }
        if self.next < frames { self.load(self.next, patch) } else { Ok(()) }
    }

    fn load(
        &mut self,
        frame: u32,
        Patch { wanted, frame: windows, .. }: &mut Patch,
    ) -> Result<(), fseq::Error> {
        if self.loaded.replace(frame) == Some(frame) {
            return Ok(());
        }
        self.sequence.read_frame(frame, wanted, |channel, levels| windows.write(channel, levels))
    }
}

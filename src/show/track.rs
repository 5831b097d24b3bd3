//! An open sequence, read frame by frame into the strands' channels. Others say when a frame is due.

use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::Duration;

use super::event::Event;
use super::fit::Fit;
use crate::config::Config;
use crate::fseq::{self, Sequence};
use crate::library::last_part;
use crate::merge::ChannelWindows;

/// What is playing. Each playing of a file has its own.
#[derive(Debug)]
pub struct Title {
    pub path: PathBuf,
    pub name: Arc<str>,
    /// The name of its song, whether or not this node has it.
    pub song: Option<Arc<str>>,
    pub length: Duration,
}

#[derive(Clone, Debug)]
pub struct Progress {
    pub title: Arc<Title>,
    /// The latest that was shown.
    pub frame: Option<u32>,
    pub seconds: f64,
    pub sounding: Sounding,
}

#[derive(Clone, Debug, Default)]
pub enum Sounding {
    Yes,
    /// No sound is expected.
    #[default]
    No,
    /// With the cause and the fix.
    Prevented(Arc<str>),
}

/// The strands' channels, and the frame that is read ahead for them.
pub struct Patch {
    fit: Fit,
    /// From the first channel that any strand takes to the last.
    wanted: Range<u64>,
    frame: ChannelWindows,
    /// Which frame of the open track that is.
    loaded: Option<u32>,
}

impl Patch {
    pub fn new(config: &Config) -> Self {
        let wanted = config.ddp_ranges().reduce(|a, b| a.start.min(b.start)..a.end.max(b.end));
        Self {
            fit: Fit::new(config),
            wanted: wanted.unwrap_or_default(),
            frame: ChannelWindows::new(config.ddp_ranges()),
            loaded: None,
        }
    }
}

pub struct Track {
    pub title: Arc<Title>,
    sequence: Sequence,
    /// The frame to show next.
    next: u32,
    skipped_frames: u32,
}

impl Track {
    /// `choose_song` is given the song that the header names, and returns the one to play.
    pub fn open(
        path: &Path,
        choose_song: impl FnOnce(Option<&str>) -> Option<Arc<str>>,
        patch: &mut Patch,
        events: &mut Vec<Event>,
    ) -> Result<Self, fseq::Error> {
        let sequence = Sequence::open(path)?;
        let description = sequence.description();
        events.extend(patch.fit.findings(path, description).map(Event::Warning));
        let title = Title {
            path: path.to_owned(),
            name: path.file_name().unwrap_or_default().to_string_lossy().into(),
            song: choose_song(song_named_by(description)),
            length: description.step * description.frames,
        };
        // Channels that this sequence lacks must not keep what the last one left.
        (0..patch.frame.ranges().count()).for_each(|strand| patch.frame.window_mut(strand).fill(0));
        patch.loaded = None;
        let mut track = Self { title: Arc::new(title), sequence, next: 0, skipped_frames: 0 };
        track.load(0, patch)?;
        Ok(track)
    }

    pub fn step(&self) -> Duration {
        self.sequence.description().step
    }

    fn frames(&self) -> u32 {
        self.sequence.description().frames
    }

    pub fn has_begun(&self) -> bool {
        self.next > 0
    }

    pub fn has_ended(&self) -> bool {
        self.next >= self.frames()
    }

    /// How far into the sequence the next frame is due.
    pub fn next_due(&self) -> Duration {
        self.step() * self.next
    }

    /// Shows the frame at `position`, which is no earlier than `next_due`, and returns its number.
    /// It passes over frames that are too late, and reads the next one ahead, so that unpacking
    /// does not delay it.
    pub fn advance(
        &mut self,
        position: Duration,
        patch: &mut Patch,
        show: impl FnOnce(&ChannelWindows),
    ) -> Result<Option<u32>, fseq::Error> {
        let due = (position.as_nanos() / self.step().as_nanos()).min(self.frames().into()) as u32;
        self.skipped_frames += due.saturating_sub(self.next);
        self.next = self.next.max(due);
        let frame = self.next;
        if self.has_ended() {
            return Ok(None);
        }
        self.load(frame, patch)?;
        show(&patch.frame);
        self.next += 1;
        if !self.has_ended() {
            self.load(self.next, patch)?;
        }
        Ok(Some(frame))
    }

    pub fn ended(&self) -> Event {
        Event::Ended { path: self.title.path.clone(), skipped_frames: self.skipped_frames }
    }

    fn load(&mut self, frame: u32, patch: &mut Patch) -> Result<(), fseq::Error> {
        if patch.loaded.replace(frame) == Some(frame) {
            return Ok(());
        }
        let write = |channel, levels: &[u8]| patch.frame.write(channel, levels);
        self.sequence.read_frame(frame, &patch.wanted, write)
    }
}

/// The name alone, without the folders of the author's computer.
pub fn song_named_by(sequence: &fseq::Description) -> Option<&str> {
    Some(last_part(sequence.media.as_deref()?)).filter(|name| !name.is_empty())
}

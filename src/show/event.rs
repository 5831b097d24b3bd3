//! What the player has to tell.

use std::fmt::Display;
use std::path::{Path, PathBuf};
use std::time::Duration;

use crate::audio::Fault;
use crate::finding::Finding;
use crate::text;

#[derive(Debug, PartialEq)]
pub enum Event {
    Began {
        path: PathBuf,
        length: Duration,
    },
    Ended {
        path: PathBuf,
        skipped_frames: u32,
    },
    /// A file was passed over, or cut short.
    Failure {
        path: PathBuf,
        message: String,
    },
    Warning(Finding),
    /// The sequence plays without the song of this name.
    MissingSong(String),
    NoSound(Fault),
    /// The card is playing a song.
    Sounded,
}

impl Event {
    pub fn failure(path: &Path, why: impl Display) -> Self {
        Self::Failure {
            path: path.to_owned(),
            message: format!("cannot play {}: {why}", shown(path)),
        }
    }
}

/// `others` counts further songs that are missing too.
pub fn missing_song(song: &str, others: usize) -> String {
    let song = text::printable(song);
    let what = match others {
        0 => format!(
            "the song `{song}` is not in the library, so its lights play in silence; upload it"
        ),
        _ => format!(
            "{} songs are not in the library, such as `{song}`, so their lights play in silence; \
             upload them",
            others + 1
        ),
    };
    format!("{what}, or set audio = false under [player]")
}

/// A path for one line of a log. Unlike a name it is never shortened: its end matters most.
pub fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(text::is_unprintable, "\u{FFFD}")
}

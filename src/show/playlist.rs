//! Which files come next, and which have already been complained of.

use std::collections::{HashSet, VecDeque};
use std::fmt::Display;
use std::io;
use std::path::{Path, PathBuf};

use crate::fseq::Sequence;
use crate::text;

/// Files and folders, in the order that they play.
pub struct Playlist {
    entries: Vec<PathBuf>,
    /// The files left in this round.
    queue: VecDeque<PathBuf>,
    /// Reported as unplayable, and not played to the end since.
    broken: HashSet<PathBuf>,
    complaints: Vec<String>,
}

impl Playlist {
    /// Looks at every file now, so that a slip in the last name is not found an hour into the show.
    pub fn new(entries: Vec<PathBuf>) -> Self {
        let (queue, broken, complaints) = Default::default();
        let mut playlist = Self { entries, queue, broken, complaints };
        playlist.rewind();
        for path in playlist.queue.clone() {
            if let Err(error) = Sequence::check(&path) {
                playlist.failed(&path, error);
            }
        }
        playlist
    }

    /// Begins a round. Folders are read afresh, so files can come and go during a show.
    pub fn rewind(&mut self) {
        self.queue.clear();
        for entry in self.entries.clone() {
            if !entry.is_dir() {
                self.queue.push_back(entry);
                continue;
            }
            match sequences_in(&entry) {
                Ok(files) if files.is_empty() => self.failed(&entry, "it holds no .fseq file"),
                Ok(files) => {
                    self.broken.remove(&entry);
                    self.queue.extend(files);
                }
                Err(error) => self.failed(&entry, error),
            }
        }
        let listed: HashSet<&PathBuf> = self.entries.iter().chain(&self.queue).collect();
        self.broken.retain(|path| listed.contains(path));
    }

    /// The next file of this round.
    pub fn take(&mut self) -> Option<PathBuf> {
        self.queue.pop_front()
    }

    pub fn failed(&mut self, path: &Path, why: impl Display) {
        if self.broken.insert(path.to_owned()) {
            self.complaints.push(format!("cannot play {}: {why}", shown(path)));
        }
    }

    pub fn played(&mut self, path: &Path) {
        self.broken.remove(path);
    }

    /// What has gone wrong since the last call.
    pub fn take_complaints(&mut self) -> Vec<String> {
        std::mem::take(&mut self.complaints)
    }
}

/// A path for one line of a log. Unlike a name it is never shortened: its end matters most.
pub fn shown(path: &Path) -> String {
    path.to_string_lossy().replace(text::is_unprintable, "\u{FFFD}")
}

/// By name. Hidden files are left out: macOS puts a `._` twin beside each file that it copies.
fn sequences_in(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut files = Vec::new();
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name.ends_with(".fseq") && !name.starts_with('.') {
            files.push((name, entry.path()));
        }
    }
    files.sort();
    Ok(files.into_iter().map(|(_, path)| path).collect())
}

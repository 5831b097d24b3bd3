//! Which files a list of names stands for, and which songs go with them.

use std::io;
use std::path::{Path, PathBuf};

use super::event::Event;
use crate::config::{ConfigFile, Show};
use crate::fseq::Description;
use crate::library::{self, Kind, Library, Name};

/// One sequence to play.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Item {
    pub path: PathBuf,
    /// The song that a named playlist gives it.
    pub audio: Option<Name>,
}

/// Sequences, folders and named playlists, in the order that they play.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Playlist {
    entries: Vec<PathBuf>,
    /// Where relative paths begin.
    base: PathBuf,
    library: Library,
}

impl Playlist {
    /// Relative paths are beside the configuration file, since a service's working directory is
    /// nowhere in particular.
    pub fn of_show(show: &Show, file: &ConfigFile) -> Self {
        let base = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        Self { base: base.to_owned(), ..Self::new(show.sequences.clone(), Library::of(file)) }
    }

    /// No entries stand for the whole library.
    pub fn new(entries: Vec<PathBuf>, library: Library) -> Self {
        Self { entries, base: PathBuf::new(), library }
    }

    /// The files of one round. They are looked up afresh, so they can come and go during a show.
    pub fn items(&self, events: &mut Vec<Event>) -> Vec<Item> {
        let whole_library = self.entries.is_empty().then(|| self.library.folder().to_owned());
        let mut items = Vec::new();
        for path in self.entries.iter().map(|entry| self.locate(entry)).chain(whole_library) {
            match self.expand(&path) {
                Ok(found) => items.extend(found),
                Err(why) => events.push(Event::failure(&path, why)),
            }
        }
        items
    }

    /// Hands `found` each sequence's header, and returns a failure for all that cannot be played.
    pub fn read_headers(&self, mut found: impl FnMut(&Item, &Description)) -> Vec<Event> {
        let mut failures = Vec::new();
        for item in self.items(&mut failures) {
            match Description::read(&item.path) {
                Ok(sequence) => found(&item, &sequence),
                Err(error) => failures.push(Event::failure(&item.path, error)),
            }
        }
        failures
    }

    fn locate(&self, entry: &Path) -> PathBuf {
        let (path, text) = (self.base.join(entry), entry.to_str().unwrap_or_default());
        if path.exists() || !self.library.folder().exists() {
            return path;
        }
        let by_title =
            || Name::playlist(text).ok().filter(|name| self.library.size(name).is_some());
        Name::new(text).ok().or_else(by_title).map_or(path, |name| self.library.path(&name))
    }

    fn expand(&self, path: &Path) -> Result<Vec<Item>, String> {
        let name = path.file_name().and_then(|name| Name::new(name.to_str()?).ok());
        let plain = |path| Item { path, audio: None };
        let (items, lack) = if path.is_dir() || self.entries.is_empty() {
            let files = if path.exists() { sequences_in(path) } else { Ok(Vec::new()) };
            let files = files.map_err(|error| error.to_string())?;
            (files.into_iter().map(plain).collect(), "it holds no .fseq file; upload some")
        } else if name.is_some_and(|name| name.kind() == Kind::Playlist) {
            let item = |entry: library::Entry| Item {
                path: path.with_file_name(entry.sequence.as_str()),
                audio: entry.audio,
            };
            let entries = library::playlist::read(path)?;
            (
                entries.into_iter().map(item).collect(),
                "it is empty; send it again with its sequences",
            )
        } else {
            (vec![plain(path.to_owned())], "")
        };
        if items.is_empty() { Err(lack.to_owned()) } else { Ok(items) }
    }

    /// Looks for an item's song beside its sequence, and then in the library. `named` is what the
    /// sequence's header says. It is only compared with the files' names, so it leads nowhere else.
    /// The error is the name of the song that is missing.
    pub fn song_of(&self, item: &Item, named: Option<&str>) -> Option<Result<PathBuf, String>> {
        let wanted = item.audio.as_ref().map(Name::as_str).or(named)?;
        let beside = item.path.parent().filter(|folder| !folder.as_os_str().is_empty());
        let beside = Library::at(beside.unwrap_or(Path::new(".")).to_owned());
        let found = [&beside, &self.library].into_iter().find_map(|folder| {
            library::find_song(&folder.names().ok()?, wanted).map(|name| folder.path(name))
        });
        Some(found.ok_or_else(|| wanted.to_owned()))
    }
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

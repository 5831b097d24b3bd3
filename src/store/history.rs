//! The latest versions of the file, in the folder `NAME.history` beside it.
//!
//! Each is a file such as `12.toml`: the whole text, below one comment line that says when it was
//! saved and what changed. A version that has been undone is renamed `12.undone.toml`.

use std::fs::{self, File};
use std::io;
use std::os::unix::fs::{DirBuilderExt, PermissionsExt};
use std::path::{Path, PathBuf};
use std::sync::Arc;

use jiff::Timestamp;

use super::disk;
use crate::text::is_unprintable;

/// Besides the newest.
const EARLIER_VERSIONS: usize = 10;
const LONGEST_DESCRIPTION: usize = 200;

#[derive(Clone, Debug)]
pub struct Version {
    pub id: u64,
    pub when: Timestamp,
    pub what: String,
    pub is_undone: bool,
    /// With its token.
    pub(super) text: Arc<str>,
}

/// Changes are made in memory, and reach the card at `write`.
#[derive(Default)]
pub(super) struct History {
    /// The configuration's own file, with links followed.
    beside: Option<PathBuf>,
    /// Oldest first.
    versions: Vec<Version>,
    /// The names of the versions that are in the folder.
    written: Vec<String>,
}

impl Version {
    fn file_name(&self) -> String {
        format!("{}{}.toml", self.id, if self.is_undone { ".undone" } else { "" })
    }

    fn parse_name(name: &str) -> Option<(u64, bool)> {
        let stem = name.strip_suffix(".toml")?;
        let id: u32 = stem.strip_suffix(".undone").unwrap_or(stem).parse().ok()?;
        Some((id.into(), stem.ends_with(".undone")))
    }

    fn read(path: &Path, (id, is_undone): (u64, bool)) -> Option<Self> {
        let content = disk::read_text(path)?;
        let (first_line, text) = content.split_once('\n')?;
        let (when, what) = first_line.strip_prefix("# ")?.split_once(' ')?;
        Some(Self {
            id,
            when: when.parse().ok()?,
            what: one_line(what),
            is_undone,
            text: text.into(),
        })
    }
}

impl History {
    /// A version that cannot be read is passed over.
    pub fn open(path: Option<&Path>) -> Self {
        let Some(path) = path.and_then(|path| disk::resolve(path).ok()) else {
            return Self::default();
        };
        let folder = folder_of(&path);
        let entries = fs::read_dir(&folder).into_iter().flatten().flatten();
        let names = entries.filter_map(|entry| entry.file_name().into_string().ok());
        let mut found: Vec<_> = names.filter_map(|n| Some((Version::parse_name(&n)?, n))).collect();
        found.sort();
        let read =
            found.iter().rev().filter_map(|(id, name)| Version::read(&folder.join(name), *id));
        let mut versions: Vec<Version> = read.take(EARLIER_VERSIONS + 1).collect();
        versions.reverse();
        // Files that are too old or damaged stay on this list, so the next `write` removes them.
        let written = found.into_iter().map(|(_, name)| name).collect();
        let mut history = Self { beside: Some(path.clone()), versions, written };
        if history.versions.is_empty() {
            history.adopt(&disk::with_suffix(&path, disk::PREVIOUS));
        }
        history
    }

    /// Takes in the one backup that a node with no history may have.
    fn adopt(&mut self, backup: &Path) {
        if let Some(text) = disk::read_text(backup) {
            self.add(&text, "The backup from before the last save", modified(backup));
        }
    }

    pub fn versions(&self) -> &[Version] {
        &self.versions
    }

    /// The versions that have not been undone, from the one in force back.
    pub fn line(&self) -> impl Iterator<Item = &Version> {
        self.versions.iter().rev().filter(|version| !version.is_undone)
    }

    /// Adds a version, unless it is the one in force already.
    pub fn add(&mut self, text: &str, what: &str, when: Timestamp) {
        if self.line().next().is_none_or(|current| *current.text != *text) {
            self.push(text, what, when, false);
        }
    }

    /// Adds a version that can be brought back, but that no undo leads to.
    pub fn add_undone(&mut self, text: &str, what: &str, when: Timestamp) {
        self.push(text, what, when, true);
    }

    fn push(&mut self, text: &str, what: &str, when: Timestamp, is_undone: bool) {
        let on_disk = self.written.iter().filter_map(|name| Some(Version::parse_name(name)?.0));
        let id =
            1 + self.versions.iter().map(|version| version.id).chain(on_disk).max().unwrap_or(0);
        let when = Timestamp::from_second(when.as_second()).unwrap_or(when);
        self.versions.push(Version {
            id,
            when,
            what: one_line(what),
            is_undone,
            text: text.into(),
        });
        if self.versions.len() > EARLIER_VERSIONS + 1 {
            // After many undos the oldest is the one that was in force, and the next undo needs it.
            let is_needed = self.line().take(2).any(|version| version.id == self.versions[0].id);
            self.versions.remove(usize::from(is_needed));
        }
    }

    /// Drops the newest version, which the next one is to stand for too.
    pub fn drop_newest(&mut self) {
        if self.line().count() > 1 {
            self.versions.pop_if(|version| !version.is_undone);
        }
    }

    /// Makes version `id` the one in force. `text` is that version with today's token.
    pub fn go_back(&mut self, id: u64, text: &str) {
        for version in self.versions.iter_mut().filter(|version| version.id >= id) {
            version.is_undone = version.id > id;
            if version.id == id && *version.text != *text {
                version.text = text.into();
                self.written.retain(|name| *name != version.file_name());
            }
        }
    }

    /// Makes the folder agree with the versions. It writes nothing if it does already.
    pub fn write(&mut self) -> io::Result<()> {
        let Some(path) = &self.beside else { return Ok(()) };
        let (folder, like) = (folder_of(path), fs::metadata(path)?);
        if !folder.is_dir() {
            // Whoever may read the file may enter the folder.
            let mode = like.permissions().mode() & 0o666;
            fs::DirBuilder::new().mode(0o700).create(&folder)?;
            disk::give_to_owner_of(&like, &File::open(&folder)?)?;
            fs::set_permissions(
                &folder,
                PermissionsExt::from_mode(0o700 | mode | (mode & 0o444) >> 2),
            )?;
            self.written.clear();
        }
        let wanted: Vec<String> = self.versions.iter().map(Version::file_name).collect();
        for (Version { when, what, text, .. }, name) in self.versions.iter().zip(&wanted) {
            if !self.written.contains(name) {
                let content = format!("# {when} {what}\n{text}");
                disk::install(
                    content.as_bytes(),
                    Some(&like),
                    &folder.join("saving"),
                    &folder.join(name),
                )?;
                self.written.push(name.clone());
            }
        }
        for name in self.written.extract_if(.., |name| !wanted.contains(name)) {
            fs::remove_file(folder.join(name)).ok();
        }
        Ok(())
    }
}

/// When a file was last written, or else now.
pub(super) fn modified(path: &Path) -> Timestamp {
    let time = fs::metadata(path).and_then(|file| file.modified()).ok();
    time.and_then(|time| time.try_into().ok()).unwrap_or_else(Timestamp::now)
}

fn folder_of(path: &Path) -> PathBuf {
    disk::with_suffix(path, ".history")
}

fn one_line(text: &str) -> String {
    text.chars().filter(|&c| !is_unprintable(c)).take(LONGEST_DESCRIPTION).collect()
}

//! The folder of sequences, audio and playlists. It keeps nothing in memory, so files may also be
//! copied into it by hand. Its calls wait for the disk.

mod error;
mod name;
pub mod playlist;
mod upload;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

pub use error::{Error, SPARE_BYTES};
pub use name::{Kind, Name, find_song, last_part};
pub use playlist::Entry;
pub use upload::Upload;

use crate::config::ConfigFile;

const SERVICE_CONFIG: &str = "/etc/pixelbridge/config.toml";
const SERVICE_STATE: &str = "/var/lib/pixelbridge";

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Library {
    folder: PathBuf,
}

impl Library {
    pub fn of(file: &ConfigFile) -> Self {
        let of_service = || match std::env::var_os("STATE_DIRECTORY") {
            Some(named_by_systemd) => std::env::split_paths(&named_by_systemd).next(),
            // `check`, `doctor` and `play` must look where the service does.
            None => (std::path::absolute(file.path.as_ref()?).ok()? == Path::new(SERVICE_CONFIG))
                .then(|| SERVICE_STATE.into()),
        };
        let beside = file.path.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
        Self::at(match &file.config.player.folder {
            Some(folder) => beside.join(folder),
            None => of_service().unwrap_or_else(|| beside.to_owned()).join("sequences"),
        })
    }

    pub fn at(folder: PathBuf) -> Self {
        Self { folder }
    }

    pub fn folder(&self) -> &Path {
        &self.folder
    }

    pub fn path(&self, name: &Name) -> PathBuf {
        self.folder.join(name.as_str())
    }

    /// `None` if there is no such file.
    pub fn size(&self, name: &Name) -> Option<u64> {
        self.path(name).metadata().ok().filter(|file| file.is_file()).map(|file| file.len())
    }

    /// In alphabetical order. The folder is made by the first upload, and is empty until then.
    pub fn names(&self) -> Result<Vec<Name>, Error> {
        let entries = match self.folder.read_dir() {
            Err(error) if error.kind() == ErrorKind::NotFound => return Ok(Vec::new()),
            entries => entries.and_then(Iterator::collect::<io::Result<Vec<_>>>),
        };
        let mut names: Vec<Name> = (entries.map_err(Error::io(&self.folder))?.iter())
            .filter_map(|entry| Name::new(entry.file_name().to_str()?).ok())
            .collect();
        names.sort_by_cached_key(|name| (name.as_str().to_lowercase(), name.to_string()));
        Ok(names)
    }

    /// On the disk that holds the library, or that will.
    pub fn free_bytes(&self) -> Option<u64> {
        let folder = std::path::absolute(&self.folder).ok()?;
        folder.ancestors().find_map(|folder| upload::free_bytes(folder).ok())
    }

    pub fn delete(&self, name: &Name) -> Result<(), Error> {
        std::fs::remove_file(self.path(name)).map_err(|error| match error.kind() {
            ErrorKind::NotFound => Error::Missing(name.to_string()),
            _ => Error::io(&self.folder)(error),
        })
    }

    /// Sets room aside for a file of `length` bytes.
    pub fn begin(&self, name: &Name, length: u64) -> Result<Upload, Error> {
        Upload::begin(&self.folder, name, length)
    }

    /// Frees the room of uploads that a power cut ended.
    pub fn clear_abandoned(&self) {
        upload::clear_abandoned(&self.folder);
    }

    pub fn playlist(&self, name: &Name) -> Result<Vec<Entry>, Error> {
        self.size(name).ok_or_else(|| Error::Missing(name.to_string()))?;
        playlist::read(&self.path(name))
            .map_err(|why| Error::Unplayable { name: name.to_string(), why })
    }

    /// Writes nothing if the playlist is so already.
    pub fn save_playlist(&self, name: &Name, entries: &[Entry]) -> Result<(), Error> {
        if self.playlist(name).is_ok_and(|saved| saved == entries) {
            return Ok(());
        }
        let bytes = serde_json::to_vec_pretty(entries);
        let bytes = bytes.map_err(|error| Error::io(&self.folder)(error.into()))?;
        let mut upload = self.begin(name, bytes.len() as u64)?;
        upload.append(&bytes)?;
        upload.finish()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_packages_file_has_the_packages_library_whichever_command_reads_it() {
        let text = include_bytes!("../../config.toml");
        let folder = |path: &str| {
            Library::of(&ConfigFile::from_bytes(text, Some(path.as_ref())).unwrap()).folder
        };
        assert_eq!(folder(SERVICE_CONFIG), Path::new("/var/lib/pixelbridge/sequences"));
        assert_eq!(folder("/srv/yard.toml"), Path::new("/srv/sequences"));
    }
}

//! Why the library cannot do something, and what would mend it.

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

/// What an upload must leave free, so that the system and the configuration can still be saved.
pub const SPARE_BYTES: u64 = 200_000_000;

#[derive(Debug, thiserror::Error)]
pub enum Error {
    #[error("`{name}` cannot be in the library: {why}")]
    BadName { name: String, why: &'static str },
    #[error("the library has no `{0}`")]
    Missing(String),
    #[error(
        "`{name}` needs {} MB, and there is room for {} MB, since {} MB are kept free",
        needed.div_ceil(1_000_000), room / 1_000_000, SPARE_BYTES / 1_000_000
    )]
    NoRoom { name: String, needed: u64, room: u64 },
    #[error("{received} bytes of `{name}` arrived, and {promised} were promised")]
    Length { name: String, received: u64, promised: u64 },
    #[error("`{name}` cannot be played: {why}")]
    Unplayable { name: String, why: String },
    #[error("cannot use the library in {}: {error}", folder.display())]
    Io { folder: PathBuf, error: io::Error },
}

impl Error {
    pub(super) fn io(folder: &Path) -> impl Fn(io::Error) -> Self {
        |error| Self::Io { folder: folder.to_owned(), error }
    }

    pub fn fix(&self) -> String {
        match self {
            Self::BadName { .. } => {
                "use the .fseq file that xLights renders, or MP3, M4A, AAC, WAV, FLAC or Ogg audio, \
                 under a plain name"
            }
            Self::Missing(_) => "upload it, or check its name",
            Self::NoRoom { .. } => "delete files that you no longer play, or use a larger card",
            Self::Length { .. } => "send it again; the library is as it was",
            Self::Unplayable { .. } => "check the file on your computer, and send it again",
            Self::Io { error, .. } if error.kind() == ErrorKind::StorageFull => {
                "delete files that you no longer play"
            }
            Self::Io { .. } => "set `folder` under [player] to a folder that the node may write to",
        }
        .to_owned()
    }
}

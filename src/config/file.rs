//! Finding and loading the configuration file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::{Config, ConfigError, Problem};
use crate::text;

pub const MOST_FILE_BYTES: usize = 4 << 20;
const USUAL_PATHS: [&str; 2] = ["config.toml", "/etc/pixelbridge/config.toml"];
const EXAMPLE: &str = include_str!("../../config.toml");

/// A configuration, with the text and the place that it came from.
#[derive(Debug)]
pub struct ConfigFile {
    /// `None` for the example built into the binary.
    pub path: Option<PathBuf>,
    pub text: String,
    /// The file was not Unicode, and was read as Windows-1252.
    pub encoding_guessed: bool,
    pub config: Config,
}

impl ConfigFile {
    /// Loads `chosen`, or else the first of the usual places that exists, or else the example.
    pub fn find(chosen: Option<&Path>) -> Result<Self, ConfigError> {
        // A file that cannot be reached must be an error, not a reason to run another one.
        let is_there = |path: &&Path| !matches!(path.symlink_metadata(), Err(error) if error.kind() == io::ErrorKind::NotFound);
        match chosen.or_else(|| USUAL_PATHS.iter().map(Path::new).find(is_there)) {
            Some(path) => Self::load(path),
            None => Self::from_bytes(EXAMPLE.as_bytes(), None),
        }
    }

    pub fn load(path: &Path) -> Result<Self, ConfigError> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MOST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                let fix = match error.kind() {
                    io::ErrorKind::PermissionDenied => {
                        "run as a user who may read it, or with sudo"
                    }
                    _ => "give the path of a configuration file with --config",
                };
                let problem = Problem::in_file(format!("cannot be read: {error}"), fix);
                ConfigError::new(problem, "", &origin(Some(path)))
            })?;
        Self::from_bytes(&bytes, Some(path))
    }

    /// Reads `bytes` as if they were the file at `path`.
    pub fn from_bytes(bytes: &[u8], path: Option<&Path>) -> Result<Self, ConfigError> {
        let origin = origin(path);
        if bytes.len() > MOST_FILE_BYTES {
            let cause = format!("the file is larger than {} MiB", MOST_FILE_BYTES >> 20);
            let fix = "check that it is the right file, or split the show over several nodes";
            return Err(ConfigError::new(Problem::in_file(cause, fix), "", &origin));
        }
        let text::Decoded { text, guessed } = text::decode(bytes);
        let config = Config::parse(&text, &origin)?;
        Ok(Self { path: path.map(Path::to_owned), text, encoding_guessed: guessed, config })
    }

    /// The path, or words for the built-in example.
    pub fn origin(&self) -> String {
        origin(self.path.as_deref())
    }
}

fn origin(path: Option<&Path>) -> String {
    path.map_or("the built-in example".into(), |path| path.display().to_string())
}

//! Finding and loading the configuration file.

use std::fs::File;
use std::io::{self, Read};
use std::path::{Path, PathBuf};

use super::error::{ConfigError, Source};
use super::problem::Problem;
use super::quotes;
use super::settings::Config;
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
        Self::find_hiding(chosen, None)
    }

    /// The path that `find` reads. `None` is the example.
    pub fn locate(chosen: Option<&Path>) -> Option<&Path> {
        // A file that cannot be reached must be an error, not a reason to run another one.
        let is_missing = |error: io::Error| error.kind() == io::ErrorKind::NotFound;
        let is_there = |path: &&Path| !path.symlink_metadata().is_err_and(is_missing);
        chosen.or_else(|| USUAL_PATHS.iter().map(Path::new).find(is_there))
    }

    /// Reads `bytes` as if they were the file at `path`.
    pub fn from_bytes(bytes: &[u8], path: Option<&Path>) -> Result<Self, ConfigError> {
        Self::read(bytes, path, None)
    }

    /// Loads the file again. An error hides this one's token, wherever the new text has it.
    pub fn reload(&self) -> Result<Self, ConfigError> {
        Self::find_hiding(self.path.as_deref(), self.token())
    }

    /// Reads `bytes` as the next version of this file, and hides this one's token in an error.
    pub fn successor(&self, bytes: &[u8]) -> Result<Self, ConfigError> {
        Self::read(bytes, self.path.as_deref(), self.token())
    }

    fn token(&self) -> Option<&str> {
        self.config.web.token.as_ref().map(|token| token.reveal())
    }

    fn find_hiding(chosen: Option<&Path>, token: Option<&str>) -> Result<Self, ConfigError> {
        match Self::locate(chosen) {
            Some(path) => Self::read(&load(path)?, Some(path), token),
            None => Self::read(EXAMPLE.as_bytes(), None, token),
        }
    }

    fn read(bytes: &[u8], path: Option<&Path>, token: Option<&str>) -> Result<Self, ConfigError> {
        if bytes.len() > MOST_FILE_BYTES {
            let cause = format!("the file is larger than {} MiB", MOST_FILE_BYTES >> 20);
            let fix = "check that it is the right file, or split the show over several nodes";
            return Err(unreadable(path, cause, fix));
        }
        let text::Decoded { text, guessed } = text::decode(bytes);
        let text = quotes::straighten(&text).into_owned();
        let config = Config::read(&Source { text: &text, origin: &origin(path), token })?;
        Ok(Self { path: path.map(Path::to_owned), text, encoding_guessed: guessed, config })
    }

    /// The path, or words for the built-in example.
    pub fn origin(&self) -> String {
        origin(self.path.as_deref())
    }
}

/// The text that a `ConfigFile` of these bytes has, whether or not it is valid.
pub fn text_of(bytes: &[u8]) -> String {
    quotes::straighten(&text::decode(bytes).text).into_owned()
}

fn load(path: &Path) -> Result<Vec<u8>, ConfigError> {
    let mut bytes = Vec::new();
    let read = File::open(path)
        .and_then(|file| file.take(MOST_FILE_BYTES as u64 + 1).read_to_end(&mut bytes));
    read.map(|_| bytes).map_err(|error| {
        let fix = match error.kind() {
            io::ErrorKind::PermissionDenied => "run as a user who may read it, or with sudo",
            _ => "give the path of a configuration file with --config",
        };
        unreadable(Some(path), format!("cannot be read: {error}"), fix)
    })
}

fn unreadable(path: Option<&Path>, cause: String, fix: &str) -> ConfigError {
    let source = Source { text: "", origin: &origin(path), token: None };
    ConfigError::new(Problem::in_file(cause, fix), None, &source)
}

fn origin(path: Option<&Path>) -> String {
    path.map_or("the built-in example".into(), |path| path.display().to_string())
}

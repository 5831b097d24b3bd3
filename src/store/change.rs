//! How a change is asked for, and what comes of it.

use std::io;
use std::path::PathBuf;
use std::sync::Arc;

use super::state::State;
use crate::config::{ConfigError, ConfigFile, Token, Web};
use crate::edit::Mistake;

/// Judges a change of `[web]`, from the first settings to the second.
pub type Guard = Box<dyn FnOnce(&Web, &Web) -> Result<(), Error> + Send>;

#[derive(Default)]
pub struct Options {
    /// The revision that the change was made from. If another is in force, it is refused.
    pub revision: Option<String>,
    /// Checks the change, and neither saves nor applies it.
    pub dry_run: bool,
    /// Saves even over a file on disk that is broken, or has edits that are not in force.
    pub overwrite: bool,
    /// Makes one step of undo out of this change and the one before it.
    pub amend: bool,
    /// The token that allowed it, which may have been changed while it waited for its turn.
    pub token: Option<Token>,
    pub guard: Option<Guard>,
}

pub struct Saved {
    pub before: Arc<ConfigFile>,
    /// What is now in force, or after a dry run what would be.
    pub file: Arc<ConfigFile>,
    /// The store's state with that file.
    pub state: Arc<State>,
    pub changed: bool,
    pub what: String,
}

/// Nothing was changed.
#[derive(Debug)]
pub enum Error {
    Mistake(Mistake),
    /// It would put the page where the one who asked cannot get at it.
    OutOfReach(Mistake),
    StaleRevision,
    NotInForce,
    TokenChanged,
    NothingToUndo,
    NoSuchVersion(u64),
    /// The node runs the built-in example.
    NoFile,
    Unsaved(PathBuf, io::Error),
    Stopping,
}

impl From<Mistake> for Error {
    fn from(mistake: Mistake) -> Self {
        Self::Mistake(mistake)
    }
}

impl From<ConfigError> for Error {
    fn from(error: ConfigError) -> Self {
        Self::Mistake(error.into())
    }
}

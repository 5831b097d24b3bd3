//! What anyone may read of the store without waiting for it.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use super::history::Version;
use super::recovery::Broken;
use super::secret;
use crate::config::ConfigFile;

#[derive(Clone)]
pub struct State {
    /// The saved configuration that is in force.
    pub file: Arc<ConfigFile>,
    /// Its text, with the tokens hidden.
    pub public_text: Arc<[u8]>,
    /// Of `public_text`, so it says nothing about the token.
    pub revision: String,
    /// Set while the file on disk cannot be applied.
    pub broken: Option<Arc<Broken>>,
    /// Oldest first.
    pub versions: Vec<Version>,
    /// The change that an undo would take back.
    pub undo: Option<String>,
    /// Whether a test has some strands running with settings that are not saved.
    pub(super) has_trial: bool,
}

impl State {
    pub(super) fn new(file: Arc<ConfigFile>) -> Self {
        let (text, mut hasher) = (secret::hide(&file.text), DefaultHasher::new());
        text.hash(&mut hasher);
        Self {
            file,
            public_text: text.into_bytes().into(),
            revision: format!("{:016x}", hasher.finish()),
            broken: None,
            versions: Vec::new(),
            undo: None,
            has_trial: false,
        }
    }

    /// The text of one of the `versions`, with its tokens hidden.
    pub fn public_text_of(&self, id: u64) -> Option<String> {
        Some(secret::hide(&self.versions.iter().find(|version| version.id == id)?.text))
    }
}

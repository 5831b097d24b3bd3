//! What runs when the file on disk is broken.

use std::path::Path;

use serde::Serialize;

use super::history::History;
use super::{disk, secret};
use crate::config::{Config, ConfigError, ConfigFile, Web};
use crate::edit::Document;
use crate::finding::{Finding, FindingKind};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum Instead {
    /// What was running when a reload was refused.
    Previous,
    /// The newest version in the history that is valid.
    LastGood,
    Nothing,
}

pub struct Broken {
    pub error: ConfigError,
    pub running: Instead,
    /// Empty if the file cannot be read.
    pub(super) text: String,
    /// The same with its tokens hidden.
    pub public_text: String,
}

impl Broken {
    pub(super) fn new(error: ConfigError, running: Instead, file: &ConfigFile) -> Self {
        let text = file.path.as_deref().and_then(disk::read_text).unwrap_or_default();
        Self { error, running, public_text: secret::hide_broken(&text, file), text }
    }

    pub(super) fn finding(&self) -> Finding {
        let ConfigError { line, cause, fix, .. } = &self.error;
        let place = line.map(|line| format!(" at line {line}")).unwrap_or_default();
        let instead = match self.running {
            Instead::Previous => "the one before is still running",
            Instead::LastGood => "the last good one is running",
            Instead::Nothing => "no strand is lit",
        };
        let message =
            format!("the configuration file has a mistake{place}, so {instead}: {cause}. {fix}");
        Finding::warning(FindingKind::ReloadRefused, message)
    }
}

/// What to start with, when loading the file at `path` gave `error`.
pub fn recover(path: &Path, error: ConfigError) -> (ConfigFile, Broken) {
    let history = History::open(Some(path));
    let mut versions = history.line().chain(history.versions().iter().rev());
    let good =
        versions.find_map(|one| ConfigFile::from_bytes(one.text.as_bytes(), Some(path)).ok());
    let (file, running) = match good {
        Some(file) => (file, Instead::LastGood),
        None => (page_alone(path), Instead::Nothing),
    };
    // Read again, now that there is a token to keep out of the error.
    let broken = Broken::new(file.reload().err().unwrap_or(error), running, &file);
    (file, broken)
}

/// No strands, and the page where the broken file says that it is.
fn page_alone(path: &Path) -> ConfigFile {
    let text = disk::read_text(path).unwrap_or_default();
    let by_lines = Web::salvage(&text.lines().filter_map(alone).collect::<String>());
    // The first has what is written over several lines.
    let web = match Web::salvage(&text) {
        whole if whole.token.is_some() && whole.listen == by_lines.listen => whole,
        whole if by_lines.token.is_none() => whole,
        _ => by_lines,
    };
    let mut document = Document::default();
    secret::write_way_in(&mut document, &web);
    document.set("web", None, "token", web.token.as_ref().map(|token| token.reveal().into()));
    let (text, config) = (document.to_string(), Config::without_strands(web));
    ConfigFile { path: Some(path.to_owned()), text, encoding_guessed: false, config }
}

/// A line, if it makes sense by itself, or would with the bracket or quote that it lacks. One that
/// is left open would swallow the `[web]` table below it.
fn alone(line: &str) -> Option<String> {
    let mut mended =
        ["", "]", "\"", "'"].into_iter().map(|end| format!("{}{end}\n", line.trim_end()));
    mended.find(|line| line.parse::<toml::Table>().is_ok())
}

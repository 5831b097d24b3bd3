//! The store's work, which is all done on one thread and so in turn.

use std::sync::Arc;
use std::time::Instant;

use jiff::Timestamp;
use tokio::runtime::Runtime;
use tokio::sync::watch;
use tracing::{error, info, warn};

use super::change::{Error, Options, Saved};
use super::history::{self, History, Version};
use super::recovery::{Broken, Instead};
use super::state::State;
use super::trial::{Need, Trial};
use super::{disk, secret};
use crate::config::{Config, ConfigFile};
use crate::edit::{Edited, Mistake};
use crate::node::Handle;

const EDITED_ON_DISK: &str = "The file was edited on the node";

pub(super) struct Keeper {
    pub node: Handle,
    pub runtime: Runtime,
    pub state: watch::Sender<Arc<State>>,
    pub history: History,
    /// A good file that was not saved through the store is written to the history too.
    pub keeps_last_good: bool,
    pub trial: Trial,
}

impl Keeper {
    pub fn begin(&mut self, broken: Option<Broken>) {
        let file = self.state().file.clone();
        if broken.is_none() {
            let is_first = self.history.versions().is_empty();
            self.note_loaded(
                &file,
                if is_first { "The file as the node found it" } else { EDITED_ON_DISK },
            );
        }
        self.publish(State::clone(&self.state()), broken);
    }

    fn state(&self) -> Arc<State> {
        self.state.borrow().clone()
    }

    pub fn change(
        &mut self,
        options: Options,
        edit: impl FnOnce(&State) -> Result<Edited, Mistake>,
    ) -> Result<Saved, Error> {
        let amends = options.amend;
        self.save(
            options,
            |state| Ok(edit(state)?),
            |history, saved| {
                if amends && saved.changed {
                    history.drop_newest();
                }
                history.add(&saved.file.text, &saved.what, Timestamp::now());
            },
        )
    }

    pub fn undo(&mut self, options: Options) -> Result<Saved, Error> {
        let (what, version) = self.before_last_change(&self.state()).ok_or(Error::NothingToUndo)?;
        let edit = |state: &State| revive(&version, state, format!("Undid: {what}"));
        self.save(options, edit, |history, saved| {
            history.go_back(version.id, &saved.file.text);
            // If an edit on disk was kept just now, that may have pushed the version out.
            history.add(&saved.file.text, &saved.what, Timestamp::now());
        })
    }

    pub fn restore(&mut self, id: u64, options: Options) -> Result<Saved, Error> {
        let version = self.history.versions().iter().find(|version| version.id == id);
        let version = version.ok_or(Error::NoSuchVersion(id))?.clone();
        let edit = |state: &State| {
            revive(
                &version,
                state,
                format!("Went back to: {}", version.what.trim_start_matches("Went back to: ")),
            )
        };
        self.save(options, edit, |history, saved| {
            history.add(&saved.file.text, &saved.what, Timestamp::now())
        })
    }

    /// The last change that was more than a new token, and the version from before it.
    fn before_last_change(&self, state: &State) -> Option<(String, Version)> {
        let mut line = self.history.line();
        let mut what = &line.next()?.what;
        for version in line {
            if secret::hide(&version.text).as_bytes() == &*state.public_text {
                what = &version.what;
            } else if Config::parse(&version.text, "").is_ok() {
                return Some((what.clone(), version.clone()));
            }
        }
        None
    }

    /// Checks, saves and applies. The file is replaced before the history is written, so a power
    /// cut between the two costs only the description of the change.
    fn save(
        &mut self,
        options: Options,
        edit: impl FnOnce(&State) -> Result<Edited, Error>,
        remember: impl FnOnce(&mut History, &Saved),
    ) -> Result<Saved, Error> {
        let state = self.state();
        let before = state.file.clone();
        if options.token.is_some() && options.token != before.config.web.token {
            return Err(Error::TokenChanged);
        }
        if options.revision.is_some_and(|revision| revision != state.revision) {
            return Err(Error::StaleRevision);
        }
        let Edited { text, what } = edit(&state)?;
        let file = Arc::new(before.successor(text.as_bytes())?);
        options.guard.map_or(Ok(()), |guard| guard(&before.config.web, &file.config.web))?;
        let saved =
            Saved { changed: file.text != before.text, before, file, what, state: state.clone() };
        if options.dry_run {
            let (versions, undo) = (state.versions.clone(), state.undo.clone());
            let state = State {
                versions,
                undo,
                revision: state.revision.clone(),
                ..State::new(saved.file.clone())
            };
            return Ok(Saved { state: Arc::new(state), ..saved });
        }

        let path = saved.file.path.as_deref().ok_or(Error::NoFile)?;
        let on_disk = disk::read_text(path);
        let is_written = on_disk.as_ref() == Some(&saved.file.text);
        let unapplied = on_disk.filter(|text| *text != saved.before.text);
        if unapplied.is_some() && !options.overwrite {
            return Err(Error::NotInForce);
        }
        if is_written && !saved.changed && state.broken.is_none() {
            return Ok(saved);
        }
        let edited_at = history::modified(path);
        if !is_written {
            disk::save_file(path, &saved.file.text)
                .map_err(|error| Error::Unsaved(path.into(), error))?;
        }
        if let Some(text) = unapplied.filter(|text| !is_written && Config::parse(text, "").is_ok())
        {
            self.history.add_undone(&text, "An edit on the node that was never applied", edited_at);
        }
        remember(&mut self.history, &saved);
        self.write_history();
        info!("saved: {}", saved.what);
        self.put_in_force(saved.file.clone())?;
        Ok(Saved { state: self.state(), ..saved })
    }

    /// Applies the file on disk, or says what is wrong with it.
    pub fn reload(&mut self) -> Result<Saved, Error> {
        let state = self.state();
        let before = state.file.clone();
        match before.reload() {
            Ok(file) => {
                let (file, what) = (Arc::new(file), EDITED_ON_DISK.to_owned());
                self.note_loaded(&file, &what);
                self.put_in_force(file.clone())?;
                Ok(Saved {
                    changed: file.text != before.text,
                    before,
                    file,
                    what,
                    state: self.state(),
                })
            }
            Err(refusal) => {
                let running =
                    state.broken.as_ref().map_or(Instead::Previous, |broken| broken.running);
                self.publish(
                    State::clone(&state),
                    Some(Broken::new(refusal.clone(), running, &before)),
                );
                error!("not reloaded, and the show goes on as it was: {refusal}");
                Err(refusal.into())
            }
        }
    }

    fn note_loaded(&mut self, file: &ConfigFile, what: &str) {
        let Some(path) = &file.path else { return };
        self.history.add(&file.text, what, history::modified(path));
        if self.keeps_last_good {
            self.write_history();
        }
    }

    fn write_history(&mut self) {
        if let Err(error) = self.history.write() {
            warn!("the configuration's earlier versions cannot be kept on the card: {error}");
        }
    }

    /// The state comes first, so that whoever sees the node change also sees the new token and text.
    fn put_in_force(&mut self, file: Arc<ConfigFile>) -> Result<(), Error> {
        self.publish(State::new(file.clone()), None);
        let trial = self.trial.over(&file).ok().flatten();
        self.apply(trial.map_or(file, Arc::new))
    }

    fn apply(&self, file: Arc<ConfigFile>) -> Result<(), Error> {
        self.runtime.block_on(self.node.apply(file)).ok_or(Error::Stopping)
    }

    fn publish(&self, mut state: State, broken: Option<Broken>) {
        self.node.report("store", broken.iter().map(Broken::finding).collect());
        state.broken = broken.map(Arc::new);
        state.versions = self.history.versions().to_vec();
        state.undo = self.before_last_change(&state).map(|(what, _)| what);
        state.has_trial = self.trial.ends_at().is_some();
        self.state.send_replace(Arc::new(state));
    }

    pub fn begin_trial(&mut self, strands: &[String], need: Need) -> Result<(), Error> {
        self.trial.add(&self.state().file, strands, need)?;
        self.follow_trial()
    }

    /// Also ends those whose time is up.
    pub fn end_trials(&mut self, is_over: impl Fn(&str) -> bool) -> Result<(), Error> {
        let now = Instant::now();
        self.trial.retain(|name, need| now < need.until && !is_over(name));
        self.follow_trial()
    }

    fn follow_trial(&mut self) -> Result<(), Error> {
        let has_trial = self.trial.ends_at().is_some();
        self.state.send_modify(|state| Arc::make_mut(state).has_trial = has_trial);
        let saved = self.state().file.clone();
        let file = self.trial.over(&saved).ok().flatten().map_or(saved, Arc::new);
        match file.config == self.node.running().file.config {
            true => Ok(()),
            false => self.apply(file),
        }
    }
}

/// An earlier version with today's token, as an old one may be forgotten, or known to others.
fn revive(version: &Version, state: &State, what: String) -> Result<Edited, Error> {
    let text = match &state.file.config.web.token {
        Some(token) => secret::with_token(&version.text, token.reveal())?,
        None => version.text.to_string(),
    };
    Ok(Edited { text, what })
}

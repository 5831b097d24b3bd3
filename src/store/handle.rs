//! Asking things of the store from other threads.

use std::io;
use std::sync::Arc;
use std::time::Instant;

use tokio::sync::{mpsc, oneshot, watch};

use super::change::{Error, Options, Saved};
use super::history::History;
use super::keeper::Keeper;
use super::priority::give_way;
use super::recovery::Broken;
use super::secret;
use super::state::State;
use super::trial::{Need, Trial};
use crate::config::ConfigFile;
use crate::edit::{Edited, Mistake};
use crate::node::{self, Handle};

const MOST_JOBS_WAITING: usize = 16;

type Job = Box<dyn FnOnce(&mut Keeper) + Send>;

/// A change that has been asked for is finished even if the one who asked has gone.
#[derive(Clone)]
pub struct Store {
    jobs: mpsc::Sender<Job>,
    state: watch::Receiver<Arc<State>>,
}

impl Store {
    /// From now on, and until the node stops, SIGHUP reloads the file.
    pub fn start(node: &Handle) -> io::Result<Self> {
        Self::spawn(node, false, None)
    }

    /// Also keeps a copy of every good file that it loads, to run if the file is broken one day.
    /// `broken` is from `recover`, if it is broken now.
    pub fn start_with_recovery(node: &Handle, broken: Option<Broken>) -> io::Result<Self> {
        Self::spawn(node, true, broken)
    }

    fn spawn(node: &Handle, keeps_last_good: bool, broken: Option<Broken>) -> io::Result<Self> {
        let (node, file) = (node.clone(), node.running().file.clone());
        let history = History::open(file.path.as_deref());
        let (state, watcher) = watch::channel(Arc::new(State::new(file)));
        let (jobs, queue) = mpsc::channel(MOST_JOBS_WAITING);
        let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
        let mut keeper =
            Keeper { node, runtime, state, history, keeps_last_good, trial: Trial::default() };
        keeper.begin(broken);
        std::thread::Builder::new().name("store".into()).spawn(move || work(keeper, queue))?;
        Ok(Self { jobs, state: watcher })
    }

    pub fn state(&self) -> Arc<State> {
        self.state.borrow().clone()
    }

    /// The saved configuration that is in force.
    pub fn file(&self) -> Arc<ConfigFile> {
        self.state.borrow().file.clone()
    }

    async fn ask<T: Send + 'static>(
        &self,
        job: impl FnOnce(&mut Keeper) -> Result<T, Error> + Send + 'static,
    ) -> Result<T, Error> {
        let (reply, answer) = oneshot::channel();
        let job = Box::new(|keeper: &mut Keeper| drop(reply.send(job(keeper))));
        self.jobs.send(job).await.map_err(|_| Error::Stopping)?;
        answer.await.map_err(|_| Error::Stopping)?
    }

    /// `edit` is given the file in force, token and all, and gives the new text. `what` describes
    /// the change in the history.
    pub async fn edit(
        &self,
        what: impl Into<String>,
        options: Options,
        edit: impl FnOnce(&ConfigFile) -> Result<String, Mistake> + Send + 'static,
    ) -> Result<Saved, Error> {
        let what = what.into();
        self.describe_and_edit(options, |file| Ok(Edited { text: edit(file)?, what })).await
    }

    /// For an edit that knows what it did only once it has done it.
    pub async fn describe_and_edit(
        &self,
        options: Options,
        edit: impl FnOnce(&ConfigFile) -> Result<Edited, Mistake> + Send + 'static,
    ) -> Result<Saved, Error> {
        self.ask(|keeper| keeper.change(options, |state| edit(&state.file))).await
    }

    /// Saves a whole file, in which the tokens may be hidden.
    pub async fn replace(
        &self,
        bytes: impl AsRef<[u8]> + Send + 'static,
        options: Options,
    ) -> Result<Saved, Error> {
        let edit = move |state: &State| {
            // First as it was sent, so that an error's line is the one that the sender sees.
            let edited = state.file.successor(bytes.as_ref())?;
            let broken = state.broken.iter().map(|broken| &*broken.text);
            let sources: Vec<&str> = broken.chain([&*state.file.text]).collect();
            let text = secret::restore(&edited, &state.file, &sources)?;
            Ok(Edited { text, what: "Saved the file as text".into() })
        };
        self.ask(|keeper| keeper.change(options, edit)).await
    }

    /// Takes back the last change. Asked again, it takes back the one before.
    pub async fn undo(&self, options: Options) -> Result<Saved, Error> {
        self.ask(|keeper| keeper.undo(options)).await
    }

    /// Saves one of the history's versions as a new change.
    pub async fn restore(&self, id: u64, options: Options) -> Result<Saved, Error> {
        self.ask(move |keeper| keeper.restore(id, options)).await
    }

    /// Applies the file on disk, as SIGHUP does.
    pub async fn reload(&self) -> Result<Saved, Error> {
        self.ask(Keeper::reload).await
    }

    /// Runs these strands as a test needs them, with nothing saved.
    pub async fn begin_trial(&self, strands: Vec<String>, need: Need) -> Result<(), Error> {
        self.ask(move |keeper| keeper.begin_trial(&strands, need)).await
    }

    /// Runs these strands as they are saved again.
    pub async fn end_trial(&self, strands: Vec<String>) -> Result<(), Error> {
        if !self.state().has_trial {
            return Ok(());
        }
        self.ask(move |keeper| keeper.end_trials(|name| strands.iter().any(|one| one == name)))
            .await
    }
}

fn work(mut keeper: Keeper, mut queue: mpsc::Receiver<Job>) {
    give_way();
    let mut reloads = keeper.node.reloads();
    loop {
        let trial_end = keeper.trial.ends_at();
        let next = keeper.runtime.block_on(async {
            let trial_ends =
                tokio::time::sleep_until(trial_end.unwrap_or_else(Instant::now).into());
            // Whoever asked for a reload, or for the trial, reads the log or has gone.
            let job: Job = tokio::select! {
                Some(job) = queue.recv() => job,
                () = node::reload_asked() => Box::new(|keeper| drop(keeper.reload())),
                () = trial_ends, if trial_end.is_some() => {
                    Box::new(|keeper| drop(keeper.end_trials(|_| false)))
                }
                _has_stopped = reloads.wait_for(|_| false) => return None,
            };
            Some(job)
        });
        let Some(job) = next else { return };
        job(&mut keeper);
    }
}

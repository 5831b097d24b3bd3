//! How other threads ask things of the frame loop.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tokio::sync::{mpsc, oneshot, watch};

use super::master::Master;
use super::prepared::Prepared;
use super::reporter::Reports;
use crate::config::ConfigFile;
use crate::engine::{Layout, Summary, TestTarget};
use crate::finding::Finding;
use crate::merge::ChannelWindows;
use crate::output::Monitor;
use crate::pattern::Pattern;

/// The configuration in force.
#[derive(Clone)]
pub struct Running {
    pub file: Arc<ConfigFile>,
    /// By output.
    pub monitors: Vec<Arc<Monitor>>,
}

pub struct Status {
    /// The configuration that `summary` describes.
    pub running: Arc<Running>,
    pub summary: Summary,
    /// Warnings first.
    pub findings: Vec<Finding>,
    pub uptime: Duration,
    /// The master brightness, in percent.
    pub brightness: f64,
    pub lights_on: bool,
}

pub(super) enum Command {
    Status(oneshot::Sender<Status>),
    Test {
        target: TestTarget,
        pattern: Option<(Pattern, Duration)>,
        found: oneshot::Sender<bool>,
    },
    /// The answer is the old tables, for the asker to free.
    Apply(Box<Prepared>, oneshot::Sender<Layout>),
    /// The frame is in `Shared::sequence`.
    Play,
    StopPlaying,
    /// Only wakes the loop, which looks at `Shared::master` in every turn.
    Dim,
    Stop,
}

#[derive(Default)]
pub(super) struct Shared {
    pub console_is_live: AtomicBool,
    pub sequence: Mutex<ChannelWindows>,
    pub master: Master,
    pub reports: Mutex<Reports>,
}

/// Unless they say otherwise, the methods that are not `async` may wait, so call those from a
/// thread of your own.
/// Those that return an `Option` give `None` once the node has stopped.
#[derive(Clone)]
pub struct Handle {
    pub(super) commands: mpsc::Sender<Command>,
    pub(super) running: watch::Receiver<Arc<Running>>,
    pub(super) shared: Arc<Shared>,
}

impl Handle {
    pub fn running(&self) -> Arc<Running> {
        self.running.borrow().clone()
    }

    /// Changes at every reload, and closes when the node stops.
    pub fn reloads(&self) -> watch::Receiver<Arc<Running>> {
        self.running.clone()
    }

    /// Returns when `file` is no longer in force, or the node has stopped.
    pub fn wait_for_reload(&self, file: &Arc<ConfigFile>) {
        let mut reloads = self.reloads();
        let reloaded = reloads.wait_for(|running| !Arc::ptr_eq(&running.file, file));
        // Without I/O or timers, a runtime asks nothing of the system, so it cannot fail to start.
        if let Ok(runtime) = tokio::runtime::Builder::new_current_thread().build() {
            runtime.block_on(reloaded).ok();
        }
    }

    pub fn has_stopped(&self) -> bool {
        self.commands.is_closed()
    }

    pub fn console_is_live(&self) -> bool {
        self.shared.console_is_live.load(Relaxed)
    }

    async fn ask<T>(&self, command: impl FnOnce(oneshot::Sender<T>) -> Command) -> Option<T> {
        let (reply, answer) = oneshot::channel();
        self.commands.send(command(reply)).await.ok()?;
        answer.await.ok()
    }

    /// Costs the frame loop a pass over its sources, so share one answer among many readers.
    pub async fn status(&self) -> Option<Status> {
        self.ask(Command::Status).await
    }

    /// Shows a pattern for a while, even through a reload; `None` ends the test.
    /// Returns whether the target has any strand.
    pub async fn show_test(
        &self,
        target: TestTarget,
        pattern: Option<(Pattern, Duration)>,
    ) -> Option<bool> {
        self.ask(|found| Command::Test { target, pattern, found }).await
    }

    /// Replaces the standing findings of one part of the node, and logs the new ones. Never waits.
    pub fn report(&self, part: &'static str, findings: Vec<Finding>) {
        self.shared.reports.lock().replace(part, findings, Instant::now());
    }

    /// Sets the master brightness until the next configuration is applied. Never waits.
    pub fn set_brightness(&self, percent: f64) {
        self.shared.master.set_brightness(percent);
        // If the queue is full, the loop has a turn coming anyway.
        self.commands.try_send(Command::Dim).ok();
    }

    /// Darkens every strand, or lights them again. Never waits.
    pub fn set_lights(&self, on: bool) {
        self.shared.master.switch(on);
        self.commands.try_send(Command::Dim).ok();
    }

    /// Changes to a new configuration while the show goes on.
    pub async fn apply(&self, file: impl Into<Arc<ConfigFile>>) -> Option<()> {
        let file = file.into();
        let prepared = tokio::task::spawn_blocking(|| Box::new(Prepared::new(file))).await.ok()?;
        self.ask(|done| Command::Apply(prepared, done)).await.map(drop)
    }

    /// Shows one frame of a sequence, unless a console is sending. It stays until the next.
    pub fn play(&self, frame: &ChannelWindows) {
        let mut shared = self.shared.sequence.lock();
        if shared.ranges().eq(frame.ranges()) {
            shared.copy_from(frame);
        } else {
            *shared = frame.clone();
        }
        drop(shared);
        self.tell(Command::Play);
    }

    pub fn stop_playing(&self) {
        self.tell(Command::StopPlaying);
    }

    /// Darkens the strands and ends `node::run`.
    pub fn stop(&self) {
        self.tell(Command::Stop);
    }

    /// As `stop`, for a task.
    pub async fn stop_soon(&self) {
        self.commands.send(Command::Stop).await.ok();
    }

    fn tell(&self, command: Command) {
        // It fails only if the node has stopped already.
        self.commands.blocking_send(command).ok();
    }
}

//! The frame loop's end of a device's thread.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::Instant;

use super::board;
use super::mailbox::{Assignment, Mailbox};
use super::monitor::Monitor;
use super::worker::{Leftover, Worker};
use crate::config::{Output, OutputKind};
use crate::engine::Cue;

pub(super) struct Writer {
    output: Arc<Output>,
    mailbox: Arc<Mailbox>,
    monitor: Arc<Monitor>,
    thread: JoinHandle<Option<Leftover>>,
}

impl Writer {
    /// The new writer waits for its `predecessors` to let go of the device.
    pub fn start(
        assignment: Assignment,
        predecessors: Vec<Self>,
        starts_dark: bool,
        boards: &board::Shared,
    ) -> std::io::Result<Self> {
        let output = assignment.output.clone();
        let mailbox = Arc::<Mailbox>::default();
        let monitor = Arc::new(Monitor::new(Instant::now()));
        let (inbox, watched, boards) = (mailbox.clone(), monitor.clone(), boards.clone());
        let thread = std::thread::Builder::new().name("writer".into()).spawn(move || {
            // A predecessor that panicked has let go too.
            let left = predecessors.into_iter().filter_map(|old| old.thread.join().ok()?).last();
            Worker::new(assignment, left, watched, boards).run(&inbox, starts_dark)
        })?;
        Ok(Self { output, mailbox, monitor, thread })
    }

    pub fn can_drive(&self, output: &Output) -> bool {
        let is_same_device = match (&self.output.kind, &output.kind) {
            (OutputKind::Dmx(old), OutputKind::Dmx(new)) => {
                old.device == new.device && old.adapter == new.adapter
            }
            (old, new) => old == new,
        };
        is_same_device && self.output.wires == output.wires
    }

    pub fn shares_device_with(&self, output: &Output) -> bool {
        self.output.kind.device().is_some_and(|device| Some(device) == output.kind.device())
    }

    pub fn reassigned(self, assignment: Assignment) -> Self {
        self.mailbox.reassign(assignment);
        self
    }

    pub fn post(&self, channels: &mut Vec<u8>, cue: Option<Cue>) {
        self.mailbox.post(channels, cue);
        self.thread.thread().unpark();
    }

    pub fn dim(&self, percent: f64) {
        if self.mailbox.dim(percent) {
            self.thread.thread().unpark();
        }
    }

    /// The writer darkens every pixel that `successor` will not go on driving.
    pub fn stop(&self, successor: Option<Arc<Output>>) {
        self.mailbox.stop(successor);
        self.thread.thread().unpark();
    }

    pub fn has_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn monitor(&self) -> Arc<Monitor> {
        self.monitor.clone()
    }
}

//! One device's thread: it renders the newest frame, sends it, refreshes it, and retries for ever.

use std::sync::Arc;
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use tracing::{error, info};

use super::device::{Device, Fault};
use super::follower::Follower;
use super::mailbox::{Assignment, Mail, Mailbox};
use super::monitor::{Monitor, OutputState};
use super::{board, kinds};
use crate::config::{Output, OutputKind, Wire};
use crate::engine::Cue;
use crate::log::Throttle;
use crate::mapping::Renderer;
use crate::rate::Meter;

const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// The frame loop's end.
pub(super) struct Writer {
    kind: OutputKind,
    wires: Vec<Wire>,
    mailbox: Arc<Mailbox>,
    monitor: Arc<Monitor>,
    thread: JoinHandle<()>,
}

fn assignment(output: &Output) -> Assignment {
    Assignment { name: output.name.clone(), renderer: Renderer::new(output) }
}

impl Writer {
    /// The new writer waits for its `predecessors` to let go of the device.
    pub fn start(
        output: &Output,
        predecessors: Vec<Self>,
        starts_dark: bool,
        boards: &board::Shared,
    ) -> std::io::Result<Self> {
        let now = Instant::now();
        let (mailbox, monitor) = (Arc::<Mailbox>::default(), Arc::new(Monitor::new(now)));
        let assignment = assignment(output);
        let mut worker = Worker {
            device: kinds::new(output, &monitor, boards),
            is_open: false,
            retry_at: now,
            levels: assignment.renderer.dark().to_vec(),
            assignment,
            wires: output.wires.clone(),
            mailbox: mailbox.clone(),
            monitor: monitor.clone(),
            state: OutputState::Opening,
            frames: Meter::new(now),
            log: Throttle::default(),
            follower: matches!(output.kind, OutputKind::Spi(_)).then(Follower::default),
        };
        let thread = std::thread::Builder::new().name("writer".into()).spawn(move || {
            // A predecessor that panicked has let go too.
            predecessors.into_iter().for_each(|writer| drop(writer.thread.join()));
            if starts_dark {
                worker.send(None);
            }
            worker.run();
        })?;
        Ok(Self {
            kind: output.kind.clone(),
            wires: output.wires.clone(),
            mailbox,
            monitor,
            thread,
        })
    }

    pub fn can_drive(&self, output: &Output) -> bool {
        let is_same_device = match (&self.kind, &output.kind) {
            (OutputKind::Dmx(old), OutputKind::Dmx(new)) => {
                old.device == new.device && old.adapter == new.adapter
            }
            (old, new) => old == new,
        };
        is_same_device && self.wires == output.wires
    }

    pub fn shares_device_with(&self, output: &Output) -> bool {
        self.kind.device().is_some_and(|device| Some(device) == output.kind.device())
    }

    pub fn reassigned(self, output: &Output) -> Self {
        self.mailbox.reassign(assignment(output));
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

    /// The writer darkens every pixel that `next_wires` will not go on driving.
    pub fn stop(&self, next_wires: &[Wire]) {
        self.mailbox.stop(next_wires);
        self.thread.thread().unpark();
    }

    pub fn has_finished(&self) -> bool {
        self.thread.is_finished()
    }

    pub fn monitor(&self) -> Arc<Monitor> {
        self.monitor.clone()
    }
}

struct Worker {
    device: Box<dyn Device>,
    is_open: bool,
    retry_at: Instant,
    assignment: Assignment,
    wires: Vec<Wire>,
    levels: Vec<u8>,
    mailbox: Arc<Mailbox>,
    monitor: Arc<Monitor>,
    state: OutputState,
    frames: Meter,
    log: Throttle,
    /// For a writer whose work is light.
    follower: Option<Follower>,
}

impl Worker {
    fn run(mut self) {
        let mut channels = Vec::new();
        let mut is_dithering = false;
        let mut deadline = Instant::now() + RETRY_INTERVAL;
        loop {
            let (is_new, cue, core) = match self.mailbox.take(&mut channels, deadline) {
                Some(Mail::Stop(next_wires)) => return self.say_goodbye(&next_wires),
                Some(Mail::Frame { cue, assignment, core }) => {
                    if let Some(assignment) = assignment {
                        self.levels.copy_from_slice(assignment.renderer.dark());
                        self.assignment = assignment;
                    }
                    (true, cue, core)
                }
                Some(Mail::Dimmed) => (!channels.is_empty(), None, None),
                None => (false, None, None),
            };
            let started = Instant::now();
            if is_new || is_dithering {
                is_dithering = self.assignment.renderer.render(&channels, &mut self.levels);
            }
            self.send(cue);
            if let (Some(follower), Some(core)) = (&mut self.follower, core) {
                follower.follow(core);
            }
            deadline = match (self.is_open, is_dithering) {
                (false, _) => self.retry_at,
                (true, true) => started + self.device.shortest_refresh(),
                (true, false) => {
                    started + self.device.refresh_interval().max(self.device.shortest_refresh())
                }
            };
        }
    }

    fn send(&mut self, cue: Option<Cue>) {
        if self.is_open || Instant::now() >= self.retry_at {
            let opened = if self.is_open { Ok(()) } else { self.device.open() };
            let outcome = opened.and_then(|()| self.device.show(&self.levels, cue));
            self.record(outcome, Instant::now());
        }
        self.monitor.publish(
            &self.levels,
            self.assignment.renderer.draws(),
            self.frames,
            Instant::now(),
        );
    }

    /// Counts every outcome, and logs only a change.
    fn record(&mut self, outcome: Result<(), Fault>, now: Instant) {
        self.is_open = outcome.is_ok();
        if self.is_open {
            self.monitor.frames.add(1);
            self.frames.tick(now);
        } else {
            self.monitor.errors.add(1);
            self.retry_at = now + RETRY_INTERVAL;
        }
        let state = outcome.map_or_else(OutputState::Failed, |()| OutputState::Running);
        if state == self.state {
            return;
        }
        let name = &self.assignment.name;
        match (&self.state, &state) {
            (_, OutputState::Failed(fault)) if self.log.allows(now) => {
                error!("output `{name}`: {fault}")
            }
            (OutputState::Failed(_), OutputState::Running) if self.log.allows(now) => {
                info!("output `{name}` is working");
            }
            _ => {}
        }
        self.monitor.set_state(state.clone());
        self.state = state;
    }

    fn say_goodbye(mut self, next_wires: &[Wire]) {
        let mut last = self.assignment.renderer.dark().to_vec();
        for wire in &self.wires {
            let next =
                next_wires.iter().find(|next| next.port == wire.port && next.chip == wire.chip);
            let stays = next.map_or(0, |next| next.levels.len().min(wire.levels.len()));
            let stays = wire.levels.start..wire.levels.start + stays;
            last[stays.clone()].copy_from_slice(&self.levels[stays]);
        }
        if self.is_open && self.device.show(&last, None).is_ok() {
            self.device.finish();
        }
    }
}

//! One device's thread: it renders the newest frame, sends it, refreshes it, and retries for ever.

use std::sync::Arc;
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
use crate::rate::Meter;

const RETRY_INTERVAL: Duration = Duration::from_millis(500);

/// Pixels that a writer left lit, so that a reload does not blink. Only its settings are known to
/// reach them: the next writer's may not fit the device.
pub(super) struct Leftover {
    output: Arc<Output>,
    dark: Vec<u8>,
}

pub(super) struct Worker {
    device: Box<dyn Device>,
    is_open: bool,
    retry_at: Instant,
    assignment: Assignment,
    levels: Vec<u8>,
    /// Until this writer has shown a frame of its own.
    leftover: Option<Leftover>,
    monitor: Arc<Monitor>,
    boards: board::Shared,
    state: OutputState,
    frames: Meter,
    log: Throttle,
    /// For a writer whose work is light.
    follower: Option<Follower>,
}

impl Worker {
    pub fn new(
        assignment: Assignment,
        leftover: Option<Leftover>,
        monitor: Arc<Monitor>,
        boards: board::Shared,
    ) -> Self {
        let now = Instant::now();
        Self {
            device: kinds::new(&assignment.output, &monitor, &boards),
            is_open: false,
            retry_at: now,
            levels: assignment.renderer.dark().to_vec(),
            follower: matches!(assignment.output.kind, OutputKind::Spi(_)).then(Follower::default),
            assignment,
            leftover,
            monitor,
            boards,
            state: OutputState::Opening,
            frames: Meter::new(now),
            log: Throttle::default(),
        }
    }

    /// Returns when it is told to stop, and has let go of the device.
    pub fn run(mut self, mailbox: &Mailbox, starts_dark: bool) -> Option<Leftover> {
        if starts_dark {
            self.send(None);
        }
        let mut channels = Vec::new();
        let mut is_dithering = false;
        let mut deadline = Instant::now() + RETRY_INTERVAL;
        loop {
            let (is_new, cue, core) = match mailbox.take(&mut channels, deadline) {
                Some(Mail::Stop(successor)) => return self.say_goodbye(successor.as_deref()),
                Some(Mail::Frame { cue, assignment, brightness, core }) => {
                    if let Some(assignment) = assignment {
                        self.levels.copy_from_slice(assignment.renderer.dark());
                        self.assignment = *assignment;
                    }
                    self.assignment.renderer.set_master_brightness(brightness);
                    (true, cue, core)
                }
                Some(Mail::Dimmed(brightness)) => {
                    self.assignment.renderer.set_master_brightness(brightness);
                    (true, None, None)
                }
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
            if let Some(leftover) = self.leftover.take().filter(|_| outcome.is_err()) {
                self.darken(&leftover.output, &leftover.dark);
            }
            self.record(outcome, Instant::now());
        }
        self.monitor.publish(
            &self.levels,
            self.assignment.renderer.draws(),
            self.frames,
            Instant::now(),
        );
    }

    /// Opens the device afresh as `output` for one dark frame, and leaves it closed.
    fn darken(&mut self, output: &Output, dark: &[u8]) {
        self.device = kinds::new(output, &self.monitor, &self.boards);
        if self.device.open().and_then(|()| self.device.show(dark, None)).is_ok() {
            self.device.finish();
        }
        self.device = kinds::new(&self.assignment.output, &self.monitor, &self.boards);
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
        let name = &self.assignment.output.name;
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

    fn say_goodbye(mut self, successor: Option<&Output>) -> Option<Leftover> {
        let output = self.assignment.output.clone();
        let dark = self.assignment.renderer.dark().to_vec();
        if let Some(leftover) = self.leftover.take() {
            self.darken(&leftover.output, &leftover.dark);
        } else if self.is_open {
            let mut last = dark.clone();
            // With other settings, a port's number may stand for another pin.
            let successor = successor.filter(|next| next.kind == output.kind);
            for wire in &output.wires {
                let stays = successor.map_or(0, |next| levels_kept(wire, &next.wires));
                let stays = wire.levels.start..wire.levels.start + stays;
                last[stays.clone()].copy_from_slice(&self.levels[stays]);
            }
            if self.device.show(&last, None).is_ok() {
                self.device.finish();
            }
            return (last != dark).then_some(Leftover { output, dark });
        } else if self.monitor.frames.get() > 0 && !matches!(output.kind, OutputKind::Board(_)) {
            // The fault may have passed. A board that has fallen silent would hold up the stop.
            self.darken(&output, &dark);
        }
        None
    }
}

/// How many of a wire's levels one of `next` goes on driving.
fn levels_kept(wire: &Wire, next: &[Wire]) -> usize {
    let place = |wire: &Wire| (wire.port, wire.clock_port, wire.chip);
    let same = next.iter().find(|next| place(next) == place(wire));
    same.map_or(0, |next| next.levels.len().min(wire.levels.len()))
}

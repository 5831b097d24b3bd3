//! The one loop that owns the engine. It never waits for a device, a file or a browser.

use std::future::poll_fn;
use std::pin::pin;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::task::Poll;
use std::time::{Duration, Instant};

use sd_notify::NotifyState;
use tokio::sync::{mpsc, watch};
use tracing::info;

use super::handle::{Command, Handle, Running, Shared, Status};
use super::overrun::Overruns;
use super::prepared::Prepared;
use super::reporter::Reporter;
use crate::config::ConfigFile;
use crate::engine::{Engine, Layout};
use crate::finding::{Finding, FindingKind};
use crate::input::{Inputs, NextRead};
use crate::output::{OutputState, Outputs};
use crate::text::count;

/// How often the log, the closed ports and the watchdog are seen to.
const TICK: Duration = Duration::from_millis(500);
const MOST_COMMANDS_WAITING: usize = 16;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listen {
    ToConsoles,
    /// Opens no socket: frames come only through the handle.
    No,
}

pub(super) struct FrameLoop {
    inputs: Option<Inputs>,
    engine: Engine,
    outputs: Outputs,
    commands: mpsc::Receiver<Command>,
    running: watch::Sender<Arc<Running>>,
    shared: Arc<Shared>,
    /// About the configuration in force.
    advice: Vec<Finding>,
    overruns: Overruns,
    reporter: Reporter,
    /// The master level that the writers have been given.
    level: Option<f64>,
    started: Instant,
    has_watchdog: bool,
}

impl FrameLoop {
    pub fn new(file: Arc<ConfigFile>, listen: Listen) -> std::io::Result<(Self, Handle)> {
        let now = Instant::now();
        let inputs =
            (listen == Listen::ToConsoles).then(|| Inputs::new(&file.config)).transpose()?;
        let Prepared { file, outputs: assignments, layout, overruns, advice } = Prepared::new(file);
        let (mut outputs, shared) = (Outputs::default(), Arc::<Shared>::default());
        shared.master.set_brightness(file.config.brightness);
        outputs.configure(assignments, shared.master.level())?;
        let (running, watcher) =
            watch::channel(Arc::new(Running { file: file.clone(), monitors: outputs.monitors() }));
        let (sender, commands) = mpsc::channel(MOST_COMMANDS_WAITING);
        let frame_loop = Self {
            inputs,
            engine: Engine::new(layout),
            overruns,
            outputs,
            commands,
            running,
            shared,
            advice,
            reporter: Reporter::default(),
            level: None,
            started: now,
            has_watchdog: sd_notify::watchdog_enabled().is_some(),
        };
        frame_loop.announce(&file, "running");
        let handle =
            Handle { commands: sender, running: watcher, shared: frame_loop.shared.clone() };
        Ok((frame_loop, handle))
    }

    pub async fn run(&mut self) -> anyhow::Result<()> {
        notify_systemd(NotifyState::Ready);
        let mut tick_at = Instant::now();
        let mut timer = pin!(tokio::time::sleep_until(tick_at.into()));
        loop {
            let command = poll_fn(|context| {
                if let Poll::Ready(command) = self.commands.poll_recv(context) {
                    return Poll::Ready(command.or(Some(Command::Stop)));
                }
                let is_readable = self
                    .inputs
                    .as_ref()
                    .is_some_and(|inputs| inputs.poll_readable(context).is_ready());
                if is_readable || timer.as_mut().poll(context).is_ready() {
                    Poll::Ready(None)
                } else {
                    Poll::Pending
                }
            })
            .await;

            // Read before the sockets are, so that no frame times out while its packets are waiting.
            let now = Instant::now();
            let next_read = self.inputs.as_mut().map_or(NextRead::WhenReadable, |inputs| {
                inputs.drain(&mut self.engine, now, &mut self.outputs)
            });
            match command {
                Some(Command::Stop) => return Ok(()),
                Some(command) => self.obey(command, now)?,
                None => {}
            }
            let level = self.shared.master.level();
            if self.level.replace(level) != Some(level) {
                self.outputs.dim(level);
            }
            self.engine.poll(now, &mut self.outputs);
            self.shared.console_is_live.store(self.engine.console_is_live(), Relaxed);
            self.reporter.log_events(self.engine.take_events(), now);
            if now >= tick_at {
                self.tick(now);
                tick_at = now + TICK;
            }

            // A timer that fires for nothing is cheaper than one that is moved for every packet.
            let wake_at = self.engine.poll_at().map_or(tick_at, |at| at.min(tick_at)).into();
            if timer.is_elapsed() || wake_at < timer.deadline() {
                timer.as_mut().reset(wake_at);
            }
            match next_read {
                NextRead::Now => tokio::task::yield_now().await,
                // Not tokio's sleep: that counts in milliseconds, and each packet would still wake it.
                NextRead::After(pause) => std::thread::sleep(pause),
                NextRead::WhenReadable => {}
            }
        }
    }

    fn obey(&mut self, command: Command, now: Instant) -> std::io::Result<()> {
        // A reply fails only if the asker has gone.
        match command {
            Command::Status(reply) => drop(reply.send(self.status(now))),
            Command::Test { target, pattern, found } => {
                found.send(self.engine.test(&target, pattern, now)).ok();
            }
            Command::Apply(prepared, done) => drop(done.send(self.apply(*prepared, now)?)),
            Command::Play => self.engine.play(&self.shared.sequence.lock(), now, &mut self.outputs),
            Command::StopPlaying => self.engine.stop_playing(now),
            Command::Dim | Command::Stop => {}
        }
        Ok(())
    }

    fn apply(&mut self, prepared: Prepared, now: Instant) -> std::io::Result<Layout> {
        let Prepared { file, outputs, layout, overruns, advice } = prepared;
        self.shared.master.set_brightness(file.config.brightness);
        self.outputs.configure(outputs, self.shared.master.level())?;
        (self.overruns, self.advice) = (overruns, advice);
        let old = self.engine.configure(layout, now);
        if let Some(inputs) = &mut self.inputs {
            inputs.configure(&file.config);
        }
        self.level = None;
        self.running.send_replace(Arc::new(Running {
            file: file.clone(),
            monitors: self.outputs.monitors(),
        }));
        self.announce(&file, "reloaded");
        Ok(old)
    }

    fn announce(&self, file: &ConfigFile, verb: &str) {
        let config = &file.config;
        let listening =
            self.inputs.as_ref().map(|inputs| format!("; listening for {}", inputs.describe()));
        info!(
            "{verb} {}: {}, {}, {}{}",
            file.origin(),
            count(config.strands().count(), "strand"),
            count(config.strands().map(|strand| strand.pixels).sum(), "pixel"),
            count(config.outputs.len(), "output"),
            listening.unwrap_or_default()
        );
        self.advice.iter().for_each(super::reporter::log);
    }

    fn tick(&mut self, now: Instant) {
        if let Some(inputs) = &mut self.inputs {
            inputs.tick(&self.engine, now);
        }
        self.overruns.check(self.engine.incoming_rates(now));
        self.reporter.log_new(self.input_findings(now), now);
        if self.has_watchdog {
            notify_systemd(NotifyState::Watchdog);
        }
    }

    fn input_findings(&self, now: Instant) -> Vec<Finding> {
        let mut findings = self.engine.findings(now);
        findings.extend(self.inputs.iter().flat_map(Inputs::findings));
        findings.extend(self.overruns.finding());
        findings
    }

    fn status(&self, now: Instant) -> Status {
        let running = self.running.borrow().clone();
        let faults = running.file.config.outputs.iter().zip(&running.monitors).filter_map(
            |(output, monitor)| {
                let OutputState::Failed(fault) = monitor.state() else { return None };
                Some(Finding::warning(
                    FindingKind::OutputFailed,
                    format!("output `{}`: {fault}", output.name),
                ))
            },
        );
        let standing = self.advice.iter().cloned();
        let mut findings: Vec<Finding> =
            faults.chain(self.input_findings(now)).chain(standing).collect();
        findings.extend(self.shared.reports.lock().findings());
        findings.extend(self.shared.master.finding());
        findings.sort_by_key(|finding| finding.severity);
        Status {
            summary: self.engine.summary(now),
            findings,
            uptime: now - self.started,
            running,
            brightness: self.shared.master.brightness(),
            lights_on: self.shared.master.is_on(),
        }
    }
}

/// However the loop ends, the strands go dark.
impl Drop for FrameLoop {
    fn drop(&mut self) {
        notify_systemd(NotifyState::Stopping);
        self.outputs.stop();
    }
}

/// Does nothing outside a systemd service. If it fails inside one, systemd restarts the node.
fn notify_systemd(state: NotifyState<'_>) {
    sd_notify::notify(&[state]).ok();
}

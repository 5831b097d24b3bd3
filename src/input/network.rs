//! The thread that follows the interfaces as they come and go, keeps the multicast groups joined,
//! and sends discovery's replies. All of that is too slow for the frame loop.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicU32, Ordering::Relaxed};
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::time::{Duration, Instant};

use nix::sys::resource::{Resource, getrlimit, setrlimit};
use parking_lot::Mutex;

use super::discovery::{Answer, Identity};
use super::groups::Groups;
use super::interfaces::{self, Changes, Interface};
use crate::address::Universe;
use crate::config::Config;
use crate::finding::{Finding, FindingKind};
use crate::protocol::Protocol;

/// The kernel says when the interfaces change. Looking now and then as well retries what has failed.
const LOOK_INTERVAL: Duration = Duration::from_secs(10);
/// Where the kernel's news cannot be had.
const BLIND_LOOK_INTERVAL: Duration = Duration::from_secs(1);
const MOST_ANSWERS_WAITING: usize = 32;
/// The kernel gives it this index in every network namespace.
const LOOPBACK_INDEX: u32 = 1;

/// What the configuration asks of the network.
pub(super) struct Plan {
    interface: Option<String>,
    /// `None` with sACN off.
    groups: Option<BTreeSet<Universe>>,
    identity: Identity,
}

impl Plan {
    pub fn new(config: &Config) -> Self {
        let universes = config.universes().into_iter().chain(config.input.sync_universe);
        Self {
            interface: config.input.interface.clone(),
            groups: config
                .input
                .port(Protocol::Sacn)
                .map(|_| universes.filter(|u| u.exists_in_sacn()).collect()),
            identity: Identity::new(config),
        }
    }
}

#[derive(Default)]
struct Shared {
    interfaces_changed: AtomicBool,
    new_plan: Mutex<Option<Plan>>,
    new_sync_addresses: Mutex<Option<Vec<Universe>>>,
    /// The index of the configured interface, or 0 while there is none.
    chosen_interface: AtomicU32,
    finding: Mutex<Option<Finding>>,
}

/// The frame loop's end. Nothing here waits.
pub(super) struct Network {
    shared: Arc<Shared>,
    /// `None` only wakes the thread.
    answers: SyncSender<Option<Answer>>,
}

impl Network {
    /// The groups are joined by the time that this returns.
    pub fn start(plan: Plan) -> std::io::Result<Self> {
        // 8,192 universes take 410 sockets on each interface, and the usual soft limit is 1,024.
        if let Ok((_, hard)) = getrlimit(Resource::RLIMIT_NOFILE) {
            setrlimit(Resource::RLIMIT_NOFILE, hard, hard).ok();
        }
        let (shared, (answers, inbox)) =
            (Arc::<Shared>::default(), sync_channel(MOST_ANSWERS_WAITING));
        let mut worker = Worker {
            shared: shared.clone(),
            wanted: plan.groups.clone().unwrap_or_default(),
            plan,
            sync_addresses: Vec::new(),
            interfaces: Vec::new(),
            groups: BTreeMap::new(),
        };
        let (changes, marks, alarm) = (Changes::subscribe().ok(), shared.clone(), answers.clone());
        worker.look();
        std::thread::Builder::new().name("interfaces".into()).spawn(move || {
            loop {
                if changes.as_ref().is_none_or(|changes| changes.wait().is_err()) {
                    std::thread::sleep(BLIND_LOOK_INTERVAL);
                }
                marks.interfaces_changed.store(true, Relaxed);
                alarm.try_send(None).ok();
            }
        })?;
        std::thread::Builder::new().name("network".into()).spawn(move || worker.run(&inbox))?;
        Ok(Self { shared, answers })
    }

    pub fn replan(&self, plan: Plan) {
        *self.shared.new_plan.lock() = Some(plan);
        self.answers.try_send(None).ok();
    }

    pub fn join_sync(&self, addresses: &[Universe]) {
        *self.shared.new_sync_addresses.lock() = Some(addresses.to_vec());
        self.answers.try_send(None).ok();
    }

    /// Drops it if too many are waiting: the controller will ask again.
    pub fn answer(&self, answer: Answer) {
        self.answers.try_send(Some(answer)).ok();
    }

    /// Loopback always counts, so that `pixelbridge send` works on the node itself.
    pub fn listens_on(&self, interface: u32) -> bool {
        interface == LOOPBACK_INDEX || interface == self.shared.chosen_interface.load(Relaxed)
    }

    pub fn finding(&self) -> Option<Finding> {
        self.shared.finding.lock().clone()
    }
}

struct Worker {
    shared: Arc<Shared>,
    plan: Plan,
    sync_addresses: Vec<Universe>,
    /// The plan's groups and the sync addresses'.
    wanted: BTreeSet<Universe>,
    interfaces: Vec<Interface>,
    /// By interface index.
    groups: BTreeMap<u32, Groups>,
}

impl Worker {
    fn run(mut self, inbox: &Receiver<Option<Answer>>) {
        let mut look_at = Instant::now() + LOOK_INTERVAL;
        loop {
            let mail = inbox.recv_timeout(look_at.saturating_duration_since(Instant::now()));
            let interfaces_changed = self.shared.interfaces_changed.swap(false, Relaxed);
            if self.take_changes() || interfaces_changed || Instant::now() >= look_at {
                self.look();
                look_at = Instant::now() + LOOK_INTERVAL;
            }
            match mail {
                Ok(Some(answer)) => answer.send(&mut self.plan.identity, &self.interfaces),
                Ok(None) | Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
        }
    }

    fn take_changes(&mut self) -> bool {
        let plan = self.shared.new_plan.lock().take().map(|plan| self.plan = plan);
        let sync = self
            .shared
            .new_sync_addresses
            .lock()
            .take()
            .map(|addresses| self.sync_addresses = addresses);
        let has_changed = plan.or(sync).is_some();
        if has_changed {
            let groups = self
                .plan
                .groups
                .iter()
                .flat_map(|groups| groups.iter().chain(&self.sync_addresses));
            self.wanted = groups.copied().collect();
        }
        has_changed
    }

    /// Brings the memberships into line with the interfaces. Whatever fails is tried at the next look.
    fn look(&mut self) {
        if let Ok(interfaces) = interfaces::list() {
            self.interfaces = interfaces;
        }
        let mut finding = None;
        let chosen = self.plan.interface.as_deref().map(|wanted| {
            let found = self.interfaces.iter().find(|interface| interface.is(wanted));
            finding = found.is_none().then(|| missing_interface(wanted, &self.interfaces));
            found.map_or(0, |interface| interface.index)
        });
        self.shared.chosen_interface.store(chosen.unwrap_or(0), Relaxed);

        let is_used = |interface: &&Interface| {
            interface.is_loopback || chosen.is_none_or(|i| i == interface.index)
        };
        let used = || self.interfaces.iter().filter(is_used);
        self.groups.retain(|&index, _| used().any(|interface| interface.index == index));
        for interface in used() {
            let groups =
                self.groups.entry(interface.index).or_insert_with(|| Groups::on(interface.index));
            match groups.reconcile(&self.wanted) {
                // The interface has just gone, or does not carry IPv4.
                Err(error) if error.raw_os_error() == Some(libc::ENODEV) => {}
                Err(error) => {
                    let message = format!(
                        "cannot join the sACN multicast groups on {}: {error}. Name the show's interface \
                         with `interface` under [input], or send unicast",
                        interface.name
                    );
                    finding = Some(Finding::warning(FindingKind::Multicast, message));
                }
                Ok(()) => {}
            }
        }
        *self.shared.finding.lock() = finding;
    }
}

fn missing_interface(wanted: &str, interfaces: &[Interface]) -> Finding {
    let names: Vec<&str> = interfaces.iter().map(|interface| interface.name.as_str()).collect();
    let message = format!(
        "waiting for interface `{wanted}`, which is missing or down. If `interface` under [input] is wrong: {}",
        crate::text::suggest(wanted, &names)
    );
    Finding::warning(FindingKind::InterfaceMissing, message)
}

//! The network: the sockets that the frame loop reads, and a thread for everything slower.

mod batch;
mod buffer;
mod burst;
mod crowding;
mod discovery;
mod groups;
pub mod interfaces;
mod listener;
mod network;

use std::net::IpAddr;
use std::task::{Context, Poll};
use std::time::{Duration, Instant};

pub use buffer::ReceiveBuffer;
use burst::Burst;
use crowding::Crowding;
use discovery::{Gatekeeper, Request};
use listener::{Endpoint, Listener};
use network::{Network, Plan};

use crate::address::Universe;
use crate::config::Config;
use crate::engine::{Engine, Sink};
use crate::finding::{Finding, FindingKind};
use crate::merge::Trouble;

/// How many batches one socket may have before the others, and the timers, get their turn.
const BATCHES_A_TURN: usize = 16;

/// When the sockets should next be read.
pub enum NextRead {
    /// More is waiting.
    Now,
    /// More is likely to come.
    After(Duration),
    WhenReadable,
}

pub struct Inputs {
    listeners: Vec<Listener>,
    /// Ports that could not be opened, and why.
    closed: Vec<(Endpoint, Option<Finding>)>,
    buffer: ReceiveBuffer,
    burst: Burst,
    crowding: Crowding,
    /// The last read left nothing, so the next packet wakes the loop.
    is_waiting: bool,
    filters_interface: bool,
    network: Network,
    gatekeeper: Gatekeeper,
    sync_addresses: Vec<Universe>,
}

impl Inputs {
    /// Needs a tokio runtime.
    pub fn new(config: &Config) -> std::io::Result<Self> {
        let mut inputs = Self {
            listeners: Vec::new(),
            closed: Vec::new(),
            buffer: ReceiveBuffer::for_config(config),
            burst: Burst::default(),
            crowding: Crowding::new(),
            is_waiting: false,
            filters_interface: false,
            network: Network::start(Plan::new(config))?,
            gatekeeper: Gatekeeper::default(),
            sync_addresses: Vec::new(),
        };
        inputs.listen(config);
        Ok(inputs)
    }

    /// Sockets and multicast groups that are still wanted stay open.
    pub fn configure(&mut self, config: &Config) {
        self.network.replan(Plan::new(config));
        self.listen(config);
    }

    fn listen(&mut self, config: &Config) {
        let wanted: Vec<Endpoint> = Endpoint::all(&config.input).collect();
        self.listeners.retain(|listener| wanted.contains(&listener.endpoint));
        let is_open =
            |endpoint: &Endpoint| self.listeners.iter().any(|open| open.endpoint == *endpoint);
        self.closed =
            wanted.into_iter().filter(|endpoint| !is_open(endpoint)).map(|e| (e, None)).collect();
        self.buffer = ReceiveBuffer::for_config(config);
        self.filters_interface = config.input.interface.is_some();
        for listener in &mut self.listeners {
            listener.tune(self.buffer, self.filters_interface);
        }
        self.open_closed_ports();
    }

    fn open_closed_ports(&mut self) {
        self.closed.retain_mut(|(endpoint, finding)| match Listener::open(*endpoint) {
            Ok(mut listener) => {
                listener.tune(self.buffer, self.filters_interface);
                self.listeners.push(listener);
                false
            }
            // That socket only says that IPv6 is unsupported, and the kernel may have no IPv6.
            Err(_) if endpoint.is_ipv6 => false,
            Err(error) => {
                *finding = Some(endpoint.explain(&error));
                true
            }
        });
    }

    pub fn poll_readable(&self, context: &mut Context<'_>) -> Poll<()> {
        let is_ready =
            self.listeners.iter().any(|listener| listener.poll_readable(context).is_ready());
        if is_ready { Poll::Ready(()) } else { Poll::Pending }
    }

    /// Feeds the engine what has arrived.
    pub fn drain(&mut self, engine: &mut Engine, now: Instant, sink: &mut impl Sink) -> NextRead {
        let (mut packets, mut has_more, mut found_a_backlog) = (0, false, false);
        for listener in &mut self.listeners {
            let protocol = listener.endpoint.protocol;
            for turn in 1..=BATCHES_A_TURN {
                let is_full = listener.receive(|datagram, socket| {
                    packets += 1;
                    let from = datagram.from.ip();
                    if datagram.dropped_before > 0 {
                        engine.note_missed(
                            Trouble::KernelDrop,
                            datagram.dropped_before.into(),
                            from,
                            now,
                        );
                    }
                    let IpAddr::V4(address) = from else {
                        return engine.note_missed(Trouble::Ipv6, 1, from, now);
                    };
                    if self.filters_interface && !self.network.listens_on(datagram.interface) {
                        return engine.note_missed(Trouble::OtherInterface, 1, from, now);
                    }
                    let Some(query) = engine.receive(protocol, datagram.bytes, address, now, sink)
                    else {
                        return;
                    };
                    let request = Request::new(query, datagram, socket);
                    if let Some(answer) =
                        self.gatekeeper.admit(request, || engine.art_net_ports(), now)
                    {
                        self.network.answer(answer);
                    }
                });
                found_a_backlog |= is_full;
                has_more |= is_full && turn == BATCHES_A_TURN;
                if !is_full {
                    break;
                }
            }
        }
        if !engine.sync_addresses().eq(self.sync_addresses.iter().copied()) {
            self.sync_addresses = engine.sync_addresses().collect();
            self.network.join_sync(&self.sync_addresses);
        }
        // A whole batch came between the first packet's wake-up call and the loop's turn to run.
        if self.is_waiting && found_a_backlog {
            self.crowding.leave_this_core(now);
        }
        let pause = self.burst.pause_after(packets, now);
        self.is_waiting = !has_more && pause.is_none();
        match pause {
            _ if has_more => NextRead::Now,
            Some(pause) => NextRead::After(pause),
            None => NextRead::WhenReadable,
        }
    }

    /// The work that can wait for the node's tick.
    pub fn tick(&mut self, engine: &Engine, now: Instant) {
        self.open_closed_ports();
        if let Some(answer) = self.gatekeeper.announce_changes(|| engine.art_net_ports(), now) {
            self.network.answer(answer);
        }
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        let closed = self.closed.iter().filter_map(|(_, finding)| finding.clone());
        let small = self.listeners.iter().find_map(|listener| {
            self.buffer.how_to_raise(listener.endpoint.protocol, listener.buffer_granted?)
        });
        closed
            .chain(small.map(|fix| Finding::warning(FindingKind::ReceiveBuffer, fix)))
            .chain(self.network.finding())
    }

    /// Such as "sACN on port 5568, DDP on port 4048".
    pub fn describe(&self) -> String {
        let open = self.listeners.iter().map(|listener| listener.endpoint).filter(|e| !e.is_ipv6);
        let words: Vec<String> =
            open.map(|e| format!("{} on port {}", e.protocol, e.port)).collect();
        if words.is_empty() { "nothing".into() } else { words.join(", ") }
    }
}

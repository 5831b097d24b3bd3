//! Answering controllers that look for nodes, without ever flooding a network.

use std::net::{IpAddr, Ipv4Addr, SocketAddr, UdpSocket};
use std::sync::{Arc, Weak};
use std::time::{Duration, Instant};

use super::batch::Datagram;
use super::interfaces::Interface;
use crate::config::Config;
use crate::protocol::artnet::{self, NodeDescription, PortDescription};
use crate::protocol::{Protocol, Query, ddp};
use crate::rate::Budget;

/// The bind index that tells the replies apart is one byte, from 1.
const MOST_PORTS: usize = 255;
/// Answers to one address. A controller asks every few seconds, and xLights several times at once.
const ONE_ASKER: Budget = Budget::new(8, Duration::from_millis(500));
const MOST_ASKERS: usize = 32;
/// Answers, and their packets, to everyone together: the addresses may be forged.
const ALL_ANSWERS: Budget = Budget::new(64, Duration::from_millis(25));
const ALL_PACKETS: Budget = Budget::new(2 * MOST_PORTS as u32, Duration::from_millis(4));
/// A controller that wants to hear of changes is forgotten when it has not polled for this long.
const WATCHER_TIMEOUT: Duration = Duration::from_secs(30);

#[derive(Clone)]
pub(super) struct Request {
    query: Query,
    from: SocketAddr,
    interface: u32,
    local_address: Ipv4Addr,
    socket: Weak<UdpSocket>,
}

impl Request {
    pub fn new(query: Query, datagram: &Datagram<'_>, socket: &Arc<UdpSocket>) -> Self {
        let &Datagram { from, interface, local_address, .. } = datagram;
        Self { query, from, interface, local_address, socket: Arc::downgrade(socket) }
    }
}

#[derive(Clone)]
pub(super) struct Answer {
    request: Request,
    /// For an ArtPoll: the universes that it asked about, each with its bind index.
    ports: Vec<(u8, PortDescription)>,
}

/// Decides which requests get an answer.
pub(super) struct Gatekeeper {
    /// The most recent last.
    askers: Vec<(IpAddr, Budget)>,
    answers: Budget,
    packets: Budget,
    /// What the latest controller to want changes was told, and when it asked.
    watcher: Option<(Answer, Instant)>,
}

impl Default for Gatekeeper {
    fn default() -> Self {
        Self { askers: Vec::new(), answers: ALL_ANSWERS, packets: ALL_PACKETS, watcher: None }
    }
}

impl Gatekeeper {
    pub fn admit(
        &mut self,
        request: Request,
        ports: impl FnOnce() -> Vec<PortDescription>,
        now: Instant,
    ) -> Option<Answer> {
        if !self.may_ask(request.from.ip(), now) {
            return None;
        }
        let answer = Answer::new(request, ports);
        if matches!(answer.request.query, Query::ArtPoll { wants_changes: true, .. }) {
            self.watcher = Some((answer.clone(), now));
        }
        self.packets.spend(answer.ports.len().max(1) as u32, now).then_some(answer)
    }

    /// The replies that differ from what the watcher was last told.
    pub fn announce_changes(
        &mut self,
        ports: impl FnOnce() -> Vec<PortDescription>,
        now: Instant,
    ) -> Option<Answer> {
        self.watcher.take_if(|(_, asked_at)| now - *asked_at > WATCHER_TIMEOUT);
        let (told, _) = self.watcher.as_mut()?;
        let current = Answer::new(told.request.clone(), ports);
        let mut changes = current.clone();
        changes.ports.retain(|port| !told.ports.contains(port));
        *told = current;
        (!changes.ports.is_empty() && self.packets.spend(changes.ports.len() as u32, now))
            .then_some(changes)
    }

    fn may_ask(&mut self, asker: IpAddr, now: Instant) -> bool {
        let known = self.askers.iter().position(|&(address, _)| address == asker);
        let mut budget = known.map_or(ONE_ASKER, |place| self.askers.remove(place).1);
        let is_allowed = budget.spend(1, now) && self.answers.spend(1, now);
        if self.askers.len() == MOST_ASKERS {
            self.askers.remove(0);
        }
        self.askers.push((asker, budget));
        is_allowed
    }
}

/// What the node calls itself.
pub(super) struct Identity {
    name: String,
    has_web_page: bool,
    replies_sent: u32,
}

impl Identity {
    pub fn new(config: &Config) -> Self {
        let has_web_page = config.web.enabled && !config.web.listen.ip().is_loopback();
        Self { name: config.node_name(), has_web_page, replies_sent: 0 }
    }
}

impl Answer {
    fn new(request: Request, ports: impl FnOnce() -> Vec<PortDescription>) -> Self {
        let Query::ArtPoll { addresses, .. } = &request.query else {
            return Self { request, ports: Vec::new() };
        };
        // Past the 255th universe the index starts again, so that a targeted poll can still find each.
        let numbered = (1..=u8::MAX).cycle().zip(ports());
        let ports = numbered
            .filter(|(_, port)| addresses.contains(&port.address))
            .take(MOST_PORTS)
            .collect();
        Self { request, ports }
    }

    /// A reply that cannot be sent is as good as lost on the way, so errors are not reported.
    pub fn send(self, identity: &mut Identity, interfaces: &[Interface]) {
        let Request { query, from, interface, local_address, socket } = self.request;
        let Some(socket) = socket.upgrade() else { return };
        let reply = |packet: &[u8], to: SocketAddr| send_patiently(&socket, packet, to);
        match query {
            Query::DdpStatus => reply(&ddp::status_reply(&identity.name), from),
            Query::DdpConfig => reply(&ddp::config_reply(), from),
            Query::ArtPoll { .. } => {
                let mac =
                    interfaces.iter().find(|known| known.index == interface).map(|known| known.mac);
                for (bind_index, port) in self.ports {
                    identity.replies_sent = identity.replies_sent.wrapping_add(1);
                    let node = NodeDescription {
                        name: &identity.name,
                        address: local_address,
                        mac: mac.unwrap_or_default(),
                        has_web_page: identity.has_web_page,
                        replies_sent: identity.replies_sent,
                    };
                    if let Ok(packet) = artnet::poll_reply(&node, port, bind_index) {
                        // Art-Net replies to its own port, whichever one the poll came from.
                        reply(&packet, (from.ip(), Protocol::ArtNet.standard_port()).into());
                    }
                }
            }
        }
    }
}

/// 255 replies at once can fill the send buffer of a slow link.
fn send_patiently(socket: &UdpSocket, packet: &[u8], to: SocketAddr) {
    if socket.send_to(packet, to).is_err_and(|error| error.kind() == std::io::ErrorKind::WouldBlock)
    {
        std::thread::sleep(Duration::from_millis(2));
        socket.send_to(packet, to).ok();
    }
}

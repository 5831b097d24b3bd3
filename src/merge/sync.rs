//! Which sync signals are running, and which one some data must wait for.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use super::counter::Counter;
use super::roster::{Roster, SourceId};
use super::troubles::Trouble;
use crate::address::Universe;
use crate::protocol::Protocol;

const SACN_SYNC_TIMEOUT: Duration = Duration::from_millis(2500);
const ART_SYNC_TIMEOUT: Duration = Duration::from_secs(4);
/// A show has one or two. Past this many, data runs free.
const MOST_SIGNALS: usize = 64;

/// What the configuration says of sync.
#[derive(Clone, Copy, Debug, Default)]
pub struct SyncPolicy {
    pub is_on: bool,
    /// For sACN data that names no sync address.
    pub universe: Option<Universe>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct SyncKey {
    pub sender: SourceId,
    /// 0 in Art-Net.
    pub address: u16,
}

impl SyncKey {
    pub fn art_net(sender: Ipv4Addr) -> Self {
        Self { sender: SourceId::without_cid(Protocol::ArtNet, sender), address: 0 }
    }

    fn timeout(self) -> Duration {
        if self.sender.protocol == Protocol::ArtNet { ART_SYNC_TIMEOUT } else { SACN_SYNC_TIMEOUT }
    }
}

struct Signal {
    key: SyncKey,
    counter: Counter,
    running_until: Instant,
    /// Data has waited for it, so it cannot be crowded out.
    is_used: bool,
    has_waiting: bool,
}

#[derive(Default)]
pub(super) struct Signals {
    policy: SyncPolicy,
    running: Vec<Signal>,
    /// The sync addresses that data has named, and until when their multicast groups are needed.
    named: Vec<(u16, Instant)>,
}

impl Signals {
    pub fn new(policy: SyncPolicy) -> Self {
        Self { policy, ..Self::default() }
    }

    pub fn inherit(&mut self, old: &mut Self) {
        if self.policy.is_on {
            *self = Self { policy: self.policy, ..std::mem::take(old) };
        }
    }

    /// The sync that this source's data must wait for. `named` is the sync address in the data, or 0.
    ///
    /// Data waits for its own sender's sync. Only if it names an address does it also wait for a
    /// device that sends nothing but sync: another console's sync marks that console's frames.
    pub fn awaited_by(
        &mut self,
        sender: SourceId,
        named: u16,
        roster: &Roster,
        now: Instant,
    ) -> Option<SyncKey> {
        let address = match sender.protocol {
            _ if !self.policy.is_on => return None,
            Protocol::Sacn if named == 0 => self.policy.universe?.0,
            _ => named,
        };
        if named != 0 {
            self.note_named(named, now);
        }
        let signal = self
            .running
            .iter_mut()
            .filter(|signal| signal.key.address == address && now < signal.running_until)
            .filter(|Signal { key, .. }| {
                key.sender == sender || (named != 0 && !roster.has(key.sender))
            })
            .min_by_key(|signal| signal.key.sender != sender)?;
        (signal.is_used, signal.has_waiting) = (true, true);
        Some(signal.key)
    }

    fn note_named(&mut self, address: u16, now: Instant) {
        let until = now + SACN_SYNC_TIMEOUT;
        if let Some(known) = self.named.iter_mut().find(|known| known.0 == address) {
            known.1 = until;
        } else if self.named.len() < MOST_SIGNALS {
            self.named.push((address, until));
        }
    }

    /// Notes a sync packet, and returns whether any data waits for it. Art-Net's have no `sequence`.
    pub fn receive(
        &mut self,
        key: SyncKey,
        sequence: Option<u8>,
        now: Instant,
    ) -> Result<bool, Trouble> {
        let Some(signal) = self.find_or_add(key, now) else { return Ok(false) };
        if sequence.is_some_and(|sequence| !signal.counter.accept(sequence, None, now)) {
            return Err(Trouble::OutOfSequence);
        }
        signal.running_until = now + key.timeout();
        Ok(std::mem::take(&mut signal.has_waiting))
    }

    fn find_or_add(&mut self, key: SyncKey, now: Instant) -> Option<&mut Signal> {
        if let Some(place) = self.running.iter().position(|signal| signal.key == key) {
            return Some(&mut self.running[place]);
        } else if !self.policy.is_on {
            return None;
        } else if self.running.len() == MOST_SIGNALS {
            let is_named = |address: u16| self.named.iter().any(|named| named.0 == address);
            let unused = self.running.iter().enumerate().filter(|(_, signal)| !signal.is_used);
            let (spare, _) = unused.min_by_key(|(_, signal)| is_named(signal.key.address))?;
            self.running.remove(spare);
        }
        let counter = Counter::default();
        let signal =
            Signal { key, counter, running_until: now, is_used: false, has_waiting: false };
        self.running.push(signal);
        self.running.last_mut()
    }

    /// Forgets what has timed out, and returns when the next thing will.
    pub fn expire(&mut self, now: Instant) -> Option<Instant> {
        self.running.retain(|signal| now < signal.running_until);
        self.named.retain(|&(_, until)| now < until);
        let running = self.running.iter().map(|signal| signal.running_until);
        running.chain(self.named.iter().map(|named| named.1)).min()
    }

    /// When anything that was noted now may time out, at the earliest.
    pub fn soonest_timeout(now: Instant) -> Instant {
        now + SACN_SYNC_TIMEOUT
    }

    /// The sACN sync addresses that data has lately named.
    pub fn named_addresses(&self) -> impl Iterator<Item = Universe> + Clone {
        self.named.iter().map(|named| Universe(named.0))
    }
}

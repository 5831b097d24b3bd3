//! Which sync signals are running. Data waits only for one that has lately been seen.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use super::SourceId;
use super::stream::is_stale;

const SACN_SYNC_TIMEOUT: Duration = Duration::from_millis(2500);
const ART_SYNC_TIMEOUT: Duration = Duration::from_secs(4);
/// A show has one or two. Past this many, data runs free.
const MOST_SIGNALS: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SyncKey {
    Sacn {
        address: u16,
    },
    /// An ArtSync counts only for its own sender's data.
    ArtNet {
        sender: Ipv4Addr,
    },
}

impl SyncKey {
    fn timeout(self) -> Duration {
        match self {
            Self::Sacn { .. } => SACN_SYNC_TIMEOUT,
            Self::ArtNet { .. } => ART_SYNC_TIMEOUT,
        }
    }
}

struct Signal {
    key: SyncKey,
    running_until: Option<Instant>,
    /// While data names it, its multicast group is needed and it cannot be crowded out.
    named_until: Option<Instant>,
    /// The latest packet's sender and sequence number.
    latest: Option<(SourceId, u8)>,
    has_waiting: bool,
}

#[derive(Default)]
pub(super) struct Signals {
    signals: Vec<Signal>,
}

impl Signals {
    fn find_or_add(&mut self, key: SyncKey) -> Option<&mut Signal> {
        if let Some(place) = self.signals.iter().position(|signal| signal.key == key) {
            return Some(&mut self.signals[place]);
        }
        if self.signals.len() == MOST_SIGNALS {
            let is_spare = |signal: &Signal| signal.named_until.is_none() && !signal.has_waiting;
            self.signals.remove(self.signals.iter().position(is_spare)?);
        }
        let signal = Signal {
            key,
            running_until: None,
            named_until: None,
            latest: None,
            has_waiting: false,
        };
        self.signals.push(signal);
        self.signals.last_mut()
    }

    /// Notes data that names `key`, and returns whether it must wait.
    pub fn must_wait(&mut self, key: SyncKey, now: Instant) -> bool {
        let Some(signal) = self.find_or_add(key) else { return false };
        signal.named_until = Some(now + key.timeout());
        let is_running = signal.running_until.is_some_and(|until| now < until);
        signal.has_waiting |= is_running;
        is_running
    }

    /// Notes a sync packet, and returns whether any data waits for it: `None` if it is out of order.
    pub fn receive(
        &mut self,
        key: SyncKey,
        number: Option<(SourceId, u8)>,
        now: Instant,
    ) -> Option<bool> {
        let Some(signal) = self.find_or_add(key) else { return Some(false) };
        if let (Some((source, sequence)), Some((last_source, last))) = (number, signal.latest)
            && source == last_source
            && is_stale(sequence, last)
        {
            return None;
        }
        signal.latest = number;
        signal.running_until = Some(now + key.timeout());
        Some(std::mem::take(&mut signal.has_waiting))
    }

    /// Forgets what has timed out, and returns the stopped signals that data still waits for.
    pub fn expire(&mut self, now: Instant) -> Vec<SyncKey> {
        let mut stopped = Vec::new();
        self.signals.retain_mut(|signal| {
            signal.named_until.take_if(|until| *until <= now);
            if signal.running_until.take_if(|until| *until <= now).is_some() {
                signal.latest = None;
                stopped.extend(std::mem::take(&mut signal.has_waiting).then_some(signal.key));
            }
            signal.named_until.is_some() || signal.running_until.is_some()
        });
        stopped
    }

    pub fn next_timeout(&self) -> Option<Instant> {
        self.signals
            .iter()
            .flat_map(|signal| [signal.running_until, signal.named_until])
            .flatten()
            .min()
    }

    /// The sACN sync addresses that data has lately named.
    pub fn named_addresses(&self) -> impl Iterator<Item = u16> + Clone {
        self.signals.iter().filter_map(|signal| match signal.key {
            SyncKey::Sacn { address } => signal.named_until.map(|_| address),
            SyncKey::ArtNet { .. } => None,
        })
    }
}

//! The senders that are live, by name, and news of their coming and going.

use std::collections::BTreeMap;
use std::collections::btree_map::Entry;
use std::net::Ipv4Addr;

use crate::protocol::{Cid, Protocol};
use crate::text;

/// More than the log would take between two readings.
const MOST_EVENTS: usize = 64;

/// The address is part of it because every xLights, and every FPP, has the same CID.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct SourceId {
    pub protocol: Protocol,
    pub address: Ipv4Addr,
    pub cid: Cid,
}

impl SourceId {
    /// Art-Net and DDP know a sender only by its address.
    pub fn without_cid(protocol: Protocol, address: Ipv4Addr) -> Self {
        Self { protocol, address, cid: Cid::default() }
    }
}

#[derive(Debug, PartialEq, Eq)]
pub enum SourceEvent {
    Appeared(String),
    Lost(String),
}

struct Source {
    name: String,
    streams: usize,
}

#[derive(Default)]
pub struct Roster {
    sources: BTreeMap<SourceId, Source>,
    events: Vec<SourceEvent>,
}

impl Roster {
    /// Notes that `id` has started sending one more universe.
    pub(super) fn add_stream(&mut self, id: SourceId, raw_name: &[u8]) {
        match self.sources.entry(id) {
            Entry::Occupied(known) => known.into_mut().streams += 1,
            Entry::Vacant(new) => {
                let name = raw_name.split(|&byte| byte == 0).next().unwrap_or_default();
                let name = text::printable(String::from_utf8_lossy(name).trim());
                new.insert(Source { name, streams: 1 });
                self.announce(SourceEvent::Appeared, id);
            }
        }
    }

    pub(super) fn remove_stream(&mut self, id: SourceId) {
        let Some(source) = self.sources.get_mut(&id) else { return };
        source.streams -= 1;
        if source.streams == 0 {
            self.announce(SourceEvent::Lost, id);
            self.sources.remove(&id);
        }
    }

    fn announce(&mut self, event: fn(String) -> SourceEvent, id: SourceId) {
        if self.events.len() < MOST_EVENTS {
            self.events.push(event(self.describe(id)));
        }
    }

    pub(super) fn has(&self, id: SourceId) -> bool {
        self.sources.contains_key(&id)
    }

    pub fn is_empty(&self) -> bool {
        self.sources.is_empty()
    }

    pub fn take_events(&mut self) -> Vec<SourceEvent> {
        std::mem::take(&mut self.events)
    }

    /// Printable. Empty in the protocols that carry no name.
    pub fn name(&self, id: SourceId) -> &str {
        self.sources.get(&id).map_or("", |source| &source.name)
    }

    /// Such as `sACN source "Desk" at 10.0.0.5`.
    pub fn describe(&self, id: SourceId) -> String {
        match self.name(id) {
            "" => format!("{} source at {}", id.protocol, id.address),
            name => format!("{} source {name:?} at {}", id.protocol, id.address),
        }
    }
}

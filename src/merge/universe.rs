//! One universe: its sources, and their merge.

use std::time::Instant;

use super::stream::Stream;
use super::{Roster, SourceId};
use crate::address::{UNIVERSE_SIZE, Universe};
use crate::protocol::Protocol;

pub(super) const MOST_SOURCES: usize = 16;
const MOST_ART_NET_SOURCES: usize = 2;
/// A main and a backup console always have room. Further sources share the node's spare places.
const SOURCES_ALWAYS_ALLOWED: usize = 2;

/// The latest data for some channels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Heard {
    pub at: Instant,
    pub protocol: Protocol,
    /// The last source said that it was stopping.
    pub terminated: bool,
}

impl Heard {
    /// When the protocol counts the data as lost, if no more comes.
    pub fn lost_at(self) -> Instant {
        if self.terminated { self.at } else { self.at + self.protocol.source_timeout() }
    }
}

pub struct UniverseState {
    pub number: Universe,
    pub streams: Vec<Stream>,
    /// What should be showing. It stays when the sources are gone.
    pub levels: [u8; UNIVERSE_SIZE],
    /// `None` until the first levels are merged.
    pub heard: Option<Heard>,
}

impl UniverseState {
    pub(super) fn new(number: Universe) -> Self {
        Self { number, streams: Vec::new(), levels: [0; UNIVERSE_SIZE], heard: None }
    }

    /// Whether any source is sending it levels.
    pub fn is_live(&self) -> bool {
        self.streams.iter().any(|stream| !stream.levels().is_empty())
    }

    /// Whether its latest levels had to wait for a sync.
    pub fn is_synced(&self) -> bool {
        self.streams.iter().any(|stream| stream.is_synced)
    }

    pub fn sources_of(&self, protocol: Protocol) -> usize {
        self.streams.iter().filter(|stream| stream.source.protocol == protocol).count()
    }

    pub(super) fn spare_places_taken(&self) -> usize {
        self.streams.len().saturating_sub(SOURCES_ALWAYS_ALLOWED)
    }

    /// Finds a new source a place, at the cost of a lower priority if need be.
    pub(super) fn admit(
        &mut self,
        stream: Stream,
        name: &[u8],
        spare_place_free: bool,
        roster: &mut Roster,
    ) -> Option<usize> {
        let SourceId { protocol, .. } = stream.source;
        if protocol == Protocol::ArtNet && self.sources_of(protocol) == MOST_ART_NET_SOURCES {
            return None;
        }
        let room = if spare_place_free { MOST_SOURCES } else { SOURCES_ALWAYS_ALLOWED };
        if self.streams.len() >= room {
            let places = self.streams.iter().enumerate();
            let (lowest, _) = places
                .filter(|(_, other)| other.priority < stream.priority)
                .min_by_key(|(_, other)| other.priority)?;
            self.remove(lowest, roster);
        }
        roster.add_stream(stream.source, name);
        self.streams.reserve_exact(1);
        self.streams.push(stream);
        Some(self.streams.len() - 1)
    }

    pub(super) fn remove(&mut self, place: usize, roster: &mut Roster) {
        roster.remove_stream(self.streams.remove(place).source);
        self.streams.shrink_to_fit();
    }

    /// Returns whether anything timed out.
    pub(super) fn expire(&mut self, now: Instant, roster: &mut Roster) -> bool {
        let mut changed = false;
        for place in (0..self.streams.len()).rev() {
            changed |= self.streams[place].expire_slot_priorities(now);
            if self.streams[place].is_lost(now) {
                self.remove(place, roster);
                changed = true;
            }
        }
        changed
    }

    /// Brings `levels` up to date: for each slot the top priority wins, and among equals the highest
    /// level. A slot past the end of every source's packets stays as it was.
    pub fn merge(&mut self, now: Instant) {
        match &mut self.streams[..] {
            [only] if !only.has_slot_priorities() => {
                only.winning = true;
                self.levels[..only.levels().len()].copy_from_slice(only.levels());
            }
            streams => merge_bids(streams, &mut self.levels),
        }
        if self.heard.is_none() {
            let first = self.streams.iter().find(|stream| !stream.levels().is_empty());
            self.heard =
                first.map(|s| Heard { at: now, protocol: s.source.protocol, terminated: false });
        }
    }
}

fn merge_bids(streams: &mut [Stream], levels: &mut [u8; UNIVERSE_SIZE]) {
    let (mut best, mut bids) = ([0; UNIVERSE_SIZE], [0; UNIVERSE_SIZE]);
    let mut covered = 0;
    for stream in streams.iter() {
        covered = covered.max(stream.levels().len());
        for (best, &bid) in best.iter_mut().zip(stream.bids(&mut bids)) {
            *best = bid.max(*best);
        }
    }
    for (level, &bid) in levels[..covered].iter_mut().zip(&best) {
        *level = bid as u8;
    }
    for stream in streams {
        let mut slots = stream.bids(&mut bids).iter().zip(&best);
        stream.winning = slots.any(|(&bid, &best)| bid != 0 && bid >> 8 == best >> 8);
    }
}

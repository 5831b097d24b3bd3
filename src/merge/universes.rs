//! The sACN and Art-Net receiver: every patched universe, and the sync between them.

use std::collections::BTreeSet;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use super::stream::Stream;
use super::sync::Signals;
use super::{Heard, Records, Roster, SourceId, SyncKey, Trouble, UniverseState};
use crate::address::Universe;
use crate::protocol::{Content, Protocol, UniverseData};
use crate::rate::earliest;

/// Places for third and further sources, over all universes. This bounds what a flood can take.
const SPARE_PLACES: usize = 1024;
/// Looking for timeouts reads every stream, so those close together are handled as one.
const SHORTEST_SWEEP_INTERVAL: Duration = Duration::from_millis(5);

/// What a packet means for its universe. The caller merges, so that it can first send out a frame
/// that the new levels would tear.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// Nothing that shows is affected.
    Nothing,
    /// Levels to show, from the source at this place in the universe.
    Arrived { place: usize },
    /// Levels that wait for their sync.
    Held,
    /// The sources or their priorities changed.
    Rearranged,
}

#[derive(Default)]
pub struct Universes {
    /// In ascending order. A universe's index is its place here.
    states: Vec<UniverseState>,
    /// From a universe's number to its index.
    indexes: Vec<Option<u16>>,
    sync_universe: Option<Universe>,
    signals: Signals,
    spare_places_taken: usize,
    sweep_at: Option<Instant>,
}

impl Universes {
    /// Changes which universes are received. Those that stay keep their sources and levels.
    pub fn patch(
        &mut self,
        wanted: &BTreeSet<Universe>,
        sync_universe: Option<Universe>,
        roster: &mut Roster,
    ) {
        self.states.retain(|state| {
            let stays = wanted.contains(&state.number);
            if !stays {
                state.streams.iter().for_each(|stream| roster.remove_stream(stream.source));
            }
            stays
        });
        let mut kept = std::mem::take(&mut self.states).into_iter().peekable();
        let state = |&number: &Universe| {
            kept.next_if(|state| state.number == number)
                .unwrap_or_else(|| UniverseState::new(number))
        };
        self.states = wanted.iter().map(state).collect();
        self.indexes = vec![None; wanted.last().map_or(0, |last| usize::from(last.0) + 1)];
        for (index, number) in (0..).zip(wanted) {
            self.indexes[usize::from(number.0)] = Some(index);
        }
        self.sync_universe = sync_universe;
        self.count_spare_places();
    }

    pub fn index_of(&self, universe: Universe) -> Option<usize> {
        self.indexes.get(usize::from(universe.0)).copied()?.map(usize::from)
    }

    pub fn states(&self) -> &[UniverseState] {
        &self.states
    }

    pub fn merge(&mut self, index: usize, now: Instant) {
        self.states[index].merge(now);
    }

    /// Goes back to having had no data, where no source is live.
    pub fn forget_levels(&mut self) {
        for state in self.states.iter_mut().filter(|state| state.streams.is_empty()) {
            *state = UniverseState::new(state.number);
        }
    }

    /// The sACN sync addresses whose multicast groups are needed, apart from `sync_universe`.
    pub fn sync_addresses(&self) -> impl Iterator<Item = Universe> + Clone {
        self.signals.named_addresses().map(Universe)
    }

    pub fn receive(
        &mut self,
        index: usize,
        data: &UniverseData<'_>,
        from: Ipv4Addr,
        now: Instant,
        records: &mut Records,
    ) -> Outcome {
        let taken_before = self.states[index].spare_places_taken();
        let outcome = self.take(index, data, from, now, &mut records.roster);
        self.spare_places_taken += self.states[index].spare_places_taken();
        self.spare_places_taken -= taken_before;
        outcome.unwrap_or_else(|trouble| {
            records.troubles.note(trouble, from, now);
            Outcome::Nothing
        })
    }

    fn take(
        &mut self,
        index: usize,
        data: &UniverseData<'_>,
        from: Ipv4Addr,
        now: Instant,
        roster: &mut Roster,
    ) -> Result<Outcome, Trouble> {
        let source = SourceId { protocol: data.protocol, address: from, cid: data.cid };
        let state = &mut self.states[index];
        let known = state.streams.iter().position(|stream| stream.source == source);
        if known.is_some_and(|place| !state.streams[place].accept_sequence(data.sequence)) {
            return Err(Trouble::OutOfSequence);
        }
        let place = match (known, data.content) {
            (Some(place), Content::Terminated) => {
                state.remove(place, roster);
                if let Some(heard) = state.heard.as_mut().filter(|_| state.streams.is_empty()) {
                    *heard = Heard { at: now, terminated: true, ..*heard };
                }
                return Ok(Outcome::Rearranged);
            }
            (None, Content::Terminated) | (_, Content::Other) => return Ok(Outcome::Nothing),
            _ if data.preview => return Err(Trouble::Preview),
            (Some(place), _) => place,
            (None, _) => {
                let mut stream = Stream::new(source, data.priority, now);
                stream.accept_sequence(data.sequence);
                let spare_place_free = self.spare_places_taken < SPARE_PLACES;
                state
                    .admit(stream, data.name, spare_place_free, roster)
                    .ok_or(Trouble::TooManySources)?
            }
        };
        let outcome = match data.content {
            Content::Levels(levels) => self.take_levels(index, place, data, levels, now),
            Content::Priorities(priorities)
                if state.streams[place].take_slot_priorities(priorities, now) =>
            {
                Outcome::Rearranged
            }
            _ => Outcome::Nothing,
        };
        self.sweep_by(self.states[index].streams[place].next_timeout());
        Ok(outcome)
    }

    fn take_levels(
        &mut self,
        index: usize,
        place: usize,
        data: &UniverseData<'_>,
        levels: &[u8],
        now: Instant,
    ) -> Outcome {
        let state = &mut self.states[index];
        let sync = match data.protocol {
            Protocol::ArtNet if state.sources_of(Protocol::ArtNet) > 1 => None,
            Protocol::ArtNet => {
                Some(SyncKey::ArtNet { sender: state.streams[place].source.address })
            }
            _ if data.sync_address != 0 => Some(SyncKey::Sacn { address: data.sync_address }),
            _ => self.sync_universe.map(|universe| SyncKey::Sacn { address: universe.0 }),
        };
        let waits_for = sync.filter(|&key| self.signals.must_wait(key, now));
        if let Some(heard) = &mut state.heard {
            *heard = Heard { at: now, protocol: data.protocol, terminated: false };
        }

        let stream = &mut state.streams[place];
        let (priority_before, len_before) = (stream.priority, stream.levels().len());
        stream.priority = data.priority;
        stream.take_levels(levels, waits_for, now);
        let reaches_further =
            data.priority != priority_before || stream.levels().len() != len_before;
        match waits_for {
            Some(_) => Outcome::Held,
            None if stream.winning || reaches_further => Outcome::Arrived { place },
            None => Outcome::Nothing,
        }
    }

    /// Takes a sync packet, and calls `released` with each universe that it brings up to date.
    /// `number` is its sender and sequence number, in sACN.
    pub fn sync(
        &mut self,
        key: SyncKey,
        number: Option<(SourceId, u8)>,
        now: Instant,
        released: impl FnMut(usize),
    ) -> Result<(), Trouble> {
        if self.signals.receive(key, number, now).ok_or(Trouble::OutOfSequence)? {
            self.release(key, now, released);
        }
        self.sweep_at = earliest(self.sweep_at, self.signals.next_timeout());
        Ok(())
    }

    fn release(&mut self, key: SyncKey, now: Instant, mut released: impl FnMut(usize)) {
        for (index, state) in self.states.iter_mut().enumerate() {
            let waiting = state.streams.iter_mut().filter(|stream| stream.waits_for == Some(key));
            if waiting.map(Stream::release).count() > 0 {
                state.merge(now);
                released(index);
            }
        }
    }

    /// Handles the timeouts that are due, and calls `changed` with each universe that they affect
    /// and whether it is still live.
    pub fn poll(
        &mut self,
        now: Instant,
        roster: &mut Roster,
        mut changed: impl FnMut(usize, bool),
    ) {
        if self.sweep_at.is_none_or(|at| now < at) {
            return;
        }
        for key in self.signals.expire(now) {
            self.release(key, now, |index| changed(index, true));
        }
        let mut next = self.signals.next_timeout();
        for (index, state) in self.states.iter_mut().enumerate() {
            if state.expire(now, roster) {
                state.merge(now);
                changed(index, state.is_live());
            }
            next = earliest(next, state.streams.iter().map(Stream::next_timeout).min());
        }
        self.sweep_at = next.map(|at| at.max(now + SHORTEST_SWEEP_INTERVAL));
        self.count_spare_places();
    }

    pub fn poll_at(&self) -> Option<Instant> {
        self.sweep_at
    }

    fn sweep_by(&mut self, at: Instant) {
        self.sweep_at = earliest(self.sweep_at, Some(at));
    }

    fn count_spare_places(&mut self) {
        self.spare_places_taken = self.states.iter().map(UniverseState::spare_places_taken).sum();
    }
}

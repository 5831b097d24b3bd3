//! The sACN and Art-Net receiver: every patched universe, and the sync between them.

use std::net::Ipv4Addr;
use std::ops::Index;
use std::time::{Duration, Instant};

use super::bids::Judge;
use super::copies::fingerprint;
use super::counter::SharedCounter;
use super::roster::{Roster, SourceId};
use super::stream::Stream;
use super::sync::{Signals, SyncKey, SyncPolicy};
use super::troubles::Trouble;
use super::universe::{Seat, UniverseState};
use super::update::Update;
use crate::address::Universe;
use crate::protocol::{Content, Protocol, UniverseData};
use crate::rate::earliest;

/// Places for third and further sources, over all universes. This bounds what a flood can take.
const SPARE_PLACES: usize = 1024;
/// Looking for timeouts reads every stream, so those close together are handled as one.
const SHORTEST_SWEEP_INTERVAL: Duration = Duration::from_millis(5);

/// A universe's place among the patched ones, in ascending order.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct UniverseIndex(u16);

impl UniverseIndex {
    /// For tables that have a row for each patched universe.
    pub fn row(self) -> usize {
        self.0.into()
    }
}

#[derive(Default)]
pub struct Universes {
    states: Vec<UniverseState>,
    /// By universe number.
    indexes: Vec<Option<UniverseIndex>>,
    signals: Signals,
    shared_counter: SharedCounter,
    judge: Box<Judge>,
    spare_places_taken: usize,
    sweep_at: Option<Instant>,
}

impl Index<UniverseIndex> for Universes {
    type Output = UniverseState;

    fn index(&self, index: UniverseIndex) -> &UniverseState {
        &self.states[index.row()]
    }
}

impl Universes {
    /// `wanted` is in ascending order.
    pub fn new(wanted: impl IntoIterator<Item = Universe>, sync: SyncPolicy) -> Self {
        let mut universes = Self { signals: Signals::new(sync), ..Self::default() };
        for (index, number) in (0..).zip(wanted) {
            universes.states.push(UniverseState::new(number));
            universes.indexes.resize(number.0.into(), None);
            universes.indexes.push(Some(UniverseIndex(index)));
        }
        universes
    }

    /// Takes over the sources of the universes that both have.
    pub fn inherit(&mut self, old: &mut Self, roster: &mut Roster) {
        for state in old.states.drain(..) {
            match self.index_of(state.number()) {
                Some(index) => self.states[index.row()] = state,
                None => state.streams().iter().for_each(|gone| roster.remove_stream(gone.source())),
            }
        }
        self.signals.inherit(&mut old.signals);
        self.sweep_at = old.sweep_at;
        self.count_spare_places();
    }

    pub fn index_of(&self, universe: Universe) -> Option<UniverseIndex> {
        *self.indexes.get(usize::from(universe.0))?
    }

    pub fn states(&self) -> &[UniverseState] {
        &self.states
    }

    /// What a universe's live sources say together, for a strand that is new to it.
    pub fn merged(&mut self, index: UniverseIndex) -> Option<Update<'_>> {
        self.states[index.row()].merged(&mut self.judge)
    }

    /// The sACN sync addresses whose multicast groups are needed, apart from `sync_universe`.
    pub fn sync_addresses(&self) -> impl Iterator<Item = Universe> + Clone {
        self.signals.named_addresses()
    }

    /// Takes a packet. `None` if it means nothing for any channel.
    pub fn receive(
        &mut self,
        index: UniverseIndex,
        data: &UniverseData<'_>,
        from: Ipv4Addr,
        now: Instant,
        roster: &mut Roster,
    ) -> Result<Option<Update<'_>>, Trouble> {
        let source = SourceId { protocol: data.protocol, address: from, cid: data.cid };
        let taken_before = self.states[index.row()].spare_places_taken();
        let seat = self.seat(index, data, source, now, roster);
        let (state, judge) = (&mut self.states[index.row()], &mut *self.judge);
        self.spare_places_taken += state.spare_places_taken();
        self.spare_places_taken -= taken_before;
        let Some(seat) = seat? else { return Ok(None) };
        self.sweep_at = earliest(self.sweep_at, Some(Signals::soonest_timeout(now)));

        Ok(Some(match data.content {
            Content::Terminated => {
                self.spare_places_taken -= state.spare_places_taken().min(1);
                state.terminate(seat, now, judge, roster)
            }
            _ if data.preview => return Err(Trouble::Preview),
            Content::Other => return Ok(None),
            Content::Priorities(priorities) => {
                let has_levels = state.stream(seat).packet_len() > 0;
                let update = state.take_slot_priorities(seat, priorities, now, judge);
                if !has_levels {
                    return Err(Trouble::NoLevels);
                }
                update
            }
            Content::Levels(levels) => {
                let is_merging =
                    data.protocol == Protocol::ArtNet && state.sources_of(Protocol::ArtNet) > 1;
                let sync = self.signals.awaited_by(source, data.sync_address, roster, now);
                match sync.filter(|_| !is_merging) {
                    Some(key) => {
                        state.stream(seat).hold_levels(levels, data.priority, key, now);
                        state.stand_by(seat, judge)
                    }
                    None => state.take_levels(seat, levels, data.priority, now, judge),
                }
            }
        }))
    }

    /// Finds or starts the packet's stream, and checks that the packet is in order.
    fn seat(
        &mut self,
        index: UniverseIndex,
        data: &UniverseData<'_>,
        source: SourceId,
        now: Instant,
        roster: &mut Roster,
    ) -> Result<Option<Seat>, Trouble> {
        let (state, fingerprint) = (&mut self.states[index.row()], fingerprint(data));
        let is_in_order = self.shared_counter.continues(source, data.address, data.sequence);
        let seat = match (state.find(source, fingerprint, now, roster)?, data.content) {
            (Some(seat), _) => seat,
            (None, Content::Terminated) => return Ok(None),
            (None, Content::Other) => return Err(Trouble::NoLevels),
            (None, _) if data.preview => return Err(Trouble::Preview),
            (None, _) => {
                let stream = Stream::new(source, data.priority, now);
                let spare_place_free = self.spare_places_taken < SPARE_PLACES;
                let seat = state.admit(stream, data.name, spare_place_free, roster);
                seat.ok_or(Trouble::TooManySources)?
            }
        };
        state.stream(seat).check_order(data.sequence, fingerprint, is_in_order, now)?;
        Ok(Some(seat))
    }

    /// Takes a sync packet, and calls `deliver` with the levels that it releases.
    pub fn sync(
        &mut self,
        key: SyncKey,
        sequence: Option<u8>,
        now: Instant,
        mut deliver: impl FnMut(UniverseIndex, &Update<'_>),
    ) -> Result<(), Trouble> {
        self.sweep_at = earliest(self.sweep_at, Some(Signals::soonest_timeout(now)));
        if self.signals.receive(key, sequence, now)? {
            for (index, state) in (0..).zip(&mut self.states) {
                state.release(key, &mut self.judge, |update| deliver(UniverseIndex(index), update));
            }
        }
        Ok(())
    }

    /// Forgets the sources and signals that have timed out.
    pub fn poll(&mut self, now: Instant, roster: &mut Roster) {
        if self.sweep_at.is_none_or(|at| now < at) {
            return;
        }
        let mut next = self.signals.expire(now);
        for state in &mut self.states {
            next = earliest(next, state.expire(now, &mut self.judge, roster));
        }
        self.sweep_at = next.map(|at| at.max(now + SHORTEST_SWEEP_INTERVAL));
        self.count_spare_places();
    }

    pub fn poll_at(&self) -> Option<Instant> {
        self.sweep_at
    }

    fn count_spare_places(&mut self) {
        self.spare_places_taken = self.states.iter().map(UniverseState::spare_places_taken).sum();
    }
}

//! One universe's sources.

use std::time::Instant;

use super::bids::{Change, Judge};
use super::roster::{Roster, SourceId};
use super::stream::{Kinship, Stream};
use super::sync::SyncKey;
use super::troubles::Trouble;
use super::update::{Timing, Update};
use crate::address::Universe;
use crate::protocol::Protocol;

const MOST_SOURCES: usize = 16;
const MOST_ART_NET_SOURCES: usize = 2;
/// A main and a backup console always have room. Further sources share the node's spare places.
const SOURCES_ALWAYS_ALLOWED: usize = 2;

/// A stream's place among its universe's. It holds until a stream comes or goes.
#[derive(Clone, Copy)]
pub(super) struct Seat(usize);

pub struct UniverseState {
    number: Universe,
    streams: Vec<Stream>,
}

impl UniverseState {
    pub(super) fn new(number: Universe) -> Self {
        Self { number, streams: Vec::new() }
    }

    pub fn number(&self) -> Universe {
        self.number
    }

    pub fn streams(&self) -> &[Stream] {
        &self.streams
    }

    /// Those that have the top priority for any slot.
    pub fn winners(&self) -> impl Iterator<Item = &Stream> {
        self.streams.iter().filter(|stream| stream.is_winning())
    }

    /// Whether any source is sending it levels.
    pub fn is_live(&self) -> bool {
        self.streams.iter().any(|stream| !stream.levels().is_empty())
    }

    pub(super) fn sources_of(&self, protocol: Protocol) -> usize {
        self.streams.iter().filter(|stream| stream.source().protocol == protocol).count()
    }

    pub(super) fn spare_places_taken(&self) -> usize {
        self.streams.len().saturating_sub(SOURCES_ALWAYS_ALLOWED)
    }

    pub(super) fn stream(&mut self, seat: Seat) -> &mut Stream {
        &mut self.streams[seat.0]
    }

    /// The stream that a packet belongs to, which may be its sender's at another address.
    pub(super) fn find(
        &mut self,
        source: SourceId,
        fingerprint: u32,
        now: Instant,
        roster: &mut Roster,
    ) -> Result<Option<Seat>, Trouble> {
        let own = self.streams.iter().position(|stream| stream.source() == source);
        for (place, stream) in self.streams.iter_mut().enumerate() {
            let other = stream.source();
            if Some(place) == own
                || [other.protocol, source.protocol] != [Protocol::Sacn; 2]
                || other.cid != source.cid
            {
                continue;
            }
            match stream.kinship(source.address, fingerprint, now) {
                Kinship::Stranger => {}
                Kinship::Next => return Ok(Some(Seat(place))),
                Kinship::Copy => {
                    // Its first packets came before their originals had been seen.
                    if let Some(own) = own {
                        self.remove(own, roster);
                    }
                    return Err(Trouble::Duplicate);
                }
            }
        }
        Ok(own.map(Seat))
    }

    /// Finds a new source a place, at the cost of a lower priority if need be.
    pub(super) fn admit(
        &mut self,
        stream: Stream,
        name: &[u8],
        spare_place_free: bool,
        roster: &mut Roster,
    ) -> Option<Seat> {
        let SourceId { protocol, .. } = stream.source();
        if protocol == Protocol::ArtNet && self.sources_of(protocol) == MOST_ART_NET_SOURCES {
            return None;
        }
        let room = if spare_place_free { MOST_SOURCES } else { SOURCES_ALWAYS_ALLOWED };
        if self.streams.len() >= room {
            let places = self.streams.iter().enumerate();
            let (lowest, _) = places
                .filter(|(_, other)| other.priority() < stream.priority())
                .min_by_key(|(_, other)| other.priority())?;
            self.remove(lowest, roster);
        }
        roster.add_stream(stream.source(), name);
        self.streams.reserve_exact(1);
        self.streams.push(stream);
        Some(Seat(self.streams.len() - 1))
    }

    fn remove(&mut self, place: usize, roster: &mut Roster) -> Stream {
        let gone = self.streams.remove(place);
        roster.remove_stream(gone.source());
        self.streams.shrink_to_fit();
        gone
    }

    /// Lets go of the sources that have timed out, and returns when the next one will.
    pub(super) fn expire(
        &mut self,
        now: Instant,
        judge: &mut Judge,
        roster: &mut Roster,
    ) -> Option<Instant> {
        while let Some(lost) = self.streams.iter().position(|stream| stream.lost_at() <= now) {
            self.remove(lost, roster);
            judge.rank(&mut self.streams);
        }
        self.streams.iter().map(Stream::lost_at).min()
    }

    pub(super) fn take_levels<'a>(
        &'a mut self,
        seat: Seat,
        levels: &[u8],
        priority: u8,
        now: Instant,
        judge: &'a mut Judge,
    ) -> Update<'a> {
        let timing = Timing::Paced { place: self.number.0.into() };
        let take = |stream: &mut Stream| stream.take_levels(levels, priority, now);
        self.change(seat, Change::Levels(levels.len()), timing, judge, take)
    }

    pub(super) fn take_slot_priorities<'a>(
        &'a mut self,
        seat: Seat,
        priorities: &[u8],
        now: Instant,
        judge: &'a mut Judge,
    ) -> Update<'a> {
        let take = |stream: &mut Stream| stream.take_slot_priorities(priorities, now);
        self.change(seat, Change::Priorities, Timing::Aside, judge, take)
    }

    /// For a stream that has just been given levels to hold.
    pub(super) fn stand_by<'a>(&'a self, seat: Seat, judge: &'a mut Judge) -> Update<'a> {
        let stream = &self.streams[seat.0];
        let (source, heard, next_by) = (stream.source(), stream.heard(), stream.next_by());
        let (levels, says) = judge.stand_by(stream);
        Update { source, timing: Timing::Aside, heard, next_by, levels, says }
    }

    /// Calls `deliver` for each stream whose levels wait for this sync.
    pub(super) fn release(
        &mut self,
        key: SyncKey,
        judge: &mut Judge,
        mut deliver: impl FnMut(&Update<'_>),
    ) {
        for place in 0..self.streams.len() {
            if let Some(carried) = self.streams[place].held_for(key) {
                let change = Change::Levels(carried);
                deliver(&self.change(Seat(place), change, Timing::Synced, judge, Stream::release));
            }
        }
    }

    fn change<'a>(
        &'a mut self,
        seat: Seat,
        change: Change,
        timing: Timing,
        judge: &'a mut Judge,
        apply: impl FnOnce(&mut Stream),
    ) -> Update<'a> {
        let before = &self.streams[seat.0];
        let (source, mut heard, mut next_by) = (before.source(), before.heard(), before.heard());
        let (levels, says) = judge.change(&mut self.streams, seat.0, change, |stream| {
            apply(stream);
            (heard, next_by) = (stream.heard(), stream.next_by());
        });
        Update { source, timing, heard, next_by, levels, says }
    }

    pub(super) fn terminate<'a>(
        &mut self,
        seat: Seat,
        now: Instant,
        judge: &'a mut Judge,
        roster: &mut Roster,
    ) -> Update<'a> {
        let gone = self.remove(seat.0, roster);
        let next_by = self.streams.iter().map(Stream::next_by).fold(now, Instant::max);
        let (levels, says) = judge.end(&gone, &mut self.streams);
        let (source, heard) = (gone.source(), gone.heard());
        Update { source, timing: Timing::Aside, heard, next_by, levels, says }
    }

    /// What its live sources say together.
    pub(super) fn merged<'a>(&self, judge: &'a mut Judge) -> Option<Update<'a>> {
        let latest = self.winners().max_by_key(|stream| stream.heard())?;
        let (source, heard, next_by) = (latest.source(), latest.heard(), latest.next_by());
        let (levels, says) = judge.merge(&self.streams);
        Some(Update { source, timing: Timing::Aside, heard, next_by, levels, says })
    }
}

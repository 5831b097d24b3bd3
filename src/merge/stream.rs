//! What one source is sending to one universe.

use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use super::copies::{History, LONGEST_LAG, Likeness, REMEMBERED};
use super::counter::{Counter, lead};
use super::roster::SourceId;
use super::sync::SyncKey;
use super::troubles::Trouble;
use crate::address::UNIVERSE_SIZE;
use crate::protocol::Protocol;
use crate::protocol::sacn::TOP_PRIORITY;
use crate::rate::Meter;

/// Levels that arrive this long after the last start code 0xDD have the packet's priority again.
const SLOT_PRIORITY_TIMEOUT: Duration = Duration::from_millis(2500);
/// A sender with nothing new repeats itself about every second.
const USUAL_REST: Duration = Duration::from_secs(1);

/// The first `len` slots of a universe.
struct Slots {
    len: usize,
    values: [u8; UNIVERSE_SIZE],
}

impl Slots {
    const EMPTY: Self = Self { len: 0, values: [0; UNIVERSE_SIZE] };

    /// Leaves the slots past a short packet as they were.
    fn overwrite(&mut self, values: &[u8]) {
        self.values[..values.len()].copy_from_slice(values);
        self.len = self.len.max(values.len());
    }

    fn as_slice(&self) -> &[u8] {
        &self.values[..self.len]
    }
}

/// Levels that wait for their sync. Nothing that is shown reads them.
struct Held {
    waits_for: Option<SyncKey>,
    priority: u8,
    levels: Slots,
}

/// What a packet from another address, with the same CID, is to a stream.
pub(super) enum Kinship {
    Copy,
    /// The same console's next packet, which came the other way first.
    Next,
    Stranger,
}

pub struct Stream {
    source: SourceId,
    priority: u8,
    is_winning: bool,
    packets: Meter,
    packet_len: usize,
    is_synced: bool,
    heard: Instant,
    longest_rest: Duration,
    counter: Counter,
    history: History,
    /// Where copies of its packets come from.
    other_address: Option<Ipv4Addr>,
    levels: Slots,
    held: Option<Box<Held>>,
    /// With when they arrived.
    slot_priorities: Option<Box<([u8; UNIVERSE_SIZE], Instant)>>,
}

impl Stream {
    pub(super) fn new(source: SourceId, priority: u8, now: Instant) -> Self {
        Self {
            source,
            priority,
            is_winning: false,
            packets: Meter::new(now),
            packet_len: 0,
            is_synced: false,
            heard: now,
            longest_rest: USUAL_REST,
            counter: Counter::default(),
            history: History::default(),
            other_address: None,
            levels: Slots::EMPTY,
            held: None,
            slot_priorities: None,
        }
    }

    pub fn source(&self) -> SourceId {
        self.source
    }

    pub fn priority(&self) -> u8 {
        self.priority
    }

    /// Whether it has the top priority for any slot.
    pub fn is_winning(&self) -> bool {
        self.is_winning
    }

    pub fn packets_per_second(&self, now: Instant) -> f32 {
        self.packets.per_second(now)
    }

    /// Slots in its latest packet.
    pub fn packet_len(&self) -> usize {
        self.packet_len
    }

    /// Whether its latest packet had to wait for a sync.
    pub fn is_synced(&self) -> bool {
        self.is_synced
    }

    /// Every slot that it has sent.
    pub fn levels(&self) -> &[u8] {
        self.levels.as_slice()
    }

    pub fn has_slot_priorities(&self) -> bool {
        self.slot_priorities.is_some()
    }

    /// When its latest levels arrived.
    pub(super) fn heard(&self) -> Instant {
        self.heard
    }

    /// When its next levels are due, going by its habits, with a margin.
    pub(super) fn next_by(&self) -> Instant {
        (self.heard + self.longest_rest + self.longest_rest / 4).min(self.lost_at())
    }

    pub(super) fn lost_at(&self) -> Instant {
        self.heard + self.source.protocol.source_timeout()
    }

    pub(super) fn set_winning(&mut self, is_winning: bool) {
        self.is_winning = is_winning;
    }

    fn likeness(&self, fingerprint: u32, now: Instant) -> Option<Likeness> {
        (now < self.heard + LONGEST_LAG).then(|| self.history.compare(fingerprint))
    }

    pub(super) fn kinship(&mut self, from: Ipv4Addr, fingerprint: u32, now: Instant) -> Kinship {
        let is_known = self.other_address.take_if(|address| *address == from).is_some();
        let ahead = self.counter.latest().map_or(i8::MAX, |latest| lead(fingerprint as u8, latest));
        let kinship = match self.likeness(fingerprint, now) {
            Some(Likeness::Same) => Kinship::Copy,
            Some(Likeness::Unseen) if is_known && (-REMEMBERED..=0).contains(&ahead) => {
                Kinship::Copy
            }
            Some(Likeness::Unseen) | None if is_known && (1..=REMEMBERED).contains(&ahead) => {
                Kinship::Next
            }
            _ => return Kinship::Stranger,
        };
        self.other_address = Some(from);
        kinship
    }

    /// Lets a packet through unless it is a repeat or a straggler. `is_in_order` overrules its number.
    pub(super) fn check_order(
        &mut self,
        sequence: u8,
        fingerprint: u32,
        mut is_in_order: bool,
        now: Instant,
    ) -> Result<(), Trouble> {
        match self.other_address.and_then(|_| self.likeness(fingerprint, now)) {
            Some(Likeness::Same) => return Err(Trouble::Duplicate),
            Some(Likeness::Different) => (self.other_address, is_in_order) = (None, true),
            Some(Likeness::Unseen) | None => {}
        }
        let is_art_net = self.source.protocol == Protocol::ArtNet;
        // In Art-Net 0 means "not counting".
        if is_art_net && sequence == 0 {
            self.counter = Counter::default();
            return Ok(());
        }
        if self.counter.is_copy(fingerprint, now) {
            return Err(Trouble::Duplicate);
        }
        // And some of its senders stay on another number.
        if is_in_order || (is_art_net && self.counter.latest() == Some(sequence)) {
            self.counter.take(sequence, Some(fingerprint), now);
        } else if !self.counter.accept(sequence, Some(fingerprint), now) {
            return Err(Trouble::OutOfSequence);
        }
        self.history.record(fingerprint);
        Ok(())
    }

    fn hear(&mut self, levels: &[u8], is_synced: bool, now: Instant) {
        self.longest_rest = self.longest_rest.max(now - self.heard);
        (self.heard, self.packet_len, self.is_synced) = (now, levels.len(), is_synced);
        self.packets.tick(now);
    }

    /// Only levels end the slot priorities. A source that falls silent must not gain slots by it.
    fn expire_slot_priorities(&mut self) {
        self.slot_priorities.take_if(|known| known.1 + SLOT_PRIORITY_TIMEOUT <= self.heard);
    }

    pub(super) fn take_levels(&mut self, levels: &[u8], priority: u8, now: Instant) {
        self.hear(levels, false, now);
        if let Some(held) = &mut self.held {
            (held.waits_for, held.levels.len) = (None, 0);
        }
        self.priority = priority;
        self.levels.overwrite(levels);
        self.expire_slot_priorities();
    }

    pub(super) fn hold_levels(&mut self, levels: &[u8], priority: u8, key: SyncKey, now: Instant) {
        self.hear(levels, true, now);
        let blank = || Box::new(Held { waits_for: None, priority, levels: Slots::EMPTY });
        let held = self.held.get_or_insert_with(blank);
        (held.waits_for, held.priority) = (Some(key), priority);
        held.levels.overwrite(levels);
    }

    /// How many slots wait for this sync, if any do.
    pub(super) fn held_for(&self, key: SyncKey) -> Option<usize> {
        self.held.as_ref().filter(|held| held.waits_for == Some(key)).map(|held| held.levels.len)
    }

    pub(super) fn release(&mut self) {
        if let Some(held) = &mut self.held {
            self.priority = held.priority;
            self.levels.overwrite(held.levels.as_slice());
            (held.waits_for, held.levels.len) = (None, 0);
        }
        self.expire_slot_priorities();
    }

    pub(super) fn take_slot_priorities(&mut self, priorities: &[u8], now: Instant) {
        let known = self.slot_priorities.get_or_insert_with(|| Box::new(([0; UNIVERSE_SIZE], now)));
        let (sent, rest) = known.0.split_at_mut(priorities.len());
        sent.copy_from_slice(priorities);
        rest.fill(0);
        known.1 = now;
    }

    /// Raises each of `bids` to its own, where that is higher. A bid has the rank in its high byte and
    /// the level in its low one, so the greatest is the highest level at the top priority. 0 is no bid.
    pub(super) fn bid(&self, bids: &mut [u16]) {
        let bid = |priority: u8, level: u8| (u16::from(priority) + 1) << 8 | u16::from(level);
        let slots = bids.iter_mut().zip(self.levels());
        match &self.slot_priorities {
            None => slots.for_each(|(slot, &level)| *slot = bid(self.priority, level).max(*slot)),
            Some(known) => slots.zip(&known.0).for_each(|((slot, &level), &priority)| {
                let own = if priority == 0 { 0 } else { bid(priority.min(TOP_PRIORITY), level) };
                *slot = own.max(*slot);
            }),
        }
    }
}

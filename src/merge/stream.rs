//! What one source is sending to one universe.

use std::time::{Duration, Instant};

use super::{SourceId, SyncKey};
use crate::address::UNIVERSE_SIZE;
use crate::protocol::Protocol;
use crate::protocol::sacn::TOP_PRIORITY;
use crate::rate::Meter;

/// After this long without start code 0xDD, the packet's own priority counts again.
const SLOT_PRIORITY_TIMEOUT: Duration = Duration::from_millis(2500);

/// Whether `sequence` is a repeat or a straggler, by E1.31's rule.
pub(super) fn is_stale(sequence: u8, last: u8) -> bool {
    (-19..=0).contains(&(sequence.wrapping_sub(last) as i8))
}

/// The first `len` slots of a universe.
#[derive(Clone)]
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

pub struct Stream {
    pub source: SourceId,
    pub priority: u8,
    /// Whether it had the top priority for any slot at the last merge.
    pub winning: bool,
    pub packets: Meter,
    /// Slots in its latest packet.
    pub packet_len: usize,
    /// Whether its latest packet had to wait for a sync.
    pub is_synced: bool,
    pub(super) waits_for: Option<SyncKey>,
    sequence: Option<u8>,
    lost_at: Instant,
    levels: Slots,
    /// Levels that wait for their sync. Nothing that is shown reads them.
    held: Option<Box<Slots>>,
    slot_priorities: Option<Box<([u8; UNIVERSE_SIZE], Instant)>>,
}

impl Stream {
    pub(super) fn new(source: SourceId, priority: u8, now: Instant) -> Self {
        Self {
            source,
            priority,
            winning: true,
            packets: Meter::new(now),
            packet_len: 0,
            is_synced: false,
            waits_for: None,
            sequence: None,
            lost_at: now + source.protocol.source_timeout(),
            levels: Slots::EMPTY,
            held: None,
            slot_priorities: None,
        }
    }

    /// Whether a packet with this number is in order. If so, it becomes the latest.
    pub(super) fn accept_sequence(&mut self, sequence: u8) -> bool {
        let is_art_net = self.source.protocol == Protocol::ArtNet;
        // In Art-Net 0 means "not counting", and some senders never move on from another number.
        let is_unnumbered = is_art_net && (sequence == 0 || self.sequence == Some(sequence));
        if !is_unnumbered && self.sequence.is_some_and(|last| is_stale(sequence, last)) {
            return false;
        }
        self.sequence = Some(sequence).filter(|&sequence| !is_art_net || sequence != 0);
        true
    }

    /// Takes `levels` now, or holds them until the sync that they wait for.
    pub(super) fn take_levels(&mut self, levels: &[u8], waits_for: Option<SyncKey>, now: Instant) {
        self.lost_at = now + self.source.protocol.source_timeout();
        self.packets.tick(now);
        self.packet_len = levels.len();
        self.is_synced = waits_for.is_some();
        if self.is_synced {
            self.waits_for = waits_for;
            self.held.get_or_insert_with(|| Box::new(Slots::EMPTY)).overwrite(levels);
        } else {
            self.release();
            self.levels.overwrite(levels);
        }
    }

    pub(super) fn release(&mut self) {
        if let (Some(_), Some(held)) = (self.waits_for.take(), &mut self.held) {
            self.levels.overwrite(held.as_slice());
            held.len = 0;
        }
    }

    /// Returns whether they differ from those that it had.
    pub(super) fn take_slot_priorities(&mut self, priorities: &[u8], now: Instant) -> bool {
        let mut all = [0; UNIVERSE_SIZE];
        all[..priorities.len()].copy_from_slice(priorities);
        let fresh = (all, now + SLOT_PRIORITY_TIMEOUT);
        match &mut self.slot_priorities {
            Some(known) => std::mem::replace(&mut **known, fresh).0 != all,
            None => self.slot_priorities.replace(Box::new(fresh)).is_none(),
        }
    }

    /// Returns whether there were any that had timed out.
    pub(super) fn expire_slot_priorities(&mut self, now: Instant) -> bool {
        self.slot_priorities.take_if(|known| known.1 <= now).is_some()
    }

    pub(super) fn is_lost(&self, now: Instant) -> bool {
        self.lost_at <= now
    }

    pub(super) fn next_timeout(&self) -> Instant {
        self.slot_priorities.as_ref().map_or(self.lost_at, |known| known.1.min(self.lost_at))
    }

    pub(super) fn levels(&self) -> &[u8] {
        self.levels.as_slice()
    }

    pub fn has_slot_priorities(&self) -> bool {
        self.slot_priorities.is_some()
    }

    /// A bid for each slot that it sends: the rank in the high byte and the level in the low one,
    /// so that the greatest bid is the highest level at the top priority. 0 is no bid.
    pub(super) fn bids<'a>(&self, bids: &'a mut [u16; UNIVERSE_SIZE]) -> &'a [u16] {
        let bid = |priority: u8, level: u8| u16::from_be_bytes([priority + 1, level]);
        let slots = bids.iter_mut().zip(self.levels());
        match &self.slot_priorities {
            None => slots.for_each(|(slot, &level)| *slot = bid(self.priority, level)),
            Some(known) => slots.zip(&known.0).for_each(|((slot, &level), &priority)| {
                *slot = if priority == 0 { 0 } else { bid(priority.min(TOP_PRIORITY), level) };
            }),
        }
        &bids[..self.levels.len]
    }
}

//! Sequence numbers. They guard against a packet that is repeated or late, and against nothing else:
//! a sender that restarts, never counts, or counts all of its universes together is still shown.

use std::time::{Duration, Instant};

use super::roster::SourceId;

/// E1.31 takes a number that is further behind than this for a restart.
const FURTHEST_BEHIND: i8 = 19;
/// More stale packets in a row than this are the sender's doing, not the network's.
const MOST_DROPPED_IN_A_ROW: u8 = 2;
/// No network holds a packet back this long.
const LONGEST_DETOUR: Duration = Duration::from_millis(1500);
/// The very same packet again within this time is a copy. No sender's frames are as close.
const COPY_WITHIN: Duration = Duration::from_millis(4);
/// Numbers that have proved meaningless are trusted again after this many in order.
const PROOF_OF_COUNTING: u8 = 8;

/// How far `sequence` is ahead of `other`.
pub(super) fn lead(sequence: u8, other: u8) -> i8 {
    sequence.wrapping_sub(other) as i8
}

#[derive(Clone, Copy)]
struct Taken {
    sequence: u8,
    fingerprint: Option<u32>,
    at: Instant,
}

#[derive(Default)]
pub(super) struct Counter {
    taken: Option<Taken>,
    /// The number of the latest packet, taken or not, and its lead over the one before.
    seen: u8,
    step: i8,
    dropped_in_a_row: u8,
    proof_needed: u8,
}

impl Counter {
    /// The number of the latest packet that was taken.
    pub fn latest(&self) -> Option<u8> {
        self.taken.map(|taken| taken.sequence)
    }

    /// Whether this is the latest packet over again, at once.
    pub fn is_copy(&self, fingerprint: u32, now: Instant) -> bool {
        self.taken.is_some_and(|t| t.fingerprint == Some(fingerprint) && now < t.at + COPY_WITHIN)
    }

    /// Whether to take a packet with this number.
    pub fn accept(&mut self, sequence: u8, fingerprint: Option<u32>, now: Instant) -> bool {
        let step = lead(sequence, std::mem::replace(&mut self.seen, sequence));
        let is_habit = std::mem::replace(&mut self.step, step) == step && step <= 0;
        match self.taken {
            Some(taken) if (-FURTHEST_BEHIND..=0).contains(&lead(sequence, taken.sequence)) => {
                let is_senders_doing = self.proof_needed > 0
                    || self.dropped_in_a_row == MOST_DROPPED_IN_A_ROW
                    || (self.dropped_in_a_row > 0 && is_habit)
                    || now >= taken.at + LONGEST_DETOUR;
                if !is_senders_doing {
                    self.dropped_in_a_row += 1;
                    return false;
                }
                // After a restart the numbers rise again, and can be trusted as before.
                if step <= 0 {
                    self.proof_needed = PROOF_OF_COUNTING;
                }
            }
            _ => self.proof_needed = self.proof_needed.saturating_sub(1),
        }
        self.take(sequence, fingerprint, now);
        true
    }

    /// Takes a packet that is known by other means to be in order.
    pub fn take(&mut self, sequence: u8, fingerprint: Option<u32>, now: Instant) {
        (self.seen, self.dropped_in_a_row) = (sequence, 0);
        self.taken = Some(Taken { sequence, fingerprint, at: now });
    }
}

/// Spots a sender that has one counter for all of its universes, before any of its frames is dropped.
#[derive(Default)]
pub(super) struct SharedCounter {
    /// The latest packet's source, universe and number.
    latest: Option<(SourceId, u16, u8)>,
    in_a_row: u8,
}

impl SharedCounter {
    /// Whether this packet goes on with a long count from universe to universe.
    pub fn continues(&mut self, source: SourceId, universe: u16, sequence: u8) -> bool {
        let latest = self.latest.replace((source, universe, sequence));
        let follows = latest.is_some_and(|(last_source, last_universe, last)| {
            // Art-Net's numbers skip 0.
            (lead(sequence, last) == 1 || (last, sequence) == (255, 1))
                && last_universe != universe
                && last_source == source
        });
        self.in_a_row = if follows { self.in_a_row.saturating_add(1) } else { 0 };
        self.in_a_row >= PROOF_OF_COUNTING
    }
}

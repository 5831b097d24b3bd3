//! Tells one console on two networks from two consoles with one CID, as every xLights has. Only the
//! first sends the very same packets, numbers and all, from both addresses.

use std::hash::BuildHasher;
use std::time::Duration;

use foldhash::quality::FixedState;

use crate::protocol::{Content, UniverseData};

/// How many packets the slower way may be behind.
pub(super) const REMEMBERED: i8 = 32;
/// A source that has been silent for this long has no more copies under way.
pub(super) const LONGEST_LAG: Duration = Duration::from_secs(1);

/// A hash of what a packet says, with its sequence number in the low byte. Never 0.
pub(super) fn fingerprint(data: &UniverseData<'_>) -> u32 {
    let (kind, slots) = match data.content {
        Content::Levels(slots) => (0_u8, slots),
        Content::Priorities(slots) => (1, slots),
        Content::Other => (2, &[][..]),
        Content::Terminated => (3, &[][..]),
    };
    let hash = FixedState::default().hash_one((kind, data.priority, data.preview, slots));
    ((hash >> 32) as u32 | 0x100) & !0xFF | u32::from(data.sequence)
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Likeness {
    Same,
    /// The packet with that number said something else.
    Different,
    Unseen,
}

/// The fingerprints of a stream's latest packets.
#[derive(Default)]
pub(super) struct History([u32; REMEMBERED as usize]);

impl History {
    pub fn record(&mut self, fingerprint: u32) {
        self.0[fingerprint as usize % self.0.len()] = fingerprint;
    }

    pub fn compare(&self, fingerprint: u32) -> Likeness {
        match self.0[fingerprint as usize % self.0.len()] {
            known if known == fingerprint => Likeness::Same,
            known if known != 0 && known as u8 == fingerprint as u8 => Likeness::Different,
            _ => Likeness::Unseen,
        }
    }
}

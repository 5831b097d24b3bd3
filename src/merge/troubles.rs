//! Counts of the packets that lit nothing, by reason.

use std::net::IpAddr;
use std::time::{Duration, Instant};

/// A sender's trouble has ended when it has not come up for this long. Art-Net senders may rest.
const LONGEST_BREAK: Duration = Duration::from_secs(5);
/// Trouble is steady once it has gone on for this long, over this many packets.
const STEADY_AFTER: Duration = Duration::from_secs(1);
const STEADY_COUNT: u64 = 5;

#[derive(Clone, Copy, Debug, PartialEq, Eq, strum::IntoStaticStr)]
#[strum(serialize_all = "snake_case")]
pub enum Trouble {
    Malformed,
    OutOfSequence,
    Duplicate,
    Preview,
    NoLevels,
    Unused,
    TooManySources,
    DraftSacn,
    ArtAddress,
    DdpDestination,
    Ipv6,
    OtherInterface,
    KernelDrop,
}

impl Trouble {
    pub const ALL: [Self; 13] = [
        Self::Malformed,
        Self::OutOfSequence,
        Self::Duplicate,
        Self::Preview,
        Self::NoLevels,
        Self::Unused,
        Self::TooManySources,
        Self::DraftSacn,
        Self::ArtAddress,
        Self::DdpDestination,
        Self::Ipv6,
        Self::OtherInterface,
        Self::KernelDrop,
    ];

    /// Its name in the status and the metrics.
    pub fn key(self) -> &'static str {
        self.into()
    }
}

/// One sender's run of one trouble.
#[derive(Clone, Copy)]
pub struct Spell {
    pub from: IpAddr,
    pub latest: Instant,
    since: Instant,
    count: u64,
}

impl Spell {
    /// Whether it is more than the odd packet, or one bad moment.
    pub fn is_steady(&self) -> bool {
        self.count >= STEADY_COUNT && self.latest - self.since >= STEADY_AFTER
    }
}

#[derive(Default)]
pub struct Troubles {
    counts: [u64; Trouble::ALL.len()],
    spells: [Option<Spell>; Trouble::ALL.len()],
}

impl Troubles {
    pub fn note(&mut self, trouble: Trouble, from: impl Into<IpAddr>, now: Instant) {
        self.note_many(trouble, 1, from.into(), now);
    }

    /// Keeps to one sender while its trouble lasts, so that the finding's words stay the same.
    pub fn note_many(&mut self, trouble: Trouble, count: u64, from: IpAddr, now: Instant) {
        self.counts[trouble as usize] += count;
        let spell = &mut self.spells[trouble as usize];
        spell.take_if(|spell| now - spell.latest > LONGEST_BREAK);
        let spell = spell.get_or_insert(Spell { from, latest: now, since: now, count: 0 });
        if spell.from == from {
            (spell.latest, spell.count) = (now, spell.count + count);
        }
    }

    pub fn count(&self, trouble: Trouble) -> u64 {
        self.counts[trouble as usize]
    }

    pub fn spell(&self, trouble: Trouble) -> Option<Spell> {
        self.spells[trouble as usize]
    }
}

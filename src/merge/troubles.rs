//! Counts of the packets that lit nothing, by reason.

use std::net::IpAddr;
use std::time::Instant;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Trouble {
    Malformed,
    OutOfSequence,
    Preview,
    Unused,
    TooManySources,
    DraftSacn,
    ArtAddress,
    Ipv6,
    OtherInterface,
    KernelDrop,
}

impl Trouble {
    pub const ALL: [Self; 10] = [
        Self::Malformed,
        Self::OutOfSequence,
        Self::Preview,
        Self::Unused,
        Self::TooManySources,
        Self::DraftSacn,
        Self::ArtAddress,
        Self::Ipv6,
        Self::OtherInterface,
        Self::KernelDrop,
    ];

    /// Its name in the status and the metrics.
    pub fn key(self) -> &'static str {
        match self {
            Self::Malformed => "malformed",
            Self::OutOfSequence => "out_of_sequence",
            Self::Preview => "preview",
            Self::Unused => "unused",
            Self::TooManySources => "too_many_sources",
            Self::DraftSacn => "draft_sacn",
            Self::ArtAddress => "art_address",
            Self::Ipv6 => "ipv6",
            Self::OtherInterface => "other_interface",
            Self::KernelDrop => "kernel_drop",
        }
    }
}

#[derive(Default)]
pub struct Troubles {
    counts: [u64; Trouble::ALL.len()],
    latest: [Option<(IpAddr, Instant)>; Trouble::ALL.len()],
}

impl Troubles {
    pub fn note(&mut self, trouble: Trouble, from: impl Into<IpAddr>, now: Instant) {
        self.note_many(trouble, 1, from.into(), now);
    }

    pub fn note_many(&mut self, trouble: Trouble, count: u64, from: IpAddr, now: Instant) {
        self.counts[trouble as usize] += count;
        self.latest[trouble as usize] = Some((from, now));
    }

    pub fn count(&self, trouble: Trouble) -> u64 {
        self.counts[trouble as usize]
    }

    /// Who last had this trouble, and when.
    pub fn latest(&self, trouble: Trouble) -> Option<(IpAddr, Instant)> {
        self.latest[trouble as usize]
    }
}

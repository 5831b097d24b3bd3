//! A few examples of the data that no strand uses, from which to guess why.

use std::net::Ipv4Addr;
use std::ops::Range;
use std::time::{Duration, Instant};

use crate::address::Universe;
use crate::merge::Universes;
use crate::protocol::{Protocol, UniverseData};

/// How long something counts as still happening. Art-Net senders may rest for seconds.
pub(super) const RECENTLY: Duration = Duration::from_secs(10);

#[derive(Clone, Copy)]
pub(super) struct StrayUniverse {
    pub protocol: Protocol,
    /// As sent.
    pub address: u16,
    /// A patched universe that it misses by one, and whether that one is the higher.
    pub neighbour: Option<(Universe, bool)>,
    pub from: Ipv4Addr,
    pub at: Instant,
}

#[derive(Clone)]
pub(super) struct StrayChannels {
    pub channels: Range<u64>,
    pub from: Ipv4Addr,
    pub at: Instant,
}

#[derive(Default)]
pub(super) struct Strays {
    /// For sACN and for Art-Net.
    universes: [Option<StrayUniverse>; 2],
    ddp: Option<StrayChannels>,
}

impl Strays {
    /// Keeps to one example while it lasts, unless a near miss turns up.
    pub fn note_universe(
        &mut self,
        data: &UniverseData<'_>,
        offset: i32,
        patched: &Universes,
        from: Ipv4Addr,
        now: Instant,
    ) {
        let neighbour = [1, -1].into_iter().find_map(|step| {
            let universe = Universe::from_art_net(data.address, offset + step)?;
            patched.index_of(universe).map(|_| (universe, step > 0))
        });
        let example = &mut self.universes[usize::from(data.protocol == Protocol::ArtNet)];
        if example.is_none_or(|old| {
            old.address == data.address
                || now - old.at > RECENTLY
                || old.neighbour.is_none() && neighbour.is_some()
        }) {
            *example = Some(StrayUniverse {
                protocol: data.protocol,
                address: data.address,
                neighbour,
                from,
                at: now,
            });
        }
    }

    /// Keeps the lowest, which is where the sender thinks that this controller starts.
    pub fn note_ddp(&mut self, offset: u32, len: usize, from: Ipv4Addr, now: Instant) {
        let start = u64::from(offset);
        if self
            .ddp
            .as_ref()
            .is_none_or(|old| start <= old.channels.start || now - old.at > RECENTLY)
        {
            self.ddp = Some(StrayChannels { channels: start..start + len as u64, from, at: now });
        }
    }

    pub fn universes(&self, now: Instant) -> impl Iterator<Item = StrayUniverse> {
        self.universes.into_iter().flatten().filter(move |stray| now - stray.at <= RECENTLY)
    }

    pub fn ddp(&self, now: Instant) -> Option<&StrayChannels> {
        self.ddp.as_ref().filter(|stray| now - stray.at <= RECENTLY)
    }
}

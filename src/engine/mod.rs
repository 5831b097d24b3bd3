//! The node without its I/O: datagrams and the time go in, and frames of channels come out.

mod assembly;
mod deadlines;
mod dropped;
mod feed;
mod findings;
mod habits;
mod lane;
mod layout;
mod look;
mod pacer;
mod patch;
mod sink;
mod stage;
mod strays;
mod summary;

#[cfg(test)]
mod tests;

use std::net::{IpAddr, Ipv4Addr};
use std::time::{Duration, Instant};

use feed::Inlet;
use lane::Lane;
pub use lane::TestTarget;
pub use layout::Layout;
pub use sink::{Cue, OutputIndex, Sink};
use strays::Strays;
pub use summary::{SourceSummary, StrandState, Summary};

use crate::address::Universe;
use crate::merge::{ChannelWindows, DdpData, Records, SourceEvent, SourceId, SyncKey, Trouble};
use crate::pattern::Pattern;
use crate::protocol::{Packet, Parser, Protocol, Query, Rejected, UniverseData};
use crate::rate::earliest;

pub struct Engine {
    parser: Parser,
    layout: Layout,
    records: Records,
    strays: Strays,
    /// By protocol.
    packets: [u64; 3],
}

impl Engine {
    pub fn new(layout: Layout) -> Self {
        Self {
            parser: Parser::default(),
            layout,
            records: Records::default(),
            strays: Strays::default(),
            packets: [0; 3],
        }
    }

    /// Changes the patch, and keeps the sources and their levels. Every output is then due a frame.
    /// Returns the old tables, for another thread to free.
    pub fn configure(&mut self, layout: Layout, now: Instant) -> Layout {
        let mut old = std::mem::replace(&mut self.layout, layout);
        self.layout.inherit(&mut old, &mut self.records.roster, now);
        self.strays = Strays::default();
        old
    }

    /// Takes one datagram. A query is returned for the caller to answer.
    pub fn receive(
        &mut self,
        protocol: Protocol,
        datagram: &[u8],
        from: Ipv4Addr,
        now: Instant,
        sink: &mut impl Sink,
    ) -> Option<Query> {
        self.packets[protocol as usize] += 1;
        let outcome = match self.parser.parse(protocol, datagram) {
            Ok(Packet::Universe(data)) => self.receive_universe(&data, from, now, sink),
            Ok(Packet::SacnSync { cid, address, sequence }) => {
                let sender = SourceId { protocol, address: from, cid };
                self.sync(SyncKey { sender, address }, Some(sequence), now, sink)
            }
            Ok(Packet::ArtSync) => self.sync(SyncKey::art_net(from), None, now, sink),
            Ok(Packet::Ddp { offset, data, push }) => {
                self.receive_ddp(&DdpData { offset, levels: data, push }, from, now, sink)
            }
            Ok(Packet::Query(query)) => return Some(query),
            Ok(Packet::Ignored) => Ok(()),
            Err(Rejected::Malformed) => Err(Trouble::Malformed),
            Err(Rejected::DraftSacn) => Err(Trouble::DraftSacn),
            Err(Rejected::ArtAddress) => Err(Trouble::ArtAddress),
            Err(Rejected::DdpDestination) => Err(Trouble::DdpDestination),
        };
        if let Err(trouble) = outcome {
            self.records.troubles.note(trouble, from, now);
        }
        self.layout.stage.settle(now, sink);
        None
    }

    /// Counts datagrams that never got as far as `receive`.
    pub fn note_missed(&mut self, trouble: Trouble, count: u64, from: IpAddr, now: Instant) {
        self.records.troubles.note_many(trouble, count, from, now);
    }

    fn receive_universe(
        &mut self,
        data: &UniverseData<'_>,
        from: Ipv4Addr,
        now: Instant,
        sink: &mut impl Sink,
    ) -> Result<(), Trouble> {
        let Layout { universes, patch, stage, universe_offset, .. } = &mut self.layout;
        let offset = if data.protocol == Protocol::ArtNet { *universe_offset } else { 0 };
        let universe = Universe::from_art_net(data.address, offset);
        let Some(index) = universe.and_then(|universe| universes.index_of(universe)) else {
            self.strays.note_universe(data, offset, universes, from, now);
            return Err(Trouble::Unused);
        };
        if let Some(update) = universes.receive(index, data, from, now, &mut self.records.roster)? {
            patch.takers(index).iter().for_each(|&taker| stage.take(taker, &update, now, sink));
        }
        Ok(())
    }

    fn sync(
        &mut self,
        key: SyncKey,
        sequence: Option<u8>,
        now: Instant,
        sink: &mut impl Sink,
    ) -> Result<(), Trouble> {
        let Layout { universes, patch, stage, .. } = &mut self.layout;
        universes.sync(key, sequence, now, |index, update| {
            patch.takers(index).iter().for_each(|&taker| stage.take(taker, update, now, sink));
        })
    }

    fn receive_ddp(
        &mut self,
        data: &DdpData<'_>,
        from: Ipv4Addr,
        now: Instant,
        sink: &mut impl Sink,
    ) -> Result<(), Trouble> {
        let Layout { ddp, patch, stage, .. } = &mut self.layout;
        let outcome =
            ddp.receive(data, from, now, &mut self.records.roster, |window, at, update| {
                stage.take((patch.feed_of(window), Inlet::Ddp { at }), update, now, sink);
            });
        if outcome == Err(Trouble::Unused) {
            self.strays.note_ddp(data.offset, data.levels.len(), from, now);
        }
        outcome
    }

    /// Does whatever is due. Call it after each batch of datagrams, and at `poll_at`.
    pub fn poll(&mut self, now: Instant, sink: &mut impl Sink) {
        let Layout { universes, ddp, stage, .. } = &mut self.layout;
        stage.lanes.iter_mut().for_each(|lane| lane.poll(&stage.scenery, now, sink));
        universes.poll(now, &mut self.records.roster);
        ddp.poll(now, &mut self.records.roster);
    }

    pub fn poll_at(&self) -> Option<Instant> {
        let Layout { universes, ddp, stage, .. } = &self.layout;
        let receivers = earliest(universes.poll_at(), ddp.poll_at());
        earliest(receivers, stage.lanes.iter().filter_map(Lane::due_at).min())
    }

    /// Shows `pattern` for a while on some strands, whatever else is sent to them.
    /// `None` ends the test. Returns whether there is such a strand.
    pub fn test(
        &mut self,
        target: &TestTarget,
        pattern: Option<(Pattern, Duration)>,
        now: Instant,
    ) -> bool {
        let lanes = self.layout.stage.lanes.iter_mut();
        lanes.fold(false, |found, lane| lane.test(target, pattern, now) | found)
    }

    /// Shows one frame of a sequence, unless a console is sending.
    pub fn play(&mut self, frame: &ChannelWindows, now: Instant, sink: &mut impl Sink) {
        if self.layout.stage.scenery.is_playing || !self.console_is_live() {
            self.layout.stage.play(frame, now, sink);
        }
    }

    pub fn stop_playing(&mut self, now: Instant) {
        self.layout.stage.stop_playing(now);
    }

    /// Whether any source is sending data that a strand or a DMX line takes.
    pub fn console_is_live(&self) -> bool {
        !self.records.roster.is_empty()
    }

    /// By output: how many frames a second the winning sender has for it.
    pub fn incoming_rates(&self, now: Instant) -> impl Iterator<Item = f32> {
        self.layout.stage.lanes.iter().map(move |lane| lane.pacer.frames_per_second(now))
    }

    pub fn take_events(&mut self) -> Vec<SourceEvent> {
        self.records.roster.take_events()
    }

    /// The sACN sync addresses that data has named, whose multicast groups are needed too.
    pub fn sync_addresses(&self) -> impl Iterator<Item = Universe> + Clone {
        self.layout.universes.sync_addresses()
    }
}

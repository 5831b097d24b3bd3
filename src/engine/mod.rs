//! The node without its I/O: datagrams and the time go in, and frames of channels come out.

mod feed;
mod findings;
mod lane;
mod pacer;
mod strays;
mod summary;

#[cfg(test)]
mod tests;

use std::net::{IpAddr, Ipv4Addr};
use std::time::{Duration, Instant};

use feed::Supply;
pub use lane::TestTarget;
use lane::{Lane, Patch};
use strays::Strays;
pub use summary::{SourceSummary, StrandState, Summary};

use crate::address::Universe;
use crate::config::Config;
pub use crate::finding::{Finding, Severity};
use crate::merge::{
    ChannelWindows, Ddp, DdpOutcome, Outcome, Records, SourceEvent, SourceId, SyncKey, Trouble,
    Universes,
};
use crate::pattern::Pattern;
use crate::protocol::{Packet, Parser, Protocol, Query, Rejected, UniverseData};
use crate::rate::earliest;

/// Marks the frames that one sync released.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cue {
    /// Counts up.
    pub number: u64,
    /// How many board outputs got a frame with it.
    pub boards: usize,
}

/// Takes the frames.
pub trait Sink {
    /// May swap `channels` for any other buffer.
    fn show(&mut self, output: usize, channels: &mut Vec<u8>, cue: Option<Cue>);
}

pub struct Engine {
    parser: Parser,
    supply: Supply,
    records: Records,
    strays: Strays,
    patch: Patch,
    /// By output.
    lanes: Vec<Lane>,
    universe_offset: i32,
    /// By protocol.
    packets: [u64; 3],
    cues: u64,
}

impl Engine {
    pub fn new(config: &Config, now: Instant) -> Self {
        let mut engine = Self {
            parser: Parser::default(),
            supply: Supply {
                universes: Universes::default(),
                ddp: Ddp::default(),
                sequence: None,
                started: now,
            },
            records: Records::default(),
            strays: Strays::default(),
            patch: Patch::default(),
            lanes: Vec::new(),
            universe_offset: 0,
            packets: [0; 3],
            cues: 0,
        };
        engine.configure(config, now);
        engine
    }

    /// Changes the patch, and keeps the sources and their levels. Every output is then due a frame.
    pub fn configure(&mut self, config: &Config, now: Instant) {
        let supply = &mut self.supply;
        supply.universes.patch(
            &config.universes(),
            config.input.sync_universe,
            &mut self.records.roster,
        );
        supply.ddp.patch(config.ddp_ranges());
        if let Some(playing) = &mut supply.sequence {
            let old = std::mem::replace(playing, ChannelWindows::new(config.ddp_ranges()));
            playing.copy_from(&old);
        }
        let old = std::mem::take(&mut self.lanes);
        (self.lanes, self.patch) = lane::compile(config, &supply.universes, now);
        for tested in old.iter().flat_map(|lane| &lane.feeds).filter(|feed| feed.test.is_some()) {
            let mut feeds = self.lanes.iter_mut().flat_map(|lane| &mut lane.feeds);
            if let Some(feed) = feeds.find(|feed| feed.is_strand && feed.name == tested.name) {
                feed.test = tested.test;
            }
        }
        for (index, state) in supply.universes.states().iter().enumerate() {
            let runs_free = state.is_live() && !state.is_synced();
            self.patch.each_input(index, &mut self.lanes, |lane, input| {
                lane.pacer.expect(input, runs_free)
            });
        }
        self.universe_offset = config.input.universe_offset;
        self.strays = Strays::default();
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
        match self.parser.parse(protocol, datagram) {
            Ok(Packet::Universe(data)) => self.receive_universe(&data, from, now, sink),
            Ok(Packet::SacnSync { cid, address, sequence }) => {
                let number = (SourceId { protocol, address: from, cid }, sequence);
                self.sync(SyncKey::Sacn { address }, Some(number), from, now, sink);
            }
            Ok(Packet::ArtSync) => {
                self.sync(SyncKey::ArtNet { sender: from }, None, from, now, sink)
            }
            Ok(Packet::Ddp { offset, data, push }) => {
                self.receive_ddp(offset, data, push, from, now, sink)
            }
            Ok(Packet::Query(query)) => return Some(query),
            Ok(Packet::Ignored) => {}
            Err(Rejected::Malformed) => self.records.troubles.note(Trouble::Malformed, from, now),
            Err(Rejected::DraftSacn) => self.records.troubles.note(Trouble::DraftSacn, from, now),
            Err(Rejected::ArtAddress) => self.records.troubles.note(Trouble::ArtAddress, from, now),
        }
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
    ) {
        let universes = &mut self.supply.universes;
        let universe = match data.protocol {
            Protocol::ArtNet => Universe::from_art_net(data.address, self.universe_offset),
            _ => Some(Universe(data.address)),
        };
        let Some(index) = universe.and_then(|universe| universes.index_of(universe)) else {
            self.records.troubles.note(Trouble::Unused, from, now);
            let offset = if data.protocol == Protocol::ArtNet { self.universe_offset } else { 0 };
            return self.strays.note_universe(data, offset, universes, from, now);
        };
        match universes.receive(index, data, from, now, &mut self.records) {
            Outcome::Nothing => {}
            Outcome::Arrived { place } => self.arrive(index, place, now, sink),
            Outcome::Held => {
                self.patch.each_input(index, &mut self.lanes, |lane, input| {
                    lane.pacer.expect(input, false)
                });
            }
            Outcome::Rearranged => {
                universes.merge(index, now);
                let is_live = universes.states()[index].is_live();
                self.patch.each_input(index, &mut self.lanes, |lane, input| {
                    lane.rearrange(input, is_live, now)
                });
            }
        }
    }

    /// Merges unsynced levels, and sends each frame that they complete or would tear.
    fn arrive(&mut self, index: usize, place: usize, now: Instant, sink: &mut impl Sink) {
        self.stop_playing(now);
        for &(output, input) in self.patch.inputs(index) {
            if self.lanes[output].pacer.is_repeat(input, place) {
                self.lanes[output].send(&self.supply, None, now, sink);
            }
        }
        self.supply.universes.merge(index, now);
        for &(output, input) in self.patch.inputs(index) {
            if self.lanes[output].pacer.arrive(input, place, now) {
                self.lanes[output].send(&self.supply, None, now, sink);
            }
        }
    }

    fn sync(
        &mut self,
        key: SyncKey,
        number: Option<(SourceId, u8)>,
        from: Ipv4Addr,
        now: Instant,
        sink: &mut impl Sink,
    ) {
        let released = |index: usize| {
            self.patch.each_input(index, &mut self.lanes, |lane, _| lane.cued = true)
        };
        match self.supply.universes.sync(key, number, now, released) {
            Ok(()) => self.send_cued(now, sink),
            Err(trouble) => self.records.troubles.note(trouble, from, now),
        }
    }

    fn receive_ddp(
        &mut self,
        offset: u32,
        data: &[u8],
        push: bool,
        from: Ipv4Addr,
        now: Instant,
        sink: &mut impl Sink,
    ) {
        let (ddp, lanes, patch) = (&mut self.supply.ddp, &mut self.lanes, &self.patch);
        let mut is_shown = false;
        if !data.is_empty() {
            let outcome = ddp.write(offset, data, from, now, &mut self.records, |window| {
                let lane = &mut lanes[patch.output_of(window)];
                lane.pacer.hurry(now);
                lane.cued |= push;
                is_shown = true;
            });
            if outcome == DdpOutcome::Unused {
                self.records.troubles.note(Trouble::Unused, from, now);
                self.strays.note_ddp(offset, data.len(), from, now);
            }
        }
        if push {
            ddp.push(from, now, |window| lanes[patch.output_of(window)].cued = true);
            self.send_cued(now, sink);
        }
        if is_shown {
            self.stop_playing(now);
        }
    }

    /// Sends the frames of a console's sync.
    fn send_cued(&mut self, now: Instant, sink: &mut impl Sink) {
        if self.lanes.iter().any(|lane| lane.cued) {
            self.stop_playing(now);
            self.send_together(now, sink);
        }
    }

    fn send_together(&mut self, now: Instant, sink: &mut impl Sink) {
        self.cues += 1;
        let boards = self.lanes.iter().filter(|lane| lane.cued && lane.is_board).count();
        for lane in self.lanes.iter_mut().filter(|lane| lane.cued) {
            lane.send(&self.supply, Some(Cue { number: self.cues, boards }), now, sink);
        }
    }

    /// Does whatever is due. Call it after each batch of datagrams, and at `poll_at`.
    pub fn poll(&mut self, now: Instant, sink: &mut impl Sink) {
        let (lanes, patch, roster) = (&mut self.lanes, &self.patch, &mut self.records.roster);
        self.supply.universes.poll(now, roster, |index, is_live| {
            patch.each_input(index, lanes, |lane, input| lane.rearrange(input, is_live, now));
        });
        self.supply.ddp.poll(now, roster, |window| lanes[patch.output_of(window)].redraw(now));
        for lane in lanes.iter_mut().filter(|lane| lane.due_at().is_some_and(|at| at <= now)) {
            lane.send(&self.supply, None, now, sink);
        }
    }

    pub fn poll_at(&self) -> Option<Instant> {
        let receivers = earliest(self.supply.universes.poll_at(), self.supply.ddp.poll_at());
        earliest(receivers, self.lanes.iter().filter_map(Lane::due_at).min())
    }

    /// Shows `pattern` for a while on some strands, whatever else is sent to them.
    /// `None` ends the test. Returns whether there is such a strand.
    pub fn test(
        &mut self,
        target: &TestTarget,
        pattern: Option<(Pattern, Duration)>,
        now: Instant,
    ) -> bool {
        self.lanes.iter_mut().fold(false, |found, lane| lane.test(target, pattern, now) | found)
    }

    /// Shows one frame of a sequence, unless a console is sending.
    pub fn play(&mut self, frame: &ChannelWindows, now: Instant, sink: &mut impl Sink) {
        if self.supply.sequence.is_none() {
            if self.console_is_live() {
                return;
            }
            // What a console left behind must not come back when the sequence ends.
            self.supply.universes.forget_levels();
            self.supply.ddp.forget_levels();
        }
        let Supply { sequence, ddp, .. } = &mut self.supply;
        sequence.get_or_insert_with(|| ChannelWindows::new(ddp.ranges())).copy_from(frame);
        self.lanes.iter_mut().for_each(|lane| lane.cued = true);
        self.send_together(now, sink);
    }

    pub fn stop_playing(&mut self, now: Instant) {
        if self.supply.sequence.take().is_some() {
            self.lanes.iter_mut().for_each(|lane| lane.redraw(now));
        }
    }

    /// Whether any source is sending data that a strand or a DMX line takes.
    pub fn console_is_live(&self) -> bool {
        !self.records.roster.is_empty()
    }

    pub fn take_events(&mut self) -> Vec<SourceEvent> {
        self.records.roster.take_events()
    }

    /// The sACN sync addresses that data has named, whose multicast groups are needed too.
    pub fn sync_addresses(&self) -> impl Iterator<Item = Universe> + Clone {
        self.supply.universes.sync_addresses()
    }
}

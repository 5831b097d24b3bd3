//! The engine's state, copied out for the web page and for discovery.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::Instant;

use super::Engine;
use super::feed::{Feed, Showing};
use crate::config::OnLoss;
use crate::merge::{SourceId, Trouble};
use crate::protocol::Protocol;
use crate::protocol::artnet::PortDescription;
use crate::protocol::sacn::DEFAULT_PRIORITY;

/// A flood must not make the page or the metrics long.
const MOST_SOURCES_LISTED: usize = 64;

#[derive(Clone, Debug)]
pub struct Summary {
    /// Those that are winning come first.
    pub sources: Vec<SourceSummary>,
    /// Including any that are not listed.
    pub source_count: usize,
    /// By output, then by strand. A DMX output has one entry.
    pub strands: Vec<Vec<StrandState>>,
    /// Datagrams since the start.
    pub packets: [(Protocol, u64); 3],
    /// Datagrams since the start that lit nothing.
    pub ignored: [(Trouble, u64); Trouble::ALL.len()],
}

#[derive(Clone, Debug)]
pub struct SourceSummary {
    /// Printable outside text. Empty in Art-Net and DDP.
    pub name: String,
    pub address: Ipv4Addr,
    pub protocol: Protocol,
    /// Its highest. `None` in DDP.
    pub priority: Option<u8>,
    pub frames_per_second: f32,
    /// Patched universes that it sends. 0 in DDP.
    pub universes: usize,
    /// Some of its levels are being shown.
    pub winning: bool,
    pub synced: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StrandState {
    /// Dark, with no data yet.
    Waiting,
    Idle,
    Live,
    /// Its data stopped, and `on_loss` applies.
    Lost,
    Test,
    Sequence,
}

impl Engine {
    pub fn summary(&self, now: Instant) -> Summary {
        let mut sources: BTreeMap<SourceId, SourceSummary> = BTreeMap::new();
        let blank = |id: SourceId| SourceSummary {
            name: self.records.roster.name(id).to_owned(),
            address: id.address,
            protocol: id.protocol,
            priority: None,
            frames_per_second: 0.0,
            universes: 0,
            winning: false,
            synced: false,
        };
        for stream in self.layout.universes.states().iter().flat_map(|state| state.streams()) {
            let source = sources.entry(stream.source()).or_insert_with(|| blank(stream.source()));
            source.priority = source.priority.max(Some(stream.priority()));
            source.frames_per_second = source.frames_per_second.max(stream.packets_per_second(now));
            source.universes += 1;
            source.winning |= stream.is_winning();
            source.synced |= stream.is_synced();
        }
        let ddp = self.layout.ddp.senders().map(|sender| SourceSummary {
            frames_per_second: sender.frames_per_second(now),
            winning: true,
            synced: sender.pushes(),
            ..blank(sender.source())
        });
        let mut sources: Vec<SourceSummary> = ddp.chain(sources.into_values()).collect();
        let source_count = sources.len();
        sources.sort_by_key(|s| {
            std::cmp::Reverse((s.winning, s.priority.unwrap_or(DEFAULT_PRIORITY)))
        });
        sources.truncate(MOST_SOURCES_LISTED);

        let states = |feeds: &[Feed]| feeds.iter().map(|feed| self.state_of(feed, now)).collect();
        Summary {
            sources,
            source_count,
            strands: self.layout.stage.lanes.iter().map(|lane| states(&lane.feeds)).collect(),
            packets: Protocol::ALL.map(|protocol| (protocol, self.packets[protocol as usize])),
            ignored: Trouble::ALL.map(|trouble| (trouble, self.records.troubles.count(trouble))),
        }
    }

    fn state_of(&self, feed: &Feed, now: Instant) -> StrandState {
        match feed.showing(&self.layout.stage.scenery, now) {
            Showing::Test(_) => StrandState::Test,
            Showing::Sequence(_) => StrandState::Sequence,
            Showing::Console if feed.is_live(now) => StrandState::Live,
            Showing::Console => StrandState::Lost,
            Showing::Idle(_) => StrandState::Idle,
            Showing::Nothing => StrandState::Waiting,
        }
    }

    /// Every patched universe that Art-Net can reach, in ascending order.
    pub fn art_net_ports(&self) -> Vec<PortDescription> {
        let states = self.layout.universes.states();
        let mut dark_on_loss = vec![false; states.len()];
        for feed in self.feeds().filter(|feed| feed.look.loss().action != OnLoss::Hold) {
            feed.parts.iter().for_each(|part| dark_on_loss[part.index.row()] = true);
        }
        let ports = states.iter().zip(dark_on_loss).filter_map(|(state, dark_on_loss)| {
            Some(PortDescription {
                address: state.number().art_net_address(self.layout.universe_offset)?,
                outputting: state.is_live(),
                merging: state.winners().count() > 1,
                fed_by_sacn: state
                    .winners()
                    .any(|stream| stream.source().protocol == Protocol::Sacn),
                dark_on_loss,
            })
        });
        ports.collect()
    }
}

//! Which strands the data goes to.

use std::collections::HashMap;

use super::feed::{Feed, Inlet};
use super::lane::{FeedIndex, Lane};
use super::sink::OutputIndex;
use crate::config::{Config, OutputKind};
use crate::merge::{UniverseIndex, Universes, WindowIndex};

pub(super) struct Patch {
    /// By universe.
    takers: Vec<Vec<(FeedIndex, Inlet)>>,
    /// By window.
    windows: Vec<FeedIndex>,
    /// By name, and by whether it is a strand: a DMX line has its output's name.
    names: HashMap<(String, bool), FeedIndex>,
}

impl Patch {
    /// With the lanes, by output.
    pub fn compile(config: &Config, universes: &Universes) -> (Self, Vec<Lane>) {
        let takers = vec![Vec::new(); universes.states().len()];
        let mut patch = Self { takers, windows: Vec::new(), names: HashMap::new() };
        let mut lanes = Vec::new();
        for (index, output) in (0..).map(OutputIndex).zip(&config.outputs) {
            let mut feeds = Vec::new();
            for strand in &output.strands {
                let feed = Feed::for_strand(strand, WindowIndex(patch.windows.len()), universes);
                patch.add(feed, index, &mut feeds);
            }
            if let OutputKind::Dmx(dmx) = &output.kind {
                patch.add(Feed::for_dmx(&output.name, dmx, universes), index, &mut feeds);
            }
            lanes.push(Lane::new(index, output, feeds));
        }
        (patch, lanes)
    }

    fn add(&mut self, feed: Feed, output: OutputIndex, feeds: &mut Vec<Feed>) {
        let index = FeedIndex { output, place: feeds.len() };
        for (place, part) in feed.parts.iter().enumerate() {
            self.takers[part.index.row()].push((index, Inlet::Part(place)));
        }
        self.windows.extend(feed.window.as_ref().map(|_| index));
        self.names.insert((feed.name.clone(), feed.is_strand), index);
        feeds.push(feed);
    }

    pub fn takers(&self, universe: UniverseIndex) -> &[(FeedIndex, Inlet)] {
        &self.takers[universe.row()]
    }

    pub fn feed_of(&self, window: WindowIndex) -> FeedIndex {
        self.windows[window.0]
    }

    /// The feed here that has the name of one from another patch.
    pub fn namesake(&self, feed: &Feed) -> Option<FeedIndex> {
        self.names.get(&(feed.name.clone(), feed.is_strand)).copied()
    }
}

//! The way to one output: the feeds that make up its frame, and when that is next due.

use std::collections::BTreeSet;
use std::time::{Duration, Instant};

use super::feed::{Feed, Supply, Test};
use super::pacer::Pacer;
use super::{Cue, Sink};
use crate::config::{Config, OutputKind};
use crate::merge::Universes;
use crate::pattern::Pattern;
use crate::rate::{Meter, earliest};

/// The strands that a test lights.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TestTarget {
    Everything,
    Strand(String),
    Port { output: String, port: u16 },
    Output(String),
}

pub(super) struct Lane {
    output: usize,
    name: String,
    pub is_board: bool,
    pub feeds: Vec<Feed>,
    pub pacer: Pacer,
    pub frames: Meter,
    /// A sync has released data for it.
    pub cued: bool,
    /// When its frame changes with no new data: a pattern moves, or a loss takes effect.
    redraw_at: Option<Instant>,
    frame: Vec<u8>,
    frame_len: usize,
}

/// Which lanes the data goes to.
#[derive(Default)]
pub(super) struct Patch {
    /// By universe index: each output that takes it, and which of that pacer's inputs it is.
    inputs: Vec<Vec<(usize, usize)>>,
    /// By DDP window.
    outputs: Vec<usize>,
}

impl Patch {
    pub fn inputs(&self, universe: usize) -> &[(usize, usize)] {
        &self.inputs[universe]
    }

    pub fn each_input(
        &self,
        universe: usize,
        lanes: &mut [Lane],
        mut visit: impl FnMut(&mut Lane, usize),
    ) {
        self.inputs(universe).iter().for_each(|&(output, input)| visit(&mut lanes[output], input));
    }

    pub fn output_of(&self, window: usize) -> usize {
        self.outputs[window]
    }
}

pub(super) fn compile(config: &Config, universes: &Universes, now: Instant) -> (Vec<Lane>, Patch) {
    let mut patch =
        Patch { inputs: vec![Vec::new(); universes.states().len()], outputs: Vec::new() };
    let mut lanes = Vec::new();
    for (index, output) in config.outputs.iter().enumerate() {
        let mut feeds = Vec::new();
        for strand in &output.strands {
            let window = strand.ddp_channel.map(|_| patch.outputs.len());
            patch.outputs.extend(window.map(|_| index));
            feeds.push(Feed::for_strand(strand, window, universes));
        }
        if let OutputKind::Dmx(dmx) = &output.kind {
            feeds.push(Feed::for_dmx(&output.name, dmx, universes));
        }
        let taken: BTreeSet<usize> =
            feeds.iter().flat_map(|feed| &feed.parts).map(|part| part.index).collect();
        for (input, &universe) in taken.iter().enumerate() {
            patch.inputs[universe].push((index, input));
        }
        lanes.push(Lane {
            output: index,
            name: output.name.clone(),
            is_board: matches!(output.kind, OutputKind::Board(_)) && !feeds.is_empty(),
            feeds,
            pacer: Pacer::new(taken.len()),
            frames: Meter::new(now),
            cued: false,
            redraw_at: Some(now),
            frame: Vec::new(),
            frame_len: output.channels_len(),
        });
    }
    (lanes, patch)
}

impl Lane {
    /// A frame that is arriving is never cut short for a redraw.
    pub fn due_at(&self) -> Option<Instant> {
        self.pacer.due_at().or(self.redraw_at)
    }

    pub fn redraw(&mut self, now: Instant) {
        self.redraw_at = Some(now);
    }

    /// Takes note that one of its universes changed by other means than new levels.
    pub fn rearrange(&mut self, input: usize, is_live: bool, now: Instant) {
        if !is_live {
            self.pacer.expect(input, false);
        }
        self.redraw(now);
    }

    /// Returns whether it has any such strand.
    pub fn test(
        &mut self,
        target: &TestTarget,
        pattern: Option<(Pattern, Duration)>,
        now: Instant,
    ) -> bool {
        let mut found = false;
        for feed in self.feeds.iter_mut().filter(|feed| feed.is_strand) {
            let is_meant = match target {
                TestTarget::Everything => true,
                TestTarget::Strand(name) => *name == feed.name,
                TestTarget::Port { output, port } => *output == self.name && *port == feed.port,
                TestTarget::Output(name) => *name == self.name,
            };
            if is_meant {
                feed.test =
                    pattern.map(|(pattern, lasts)| Test { pattern, from: now, until: now + lasts });
                found = true;
            }
        }
        if found {
            self.redraw(now);
        }
        found
    }

    pub fn send(&mut self, supply: &Supply, cue: Option<Cue>, now: Instant, sink: &mut impl Sink) {
        self.frame.resize(self.frame_len, 0);
        self.redraw_at = None;
        let mut rest = &mut self.frame[..];
        for feed in &self.feeds {
            let (channels, after) = rest.split_at_mut(feed.len);
            self.redraw_at = earliest(self.redraw_at, feed.draw(supply, now, channels));
            rest = after;
        }
        if self.cued || self.pacer.due_at().is_some() {
            self.frames.tick(now);
        }
        self.pacer.start_next_frame();
        self.cued = false;
        sink.show(self.output, &mut self.frame, cue);
    }
}

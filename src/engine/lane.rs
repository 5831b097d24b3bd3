//! The way to one output: the feeds that make up its frame, and when that is next due.

use std::ops::{Index, IndexMut};
use std::time::{Duration, Instant};

use super::feed::{Feed, Scenery, Test};
use super::pacer::Pacer;
use super::sink::{Cue, OutputIndex, Sink};
use crate::config::{Output, OutputKind};
use crate::pattern::Pattern;
use crate::rate::earliest;

/// The strands that a test lights.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum TestTarget {
    Everything,
    Strand(String),
    Output(String),
}

/// A feed's place among all of the node's.
#[derive(Clone, Copy)]
pub(super) struct FeedIndex {
    pub output: OutputIndex,
    pub place: usize,
}

pub(super) struct Lane {
    output: OutputIndex,
    pub name: String,
    pub is_board: bool,
    pub feeds: Vec<Feed>,
    pub pacer: Pacer,
    /// When its frame changes with no new data: a pattern moves, or a loss takes effect.
    redraw_at: Option<Instant>,
    frame: Vec<u8>,
    frame_len: usize,
}

impl Index<OutputIndex> for Vec<Lane> {
    type Output = Lane;

    fn index(&self, output: OutputIndex) -> &Lane {
        &self[output.0]
    }
}

impl IndexMut<OutputIndex> for Vec<Lane> {
    fn index_mut(&mut self, output: OutputIndex) -> &mut Lane {
        &mut self[output.0]
    }
}

impl Index<FeedIndex> for Vec<Lane> {
    type Output = Feed;

    fn index(&self, feed: FeedIndex) -> &Feed {
        &self[feed.output].feeds[feed.place]
    }
}

impl IndexMut<FeedIndex> for Vec<Lane> {
    fn index_mut(&mut self, feed: FeedIndex) -> &mut Feed {
        &mut self[feed.output].feeds[feed.place]
    }
}

impl Lane {
    pub fn new(index: OutputIndex, output: &Output, feeds: Vec<Feed>) -> Self {
        Self {
            output: index,
            name: output.name.clone(),
            is_board: matches!(output.kind, OutputKind::Board(_)) && !feeds.is_empty(),
            feeds,
            pacer: Pacer::default(),
            redraw_at: None,
            frame: Vec::new(),
            frame_len: output.channels_len(),
        }
    }

    /// A frame that is arriving is never cut short for a redraw.
    fn redraw_at(&self) -> Option<Instant> {
        self.redraw_at.filter(|_| !self.pacer.would_tear())
    }

    pub fn due_at(&self) -> Option<Instant> {
        earliest(self.pacer.due_at(), self.redraw_at())
    }

    pub fn redraw_by(&mut self, at: Instant) {
        self.redraw_at = earliest(self.redraw_at, Some(at));
    }

    /// Sends a frame if one is due.
    pub fn poll(&mut self, scenery: &Scenery, now: Instant, sink: &mut impl Sink) {
        if self.pacer.poll(now) || self.redraw_at().is_some_and(|at| at <= now) {
            self.send(scenery, None, now, sink);
        }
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
                TestTarget::Output(name) => *name == self.name,
            };
            if is_meant {
                feed.test =
                    pattern.map(|(pattern, lasts)| Test { pattern, from: now, until: now + lasts });
                found = true;
            }
        }
        if found {
            self.redraw_by(now);
        }
        found
    }

    pub fn send(
        &mut self,
        scenery: &Scenery,
        cue: Option<Cue>,
        now: Instant,
        sink: &mut impl Sink,
    ) {
        self.frame.resize(self.frame_len, 0);
        self.redraw_at = None;
        let mut rest = &mut self.frame[..];
        for feed in &self.feeds {
            let (channels, after) = rest.split_at_mut(feed.look.len());
            self.redraw_at = earliest(self.redraw_at, feed.draw(scenery, now, channels));
            rest = after;
        }
        self.pacer.note_sent();
        sink.show(self.output, &mut self.frame, cue);
    }
}

//! Hands each update to the strands that take it, and sends the frames that it ends.

use std::time::Instant;

use super::feed::{Inlet, Scenery};
use super::lane::{FeedIndex, Lane};
use super::sink::{Cue, OutputIndex, Sink};
use crate::address::UNIVERSE_SIZE;
use crate::config::OnLoss;
use crate::merge::{ChannelWindows, Say, SourceId, Timing, Update};
use crate::protocol::Protocol;

/// What the packet in hand has shown on one output.
struct Arrival {
    output: OutputIndex,
    source: SourceId,
    timing: Timing,
    is_news: bool,
}

pub(super) struct Stage {
    /// By output.
    pub lanes: Vec<Lane>,
    pub scenery: Scenery,
    arrivals: Vec<Arrival>,
    cued: Vec<OutputIndex>,
    pub cues: u64,
    room: [Say; UNIVERSE_SIZE],
}

impl Stage {
    pub fn new(lanes: Vec<Lane>, scenery: Scenery) -> Self {
        let room = [Say::None; UNIVERSE_SIZE];
        Self { lanes, scenery, arrivals: Vec::new(), cued: Vec::new(), cues: 0, room }
    }

    /// Gives one feed an update. Call `settle` when the packet's last has been given.
    pub fn take(
        &mut self,
        (feed, inlet): (FeedIndex, Inlet),
        update: &Update<'_>,
        now: Instant,
        sink: &mut impl Sink,
    ) {
        let share = self.lanes[feed].share(inlet, update, &mut self.room, now);
        let say = share.1.strongest();
        if say == Say::None {
            return;
        }
        let (output, Update { source, timing, .. }) = (feed.output, *update);
        let is_part_of_frame = say >= Say::Shares && timing != Timing::Aside;
        let is_same = |arrival: &Arrival| arrival.output == output && arrival.source == source;
        // Most often it is the latest.
        let mut arrival = self.arrivals.iter().rposition(is_same).filter(|_| is_part_of_frame);
        if is_part_of_frame && arrival.is_none() {
            let lane = &mut self.lanes[output];
            if matches!(timing, Timing::Paced { place } if lane.pacer.make_way(source, place, now))
            {
                lane.send(&self.scenery, None, now, sink);
            }
            arrival = Some(self.arrivals.len());
            self.arrivals.push(Arrival { output, source, timing, is_news: false });
        }

        let is_news = self.lanes[feed].take(inlet, &share, say, now);
        let can_darken = self.lanes[feed].look.loss().action != OnLoss::Hold;
        let has_ended = matches!(say, Say::Ends | Say::HandsOver);
        if let (true, Inlet::Part(part)) = (has_ended, inlet) {
            let universe = self.lanes[feed].parts[part].span.universe;
            self.lanes[output].pacer.forget(source, universe.0.into());
        }
        match arrival {
            Some(arrival) => self.arrivals[arrival].is_news |= is_news,
            None if is_news || (has_ended && can_darken) => self.lanes[output].redraw_by(now),
            None => {}
        }
        // Its packet may have brought a loss nearer, and yet send no frame that would find that out.
        if can_darken && say == Say::Sends && !is_news && source.protocol == Protocol::Sacn {
            self.lanes[output].redraw_by(update.heard + source.protocol.source_timeout());
        }
    }

    /// Sends the frames that the packet in hand has ended.
    pub fn settle(&mut self, now: Instant, sink: &mut impl Sink) {
        if self.arrivals.is_empty() {
            return;
        }
        self.stop_playing(now);
        for Arrival { output, source, timing, is_news } in self.arrivals.drain(..) {
            let lane = &mut self.lanes[output];
            if let Timing::Paced { place } = timing {
                if lane.pacer.arrive(source, place, is_news, now) {
                    lane.send(&self.scenery, None, now, sink);
                }
            } else if lane.pacer.sync(source, is_news, now) && !self.cued.contains(&output) {
                self.cued.push(output);
            }
        }
        self.send_cued(now, sink);
    }

    fn send_cued(&mut self, now: Instant, sink: &mut impl Sink) {
        if self.cued.is_empty() {
            return;
        }
        self.cues += 1;
        let boards = self.cued.iter().filter(|&&output| self.lanes[output].is_board).count();
        let cue = Cue { number: self.cues, boards };
        for output in self.cued.drain(..) {
            self.lanes[output].send(&self.scenery, Some(cue), now, sink);
        }
    }

    /// Shows one frame of a sequence.
    pub fn play(&mut self, frame: &ChannelWindows, now: Instant, sink: &mut impl Sink) {
        if !std::mem::replace(&mut self.scenery.is_playing, true) {
            // What a console left on the sequence's strands must not come back when it ends.
            let feeds = self.lanes.iter_mut().flat_map(|lane| &mut lane.feeds);
            feeds.filter(|feed| feed.window.is_some()).for_each(|feed| feed.forget());
            self.scenery.sequence.clear();
        }
        self.scenery.sequence.copy_from(frame);
        self.cued.extend((0..self.lanes.len()).map(OutputIndex));
        self.send_cued(now, sink);
    }

    pub fn stop_playing(&mut self, now: Instant) {
        if std::mem::take(&mut self.scenery.is_playing) {
            self.redraw(now);
        }
    }

    pub fn redraw(&mut self, now: Instant) {
        self.lanes.iter_mut().for_each(|lane| lane.redraw_by(now));
    }
}

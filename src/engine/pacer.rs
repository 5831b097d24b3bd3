//! When an output's frame goes out. It follows the senders that are shown there: one that is
//! outranked never gets this far, and one whose levels change nothing gives way to one whose levels do.

use std::time::Instant;

use super::assembly::Assembly;
use crate::merge::SourceId;
use crate::rate::Meter;

/// Past this many, the one that has been silent longest is forgotten.
const MOST_SENDERS: usize = 16;

struct Sender {
    source: SourceId,
    heard: Instant,
    assembly: Assembly,
    frames: Meter,
    /// Its frame under way has changed something, and would tear if it went out now.
    has_news: bool,
}

impl Sender {
    fn is_lost(&self, now: Instant) -> bool {
        self.heard + self.source.protocol.source_timeout() <= now
    }
}

#[derive(Default)]
pub(super) struct Pacer {
    /// The first is the leader, which last changed something. Its frames go out even when unchanged.
    senders: Vec<Sender>,
    /// One sender's frame is whole, and has been put off until another's is.
    is_owed: bool,
}

impl Pacer {
    fn place_of(&self, source: SourceId) -> Option<usize> {
        self.senders.iter().position(|sender| sender.source == source)
    }

    /// Notes a packet that is shown, and returns its sender's place.
    fn hear(&mut self, source: SourceId, is_news: bool, now: Instant) -> usize {
        let mut place = self.place_of(source).unwrap_or_else(|| {
            if self.senders.len() == MOST_SENDERS {
                let longest_silent = (1..MOST_SENDERS).min_by_key(|&at| self.senders[at].heard);
                self.senders.remove(longest_silent.unwrap_or_default());
            }
            let assembly = Assembly::new(source.protocol.source_timeout());
            let frames = Meter::new(now);
            self.senders.push(Sender { source, heard: now, assembly, frames, has_news: false });
            self.senders.len() - 1
        });
        if place != 0 && (is_news || self.senders[0].is_lost(now)) {
            self.senders.swap(0, std::mem::take(&mut place));
        }
        self.senders[place].heard = now;
        self.senders[place].has_news |= is_news;
        place
    }

    /// Call it before an unsynced packet's levels are taken. Returns whether a frame must go out first.
    pub fn make_way(&mut self, source: SourceId, packet: u32, now: Instant) -> bool {
        self.place_of(source).is_some_and(|place| {
            self.senders[place].assembly.is_overtaken_by(packet, now) && self.end_frame(place)
        })
    }

    /// Call it after they are taken. Returns whether a frame must go out.
    pub fn arrive(&mut self, source: SourceId, packet: u32, is_news: bool, now: Instant) -> bool {
        let place = self.hear(source, is_news, now);
        let Sender { assembly, frames, .. } = &mut self.senders[place];
        assembly.arrive(packet, now, frames) && self.end_frame(place)
    }

    /// Call it after a sync has released levels. Returns whether a frame must go out.
    pub fn sync(&mut self, source: SourceId, is_news: bool, now: Instant) -> bool {
        let place = self.hear(source, is_news, now);
        let sender = &mut self.senders[place];
        sender.frames.tick(now);
        sender.assembly.end_frame();
        std::mem::take(&mut sender.has_news) || place == 0
    }

    pub fn forget(&mut self, source: SourceId, packet: u32) {
        if let Some(place) = self.place_of(source) {
            self.senders[place].assembly.forget(packet);
        }
    }

    /// Ends the frames whose rest is overdue, and returns whether one must go out.
    pub fn poll(&mut self, now: Instant) -> bool {
        (0..self.senders.len()).fold(false, |must_send, place| {
            let is_due = self.senders[place].assembly.due_at().is_some_and(|at| at <= now);
            (is_due && self.end_frame(place)) || must_send
        })
    }

    fn end_frame(&mut self, place: usize) -> bool {
        let sender = &mut self.senders[place];
        sender.assembly.end_frame();
        let has_news = std::mem::take(&mut sender.has_news);
        if !self.would_tear() {
            return has_news || place == 0;
        }
        // Only once: two senders whose frames always overlap must still be shown.
        has_news && std::mem::replace(&mut self.is_owed, true)
    }

    /// A frame has gone out, for whatever reason.
    pub fn note_sent(&mut self) {
        self.is_owed = false;
    }

    pub fn would_tear(&self) -> bool {
        self.senders.iter().any(|sender| sender.has_news)
    }

    pub fn due_at(&self) -> Option<Instant> {
        self.senders.iter().filter_map(|sender| sender.assembly.due_at()).min()
    }

    /// How many frames a second the leader sends.
    pub fn frames_per_second(&self, now: Instant) -> f32 {
        self.senders.first().map_or(0.0, |leader| leader.frames.per_second(now))
    }
}

//! The merge. For each slot the top priority wins, and among equals the highest level.
//!
//! A packet changes only the slots that its own source wins or gives up. So when a source is lost, a
//! rival takes its slots with that rival's next packet, and one that has stopped too never does.

use super::stream::Stream;
use super::update::{Say, Says};
use crate::address::UNIVERSE_SIZE;

/// What happens to a stream.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Change {
    /// New levels for this many slots.
    Levels(usize),
    Priorities,
}

type Bids = [u16; UNIVERSE_SIZE];

/// Room to work in, which the verdict borrows.
pub(super) struct Judge {
    before: Bids,
    after: Bids,
    rivals: Bids,
    levels: [u8; UNIVERSE_SIZE],
    says: [Say; UNIVERSE_SIZE],
}

impl Default for Judge {
    fn default() -> Self {
        let none = [0; UNIVERSE_SIZE];
        let says = [Say::None; UNIVERSE_SIZE];
        Self { before: none, after: none, rivals: none, levels: [0; UNIVERSE_SIZE], says }
    }
}

/// The levels, and the source's say in each.
pub(super) type Verdict<'a> = (&'a [u8], Says<'a>);

fn collect<'a>(bids: &mut Bids, streams: impl IntoIterator<Item = &'a Stream>) {
    bids.fill(0);
    streams.into_iter().for_each(|stream| stream.bid(bids));
}

fn others(streams: &[Stream], place: usize) -> impl Iterator<Item = &Stream> {
    streams[..place].iter().chain(&streams[place + 1..])
}

fn wins(bid: u16, rival: u16) -> bool {
    (bid != 0) & (bid >= rival)
}

fn has_top_rank(bid: u16, rival: u16) -> bool {
    (bid != 0) & (bid >> 8 >= rival >> 8)
}

impl Judge {
    /// Makes a change to the stream at `place` with `apply`.
    pub fn change<'a>(
        &'a mut self,
        streams: &'a mut [Stream],
        place: usize,
        change: Change,
        apply: impl FnOnce(&mut Stream),
    ) -> Verdict<'a> {
        let standing = |s: &Stream| (s.priority(), s.levels().len(), s.has_slot_priorities());
        let standing_before @ (_, len_before, had_slot_priorities) = standing(&streams[place]);
        let covers_all = matches!(change, Change::Levels(carried) if carried >= len_before);
        if streams.len() == 1 && covers_all && !had_slot_priorities {
            let only = &mut streams[0];
            apply(only);
            only.set_winning(!only.levels().is_empty());
            return (only.levels(), Says::All(Say::Sends));
        }

        collect(&mut self.before, [&streams[place]]);
        apply(&mut streams[place]);
        if change == Change::Priorities || standing(&streams[place]) != standing_before {
            self.rank(streams);
        }
        collect(&mut self.after, [&streams[place]]);
        collect(&mut self.rivals, others(streams, place));
        let len = streams[place].levels().len();
        // Rounding up leaves no odd slots to be done one by one.
        for slot in 0..len.next_multiple_of(16).min(UNIVERSE_SIZE) {
            let (after, rival) = (self.after[slot], self.rivals[slot]);
            self.levels[slot] = after.max(rival) as u8;
            // Plain choices in a row, which the compiler makes for many slots at once.
            let say = if after == 0 { Say::None } else { Say::Standby };
            let say = if has_top_rank(after, rival) { Say::Shares } else { say };
            let say = if wins(self.before[slot], rival) { Say::Stands } else { say };
            self.says[slot] = if wins(after, rival) { Say::Sends } else { say };
        }
        let carried = if let Change::Levels(carried) = change { carried } else { 0 };
        for slot in carried..len {
            let won = wins(self.before[slot], self.rivals[slot]);
            self.says[slot] = match self.says[slot] {
                Say::Sends if won && change == Change::Priorities => Say::None,
                say => say.min(Say::Stands),
            };
        }
        (&self.levels[..len], Says::of(&self.says[..len]))
    }

    /// For a stream whose levels wait for their sync: it is still there, and that is all.
    pub fn stand_by<'a>(&'a mut self, stream: &'a Stream) -> Verdict<'a> {
        if !stream.has_slot_priorities() {
            return (stream.levels(), Says::All(Say::Standby));
        }
        collect(&mut self.after, [stream]);
        for (say, &bid) in self.says.iter_mut().zip(&self.after) {
            *say = if bid == 0 { Say::None } else { Say::Standby };
        }
        (stream.levels(), Says::Each(&self.says[..stream.levels().len()]))
    }

    /// For a stream that has terminated.
    pub fn end(&mut self, gone: &Stream, rest: &mut [Stream]) -> Verdict<'_> {
        self.rank(rest);
        collect(&mut self.before, [gone]);
        for ((say, &bid), &rival) in self.says.iter_mut().zip(&self.before).zip(&self.rivals) {
            *say = match rival {
                _ if !wins(bid, rival) => Say::None,
                0 => Say::Ends,
                _ => Say::HandsOver,
            };
        }
        let len = gone.levels().len();
        (&self.levels[..len], Says::Each(&self.says[..len]))
    }

    /// Tells each stream whether it is winning, and leaves the best bids in `rivals`.
    pub fn rank(&mut self, streams: &mut [Stream]) {
        collect(&mut self.rivals, &*streams);
        for stream in streams {
            collect(&mut self.after, [&*stream]);
            let mut slots = self.after.iter().zip(&self.rivals);
            stream.set_winning(slots.any(|(&bid, &best)| has_top_rank(bid, best)));
        }
    }

    /// The merge of all of `streams`.
    pub fn merge(&mut self, streams: &[Stream]) -> Verdict<'_> {
        collect(&mut self.rivals, streams);
        for ((level, say), &bid) in self.levels.iter_mut().zip(&mut self.says).zip(&self.rivals) {
            (*level, *say) = (bid as u8, if bid == 0 { Say::None } else { Say::Sends });
        }
        (&self.levels, Says::Each(&self.says))
    }
}

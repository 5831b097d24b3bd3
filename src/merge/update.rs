//! What one packet means for each of some channels.

use std::ops::Range;
use std::time::Instant;

use super::roster::SourceId;

/// A source's say in one channel, from the weakest to the strongest.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Say {
    None,
    /// It gave the level, and has terminated with no other source behind it.
    Ends,
    /// It gave the level, and has terminated. Another source may take the channel by `next_by`.
    HandsOver,
    /// It is not shown, but it would take the channel over.
    Standby,
    /// It gave the level earlier, and is still there.
    Keeps,
    /// It has the top priority, and an equal has a higher level.
    Shares,
    /// The level is to be shown, but this packet did not carry it, so it lights nothing that is dark.
    Stands,
    /// This packet carried the level, and it is to be shown.
    Sends,
}

#[derive(Clone, Copy, Debug)]
pub enum Says<'a> {
    All(Say),
    Each(&'a [Say]),
}

impl<'a> Says<'a> {
    /// A main or a backup console has the same say everywhere, and `All` is far quicker to act on.
    pub(super) fn of(says: &'a [Say]) -> Self {
        let is_everywhere = |first: &&Say| says.iter().fold(true, |so, say| so & (say == *first));
        says.first().filter(is_everywhere).map_or(Self::Each(says), |&say| Self::All(say))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Timing {
    /// One packet of a frame that has no sync. `place` is its universe, or its DDP offset.
    Paced { place: u32 },
    /// Released by a sync or a push.
    Synced,
    /// No part of a frame.
    Aside,
}

#[derive(Clone, Copy, Debug)]
pub struct Update<'a> {
    pub source: SourceId,
    pub timing: Timing,
    /// When the source's latest levels arrived.
    pub heard: Instant,
    /// When more levels can be expected, if their source is still there.
    pub next_by: Instant,
    /// They count only where the say is `Stands` or `Sends`.
    pub levels: &'a [u8],
    pub says: Says<'a>,
}

impl Update<'_> {
    /// The part that is about `channels`, counted from the first of those.
    pub fn crop(&self, channels: &Range<usize>) -> Self {
        let len = self.levels.len();
        let channels = channels.start.min(len)..channels.end.min(len);
        let says = match self.says {
            Says::Each(says) => Says::Each(&says[channels.clone()]),
            all => all,
        };
        Self { levels: &self.levels[channels], says, ..*self }
    }

    pub fn say(&self, channel: usize) -> Say {
        match self.says {
            Says::All(say) => say,
            Says::Each(says) => says[channel],
        }
    }

    pub fn strongest(&self) -> Say {
        match self.says {
            _ if self.levels.is_empty() => Say::None,
            Says::All(say) => say,
            Says::Each(says) => says
                .iter()
                .fold(Say::None, |most, &say| if say as u8 > most as u8 { say } else { most }),
        }
    }
}

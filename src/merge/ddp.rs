//! The DDP receiver. DDP has no priorities: the latest write wins.

use std::net::Ipv4Addr;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::{ChannelWindows, Heard, Records, Roster, SourceId, Trouble};
use crate::protocol::Protocol;
use crate::rate::Meter;

const MOST_SENDERS: usize = 16;
/// After this long without a push, a sender's data is shown as it comes again.
const PUSH_TIMEOUT: Duration = Duration::from_millis(2500);

pub struct Sender {
    pub source: SourceId,
    pub frames: Meter,
    /// When it last wrote to a strand. `None` while it has only pushed.
    pub wrote_at: Option<Instant>,
    pushed_at: Option<Instant>,
    /// Without pushes, a frame starts when the offset goes back.
    last_offset: u32,
}

impl Sender {
    pub fn pushes(&self) -> bool {
        self.pushed_at.is_some()
    }

    fn next_timeout(&self) -> Option<Instant> {
        let lost_at = self.wrote_at.map(|at| at + Protocol::Ddp.source_timeout());
        crate::rate::earliest(lost_at, self.pushed_at.map(|at| at + PUSH_TIMEOUT))
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum DdpOutcome {
    /// No strand takes any of these channels.
    Unused,
    Taken,
}

#[derive(Default)]
pub struct Ddp {
    /// Everything written, pushed or not.
    written: ChannelWindows,
    shown: ChannelWindows,
    /// By window.
    heard: Vec<Option<Heard>>,
    /// By window: who wrote what waits for a push.
    waiting: Vec<Option<Ipv4Addr>>,
    senders: Vec<Sender>,
}

impl Ddp {
    /// Changes which channels are received. Those that stay keep their levels.
    pub fn patch(&mut self, ranges: impl Iterator<Item = Range<u64>>) {
        let dark = ChannelWindows::new(ranges);
        let mut new = Self { written: dark.clone(), shown: dark, ..Self::default() };
        new.heard.resize(new.shown.ranges().count(), None);
        new.waiting.resize(new.heard.len(), None);
        for (old, range) in self.shown.ranges().enumerate() {
            new.shown.write_and_tell(range.start, self.shown.window(old), |index| {
                new.heard[index] = new.heard[index].or(self.heard[old]);
            });
            new.written.write_and_tell(range.start, self.written.window(old), |index| {
                new.waiting[index] = new.waiting[index].or(self.waiting[old]);
            });
        }
        *self = Self { senders: std::mem::take(&mut self.senders), ..new };
    }

    /// What a window should be showing, once it has had data.
    pub fn window(&self, index: usize) -> Option<(&[u8], Heard)> {
        self.heard[index].map(|heard| (self.shown.window(index), heard))
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.shown.ranges()
    }

    /// Those that are lighting something.
    pub fn senders(&self) -> impl Iterator<Item = &Sender> {
        self.senders.iter().filter(|sender| sender.wrote_at.is_some())
    }

    /// Goes back to having had no data.
    pub fn forget_levels(&mut self) {
        for index in 0..self.heard.len() {
            self.heard[index] = None;
            self.written.window_mut(index).fill(0);
            self.shown.window_mut(index).fill(0);
        }
    }

    /// Takes data, and calls `changed` with each window that shows it at once.
    pub fn write(
        &mut self,
        offset: u32,
        data: &[u8],
        from: Ipv4Addr,
        now: Instant,
        records: &mut Records,
        mut changed: impl FnMut(usize),
    ) -> DdpOutcome {
        let known = self.senders.iter().find(|sender| sender.source.address == from);
        if known.is_none() && self.senders().count() == MOST_SENDERS {
            records.troubles.note(Trouble::TooManySources, from, now);
            return DdpOutcome::Taken;
        }
        let must_wait = known.is_some_and(Sender::pushes);
        let heard = Heard { at: now, protocol: Protocol::Ddp, terminated: false };
        let mut outcome = DdpOutcome::Unused;
        self.written.write_and_tell(offset.into(), data, |index| {
            outcome = DdpOutcome::Taken;
            if must_wait {
                self.waiting[index] = Some(from);
                self.heard[index] = self.heard[index].and(Some(heard));
            }
        });
        if !must_wait {
            self.shown.write_and_tell(offset.into(), data, |index| {
                self.heard[index] = Some(heard);
                changed(index);
            });
        }
        if outcome == DdpOutcome::Taken
            && let Some(sender) = self.sender(from, now)
        {
            if sender.wrote_at.replace(now).is_none() {
                records.roster.add_stream(sender.source, &[]);
            }
            if offset <= std::mem::replace(&mut sender.last_offset, offset) {
                sender.frames.tick(now);
            }
        }
        outcome
    }

    /// Takes a push, and calls `changed` with each window that it brings up to date.
    pub fn push(&mut self, from: Ipv4Addr, now: Instant, changed: impl FnMut(usize)) {
        if let Some(sender) = self.sender(from, now) {
            sender.pushed_at = Some(now);
            self.release(from, now, changed);
        }
    }

    /// A newcomer takes the place of one that has only pushed, if there is no other.
    fn sender(&mut self, address: Ipv4Addr, now: Instant) -> Option<&mut Sender> {
        if let Some(place) = self.senders.iter().position(|sender| sender.source.address == address)
        {
            return Some(&mut self.senders[place]);
        }
        if self.senders.len() == MOST_SENDERS {
            self.senders.remove(self.senders.iter().position(|sender| sender.wrote_at.is_none())?);
        }
        let source = SourceId { protocol: Protocol::Ddp, address, cid: [0; 16] };
        let frames = Meter::new(now);
        self.senders.push(Sender {
            source,
            frames,
            wrote_at: None,
            pushed_at: None,
            last_offset: 0,
        });
        self.senders.last_mut()
    }

    fn release(&mut self, writer: Ipv4Addr, now: Instant, mut changed: impl FnMut(usize)) {
        for (index, waiting) in self.waiting.iter_mut().enumerate() {
            if waiting.take_if(|address| *address == writer).is_some() {
                self.shown.window_mut(index).copy_from_slice(self.written.window(index));
                let first = Heard { at: now, protocol: Protocol::Ddp, terminated: false };
                self.heard[index].get_or_insert(first);
                changed(index);
            }
        }
    }

    /// Handles the timeouts that are due, and calls `changed` with each window that they affect.
    pub fn poll(&mut self, now: Instant, roster: &mut Roster, mut changed: impl FnMut(usize)) {
        for place in (0..self.senders.len()).rev() {
            let sender = &mut self.senders[place];
            let source = sender.source;
            if sender.wrote_at.take_if(|at| *at + Protocol::Ddp.source_timeout() <= now).is_some() {
                roster.remove_stream(source);
            }
            if sender.pushed_at.take_if(|at| *at + PUSH_TIMEOUT <= now).is_some() {
                self.release(source.address, now, &mut changed);
            }
        }
        self.senders.retain(|sender| sender.next_timeout().is_some());
    }

    pub fn poll_at(&self) -> Option<Instant> {
        self.senders.iter().filter_map(Sender::next_timeout).min()
    }
}

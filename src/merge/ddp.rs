//! The DDP receiver. DDP has no priorities: the latest write wins.

use std::net::Ipv4Addr;
use std::ops::Range;
use std::time::{Duration, Instant};

use super::reach::Reach;
use super::roster::{Roster, SourceId};
use super::troubles::Trouble;
use super::update::{Say, Says, Timing, Update};
use super::windows::ChannelWindows;
use crate::protocol::Protocol;
use crate::rate::{Meter, earliest};

const MOST_SENDERS: usize = 16;
/// After this long without a push, a sender's data is shown as it comes again.
const PUSH_TIMEOUT: Duration = Duration::from_millis(2500);
/// A sender may leave out what has not changed, so each packet keeps all that it has written to that
/// strand. On a long strand that is much work, and this often is enough.
const KEEP_INTERVAL: Duration = Duration::from_millis(10);

/// The place of a strand among those that have a `ddp_channel`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct WindowIndex(pub usize);

pub struct DdpData<'a> {
    pub offset: u32,
    pub levels: &'a [u8],
    pub push: bool,
}

/// What one sender has written to one window.
#[derive(Clone, Default)]
struct Writing {
    written: Reach,
    waiting: Reach,
    kept_at: Option<Instant>,
}

pub struct Sender {
    source: SourceId,
    frames: Meter,
    /// When it last wrote to a strand. `None` while it has only pushed.
    wrote_at: Option<Instant>,
    pushed_at: Option<Instant>,
    /// Without pushes, a frame starts when the offset goes back.
    last_offset: u32,
    /// By window, as far as it has written.
    windows: Vec<Writing>,
    has_waiting: bool,
}

impl Sender {
    pub fn source(&self) -> SourceId {
        self.source
    }

    pub fn frames_per_second(&self, now: Instant) -> f32 {
        self.frames.per_second(now)
    }

    pub fn pushes(&self) -> bool {
        self.pushed_at.is_some()
    }

    fn next_timeout(&self) -> Option<Instant> {
        let lost_at = self.wrote_at.map(|at| at + Protocol::Ddp.source_timeout());
        earliest(lost_at, self.pushed_at.map(|at| at + PUSH_TIMEOUT))
    }
}

pub struct Ddp {
    /// Everything written, pushed or not.
    written: ChannelWindows,
    senders: Vec<Sender>,
    waits_for_push: bool,
}

impl Ddp {
    pub fn new(ranges: impl Iterator<Item = Range<u64>>, waits_for_push: bool) -> Self {
        Self { written: ChannelWindows::new(ranges), senders: Vec::new(), waits_for_push }
    }

    /// Takes over the senders, and what they have written if the windows are the same.
    pub fn inherit(&mut self, old: &mut Self) {
        self.senders = std::mem::take(&mut old.senders);
        if self.ranges().eq(old.ranges()) {
            std::mem::swap(&mut self.written, &mut old.written);
        } else {
            self.senders.iter_mut().for_each(|sender| sender.windows.clear());
        }
        if !self.waits_for_push {
            self.senders.iter_mut().for_each(|sender| sender.pushed_at = None);
        }
    }

    pub fn ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.written.ranges()
    }

    pub fn windows_in(&self, channels: &Range<u64>) -> impl Iterator<Item = WindowIndex> {
        self.written.overlapping(channels.clone()).map(WindowIndex)
    }

    /// Those that are lighting something.
    pub fn senders(&self) -> impl Iterator<Item = &Sender> {
        self.senders.iter().filter(|sender| sender.wrote_at.is_some())
    }

    /// Takes a packet, and calls `deliver` with each update, its window and where in that it starts.
    pub fn receive(
        &mut self,
        data: &DdpData<'_>,
        from: Ipv4Addr,
        now: Instant,
        roster: &mut Roster,
        mut deliver: impl FnMut(WindowIndex, usize, &Update<'_>),
    ) -> Result<(), Trouble> {
        let push = data.push && self.waits_for_push;
        let Some(sender) = find_or_add(&mut self.senders, from, now) else {
            return if data.levels.is_empty() { Ok(()) } else { Err(Trouble::TooManySources) };
        };
        if push {
            sender.pushed_at = Some(now);
        }
        let (source, must_wait) = (sender.source, sender.pushes());
        let update = |timing: Timing, say: Say| Update {
            source,
            timing,
            heard: now,
            next_by: now,
            levels: &[],
            says: Says::All(say),
        };

        let mut is_used = false;
        self.written.write_and_tell(data.offset.into(), data.levels, |window, part, levels| {
            is_used = true;
            if sender.windows.len() <= window {
                sender.windows.resize(window + 1, Writing::default());
            }
            let writing = &mut sender.windows[window];
            let mut deliver = |part: Range<usize>, update: Update<'_>| {
                deliver(
                    WindowIndex(window),
                    part.start,
                    &Update { levels: &levels[part], ..update },
                );
            };
            if writing.kept_at.is_none_or(|at| at + KEEP_INTERVAL <= now) {
                writing.kept_at = Some(now);
                let keeps = update(Timing::Aside, Say::Keeps);
                writing.written.ranges().for_each(|part| deliver(part, keeps));
            }
            writing.written.add(part.clone());
            if must_wait {
                writing.waiting.add(part);
            } else {
                writing.waiting.clear();
                deliver(part, update(Timing::Paced { place: data.offset }, Say::Sends));
            }
        });
        if is_used {
            sender.has_waiting |= must_wait;
            if sender.wrote_at.replace(now).is_none() {
                roster.add_stream(source, &[]);
            }
            if data.offset <= std::mem::replace(&mut sender.last_offset, data.offset) {
                sender.frames.tick(now);
            }
        }
        if push && std::mem::take(&mut sender.has_waiting) {
            for (window, writing) in sender.windows.iter_mut().enumerate() {
                for part in writing.waiting.ranges() {
                    let levels = &self.written.window(window)[part.clone()];
                    let pushed = Update { levels, ..update(Timing::Synced, Say::Sends) };
                    deliver(WindowIndex(window), part.start, &pushed);
                }
                writing.waiting.clear();
            }
        }
        if is_used || data.levels.is_empty() { Ok(()) } else { Err(Trouble::Unused) }
    }

    /// Forgets the senders and the pushes that have timed out.
    pub fn poll(&mut self, now: Instant, roster: &mut Roster) {
        self.senders.retain_mut(|sender| {
            if sender.wrote_at.take_if(|at| *at + Protocol::Ddp.source_timeout() <= now).is_some() {
                roster.remove_stream(sender.source);
                sender.windows.clear();
            }
            sender.pushed_at.take_if(|at| *at + PUSH_TIMEOUT <= now);
            sender.next_timeout().is_some()
        });
    }

    pub fn poll_at(&self) -> Option<Instant> {
        self.senders.iter().filter_map(Sender::next_timeout).min()
    }
}

/// A newcomer takes the place of one that lights nothing, if there is no other.
fn find_or_add(senders: &mut Vec<Sender>, address: Ipv4Addr, now: Instant) -> Option<&mut Sender> {
    if let Some(place) = senders.iter().position(|sender| sender.source.address == address) {
        return Some(&mut senders[place]);
    }
    if senders.len() == MOST_SENDERS {
        senders.remove(senders.iter().position(|sender| sender.wrote_at.is_none())?);
    }
    senders.push(Sender {
        source: SourceId::without_cid(Protocol::Ddp, address),
        frames: Meter::new(now),
        wrote_at: None,
        pushed_at: None,
        last_offset: 0,
        windows: Vec::new(),
        has_waiting: false,
    });
    senders.last_mut()
}

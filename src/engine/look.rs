//! The levels that consoles have given one strand, and when each channel counts as lost.
//!
//! Only a packet changes a level. A lost channel stays lost until a packet carries it again.

use std::ops::Range;
use std::time::{Duration, Instant};

use super::deadlines::{Deadlines, Tick};
use crate::config::{Loss, OnLoss};
use crate::merge::{Say, Says, Update};

pub(super) const ANIMATION_STEP: Duration = Duration::from_millis(25);
const FADE_MILLIS: Tick = 2000;

pub(super) struct Look {
    levels: Vec<u8>,
    loss: Loss,
    /// `None` if loss changes nothing.
    lost_at: Option<Deadlines>,
}

/// What one update does to the time at which a channel is lost, in any unit of time.
pub(super) struct Lease<T> {
    now: T,
    /// When its source is lost, if no more comes.
    full: T,
    /// When a source that stands by has missed its turn.
    standby: T,
    /// Whether a source that terminates is lost at once.
    can_end: bool,
}

impl<T: Ord + Copy> Lease<T> {
    pub fn renew(&self, lost_at: T, say: Say) -> T {
        match say {
            Say::Sends => self.full,
            _ if lost_at <= self.now => lost_at,
            Say::Stands | Say::Keeps => lost_at.max(self.full),
            Say::Shares | Say::Standby => lost_at.max(self.standby),
            Say::HandsOver if self.can_end => lost_at.min(self.standby),
            Say::Ends if self.can_end => self.now,
            Say::HandsOver | Say::Ends | Say::None => lost_at,
        }
    }
}

impl Lease<Instant> {
    /// `timeout` replaces the protocol's.
    pub fn new(update: &Update<'_>, timeout: Option<Duration>, now: Instant) -> Self {
        let full = update.heard + timeout.unwrap_or(update.source.protocol.source_timeout());
        Self { now, full, standby: update.next_by, can_end: timeout.is_none() }
    }

    /// Renews the deadlines from channel `at` on, and returns whether a past one was set afresh.
    pub fn renew_all(&self, deadlines: &mut Deadlines, at: usize, update: &Update<'_>) -> bool {
        deadlines.wind(self.now);
        let [now, full, standby] =
            [self.now, self.full, self.standby].map(|t| deadlines.tick_of(t));
        let lease = Lease { now, full, standby, can_end: self.can_end };
        let mut revives = false;
        let mut renew = |tick: &mut Tick, say: Say| {
            revives |= (*tick <= now) & (say == Say::Sends);
            *tick = lease.renew(*tick, say);
        };
        let ticks = deadlines.ticks_mut(at..at + update.levels.len()).iter_mut();
        match update.says {
            Says::All(say) => ticks.for_each(|tick| renew(tick, say)),
            Says::Each(says) => ticks.zip(says).for_each(|(tick, &say)| renew(tick, say)),
        }
        revives
    }
}

impl Look {
    pub fn new(len: usize, loss: Loss) -> Self {
        let lost_at = (loss.action != OnLoss::Hold).then(|| Deadlines::new(len));
        Self { levels: vec![0; len], loss, lost_at }
    }

    pub fn len(&self) -> usize {
        self.levels.len()
    }

    pub fn loss(&self) -> Loss {
        self.loss
    }

    pub fn clear(&mut self) {
        self.levels.fill(0);
    }

    /// Takes an update from channel `at` on, and returns whether the strand looks different for it.
    pub fn take(&mut self, at: usize, update: &Update<'_>, lease: &Lease<Instant>) -> bool {
        let levels = &mut self.levels[at..at + update.levels.len()];
        let mut difference = 0;
        match update.says {
            Says::All(say) if say >= Say::Stands && levels != update.levels => {
                levels.copy_from_slice(update.levels);
                difference = 1;
            }
            Says::All(_) => {}
            Says::Each(says) => {
                for ((level, &new), &say) in levels.iter_mut().zip(update.levels).zip(says) {
                    // With a mask, where an `if` would keep the compiler to one channel at a time.
                    let is_shown = say as u8 >= Say::Stands as u8;
                    let change = (*level ^ new) & u8::from(is_shown).wrapping_neg();
                    *level ^= change;
                    difference |= change;
                }
            }
        }
        let revives = self.lost_at.as_mut().is_some_and(|all| lease.renew_all(all, at, update));
        difference != 0 || revives
    }

    /// Takes over some of `old`'s channels as they look now, from channel `at` on.
    pub fn copy(
        &mut self,
        at: usize,
        old: &Self,
        part: Range<usize>,
        until: Instant,
        now: Instant,
    ) {
        let channels = at..at + part.len();
        old.draw(part, now, &mut self.levels[channels.clone()]);
        if let Some(lost_at) = &mut self.lost_at {
            lost_at.wind(now);
            let until = lost_at.tick_of(until.max(now));
            lost_at.ticks_mut(channels).fill(until);
        }
    }

    /// Fills `channels` with `part`, and returns when they next change with no new data.
    pub fn draw(&self, part: Range<usize>, now: Instant, channels: &mut [u8]) -> Option<Instant> {
        channels.copy_from_slice(&self.levels[part.clone()]);
        let lost_at = self.lost_at.as_ref()?;
        let (ticks, tick) = (lost_at.ticks(part), lost_at.tick_of(now));
        let soonest = ticks.iter().copied().min()?;
        if tick < soonest {
            return lost_at.moment_of(soonest);
        }
        let takes = if self.loss.action == OnLoss::Fade { FADE_MILLIS } else { 0 };
        let (mut next, mut is_fading) = (None::<Tick>, false);
        for (level, &lost) in channels.iter_mut().zip(ticks) {
            if tick < lost {
                next = Some(next.map_or(lost, |next| next.min(lost)));
            } else {
                let left = takes.saturating_sub(tick - lost);
                *level = (u32::from(*level) * left / FADE_MILLIS) as u8;
                is_fading |= *level != 0;
            }
        }
        if is_fading { Some(now + ANIMATION_STEP) } else { lost_at.moment_of(next?) }
    }
}

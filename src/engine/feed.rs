//! What one strand or DMX line shows: a test, a sequence, a console's data, or its idle pattern.

use std::time::{Duration, Instant};

use crate::address::{Span, UNIVERSE_SIZE};
use crate::config::{Dmx, Loss, OnLoss, Strand};
use crate::merge::{ChannelWindows, Ddp, Heard, Universes};
use crate::pattern::Pattern;
use crate::rate::earliest;

const ANIMATION_STEP: Duration = Duration::from_millis(25);
const FADE: Duration = Duration::from_secs(2);

/// Everywhere that channels can come from.
pub(super) struct Supply {
    pub universes: Universes,
    pub ddp: Ddp,
    /// The current frame, while a sequence plays. It has the same windows as DDP.
    pub sequence: Option<ChannelWindows>,
    /// Idle patterns count their time from here.
    pub started: Instant,
}

#[derive(Clone, Copy)]
pub(super) struct Test {
    pub pattern: Pattern,
    pub from: Instant,
    pub until: Instant,
}

/// A span, and its universe's index.
pub(super) struct Part {
    pub index: usize,
    pub span: Span,
}

pub(super) struct Feed {
    pub name: String,
    pub is_strand: bool,
    pub port: u16,
    /// Channels in all, and in one pixel.
    pub len: usize,
    width: usize,
    pub parts: Vec<Part>,
    pub window: Option<usize>,
    pub loss: Loss,
    idle: Option<Pattern>,
    pub test: Option<Test>,
}

pub(super) enum Showing<'a> {
    Test(Test),
    Sequence(&'a [u8]),
    Ddp(&'a [u8], Heard),
    /// With the latest that any of them has heard.
    Universes(Heard),
    Idle(Pattern),
    Nothing,
}

impl Feed {
    pub fn for_strand(strand: &Strand, window: Option<usize>, universes: &Universes) -> Self {
        Self {
            name: strand.name.clone(),
            is_strand: true,
            port: strand.port,
            len: strand.channels(),
            width: strand.input_channels(),
            parts: parts(strand.spans(), universes),
            window,
            loss: strand.loss,
            idle: strand.idle,
            test: None,
        }
    }

    pub fn for_dmx(name: &str, dmx: &Dmx, universes: &Universes) -> Self {
        Self {
            name: name.to_owned(),
            is_strand: false,
            port: 1,
            len: UNIVERSE_SIZE,
            width: 1,
            parts: parts([dmx.span()].into_iter(), universes),
            window: None,
            loss: dmx.loss,
            idle: None,
            test: None,
        }
    }

    pub fn showing<'a>(&self, supply: &'a Supply, now: Instant) -> Showing<'a> {
        if let Some(test) = self.test.filter(|test| now < test.until) {
            return Showing::Test(test);
        }
        if let (Some(sequence), Some(window)) = (&supply.sequence, self.window) {
            return Showing::Sequence(sequence.window(window));
        }
        let states = supply.universes.states();
        let universes = self
            .parts
            .iter()
            .filter_map(|part| states[part.index].heard)
            .max_by_key(|heard| heard.at);
        match (self.window.and_then(|window| supply.ddp.window(window)), universes) {
            (Some((_, ddp)), Some(other))
                if ddp.lost_at() <= now && (ddp.at < other.at || now < other.lost_at()) =>
            {
                Showing::Universes(other)
            }
            (Some((levels, heard)), _) => Showing::Ddp(levels, heard),
            (None, Some(heard)) => Showing::Universes(heard),
            (None, None) => self.idle.map_or(Showing::Nothing, Showing::Idle),
        }
    }

    /// Fills `channels`, and returns when they next change with no new data.
    pub fn draw(&self, supply: &Supply, now: Instant, channels: &mut [u8]) -> Option<Instant> {
        let mut animate = |pattern: Pattern, from: Instant| {
            pattern.draw(now - from, self.width, channels);
            pattern.moves().then_some(now + ANIMATION_STEP)
        };
        match self.showing(supply, now) {
            Showing::Test(test) => earliest(animate(test.pattern, test.from), Some(test.until)),
            Showing::Idle(pattern) => animate(pattern, supply.started),
            Showing::Nothing => animate(Pattern::Solid([0; 4]), now),
            Showing::Sequence(levels) => {
                channels.copy_from_slice(levels);
                None
            }
            Showing::Ddp(levels, heard) => {
                channels.copy_from_slice(levels);
                let handover =
                    Some(heard.lost_at()).filter(|&at| now < at && !self.parts.is_empty());
                earliest(self.apply_loss(heard, now, channels), handover)
            }
            Showing::Universes(_) => self.parts.iter().fold(None, |next, Part { index, span }| {
                let state = &supply.universes.states()[*index];
                let channels = &mut channels[span.at..][..span.slots.len()];
                channels.copy_from_slice(&state.levels[span.slots.clone()]);
                earliest(next, state.heard.and_then(|heard| self.apply_loss(heard, now, channels)))
            }),
        }
    }

    /// When data that was last heard then counts as lost.
    pub fn lost_at(&self, heard: Heard) -> Instant {
        self.loss.timeout.map_or(heard.lost_at(), |timeout| heard.at + timeout)
    }

    /// Darkens `channels` if their data is lost, and returns when to look again.
    fn apply_loss(&self, heard: Heard, now: Instant, channels: &mut [u8]) -> Option<Instant> {
        let takes = match self.loss.action {
            OnLoss::Hold => return None,
            OnLoss::Black => Duration::ZERO,
            OnLoss::Fade => FADE,
        };
        let lost_at = self.lost_at(heard);
        if now < lost_at {
            return Some(lost_at);
        }
        let left = (lost_at + takes).saturating_duration_since(now);
        let gain = (256 * left.as_millis() / FADE.as_millis()) as u16;
        channels.iter_mut().for_each(|level| *level = ((u16::from(*level) * gain) >> 8) as u8);
        (gain > 0).then_some(now + ANIMATION_STEP)
    }
}

fn parts(spans: impl Iterator<Item = Span>, universes: &Universes) -> Vec<Part> {
    spans
        .filter_map(|span| Some(Part { index: universes.index_of(span.universe)?, span }))
        .collect()
}

//! What one strand or DMX line shows: a test, a sequence, a console's data, or its idle pattern.

use std::ops::Range;
use std::time::Instant;

use super::deadlines::Deadlines;
use super::look::{ANIMATION_STEP, Lease, Look};
use crate::address::{Span, UNIVERSE_SIZE};
use crate::config::{Dmx, Strand};
use crate::merge::{
    ChannelWindows, Say, Says, SourceId, UniverseIndex, Universes, Update, WindowIndex,
};
use crate::pattern::{Canvas, Pattern};
use crate::protocol::Protocol;
use crate::rate::earliest;

/// What strands show that no console has sent.
pub(super) struct Scenery {
    /// The current frame of a sequence. It has the same windows as DDP.
    pub sequence: ChannelWindows,
    pub is_playing: bool,
    /// Idle patterns count their time from here.
    pub started: Instant,
}

#[derive(Clone, Copy)]
pub(super) struct Test {
    pub pattern: Pattern,
    pub from: Instant,
    pub until: Instant,
}

/// One of the ways by which data reaches a feed.
#[derive(Clone, Copy)]
pub(super) enum Inlet {
    /// The place among the feed's parts.
    Part(usize),
    /// With the channel that the data starts at.
    Ddp { at: usize },
}

/// The channels that a feed takes from one universe.
pub(super) struct Part {
    pub index: UniverseIndex,
    pub span: Span,
    /// `None` until it has had data.
    pub live_until: Option<Instant>,
}

/// The channels that a feed takes from DDP and from a sequence.
pub(super) struct Window {
    pub index: WindowIndex,
    pub channels: Range<u64>,
    /// `None` until it has had data.
    pub live_until: Option<Instant>,
}

/// A feed that has both follows DDP, in each channel for as long as DDP is live there.
pub(super) struct DdpClaims {
    each: Deadlines,
    until: Instant,
    /// The latest source that they kept from being shown, and when.
    pub hidden: Option<(SourceId, Instant)>,
}

pub(super) struct Feed {
    pub name: String,
    /// Otherwise it is a DMX line.
    pub is_strand: bool,
    canvas: Canvas,
    idle: Option<Pattern>,
    pub parts: Vec<Part>,
    pub window: Option<Window>,
    pub claims: Option<Box<DdpClaims>>,
    pub look: Look,
    /// The protocol of the latest levels. `None` until it has had some.
    pub fed_by: Option<Protocol>,
    pub test: Option<Test>,
}

pub(super) enum Showing<'a> {
    Test(Test),
    Sequence(&'a [u8]),
    Console,
    Idle(Pattern),
    Nothing,
}

impl Feed {
    /// `window` is its place among DDP's, if it has a `ddp_channel`.
    pub fn for_strand(strand: &Strand, window: WindowIndex, universes: &Universes) -> Self {
        let window = |channels| Window { index: window, channels, live_until: None };
        Self {
            name: strand.name.clone(),
            is_strand: true,
            canvas: Canvas {
                input_order: strand.input_order,
                order: strand.order,
                port: strand.port,
            },
            idle: strand.idle,
            parts: parts(strand.spans(), universes),
            window: strand.ddp_range().map(window),
            claims: None,
            look: Look::new(strand.channels(), strand.loss),
            fed_by: None,
            test: None,
        }
    }

    pub fn for_dmx(name: &str, dmx: &Dmx, universes: &Universes) -> Self {
        Self {
            name: name.to_owned(),
            is_strand: false,
            canvas: Canvas::plain(1),
            idle: None,
            parts: parts([dmx.span()].into_iter(), universes),
            window: None,
            claims: None,
            look: Look::new(UNIVERSE_SIZE, dmx.loss),
            fed_by: None,
            test: None,
        }
    }

    /// What an update means for this feed, and the channel that it starts at. `room` may be borrowed.
    pub fn share<'a>(
        &mut self,
        inlet: Inlet,
        update: &Update<'a>,
        room: &'a mut [Say; UNIVERSE_SIZE],
        now: Instant,
    ) -> (usize, Update<'a>) {
        let span = match inlet {
            Inlet::Ddp { at } => return (at, *update),
            Inlet::Part(part) => &self.parts[part].span,
        };
        let share = update.crop(&span.slots);
        let Some(claims) = self.claims.as_mut().filter(|claims| now < claims.until) else {
            return (span.at, share);
        };
        let (says, tick) = (&mut room[..share.levels.len()], claims.each.tick_of(now));
        let claimed = claims.each.ticks(span.at..span.at + says.len());
        for (channel, (say, &until)) in says.iter_mut().zip(claimed).enumerate() {
            *say = match share.say(channel) {
                say if until <= tick => say,
                Say::None | Say::Ends | Say::HandsOver => Say::None,
                _ => Say::Standby,
            };
        }
        let masked = Update { says: Says::Each(says), ..share };
        if masked.strongest() < Say::Shares && share.strongest() == Say::Sends {
            claims.hidden = Some((share.source, now));
        }
        (span.at, masked)
    }

    /// Takes its `share` of an update, whose strongest say is `say`. Returns whether it looks different.
    pub fn take(
        &mut self,
        inlet: Inlet,
        (at, share): &(usize, Update<'_>),
        say: Say,
        now: Instant,
    ) -> bool {
        let lease = Lease::new(share, self.look.loss().timeout, now);
        let live_until = match inlet {
            Inlet::Part(part) => Some(&mut self.parts[part].live_until),
            Inlet::Ddp { .. } => self.window.as_mut().map(|window| &mut window.live_until),
        };
        if let Some(until) = live_until.filter(|until| until.is_some() || say == Say::Sends) {
            *until = Some(lease.renew(until.unwrap_or(now), say));
        }
        if matches!(inlet, Inlet::Ddp { .. }) && !self.parts.is_empty() {
            self.claim_for_ddp(*at, share, now);
        }
        let is_first = say == Say::Sends && self.fed_by.replace(share.source.protocol).is_none();
        self.look.take(*at, share, &lease) || is_first
    }

    fn claim_for_ddp(&mut self, at: usize, update: &Update<'_>, now: Instant) {
        let each = || Deadlines::new(self.look.len());
        let blank = || Box::new(DdpClaims { each: each(), until: now, hidden: None });
        let claims = self.claims.get_or_insert_with(blank);
        claims.until = now + Protocol::Ddp.source_timeout();
        Lease::new(update, None, now).renew_all(&mut claims.each, at, update);
    }

    /// Goes back to having had no data.
    pub fn forget(&mut self) {
        self.look.clear();
        self.parts.iter_mut().for_each(|part| part.live_until = None);
        self.window.iter_mut().for_each(|window| window.live_until = None);
        (self.claims, self.fed_by) = (None, None);
    }

    /// Whether any of its channels is still being sent.
    pub fn is_live(&self, now: Instant) -> bool {
        let window = self.window.iter().map(|window| window.live_until);
        self.parts.iter().map(|part| part.live_until).chain(window).any(|until| Some(now) < until)
    }

    pub fn showing<'a>(&self, scenery: &'a Scenery, now: Instant) -> Showing<'a> {
        match (self.test, &self.window) {
            (Some(test), _) if now < test.until => Showing::Test(test),
            (_, Some(window)) if scenery.is_playing => {
                Showing::Sequence(scenery.sequence.window(window.index.0))
            }
            _ if self.fed_by.is_some() => Showing::Console,
            _ => self.idle.map_or(Showing::Nothing, Showing::Idle),
        }
    }

    /// Fills `channels`, and returns when they next change with no new data.
    pub fn draw(&self, scenery: &Scenery, now: Instant, channels: &mut [u8]) -> Option<Instant> {
        let mut animate = |pattern: Pattern, from: Instant| {
            pattern.draw(self.canvas, now - from, channels);
            pattern.moves().then_some(now + ANIMATION_STEP)
        };
        match self.showing(scenery, now) {
            Showing::Test(test) => earliest(animate(test.pattern, test.from), Some(test.until)),
            Showing::Idle(pattern) => animate(pattern, scenery.started),
            Showing::Nothing => {
                channels.fill(0);
                None
            }
            Showing::Sequence(levels) => {
                channels.copy_from_slice(levels);
                None
            }
            Showing::Console => self.look.draw(0..channels.len(), now, channels),
        }
    }
}

fn parts(spans: impl Iterator<Item = Span>, universes: &Universes) -> Vec<Part> {
    let part = |span: Span| {
        Some(Part { index: universes.index_of(span.universe)?, span, live_until: None })
    };
    spans.filter_map(part).collect()
}

//! The engine's tables for one configuration, and how a show carries on from one set to the next.

use std::ops::Range;
use std::time::Instant;

use super::feed::{Feed, Inlet, Scenery};
use super::lane::FeedIndex;
use super::patch::Patch;
use super::sink::OutputIndex;
use super::stage::Stage;
use crate::address::UNIVERSE_SIZE;
use crate::config::Config;
use crate::merge::{ChannelWindows, Ddp, Roster, Say, SyncPolicy, Universes};
use crate::protocol::Protocol;

/// It takes a while to build, so any thread may do that.
pub struct Layout {
    pub(super) universes: Universes,
    pub(super) ddp: Ddp,
    pub(super) patch: Patch,
    pub(super) stage: Stage,
    pub(super) universe_offset: i32,
}

impl Layout {
    pub fn new(config: &Config, now: Instant) -> Self {
        let input = &config.input;
        let sync = SyncPolicy { is_on: input.sync, universe: input.sync_universe };
        let universes = Universes::new(config.universes(), sync);
        let (patch, lanes) = Patch::compile(config, &universes);
        let sequence = ChannelWindows::new(config.ddp_ranges());
        let mut stage = Stage::new(lanes, Scenery { sequence, is_playing: false, started: now });
        stage.redraw(now);
        let ddp = Ddp::new(config.ddp_ranges(), input.sync);
        Self { universes, ddp, patch, stage, universe_offset: input.universe_offset }
    }

    /// Takes over the sources, the levels, the tests and the frames under way.
    pub(super) fn inherit(&mut self, old: &mut Self, roster: &mut Roster, now: Instant) {
        self.universes.inherit(&mut old.universes, roster);
        self.ddp.inherit(&mut old.ddp);
        let (scenery, old_scenery) = (&mut self.stage.scenery, &old.stage.scenery);
        (scenery.is_playing, scenery.started) = (old_scenery.is_playing, old_scenery.started);
        if scenery.is_playing {
            scenery.sequence.copy_from(&old_scenery.sequence);
        }
        self.stage.cues = old.stage.cues;

        let mut unchanged = Vec::new();
        for output in (0..self.stage.lanes.len()).map(OutputIndex) {
            let lane = &mut self.stage.lanes[output];
            if let Some(before) = old.stage.lanes.iter_mut().find(|old| old.name == lane.name) {
                lane.pacer = std::mem::take(&mut before.pacer);
            }
            for (place, feed) in lane.feeds.iter_mut().enumerate() {
                let namesake = old.patch.namesake(feed);
                feed.test = namesake.and_then(|index| old.stage.lanes[index].test);
                match namesake.filter(|&index| takes_the_same(feed, &old.stage.lanes[index])) {
                    Some(before) => unchanged.push((FeedIndex { output, place }, before)),
                    None => {
                        take_live_levels(feed, &mut self.universes, now);
                        take_shown_levels(feed, old, now);
                    }
                }
            }
        }
        for (new, before) in unchanged {
            move_levels(&mut self.stage.lanes[new], &mut old.stage.lanes[before]);
        }
        self.stage.redraw(now);
    }
}

fn takes_the_same(new: &Feed, old: &Feed) -> bool {
    let window = |feed: &Feed| feed.window.as_ref().map(|window| window.channels.clone());
    new.parts.iter().map(|part| &part.span).eq(old.parts.iter().map(|part| &part.span))
        && window(new) == window(old)
        && (new.look.len(), new.look.loss()) == (old.look.len(), old.look.loss())
}

fn move_levels(new: &mut Feed, old: &mut Feed) {
    std::mem::swap(&mut new.look, &mut old.look);
    (new.claims, new.fed_by) = (old.claims.take(), old.fed_by);
    for (new, old) in new.parts.iter_mut().zip(&old.parts) {
        new.live_until = old.live_until;
    }
    if let (Some(new), Some(old)) = (&mut new.window, &old.window) {
        new.live_until = old.live_until;
    }
}

/// A console at rest may not send again for a second or more.
fn take_live_levels(feed: &mut Feed, universes: &mut Universes, now: Instant) {
    let mut room = [Say::None; UNIVERSE_SIZE];
    for part in 0..feed.parts.len() {
        if let Some(update) = universes.merged(feed.parts[part].index) {
            let share = feed.share(Inlet::Part(part), &update, &mut room, now);
            feed.take(Inlet::Part(part), &share, share.1.strongest(), now);
        }
    }
}

/// Each channel goes on as the strands that took it showed it, its namesake above all.
fn take_shown_levels(feed: &mut Feed, old: &Layout, now: Instant) {
    let lanes = &old.stage.lanes;
    let mut givers: Vec<&Feed> = Vec::new();
    for index in feed.parts.iter().filter_map(|part| old.universes.index_of(part.span.universe)) {
        givers.extend(old.patch.takers(index).iter().map(|&(giver, _)| &lanes[giver]));
    }
    if let Some(window) = &feed.window {
        givers.extend(old.ddp.windows_in(&window.channels).map(|at| &lanes[old.patch.feed_of(at)]));
    }
    givers.dedup_by_key(|giver| std::ptr::from_ref(*giver));
    givers.sort_by_key(|giver| giver.name == feed.name);
    for giver in givers {
        match giver.fed_by {
            Some(Protocol::Ddp) => copy_window(feed, giver, now),
            Some(_) => copy_parts(feed, giver, now),
            None => {}
        }
    }
}

fn copy_window(feed: &mut Feed, giver: &Feed, now: Instant) {
    if let (Some(new), Some(old)) = (&mut feed.window, &giver.window)
        && let (Some((at, part)), Some(until)) =
            (overlap(&new.channels, &old.channels), old.live_until)
    {
        feed.look.copy(at, &giver.look, part, until, now);
        (new.live_until, feed.fed_by) = (new.live_until.max(Some(until)), giver.fed_by);
    }
}

fn copy_parts(feed: &mut Feed, giver: &Feed, now: Instant) {
    let wide = |slots: &Range<usize>| slots.start as u64..slots.end as u64;
    for old in &giver.parts {
        let same = feed.parts.binary_search_by_key(&old.span.universe, |part| part.span.universe);
        if let (Ok(same), Some(until)) = (same, old.live_until)
            && let new = &mut feed.parts[same]
            && let Some((at, part)) = overlap(&wide(&new.span.slots), &wide(&old.span.slots))
        {
            let part = old.span.at + part.start..old.span.at + part.end;
            feed.look.copy(new.span.at + at, &giver.look, part, until, now);
            (new.live_until, feed.fed_by) = (new.live_until.max(Some(until)), giver.fed_by);
        }
    }
}

/// Where what both have starts in `new`, and where it lies in `old`.
fn overlap(new: &Range<u64>, old: &Range<u64>) -> Option<(usize, Range<usize>)> {
    let (start, end) = (new.start.max(old.start), new.end.min(old.end));
    let in_old = |channel: u64| (channel - old.start) as usize;
    (start < end).then(|| ((start - new.start) as usize, in_old(start)..in_old(end)))
}

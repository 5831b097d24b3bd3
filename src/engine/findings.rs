//! Why the lights may be dark or wrong, in words.

use std::time::Instant;

use super::Engine;
use super::dropped::explain_trouble;
use super::feed::{Feed, Part};
use super::strays::{RECENTLY, StrayChannels, StrayUniverse};
use crate::address::UNIVERSE_SIZE;
use crate::finding::{Finding, FindingKind};
use crate::merge::{Stream, Trouble, UniverseState};
use crate::protocol::Protocol;

impl Engine {
    /// At most one or two of each kind. Allocates nothing while there are none.
    pub fn findings(&self, now: Instant) -> Vec<Finding> {
        let states = self.layout.universes.states();
        let troubles = Trouble::ALL.into_iter().filter_map(|trouble| {
            let spell = self.records.troubles.spell(trouble)?;
            (now - spell.latest <= RECENTLY).then(|| explain_trouble(trouble, spell))?
        });
        (self.strays.universes(now).map(|stray| self.explain_stray_universe(stray)))
            .chain(self.strays.ddp(now).map(|stray| self.explain_stray_channels(stray)))
            .chain(self.feeds().find_map(|feed| self.find_size_mismatch(feed)))
            .chain(states.iter().find_map(|state| self.find_outranked(state)))
            .chain(self.feeds().find_map(|feed| self.find_hidden_by_ddp(feed, now)))
            .chain(troubles)
            .collect()
    }

    pub(super) fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.layout.stage.lanes.iter().flat_map(|lane| &lane.feeds)
    }

    fn explain_stray_universe(&self, stray: StrayUniverse) -> Finding {
        let StrayUniverse { protocol, address, from, .. } = stray;
        let what =
            format!("{protocol} universe {address} arrives from {from}, but no strand uses it");
        let states = self.layout.universes.states();
        let Some(waiting) = states.iter().find(|state| !state.is_live()) else {
            return match states {
                [] => Finding::warning(
                    FindingKind::UnusedUniverse,
                    format!("{what}: no strand has a `universe`"),
                ),
                _ => Finding::note(
                    FindingKind::UnusedUniverse,
                    format!("{what}. That is normal if it is another controller's"),
                ),
            };
        };
        let Some((_, is_higher)) = stray.neighbour else {
            let waiting = waiting.number();
            let message = format!(
                "{what}, while universe {waiting} gets nothing. Make the sender and `universe` agree"
            );
            return Finding::warning(FindingKind::UnusedUniverse, message);
        };
        let fix = match protocol {
            Protocol::ArtNet => format!(
                "QLC+ and OLA count Art-Net from 0. Set universe_offset = {} under [input.artnet], or change the sender",
                self.layout.universe_offset + if is_higher { 1 } else { -1 }
            ),
            _ => "Change the sender's universe, or the strand's".to_owned(),
        };
        let message = format!(
            "{what}, while universe {} gets nothing: probably off by one. {fix}",
            waiting.number()
        );
        Finding::warning(FindingKind::UniverseOffByOne, message)
    }

    fn explain_stray_channels(&self, stray: &StrayChannels) -> Finding {
        let (first, last) = (stray.channels.start + 1, stray.channels.end);
        let what = format!(
            "DDP channels {first} to {last} arrive from {}, but no strand uses them",
            stray.from
        );
        let ddp = &self.layout.ddp;
        let Some(lowest) = ddp.ranges().map(|range| range.start + 1).min() else {
            return Finding::warning(
                FindingKind::UnusedDdp,
                format!("{what}: give the first strand ddp_channel = {first}"),
            );
        };
        if ddp.senders().any(|sender| sender.source().address == stray.from) {
            return Finding::note(
                FindingKind::UnusedDdp,
                format!("{what}. Its other channels are in use"),
            );
        }
        let switch = if first > lowest { "off" } else { "on" };
        Finding::warning(
            FindingKind::DdpOffset,
            format!(
                "{what}; the strands start at {lowest}. Set ddp_channel = {first}, or turn {switch} \
                 \"Keep Channel Numbers\" in xLights (\"Raw Channel Numbers\" in FPP)"
            ),
        )
    }

    /// Looks where a strand runs on from one universe into the next.
    fn find_size_mismatch(&self, feed: &Feed) -> Option<Finding> {
        const WHOLE_PIXELS: usize = 510;
        let (_, running_on) = feed.parts.split_last()?;
        running_on.iter().find_map(|Part { index, span, .. }| {
            let state = &self.layout.universes[*index];
            let sent = state.winners().map(Stream::packet_len).max()?;
            let size = span.slots.end;
            let is_short = size == UNIVERSE_SIZE && sent == WHOLE_PIXELS;
            // Many senders pad 510 channels to 512, so only light in the last two is evidence.
            let is_lit = |stream: &Stream| stream.levels().iter().skip(size).any(|&level| level != 0);
            let spills = size == WHOLE_PIXELS && sent > size && state.winners().any(is_lit);
            let is_taken_elsewhere = || {
                let mut parts = self.feeds().flat_map(|feed| &feed.parts);
                parts.any(|part| part.index == *index && part.span.slots.end > size)
            };
            (is_short || spills && !is_taken_elsewhere()).then(|| {
                let message = format!(
                    "universe {} arrives with {sent} channels, but strand `{}` takes {size} from each, so its later \
                     pixels may be shifted. Set universe_size = {sent}, or make the sender use {size}",
                    state.number(), feed.name
                );
                Finding::warning(FindingKind::UniverseSize, message)
            })
        })
    }

    fn find_outranked(&self, state: &UniverseState) -> Option<Finding> {
        let is_loser = |stream: &&Stream| !stream.is_winning() && !stream.levels().is_empty();
        let loser = state.streams().iter().find(is_loser)?;
        let winner = state.winners().max_by_key(|stream| stream.priority())?;
        let rank = |priority: u8, by_slot: bool| match by_slot {
            true => "per address".to_owned(),
            false => priority.to_string(),
        };
        let message = format!(
            "{} (priority {}) is not shown on universe {}: {} has a higher priority ({}). Stop that one, or raise this one",
            self.records.roster.describe(loser.source()),
            rank(loser.priority(), loser.has_slot_priorities()),
            state.number(),
            self.records.roster.describe(winner.source()),
            rank(winner.priority(), winner.has_slot_priorities()),
        );
        Some(Finding::note(FindingKind::Outranked, message))
    }

    fn find_hidden_by_ddp(&self, feed: &Feed, now: Instant) -> Option<Finding> {
        let (source, _) = feed.claims.as_ref()?.hidden.filter(|&(_, at)| now - at <= RECENTLY)?;
        let message = format!(
            "{} is not shown on strand `{}`, which follows DDP while that arrives too. Stop one of the two",
            self.records.roster.describe(source),
            feed.name
        );
        Some(Finding::note(FindingKind::Outranked, message))
    }
}

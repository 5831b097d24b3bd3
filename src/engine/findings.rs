//! Why the lights may be dark or wrong, in words.

use std::net::IpAddr;
use std::time::Instant;

use super::Engine;
use super::feed::{Feed, Part};
use super::strays::{RECENTLY, StrayChannels, StrayUniverse};
use crate::address::UNIVERSE_SIZE;
use crate::finding::Finding;
use crate::merge::{Trouble, UniverseState};
use crate::protocol::Protocol;

impl Engine {
    /// At most one or two of each kind. Allocates nothing while there are none.
    pub fn findings(&self, now: Instant) -> Vec<Finding> {
        let states = self.supply.universes.states();
        let troubles = Trouble::ALL.into_iter().filter_map(|trouble| {
            let (from, _) =
                self.records.troubles.latest(trouble).filter(|&(_, at)| now - at <= RECENTLY)?;
            explain_trouble(trouble, from)
        });
        (self.strays.universes(now).map(|stray| self.explain_stray_universe(stray)))
            .chain(self.strays.ddp(now).map(|stray| self.explain_stray_channels(stray)))
            .chain(self.feeds().find_map(|feed| self.find_size_mismatch(feed)))
            .chain(states.iter().find_map(|state| self.find_outranked(state)))
            .chain(troubles)
            .collect()
    }

    pub(super) fn feeds(&self) -> impl Iterator<Item = &Feed> {
        self.lanes.iter().flat_map(|lane| &lane.feeds)
    }

    fn explain_stray_universe(&self, stray: StrayUniverse) -> Finding {
        let StrayUniverse { protocol, address, from, .. } = stray;
        let what =
            format!("{protocol} universe {address} arrives from {from}, but no strand uses it");
        let states = self.supply.universes.states();
        let Some(waiting) = states.iter().find(|state| !state.is_live()) else {
            return match states {
                [] => Finding::warning(
                    "unused_universe",
                    format!("{what}: no strand has a `universe`"),
                ),
                _ => Finding::note(
                    "unused_universe",
                    format!("{what}. That is normal if it is another controller's"),
                ),
            };
        };
        let Some((_, is_higher)) = stray.neighbour else {
            let waiting = waiting.number;
            let message = format!(
                "{what}, while universe {waiting} gets nothing. Make the sender and `universe` agree"
            );
            return Finding::warning("unused_universe", message);
        };
        let fix = match protocol {
            Protocol::ArtNet => format!(
                "QLC+ and OLA count Art-Net from 0. Set universe_offset = {} under [input.artnet], or change the sender",
                self.universe_offset + if is_higher { 1 } else { -1 }
            ),
            _ => "Change the sender's universe, or the strand's".to_owned(),
        };
        let message = format!(
            "{what}, while universe {} gets nothing: probably off by one. {fix}",
            waiting.number
        );
        Finding::warning("universe_off_by_one", message)
    }

    fn explain_stray_channels(&self, stray: &StrayChannels) -> Finding {
        let (first, last) = (stray.channels.start + 1, stray.channels.end);
        let what = format!(
            "DDP channels {first} to {last} arrive from {}, but no strand uses them",
            stray.from
        );
        let ddp = &self.supply.ddp;
        let Some(lowest) = ddp.ranges().map(|range| range.start + 1).min() else {
            return Finding::warning(
                "unused_ddp",
                format!("{what}: give the first strand ddp_channel = {first}"),
            );
        };
        if ddp.senders().any(|sender| sender.source.address == stray.from) {
            return Finding::note("unused_ddp", format!("{what}. Its other channels are in use"));
        }
        let switch = if first > lowest { "off" } else { "on" };
        Finding::warning(
            "ddp_offset",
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
        running_on.iter().find_map(|Part { index, span }| {
            let state = &self.supply.universes.states()[*index];
            let sent = state.streams.iter().filter(|stream| stream.winning).map(|s| s.packet_len).max()?;
            let size = span.slots.end;
            let is_short = size == UNIVERSE_SIZE && sent == WHOLE_PIXELS;
            // Many senders pad 510 channels to 512, so only light in the last two is evidence.
            let spills = size == WHOLE_PIXELS && sent > size && state.levels[size..] != [0, 0];
            let is_taken_elsewhere = || {
                let mut parts = self.feeds().flat_map(|feed| &feed.parts);
                parts.any(|part| part.index == *index && part.span.slots.end > size)
            };
            (is_short || spills && !is_taken_elsewhere()).then(|| {
                let message = format!(
                    "universe {} arrives with {sent} channels, but strand `{}` takes {size} from each, so its later \
                     pixels may be shifted. Set universe_size = {sent}, or make the sender use {size}",
                    state.number, feed.name
                );
                Finding::warning("universe_size", message)
            })
        })
    }

    fn find_outranked(&self, state: &UniverseState) -> Option<Finding> {
        let loser = state.streams.iter().find(|stream| !stream.winning && stream.packet_len > 0)?;
        let winner = state
            .streams
            .iter()
            .filter(|stream| stream.winning)
            .max_by_key(|stream| stream.priority)?;
        let rank = |priority: u8, by_slot: bool| match by_slot {
            true => "per address".to_owned(),
            false => priority.to_string(),
        };
        let message = format!(
            "{} (priority {}) is not shown on universe {}: {} has a higher priority ({}). Stop that one, or raise this one",
            self.records.roster.describe(loser.source),
            rank(loser.priority, loser.has_slot_priorities()),
            state.number,
            self.records.roster.describe(winner.source),
            rank(winner.priority, winner.has_slot_priorities()),
        );
        Some(Finding::note("outranked", message))
    }
}

fn explain_trouble(trouble: Trouble, from: IpAddr) -> Option<Finding> {
    let message = match trouble {
        // Unused data is explained by example, and a straggler now and then is how networks are.
        Trouble::Unused | Trouble::OutOfSequence => return None,
        Trouble::Malformed => {
            format!(
                "malformed packets arrive from {from}. Check that its protocol and its port go together"
            )
        }
        Trouble::Preview => {
            format!(
                "{from} sends preview data, which is for visualisers and never shown. Take it out of blind mode"
            )
        }
        Trouble::TooManySources => format!(
            "{from} is ignored: there are too many sources (16 a universe, of which 2 Art-Net). Stop some of them"
        ),
        Trouble::DraftSacn => {
            format!("{from} sends draft sACN, which is unsupported. Switch it to standard E1.31")
        }
        Trouble::ArtAddress => {
            format!(
                "{from} sent ArtAddress, which is unsupported. Set names and universes in the configuration"
            )
        }
        Trouble::Ipv6 => format!(
            "{from} sends over IPv6, which is unsupported. Send to this node's IPv4 address"
        ),
        Trouble::OtherInterface => {
            format!(
                "{from} sends on another interface than `interface` under [input]. Change or remove that key"
            )
        }
        Trouble::KernelDrop => "the kernel dropped packets because the receive buffer was full. \
                                `pixelbridge doctor` gives the line that makes it larger"
            .to_owned(),
    };
    Some(Finding::warning(trouble.key(), message))
}

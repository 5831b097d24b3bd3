//! Turns the show's absolute channels into addresses that the node can receive.

use std::ops::Range;

use super::controller::{Controller, Network, Protocol};
use super::plan::Plan;
use super::strand::{Strand, UniverseStart, lay_out};
use super::warnings::Warnings;

/// The absolute channel that `ddp_channel = 1` stands for, if the strands get that key.
pub fn ddp_origin(
    controller: &Controller,
    for_sequences: bool,
    warnings: &mut Warnings,
) -> Option<u64> {
    let first = controller.channels.start;
    match &controller.protocol {
        Protocol::E131 | Protocol::ArtNet => for_sequences.then_some(1),
        Protocol::Ddp { keep_channel_numbers: false } if first > 1 && for_sequences => {
            let what = "tick Keep Channel Numbers on this controller in xLights: its strands now \
                        have the show's channel numbers, as sequence files need";
            warnings.add(what.to_owned());
            Some(1)
        }
        Protocol::Ddp { keep_channel_numbers: false } => Some(first),
        Protocol::Ddp { keep_channel_numbers: true } => Some(1),
        Protocol::Other(name) => {
            warnings.add(format!(
                "a node does not receive {name}: this configuration plays sequence files, and \
                 follows xLights once the controller is DDP with Keep Channel Numbers"
            ));
            Some(1)
        }
    }
}

/// Whether every string lies within its controller's channels.
pub fn is_all_received(plan: &Plan) -> bool {
    let addresses =
        Addresses { controller: &plan.controller, ddp_origin: None, universe_offset: 0 };
    let mut strings = plan.chains.values().flatten().flat_map(|link| &link.strings);
    strings.all(|(_, channels)| addresses.receives(channels))
}

pub struct Addresses<'a> {
    pub controller: &'a Controller,
    pub ddp_origin: Option<u64>,
    /// What the configuration adds to the controller's universe numbers.
    pub universe_offset: i64,
}

impl Addresses<'_> {
    /// Gives a strand its address. It is cut where its universes change size or skip a number,
    /// and pixels that the controller never receives become nulls.
    pub fn split(&self, whole: &Strand, warnings: &mut Warnings) -> Vec<Strand> {
        let width = whole.width();
        let mut parts: Vec<Strand> = Vec::new();
        let (mut at, mut dark, mut lost) = (whole.channels.start, 0, 0);
        while at < whole.channels.end {
            let (start, reach) = self.reach(at, whole.channels.end);
            // A last pixel that the model only partly fills still counts.
            let end =
                if reach == whole.channels.end { reach } else { reach - (reach - at) % width };
            if end == at {
                (at, dark, lost) = (at + width, dark + whole.group, lost + 1);
                continue;
            }
            let ddp_channel = self.ddp_channel(at);
            let mut part = Strand { channels: at..end, start, ddp_channel, ..whole.clone() };
            (part.pixels, part.nulls, part.end_nulls) = (part.pixels_in_channels(), dark, 0);
            parts.push(part);
            (at, dark) = (end, 0);
        }
        if let Some(last) = parts.last_mut() {
            last.end_nulls = dark;
        }
        if lost > 0 {
            let what = format!(
                "{lost} of its nodes stay dark: they lie outside this controller's channels, or \
                 across two universes that do not follow each other"
            );
            warnings.about(&whole.name, what);
        }
        if parts.len() > 1 {
            let what = "it is cut into several strands where its universes change size or number";
            warnings.about(&whole.name, what);
        }
        lay_out(&mut parts, whole.nulls, whole.end_nulls, warnings);
        parts
    }

    /// Whether the controller receives every one of these channels.
    pub fn receives(&self, channels: &Range<u64>) -> bool {
        let mut at = channels.start;
        while at < channels.end {
            match self.reach(at, channels.end).1 {
                reach if reach == at => return false,
                reach => at = reach,
            }
        }
        true
    }

    pub fn ddp_channel(&self, absolute: u64) -> Option<u64> {
        self.ddp_origin.map(|origin| absolute + 1 - origin)
    }

    /// The universe of absolute channel `at`, and how far towards `end` one strand can run from it.
    fn reach(&self, at: u64, end: u64) -> (Option<UniverseStart>, u64) {
        let Controller { channels, networks, protocol, .. } = self.controller;
        if !channels.contains(&at) {
            return (None, at);
        }
        let rest = &networks[networks.partition_point(|network| network.channels.end <= at)..];
        if !rest[0].channels.contains(&at) {
            return (None, at);
        }
        let Some(universe) = rest[0].universe.filter(|_| protocol.has_universes()) else {
            return (None, end.min(channels.end));
        };
        let size_of = |network: &Network| network.channels.end - network.channels.start;
        let size = size_of(&rest[0]);
        let mut reach = rest[0].channels.end;
        for pair in rest.windows(2) {
            let follows = pair[0].universe.and_then(|u| u.checked_add(1)) == pair[1].universe
                && pair[0].channels.end == pair[1].channels.start;
            if reach >= end || !follows || size_of(&pair[0]) != size {
                break;
            }
            reach += size_of(&pair[1]).min(size);
        }
        let channel = at - rest[0].channels.start + 1;
        let universe = i64::from(universe) + self.universe_offset;
        (Some(UniverseStart { universe, channel, size }), reach.min(end))
    }
}

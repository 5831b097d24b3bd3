//! Turns each port's chain into strands, with addresses that the node can receive.

use std::ops::Range;

use anyhow::{Context, Result, ensure};

use super::Warnings;
use super::connection::{self, BRIGHTNESS_RANGE, GAMMA_RANGE};
use super::networks::{Controller, Network, Protocol, UniqueNames};
use super::ports::{Chains, Link};
use crate::chip::{Chip, Order, Signal};
use crate::text::printable;

/// Past what a node drives even with five channels a pixel; it bounds the work done here.
const MOST_CHANNELS: u64 = 10_000_000;

#[derive(Clone)]
pub struct Strand {
    pub name: String,
    /// As xLights numbers it.
    pub port: u64,
    pub remote: u64,
    pub chip: &'static Chip,
    pub pixels: u64,
    /// Absolute, from 1.
    pub channels: Range<u64>,
    pub start: Option<UniverseStart>,
    pub ddp_channel: Option<u64>,
    pub order: Option<Order>,
    pub nulls: u64,
    pub end_nulls: u64,
    pub reverse: bool,
    pub zigzag: u64,
    pub group: u64,
    pub brightness: Option<f64>,
    pub gamma: Option<f64>,
}

#[derive(Clone, Copy)]
pub struct UniverseStart {
    pub universe: u32,
    pub channel: u64,
    pub size: u64,
}

pub fn address(
    chains: &Chains,
    controller: &Controller,
    for_sequences: bool,
    warnings: &mut Warnings,
) -> Result<Vec<Strand>> {
    if chains.is_empty() {
        return Ok(Vec::new());
    }
    let strings = chains.values().flatten().flat_map(|link| &link.strings);
    let channels: u64 = strings.map(|(_, channels)| channels.end - channels.start).sum();
    ensure!(channels <= MOST_CHANNELS, "{channels} channels are too many pixels for one node");

    let default = |name, text: &Option<String>, range| {
        connection::level(name, text.as_deref(), range).context("the controller is set wrongly")
    };
    let mut addresser = Addresser {
        controller,
        ddp_origin: ddp_origin(controller, for_sequences, warnings),
        brightness: default("brightness", &controller.default_brightness, BRIGHTNESS_RANGE)?,
        gamma: default("gamma", &controller.default_gamma, GAMMA_RANGE)?,
        warnings,
    };
    let mut strands = Vec::new();
    for (&port, chain) in chains {
        for whole in addresser.fill_port(port, chain) {
            strands.extend(addresser.split(&whole));
        }
    }
    let mut names = UniqueNames::default();
    for strand in &mut strands {
        strand.name = names.claim(&strand.name);
    }
    Ok(strands)
}

/// The absolute channel that `ddp_channel = 1` stands for, if the strands get that key.
fn ddp_origin(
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

struct Addresser<'a> {
    controller: &'a Controller,
    ddp_origin: Option<u64>,
    brightness: Option<f64>,
    gamma: Option<f64>,
    warnings: &'a mut Warnings,
}

impl Addresser<'_> {
    /// A strand for each string of a port, from the near end, with no address yet.
    fn fill_port(&mut self, port: u64, chain: &[Link]) -> Vec<Strand> {
        let mut strands: Vec<Strand> = Vec::new();
        // A wire has one timing, and xLights too goes by the first model on it.
        let Some(chip) = chain.first().map(|link| link.chip) else { return strands };
        let width = chip.channels() as u64;
        for link in chain {
            for strand in self.strands_of(link, port, chip) {
                match strands.last_mut() {
                    // Single-colour lights share the outputs of one chip.
                    Some(before)
                        if before.channels.end == strand.channels.start
                            && !(before.channels.end - before.channels.start)
                                .is_multiple_of(width)
                            && before.remote == strand.remote
                            && before.end_nulls + strand.nulls == 0 =>
                    {
                        let what =
                            format!("it shares a pixel, and so a strand, with \"{}\"", before.name);
                        self.warnings.about(link.model, what);
                        before.channels.end = strand.channels.end;
                        before.end_nulls = strand.end_nulls;
                    }
                    _ => strands.push(strand),
                }
            }
        }
        strands
    }

    fn strands_of(&mut self, link: &Link, port: u64, chip: &'static Chip) -> Vec<Strand> {
        let connection = &link.connection;
        if link.chip != chip {
            let what = format!(
                "it is {}, but is driven as {} like the first model on port {port}",
                link.chip.name, chip.name
            );
            self.warnings.about(link.model, what);
        }
        let nodes_are_pixels = link.channels_per_node == chip.channels() as u64;
        if !nodes_are_pixels {
            let what = format!(
                "its {}-channel nodes fill {}-channel {} pixels as they come, with no reverse, \
                 zigzag or grouping",
                link.channels_per_node,
                chip.channels(),
                chip.name
            );
            self.warnings.about(link.model, what);
        }
        let if_pixels = |count: u32| if nodes_are_pixels { u64::from(count) } else { 0 };
        let order = self.order(link, chip);
        let strings = link.strings.iter().filter(|(_, channels)| !channels.is_empty());
        let mut strands: Vec<Strand> = strings
            .map(|(name, channels)| Strand {
                name: name.clone(),
                port,
                remote: link.remote,
                chip,
                pixels: 0,
                channels: channels.clone(),
                start: None,
                ddp_channel: None,
                order,
                nulls: 0,
                end_nulls: 0,
                reverse: connection.reverse && nodes_are_pixels,
                zigzag: if_pixels(connection.zigzag),
                group: if_pixels(connection.look.group.unwrap_or(1)).max(1),
                brightness: connection.look.brightness.or(self.brightness),
                gamma: connection.look.gamma.or(self.gamma),
            })
            .collect();
        self.lay_out(&mut strands, connection.nulls.into(), connection.end_nulls.into());
        strands
    }

    /// xLights has already put the colours in order, so the bytes go out as they come unless
    /// `colorOrder` asks for more.
    fn order(&mut self, link: &Link, chip: &Chip) -> Option<Order> {
        let width = chip.channels();
        if width == 1 {
            return None;
        }
        let asked = link.connection.look.order.as_deref().unwrap_or("RGB");
        let mut letters = match width {
            3 => asked.replace('W', ""),
            _ if asked.contains('W') => asked.to_owned(),
            _ => format!("{asked}W"),
        };
        if Order::parse(&letters, width).is_none() {
            let what = format!("its colour order \"{}\" is unknown, and ignored", printable(asked));
            self.warnings.about(link.model, what);
            letters = "RGBW"[..width].to_owned();
        }
        // A GE bulb has named colour fields, which controllers fill from RGB; blue goes first.
        if chip.signal == Signal::Ge {
            letters = letters.chars().rev().collect();
        }
        Order::parse(&letters, width)
    }

    /// Puts the parts of one run of pixels, given in channel order, in their order on the wire.
    fn lay_out(&mut self, parts: &mut [Strand], nulls: u64, end_nulls: u64) {
        let Some((last, earlier)) = parts.split_last() else { return };
        let breaks_zigzag = |part: &Strand| !pixels(part).is_multiple_of(2 * part.zigzag);
        if last.zigzag > 1 && earlier.iter().any(breaks_zigzag) {
            let what = "its zigzag begins afresh in each of its strands; check it with a chase";
            self.warnings.about(&earlier[0].name, what);
        }
        if last.reverse {
            parts.reverse();
            for part in parts.iter_mut() {
                (part.nulls, part.end_nulls) = (part.end_nulls, part.nulls);
            }
        }
        parts[0].nulls += nulls;
        parts[parts.len() - 1].end_nulls += end_nulls;
    }

    /// Gives a strand its address. It is cut where its universes change size or skip a number,
    /// and pixels that the controller never receives become nulls.
    fn split(&mut self, whole: &Strand) -> Vec<Strand> {
        let width = whole.chip.channels() as u64;
        let ours = &self.controller.channels;
        let mut parts: Vec<Strand> = Vec::new();
        let (mut at, mut dark, mut lost) = (whole.channels.start, 0, 0);
        while at < whole.channels.end {
            let (start, reach) = self.reach(at, whole.channels.end);
            // A last pixel that the model only partly fills still counts.
            let end =
                if reach == whole.channels.end { reach } else { reach - (reach - at) % width };
            if end == at || !ours.contains(&at) {
                (at, dark, lost) = (at + width, dark + whole.group, lost + 1);
                continue;
            }
            let ddp_channel = self.ddp_origin.map(|origin| at + 1 - origin);
            let mut part = Strand { channels: at..end, start, ddp_channel, ..whole.clone() };
            (part.pixels, part.nulls, part.end_nulls) = (pixels(&part), dark, 0);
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
            self.warnings.about(&whole.name, what);
        }
        if parts.len() > 1 {
            let what = "it is cut into several strands where its universes change size or number";
            self.warnings.about(&whole.name, what);
        }
        self.lay_out(&mut parts, whole.nulls, whole.end_nulls);
        parts
    }

    /// The universe of absolute channel `at`, and how far towards `end` one strand can run from it.
    fn reach(&self, at: u64, end: u64) -> (Option<UniverseStart>, u64) {
        let Controller { channels, networks, protocol, .. } = self.controller;
        if !channels.contains(&at) {
            return (None, at);
        }
        let rest = &networks[networks.partition_point(|network| network.channels.end <= at)..];
        let Some(universe) = rest[0].universe.filter(|_| protocol.has_universes()) else {
            return (None, end.min(channels.end));
        };
        let size_of = |network: &Network| network.channels.end - network.channels.start;
        let size = size_of(&rest[0]);
        let mut reach = rest[0].channels.end;
        for pair in rest.windows(2) {
            let follows = pair[0].universe.and_then(|u| u.checked_add(1)) == pair[1].universe;
            if reach >= end || !follows || size_of(&pair[0]) != size {
                break;
            }
            reach += size_of(&pair[1]).min(size);
        }
        let channel = at - rest[0].channels.start + 1;
        (Some(UniverseStart { universe, channel, size }), reach.min(end))
    }
}

fn pixels(strand: &Strand) -> u64 {
    let channels = strand.channels.end - strand.channels.start;
    channels.div_ceil(strand.chip.channels() as u64) * strand.group
}

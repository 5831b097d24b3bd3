//! Turns each port's chain into strands. What xLights leaves unset stays as the node has it.

use std::mem::take;

use anyhow::{Context, Result, ensure};

use super::addresses::{self, Addresses};
use super::chips::{self, Driver};
use super::controller::Protocol;
use super::held::Held;
use super::names::UniqueNames;
use super::plan::{self, Link, Plan};
use super::settings::{self, BRIGHTNESS_RANGE, GAMMA_RANGE};
use super::strand::{Strand, lay_out};
use super::warnings::Warnings;
use crate::chip::Order;

/// Past what a node drives even with five channels a pixel; it bounds the work done here.
const MOST_CHANNELS: u64 = 10_000_000;

/// The strands of a plan, port by port from the near end.
pub fn of(
    plan: &Plan,
    held: &Held,
    for_sequences: bool,
    warnings: &mut Warnings,
) -> Result<Vec<Strand>> {
    let Plan { controller, chains, .. } = plan;
    if chains.is_empty() {
        return Ok(Vec::new());
    }
    let strings = chains.values().flatten().flat_map(|link| &link.strings);
    let channels: u64 = strings.map(|(_, channels)| channels.end - channels.start).sum();
    ensure!(channels <= MOST_CHANNELS, "{channels} channels are too many pixels for one node");

    let default = |name, text: &Option<String>, range| {
        settings::level(name, text.as_deref(), range).context("the controller is set wrongly")
    };
    let is_art_net = controller.protocol == Protocol::ArtNet;
    let mut builder = Builder {
        plan,
        held,
        addresses: Addresses {
            controller,
            ddp_origin: addresses::ddp_origin(controller, for_sequences, warnings),
            universe_offset: if is_art_net { held.universe_offset.into() } else { 0 },
        },
        brightness: default("brightness", &controller.default_brightness, BRIGHTNESS_RANGE)?,
        gamma: default("gamma", &controller.default_gamma, GAMMA_RANGE)?,
        names: UniqueNames::default(),
        warnings,
    };
    for name in &held.other_names {
        builder.names.claim(name);
    }
    let mut strands = Vec::new();
    for (&port, chain) in chains {
        plan::warn_of_remotes(port, chain, builder.warnings);
        for whole in builder.fill_port(port, chain) {
            strands.extend(builder.address(whole));
        }
    }
    Ok(strands)
}

struct Builder<'a> {
    plan: &'a Plan,
    held: &'a Held,
    addresses: Addresses<'a>,
    /// The controller's defaults.
    brightness: Option<f64>,
    gamma: Option<f64>,
    names: UniqueNames,
    warnings: &'a mut Warnings,
}

impl<'a> Builder<'a> {
    /// The strand from which unset settings are taken.
    fn kept(&self, name: &str) -> Option<&'a Strand> {
        self.held.named(name).filter(|_| !self.plan.controller.has_full_control)
    }

    /// A strand for each string of a port, from the near end, with no address yet.
    fn fill_port(&mut self, port: u64, chain: &[Link]) -> Vec<Strand> {
        let mut strands: Vec<Strand> = Vec::new();
        let drivers = chips::for_port(port, chain, self.held, self.warnings);
        for (link, driver) in chain.iter().zip(drivers) {
            for strand in self.strands_of(link, port, driver) {
                match strands.last_mut() {
                    // Single-colour lights share the outputs of one chip.
                    Some(before)
                        if before.channels.end == strand.channels.start
                            && !(before.channels.end - before.channels.start)
                                .is_multiple_of(before.width())
                            && before.remote == strand.remote
                            && before.end_nulls + strand.nulls == 0 =>
                    {
                        let what =
                            format!("it shares a pixel, and so a strand, with \"{}\"", before.name);
                        self.warnings.about(&link.model, what);
                        before.channels.end = strand.channels.end;
                        before.end_nulls = strand.end_nulls;
                    }
                    _ => strands.push(strand),
                }
            }
        }
        strands
    }

    fn strands_of(&mut self, link: &Link, port: u64, driver: Driver) -> Vec<Strand> {
        let nodes_are_pixels = link.channels_per_node == driver.width();
        if !nodes_are_pixels {
            let what = format!(
                "its {}-channel nodes fill {}-channel {} pixels as they come, with no reverse, \
                 zigzag or grouping",
                link.channels_per_node,
                driver.width(),
                driver.chip.name
            );
            self.warnings.about(&link.model, what);
        }
        let strings = link.strings.iter().filter(|(_, channels)| !channels.is_empty());
        let strings: Vec<_> = strings.map(|(name, at)| (self.names.claim(name), at)).collect();
        let kept: Vec<_> = strings.iter().filter_map(|(name, _)| self.kept(name)).collect();
        let (set, look) = (&link.settings, &link.settings.look);
        let reverse = set.reverse.unwrap_or(kept.first().is_some_and(|kept| kept.reverse));
        let mut strands = Vec::new();
        for (name, channels) in strings {
            let kept = self.kept(&name);
            let count = |set: Option<u32>, key: fn(&Strand) -> u64| {
                set.map(u64::from).or(kept.map(key)).filter(|_| nodes_are_pixels).unwrap_or(0)
            };
            let had_order = self.held.named(&name).and_then(|held| held.input_order);
            let fits =
                |order: &Order| nodes_are_pixels && order.channels().len() as u64 == driver.width();
            strands.push(Strand {
                name,
                port,
                remote: link.remote,
                chip: driver.chip,
                white: driver.white,
                pixels: 0,
                channels: channels.clone(),
                start: None,
                ddp_channel: None,
                order: chips::order(link, driver.chip, kept, self.warnings),
                input_order: link.colours.or(had_order).filter(fits),
                nulls: 0,
                end_nulls: 0,
                reverse: reverse && nodes_are_pixels,
                zigzag: count(set.zigzag, |kept| kept.zigzag),
                group: count(look.group, |kept| kept.group).max(1),
                brightness: (look.brightness.or(self.brightness))
                    .unwrap_or(kept.map_or(100.0, |kept| kept.brightness)),
                gamma: look.gamma.or(self.gamma).unwrap_or(kept.map_or(1.0, |kept| kept.gamma)),
            });
        }
        let nulls = |set: Option<u32>, key: fn(&&Strand) -> u64| {
            set.map(u64::from).or(kept.iter().map(key).max()).unwrap_or(0)
        };
        let end_nulls = nulls(set.end_nulls, |kept| kept.end_nulls);
        lay_out(&mut strands, nulls(set.nulls, |kept| kept.nulls), end_nulls, self.warnings);
        strands
    }

    /// Gives a string its addresses, which may take several strands.
    fn address(&mut self, mut whole: Strand) -> Vec<Strand> {
        let held = self.held.named(&whole.name);
        let mut parts = if self.addresses.receives(&whole.channels) {
            self.split(&whole)
        } else if self.plan.universes_are_assumed {
            let what = "the node does not know the universes of some models, so only DDP and \
                        sequences light them until Upload Input is pressed";
            self.warnings.add(what.to_owned());
            whole.pixels = whole.pixels_in_channels();
            whole.ddp_channel = self.addresses.ddp_channel(whole.channels.start);
            vec![whole]
        } else {
            self.split_with_dark_pixels(whole, held)
        };
        if let ([only], Some(held)) = (&mut parts[..], held) {
            // Nothing ties such a strand's universe to the show's channels, so it is not ours to move.
            if self.plan.universes_are_assumed && held.ddp_channel.is_none() {
                only.start = only.start.or(held.start);
            }
            // Its last group may be a short one.
            if only.group == held.group && only.pixels == held.pixels.next_multiple_of(held.group) {
                only.pixels = held.pixels;
            }
        }
        parts
    }

    fn split(&mut self, whole: &Strand) -> Vec<Strand> {
        let mut parts = self.addresses.split(whole, self.warnings);
        for part in parts.iter_mut().skip(1) {
            part.name = self.names.claim(&part.name);
        }
        parts
    }

    /// Pixels that are never received become nulls. Nulls that come back just as the node had them
    /// include those already, and must not grow with each upload.
    fn split_with_dark_pixels(&mut self, mut whole: Strand, held: Option<&Strand>) -> Vec<Strand> {
        let (nulls, end_nulls) = (take(&mut whole.nulls), take(&mut whole.end_nulls));
        let mut parts = self.split(&whole);
        let total = |part: &Strand, asked: u64, key: fn(&Strand) -> u64| {
            let had = self.held.named(&part.name).filter(|_| held.map(key) == Some(asked));
            had.map_or(key(part) + asked, |had| key(part).max(key(had)))
        };
        if let Some(first) = parts.first_mut() {
            first.nulls = total(first, nulls, |strand| strand.nulls);
        }
        if let Some(last) = parts.last_mut() {
            last.end_nulls = total(last, end_nulls, |strand| strand.end_nulls);
        }
        parts
    }
}

//! Hangs a controller's models on its ports, in the order that xLights chains them.

use std::collections::BTreeMap;
use std::ops::Range;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::Warnings;
use super::connection::{Connection, Look};
use super::layout::Model;
use super::networks::Controller;
use super::place::Place;
use super::shape::Shape;
use crate::chip::Chip;
use crate::text::printable;

/// Many times what fits in a configuration; it stops a small file from unfolding without end.
const MOST_STRINGS: u64 = 1_000_000;

/// xLights sends these vendors' controllers each model by itself, so no setting carries on.
#[rustfmt::skip]
const VENDORS_WITHOUT_INHERITANCE: [&str; 8] = [
    "pixelbridge", "FPP", "KulpLights", "Experience Lights", "Hanson Electronics", "MICROCYB",
    "ScottNation", "Wallys Lights",
];

/// What one model puts on one port.
pub struct Link<'a> {
    pub model: &'a str,
    /// Each string's name and absolute channels. There are several when they share the port.
    pub strings: Vec<(String, Range<u64>)>,
    pub channels_per_node: u64,
    pub chip: &'static Chip,
    pub connection: Connection,
    /// 1 is smart remote A; 0 is none.
    pub remote: u64,
}

impl Link<'_> {
    fn start(&self) -> u64 {
        self.strings.iter().map(|(_, channels)| channels.start).min().unwrap_or(0)
    }

    fn end(&self) -> u64 {
        self.strings.iter().map(|(_, channels)| channels.end).max().unwrap_or(0)
    }
}

/// Each port's links, nearest first.
pub type Chains<'a> = BTreeMap<u64, Vec<Link<'a>>>;

pub fn hang<'a>(
    models: &'a [Model],
    controller: &Controller,
    spare_chip: Option<&'static Chip>,
    warnings: &mut Warnings,
) -> Result<Chains<'a>> {
    let ours = models_on(controller, models, warnings);
    let unfolded = ours.iter().filter_map(|(model, _)| model.shape.as_ref().ok());
    let strings: u64 =
        unfolded.map(|shape| if shape.on_one_port { 1 } else { shape.strings }).sum();
    ensure!(strings <= MOST_STRINGS, "this controller has over {MOST_STRINGS} strings");

    let is_wired = |model: &Model| Connection::of(&model.element).is_ok_and(|c| c.port > 0);
    let mut hanger = Hanger {
        controller,
        spare_chip,
        numbers_ports: !ours.iter().any(|(model, _)| is_wired(model)),
        chains: Chains::new(),
        warnings,
    };
    let mut missing = Vec::new();
    for (model, place) in ours {
        if let Err(why) = hanger.hang(model, place) {
            hanger.warnings.left_out(&model.name, why);
            missing.push((model, place));
        }
    }
    let Hanger { mut chains, numbers_ports, .. } = hanger;
    if numbers_ports && !chains.is_empty() {
        let what = "no model on this controller has a port in xLights, so each string is given \
                    its own, in channel order; set `port` to match your wiring";
        warnings.add(what.to_owned());
    }

    for (&port, chain) in &mut chains {
        chain.sort_by_cached_key(|link| (link.remote, link.start(), u64::MAX - link.end()));
        drop_overlaps(port, chain, warnings);
        warn_of_remotes(port, chain, warnings);
        if !VENDORS_WITHOUT_INHERITANCE.contains(&controller.vendor.as_str()) {
            inherit_looks(chain, warnings);
        }
    }
    warn_of_holes(&missing, &chains, warnings);
    Ok(chains)
}

/// The models with channels on this controller, in channel order.
fn models_on<'a>(
    controller: &Controller,
    models: &'a [Model],
    warnings: &mut Warnings,
) -> Vec<(&'a Model, &'a Place)> {
    let mut ours = Vec::new();
    for model in models {
        match &model.place {
            // With no channel, there is no telling whose it is.
            Err(why) => warnings.left_out(&model.name, why),
            Ok(place) => {
                let end = place.end.unwrap_or(place.first + 1);
                if place.first < controller.channels.end && end > controller.channels.start {
                    ours.push((model, place));
                }
            }
        }
    }
    ours.sort_by_key(|(_, place)| place.first);
    ours
}

struct Hanger<'a, 'b> {
    controller: &'b Controller,
    spare_chip: Option<&'static Chip>,
    /// The show names no ports, so we hand them out.
    numbers_ports: bool,
    chains: Chains<'a>,
    warnings: &'b mut Warnings,
}

impl<'a> Hanger<'a, '_> {
    /// An error says why the model is left out.
    fn hang(&mut self, model: &'a Model, place: &Place) -> Result<()> {
        let shape = model.shape.as_ref().map_err(|why| anyhow!("{why}"))?;
        ensure!(
            !shape.is_dmx_fixture,
            "it is a DMX fixture; an [[output]] of type \"dmx\" can pass its universe on"
        );
        let connection = Connection::of(&model.element)?;
        ensure!(
            connection.port > 0 || self.numbers_ports,
            "it has no port; give it one in xLights, with the controller's Visualise button"
        );
        let chip = self.choose_chip(&model.name, shape, &connection)?;

        let strings = place.strings(shape);
        let is_alone = strings.len() == 1;
        let name = |n| if is_alone { model.name.clone() } else { format!("{} #{n}", model.name) };
        let strings: Vec<_> = (1..).map(name).zip(strings).collect();
        let per_port =
            if shape.on_one_port { strings.len() } else { connection.strings_per_port() };
        for (index, sharing) in (0..).zip(strings.chunks(per_port)) {
            let is_ours = self.controller.channels.contains(&sharing[0].1.start);
            let is_empty = sharing.iter().all(|(_, channels)| channels.is_empty());
            if is_empty || !(is_ours || strings.len() <= per_port) {
                continue;
            }
            let (port, remote) = match connection.port {
                0 => (self.chains.len() as u64 + 1, 0),
                _ => connection.socket(index),
            };
            self.chains.entry(port).or_default().push(Link {
                model: &model.name,
                strings: sharing.to_vec(),
                channels_per_node: shape.channels_per_node,
                chip,
                connection: connection.clone(),
                remote,
            });
        }
        Ok(())
    }

    fn choose_chip(
        &mut self,
        model: &str,
        shape: &Shape,
        connection: &Connection,
    ) -> Result<&'static Chip> {
        let chip = match (connection.chip()?.or(self.spare_chip), &connection.protocol) {
            (Some(chip), _) => chip,
            (None, Some(unknown)) => bail!(
                "its chip \"{}\" is unknown; if it works like one of ours, name that with --chip",
                printable(unknown)
            ),
            (None, None) if connection.port == 0 && shape.channels_per_node < 3 => {
                bail!("it has single-colour lights and no port or chip; --chip would take it in")
            }
            (None, None) => {
                let what = "it has no protocol in xLights, so ws2811 is assumed; see --chip";
                self.warnings.about(model, what);
                Chip::named("ws2811").context("ws2811 is unknown")?
            }
        };
        // xLights calls every chip with this timing ws2811, however many colours it has.
        let takes_white = matches!(chip.name, "ws2811" | "ws2812b" | "sk6812");
        let with_white = Chip::named("sk6812-rgbw").filter(|_| takes_white);
        let Some(rgbw) = with_white.filter(|_| shape.channels_per_node == 4) else {
            return Ok(chip);
        };
        let what =
            format!("its nodes have four colours, so {} is written as {}", chip.name, rgbw.name);
        self.warnings.about(model, what);
        Ok(rgbw)
    }
}

/// Of two links with channels in common, xLights keeps the earlier, or the longer on a tie.
fn drop_overlaps(port: u64, chain: &mut Vec<Link>, warnings: &mut Warnings) {
    let mut kept: Option<(&str, u64, u64)> = None;
    chain.retain(|link| match kept {
        Some((other, remote, end)) if remote == link.remote && link.start() < end => {
            let why = format!("on port {port} it overlaps \"{other}\", which xLights keeps");
            warnings.left_out(&link.strings[0].0, why);
            false
        }
        _ => {
            kept = Some((link.model, link.remote, link.end()));
            true
        }
    });
}

fn warn_of_remotes(port: u64, chain: &[Link], warnings: &mut Warnings) {
    let mut remotes: Vec<u64> = chain.iter().map(|link| link.remote).filter(|&r| r > 0).collect();
    remotes.dedup();
    if !remotes.is_empty() {
        let letters: Vec<String> = remotes.into_iter().map(remote_letter).collect();
        warnings.add(format!(
            "port {port} has smart remotes ({}), which a node cannot address: their strings are \
             chained in that order; wire them so, or move some to other ports",
            letters.join(", ")
        ));
    }
}

pub fn remote_letter(remote: u64) -> String {
    let letter = ('A'..='Z').zip(1..).find(|&(_, number)| number == remote);
    letter.map_or_else(|| remote.to_string(), |(letter, _)| letter.into())
}

/// xLights uploads a model that simply continues the one before as part of it.
fn inherit_looks(chain: &mut [Link], warnings: &mut Warnings) {
    for index in 1..chain.len() {
        let (earlier, later) = chain.split_at_mut(index);
        let (before, link) = (&earlier[index - 1], &mut later[0]);
        let is_plain = |c: &Connection| !c.reverse && c.zigzag == 0 && c.end_nulls == 0;
        let continues = before.end() == link.start()
            && before.remote == link.remote
            && is_plain(&before.connection)
            && is_plain(&link.connection)
            && link.connection.nulls == 0;
        let (theirs, own) = (&before.connection.look, &mut link.connection.look);
        if continues && own != theirs && own.agrees_with(theirs) {
            let what = format!(
                "it continues \"{}\" and takes its {}, as in an upload from xLights",
                before.model,
                differences(own, theirs).join(", ")
            );
            warnings.about(link.model, what);
            own.clone_from(theirs);
        }
    }
}

fn differences(own: &Look, theirs: &Look) -> Vec<&'static str> {
    let differs = [
        ("brightness", own.brightness != theirs.brightness),
        ("gamma", own.gamma != theirs.gamma),
        ("colour order", own.order != theirs.order),
        ("grouping", own.group != theirs.group),
    ];
    differs.into_iter().filter_map(|(name, differs)| differs.then_some(name)).collect()
}

/// A model that is left out still has its pixels on the wire.
fn warn_of_holes(missing: &[(&Model, &Place)], chains: &Chains, warnings: &mut Warnings) {
    for (model, place) in missing {
        let Ok(Connection { port, .. }) = Connection::of(&model.element) else { continue };
        let last = chains.get(&port.into()).and_then(|chain| chain.last());
        let is_pixels = Connection::of(&model.element).is_ok_and(|c| c.chip().is_ok());
        if is_pixels && last.is_some_and(|link| link.start() > place.first) {
            let what = format!("others follow it on port {port}; add `nulls` for its pixels");
            warnings.about(&model.name, what);
        }
    }
}

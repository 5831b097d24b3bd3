//! Hangs a controller's models on its ports, in the order that xLights chains them.

use anyhow::{Result, anyhow, bail, ensure};

use super::connection::Connection;
use super::controller::Controller;
use super::layout::Model;
use super::place::Place;
use super::plan::{Chains, Link};
use super::settings::{Look, Settings};
use super::shape::Shape;
use super::warnings::Warnings;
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

pub fn hang(
    models: &[Model],
    controller: &Controller,
    spare_chip: Option<&'static Chip>,
    warnings: &mut Warnings,
) -> Result<Chains> {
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

struct Hanger<'a> {
    controller: &'a Controller,
    spare_chip: Option<&'static Chip>,
    /// The show names no ports, so we hand them out.
    numbers_ports: bool,
    chains: Chains,
    warnings: &'a mut Warnings,
}

impl Hanger<'_> {
    /// An error says why the model is left out.
    fn hang(&mut self, model: &Model, place: &Place) -> Result<()> {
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
        let chip = self.chip_of(shape, &connection)?;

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
                model: model.name.clone(),
                strings: sharing.to_vec(),
                channels_per_node: shape.channels_per_node,
                chip,
                colours: shape.colours,
                settings: connection.settings.clone(),
                remote,
            });
        }
        Ok(())
    }

    /// `None` if xLights does not say.
    fn chip_of(&self, shape: &Shape, connection: &Connection) -> Result<Option<&'static Chip>> {
        match (connection.chip()?.or(self.spare_chip), &connection.protocol) {
            (None, Some(unknown)) => bail!(
                "its chip \"{}\" is unknown; if it works like one of ours, name that with --chip",
                printable(unknown)
            ),
            (None, None) if connection.port == 0 && shape.channels_per_node < 3 => {
                bail!("it has single-colour lights and no port or chip; --chip would take it in")
            }
            (chip, _) => Ok(chip),
        }
    }
}

/// Of two links with channels in common, xLights keeps the earlier, or the longer on a tie.
fn drop_overlaps(port: u64, chain: &mut Vec<Link>, warnings: &mut Warnings) {
    let mut kept: Option<(String, u64, u64)> = None;
    chain.retain(|link| match &kept {
        Some((other, remote, end)) if *remote == link.remote && link.start() < *end => {
            let why = format!("on port {port} it overlaps \"{other}\", which xLights keeps");
            warnings.left_out(&link.strings[0].0, why);
            false
        }
        _ => {
            kept = Some((link.model.clone(), link.remote, link.end()));
            true
        }
    });
}

/// xLights uploads a model that simply continues the one before as part of it.
fn inherit_looks(chain: &mut [Link], warnings: &mut Warnings) {
    for index in 1..chain.len() {
        let (earlier, later) = chain.split_at_mut(index);
        let (before, link) = (&earlier[index - 1], &mut later[0]);
        let is_plain = |settings: &Settings| {
            settings.reverse != Some(true)
                && settings.zigzag.unwrap_or(0) == 0
                && settings.end_nulls.unwrap_or(0) == 0
        };
        let continues = before.end() == link.start()
            && before.remote == link.remote
            && is_plain(&before.settings)
            && is_plain(&link.settings)
            && link.settings.nulls.unwrap_or(0) == 0;
        let (theirs, own) = (&before.settings.look, &mut link.settings.look);
        if continues && own != theirs && own.agrees_with(theirs) {
            let what = format!(
                "it continues \"{}\" and takes its {}, as in an upload from xLights",
                before.model,
                differences(own, theirs).join(", ")
            );
            warnings.about(&link.model, what);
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

//! Turns one controller of an xLights show into a configuration.
//!
//! `networks` and `layout` read the two files, `ports` hangs each model's strings on their ports,
//! `strands` gives them addresses, and `render` writes the TOML.

mod connection;
mod layout;
mod networks;
mod outputs;
mod place;
mod ports;
mod render;
mod shape;
mod start_channels;
mod strands;
mod xml;

use std::collections::HashSet;
use std::fmt::{Display, Write};
use std::path::Path;

use anyhow::{Result, anyhow, bail, ensure};

use crate::chip::Chip;
use crate::config::{Config, MOST_FILE_BYTES};
use crate::text::{self, printable};
use networks::{Controller, Networks};
pub use outputs::Hardware;

const NETWORKS_FILE: &str = "xlights_networks.xml";
const LAYOUT_FILE: &str = "xlights_rgbeffects.xml";

pub struct Options<'a> {
    pub controller: Option<&'a str>,
    pub hardware: Hardware,
    /// For models whose own chip is missing or unknown.
    pub chip: Option<&'static Chip>,
    /// Give every strand its absolute channel, by which a sequence file is laid out.
    pub for_sequences: bool,
}

/// What the user should know about an import, each thing once.
#[derive(Default)]
pub struct Warnings {
    pub lines: Vec<String>,
    seen: HashSet<String>,
}

impl Warnings {
    fn add(&mut self, line: String) {
        if self.seen.insert(line.clone()) {
            self.lines.push(line);
        }
    }

    fn about(&mut self, model: &str, what: impl Display) {
        self.add(format!("model \"{model}\": {what}"));
    }

    fn left_out(&mut self, model: &str, why: impl Display) {
        self.add(format!("model \"{model}\" is left out: {why}"));
    }
}

/// The configuration's text. There may be warnings even when it fails, and they may say why.
pub fn import(show: &Path, options: &Options, warnings: &mut Warnings) -> Result<String> {
    let folder = show_folder(show)?;
    let networks = Networks::read(&folder.join(NETWORKS_FILE))?;
    let controller = choose_controller(&networks, options.controller)?;
    let models = layout::read(&folder.join(LAYOUT_FILE), &networks)?;

    let chains = ports::hang(&models, controller, options.chip, warnings)?;
    let strands = strands::address(&chains, controller, options.for_sequences, warnings)?;
    ensure!(!strands.is_empty(), "there are no pixels to import on controller {controller}");
    let outputs = outputs::Outputs::plan(options.hardware, &strands)?;
    let text = render::config(controller, networks.sync_universe, &outputs, &strands);

    ensure!(
        text.len() <= MOST_FILE_BYTES,
        "{} strands are more than one configuration holds; split them over several controllers",
        strands.len()
    );
    Config::parse(&text, "the imported configuration")
        .map_err(|error| anyhow!("a node cannot drive this controller's models:\n{error}"))?;
    Ok(text)
}

/// Takes the folder itself, or either of its two files.
fn show_folder(show: &Path) -> Result<&Path> {
    let is_show_file =
        show.file_name().is_some_and(|name| name == NETWORKS_FILE || name == LAYOUT_FILE);
    let folder = show.parent().filter(|_| is_show_file).unwrap_or(show);
    ensure!(
        folder.join(NETWORKS_FILE).try_exists().unwrap_or(show.is_dir()),
        "{} is not an xLights show folder: it has no {NETWORKS_FILE}; \
         give the folder that xLights calls the Show Directory",
        show.display()
    );
    Ok(folder)
}

/// Finds a controller by its name, in any letter case, or by its address.
fn choose_controller<'a>(networks: &'a Networks, name: Option<&str>) -> Result<&'a Controller> {
    let controllers = &networks.controllers;
    ensure!(!controllers.is_empty(), "{NETWORKS_FILE} has no controllers; add one in xLights");
    let mut message = "choose a controller with --controller NAME.".to_owned();
    if let Some(name) = name.map(str::trim) {
        let mut alike = controllers.iter().filter(|controller| {
            controller.name.to_lowercase() == name.to_lowercase() || controller.address == name
        });
        let only_alike = alike.next().filter(|_| alike.next().is_none());
        if let Some(controller) = networks.named(name).or(only_alike) {
            return Ok(controller);
        }
        let hint = match text::nearest(name, controllers.iter().map(|c| c.name.as_str())) {
            Some(near) => format!("; did you mean \"{}\"?", printable(near)),
            None => ".".to_owned(),
        };
        message = format!("there is no controller named \"{}\"{hint}", printable(name));
    }
    message.push_str(" The show has:");
    for controller in controllers {
        write!(message, "\n  {controller}")?;
    }
    bail!(message)
}

//! Reads the plan of one controller from a show's two files.

use std::fmt::Write;
use std::path::Path;

use anyhow::{Result, bail, ensure};

use super::controller::Controller;
use super::networks::Networks;
use super::plan::Plan;
use super::warnings::Warnings;
use super::xml::Source;
use super::{layout, ports};
use crate::chip::Chip;
use crate::text::{self, printable};

pub const NETWORKS_FILE: &str = "xlights_networks.xml";
pub const LAYOUT_FILE: &str = "xlights_rgbeffects.xml";

/// Parts of the names that xLights has for controllers which drive panels or a screen, and no pixels.
const PANEL_MODELS: [&str; 5] =
    ["led panel", "virtual matrix", "octoscroll", "pocketscroller", "rpi-p10"];

pub struct Show {
    networks: Networks,
    models: Vec<layout::Model>,
}

impl Show {
    pub fn from_bytes(networks: &[u8], layout: &[u8]) -> Result<Self> {
        let networks = read_networks(Source::Sent { name: NETWORKS_FILE, bytes: networks })?;
        let models = layout::read(Source::Sent { name: LAYOUT_FILE, bytes: layout }, &networks)?;
        Ok(Self { networks, models })
    }

    pub fn controllers(&self) -> &[Controller] {
        &self.networks.controllers
    }

    pub fn controller(&self, name: &str) -> Option<&Controller> {
        find_controller(&self.networks, name)
    }

    /// The only one, or else the one that has one of a node's own names or addresses.
    pub fn likely_controller<'a>(
        &self,
        mut own_names: impl Iterator<Item = &'a String>,
    ) -> Option<&Controller> {
        match self.controllers() {
            [only] => Some(only),
            _ => own_names.find_map(|name| self.controller(name)),
        }
    }

    /// `chip` is for models whose own is missing or unknown.
    pub fn plan(
        &self,
        controller: &Controller,
        chip: Option<&'static Chip>,
        warnings: &mut Warnings,
    ) -> Result<Plan> {
        let model = controller.model.to_lowercase();
        ensure!(
            !PANEL_MODELS.iter().any(|panel| model.contains(panel)),
            "controller \"{}\" is left out: it is an LED panel or a screen ({}), and a node drives \
             only pixel strands; choose another controller",
            printable(&controller.name),
            printable(&controller.model)
        );
        Ok(Plan {
            chains: ports::hang(&self.models, controller, chip, warnings)?,
            controller: controller.clone(),
            universes_are_assumed: false,
            sync_universe: self.networks.sync_universe,
            last_port: u64::MAX,
        })
    }
}

/// The plan of the controller with this name in a show folder.
pub fn plan_in_folder(
    show: &Path,
    controller: Option<&str>,
    chip: Option<&'static Chip>,
    warnings: &mut Warnings,
) -> Result<Plan> {
    let folder = show_folder(show)?;
    let networks = read_networks(Source::File(&folder.join(NETWORKS_FILE)))?;
    let controller = choose_controller(&networks, controller)?.clone();
    let models = layout::read(Source::File(&folder.join(LAYOUT_FILE)), &networks)?;
    Show { networks, models }.plan(&controller, chip, warnings)
}

fn read_networks(source: Source) -> Result<Networks> {
    let networks = Networks::read(source)?;
    let has_controllers = !networks.controllers.is_empty();
    ensure!(has_controllers, "{NETWORKS_FILE} has no controllers; add one in xLights");
    Ok(networks)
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
fn find_controller<'a>(networks: &'a Networks, name: &str) -> Option<&'a Controller> {
    let mut alike = networks.controllers.iter().filter(|controller| {
        controller.name.to_lowercase() == name.to_lowercase() || controller.address == name
    });
    let only_alike = alike.next().filter(|_| alike.next().is_none());
    networks.named(name).or(only_alike)
}

fn choose_controller<'a>(networks: &'a Networks, name: Option<&str>) -> Result<&'a Controller> {
    let controllers = &networks.controllers;
    let mut message = "choose a controller with --controller NAME.".to_owned();
    if let Some(name) = name.map(str::trim) {
        if let Some(controller) = find_controller(networks, name) {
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

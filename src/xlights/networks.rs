//! xlights_networks.xml: the controllers, and how the show's absolute channels run through them.

use std::collections::HashMap;

use anyhow::{Context, Result, ensure};

use super::controller::{Controller, Network, Protocol};
use super::names::UniqueNames;
use super::xml::{Element, Source};
use crate::text::printable;

const DMX_CHANNELS: u32 = 512;
/// Bounds what `NumUniverses` can unfold to.
const MAX_NETWORKS: usize = 1_000_000;

#[derive(Default)]
pub struct Networks {
    pub controllers: Vec<Controller>,
    pub sync_universe: Option<u32>,
    by_name: HashMap<String, usize>,
    /// The first absolute channel of each universe, both with its address and with an empty one.
    by_universe: HashMap<(String, u32), u64>,
    network_count: usize,
}

impl Networks {
    pub fn read(source: Source) -> Result<Self> {
        let wanted = [
            ("Networks", "Controller"),
            ("Networks", "network"),
            ("Networks", "e131sync"),
            ("Controller", "network"),
        ];
        let root = source.read("Networks", &wanted)?;
        Self::from_xml(&root).with_context(|| format!("cannot read {source}"))
    }

    pub fn named(&self, name: &str) -> Option<&Controller> {
        self.by_name.get(name).map(|&index| &self.controllers[index])
    }

    /// The absolute channel at which a universe begins. An empty address matches any.
    pub fn universe_start(&self, address: &str, universe: u32) -> Option<u64> {
        self.by_universe.get(&(address.to_ascii_lowercase(), universe)).copied()
    }

    fn from_xml(root: &Element) -> Result<Self> {
        let mut show = Self::default();
        let mut names = UniqueNames::default();
        let mut after_bare_network = false;
        for element in &root.children {
            match element.name.as_str() {
                "e131sync" => {
                    show.sync_universe = element.number(&["universe"])?.filter(|&u| u > 0);
                }
                "Controller" => {
                    let name = names.claim(element.text("Name").unwrap_or("Unnamed"));
                    let mut networks = element.children.iter();
                    show.add_controller(name.clone(), element, element.children.first());
                    networks
                        .try_for_each(|network| show.add_network(network))
                        .with_context(|| format!("controller \"{}\"", printable(&name)))?;
                    after_bare_network = false;
                }
                _ => {
                    if !(after_bare_network && show.continues_last_controller(element)?) {
                        let name = names.claim(element.text("Description").unwrap_or("Unnamed"));
                        show.add_controller(name, element, Some(element));
                    }
                    show.add_network(element)?;
                    after_bare_network = true;
                }
            }
        }
        Ok(show)
    }

    /// Old files have no controllers: xLights makes one of each run of like networks.
    fn continues_last_controller(&self, network: &Element) -> Result<bool> {
        let Some(last) = self.controllers.last() else { return Ok(false) };
        let consecutive = match (last.networks.last().and_then(|n| n.universe), universe(network)?)
        {
            (Some(previous), Some(next)) => previous.checked_add(1) == Some(next),
            _ => true,
        };
        Ok(consecutive
            && last.protocol == protocol(network)
            && last.address == network.text("ComPort").unwrap_or_default())
    }

    fn add_controller(&mut self, name: String, element: &Element, first: Option<&Element>) {
        let start = self.controllers.last().map_or(1, |last| last.channels.end);
        let address = element.text("IP").or_else(|| first?.text("ComPort"));
        let has_full_control = element.flag("FullxLightsControl");
        let default = |name| element.text(name).filter(|_| has_full_control).map(str::to_owned);
        let switched_off = [("ActiveState", "Inactive"), ("Active", "0"), ("Enabled", "No")];
        self.by_name.insert(name.clone(), self.controllers.len());
        self.controllers.push(Controller {
            name,
            vendor: element.text("Vendor").unwrap_or_default().to_owned(),
            model: element.text("Model").or(element.text("Controller")).unwrap_or_default().into(),
            address: address.unwrap_or_default().to_owned(),
            protocol: protocol(first.unwrap_or(element)),
            active: !switched_off.iter().any(|&(name, off)| element.text(name) == Some(off)),
            networks: Vec::new(),
            channels: start..start,
            has_full_control,
            default_brightness: default("DefaultBrightnessUnderFullControl"),
            default_gamma: default("DefaultGammaUnderFullControl"),
        });
    }

    fn add_network(&mut self, element: &Element) -> Result<()> {
        let controller = self.controllers.last_mut().context("a network has no controller")?;
        let first_universe = universe(element)?;
        let mut size = element.number(&["MaxChannels"])?.unwrap_or(0);
        let mut count = 1;
        if protocol(element).has_universes() {
            ensure!(first_universe.is_some(), "a network has no universe (BaudRate)");
            size = size.min(DMX_CHANNELS);
            count = element.number(&["NumUniverses"])?.unwrap_or(1).max(1);
        }
        self.network_count = self.network_count.saturating_add(count as usize);
        ensure!(self.network_count <= MAX_NETWORKS, "it has over {MAX_NETWORKS} universes");
        for index in 0..count {
            let universe = first_universe.map(|first| first.saturating_add(index));
            let start = controller.channels.end;
            controller.channels.end += u64::from(size);
            controller
                .networks
                .push(Network { universe, channels: start..controller.channels.end });
            let Some(universe) = universe else { continue };
            for address in ["", &controller.address, element.text("ComPort").unwrap_or_default()] {
                self.by_universe.entry((address.to_ascii_lowercase(), universe)).or_insert(start);
            }
        }
        Ok(())
    }
}

fn protocol(network: &Element) -> Protocol {
    let name = network.text("NetworkType").unwrap_or("NULL");
    match name.to_ascii_lowercase().as_str() {
        "e131" => Protocol::E131,
        "artnet" => Protocol::ArtNet,
        "ddp" => Protocol::Ddp { keep_channel_numbers: network.flag("KeepChannelNumbers") },
        _ => Protocol::Other(printable(name)),
    }
}

/// xLights keeps the universe in the attribute that a serial port's speed had first.
fn universe(network: &Element) -> Result<Option<u32>> {
    let number = network.number(&["BaudRate"]);
    if protocol(network).has_universes() { number } else { Ok(number.unwrap_or(None)) }
}

//! xlights_networks.xml: the controllers, and how the show's absolute channels run through them.

use std::collections::{HashMap, HashSet};
use std::fmt;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, ensure};

use super::xml::{self, Element};
use crate::text::printable;

const DMX_CHANNELS: u32 = 512;
/// Bounds what `NumUniverses` can unfold to.
const MAX_NETWORKS: usize = 1_000_000;

#[derive(Clone, PartialEq, Eq)]
pub enum Protocol {
    E131,
    ArtNet,
    Ddp {
        keep_channel_numbers: bool,
    },
    /// One that the node does not receive: serial, null, ZCPP and so on.
    Other(String),
}

impl Protocol {
    fn of(network: &Element) -> Self {
        let name = network.text("NetworkType").unwrap_or("NULL");
        match name.to_ascii_lowercase().as_str() {
            "e131" => Self::E131,
            "artnet" => Self::ArtNet,
            "ddp" => Self::Ddp { keep_channel_numbers: network.flag("KeepChannelNumbers") },
            _ => Self::Other(printable(name)),
        }
    }

    pub fn has_universes(&self) -> bool {
        matches!(self, Self::E131 | Self::ArtNet)
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::E131 => "E1.31",
            Self::ArtNet => "Art-Net",
            Self::Ddp { .. } => "DDP",
            Self::Other(name) => name,
        })
    }
}

/// One universe, or a whole DDP range.
pub struct Network {
    pub universe: Option<u32>,
    /// Absolute channels, from 1.
    pub channels: Range<u64>,
}

pub struct Controller {
    pub name: String,
    pub vendor: String,
    pub address: String,
    pub protocol: Protocol,
    pub active: bool,
    pub networks: Vec<Network>,
    /// Absolute channels, from 1.
    pub channels: Range<u64>,
    /// What a model that sets none gets, as xLights wrote it.
    pub default_brightness: Option<String>,
    pub default_gamma: Option<String>,
}

/// One line that tells a controller from the others.
impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\"{}\": {}", printable(&self.name), self.protocol)?;
        if !self.address.is_empty() {
            write!(f, " to {}", printable(&self.address))?;
        }
        let universes = self.networks.iter().filter_map(|network| network.universe);
        match (universes.clone().min(), universes.max()) {
            _ if !self.protocol.has_universes() => {}
            (Some(first), Some(last)) if first < last => write!(f, ", universes {first}-{last}")?,
            (Some(only), _) => write!(f, ", universe {only}")?,
            _ => {}
        }
        match self.channels {
            Range { start, end } if start == end => write!(f, ", no channels")?,
            Range { start, end } => write!(f, ", {} channels ({start}-{})", end - start, end - 1)?,
        }
        f.write_str(if self.active { "" } else { ", inactive" })
    }
}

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
    pub fn read(path: &Path) -> Result<Self> {
        let wanted = [
            ("Networks", "Controller"),
            ("Networks", "network"),
            ("Networks", "e131sync"),
            ("Controller", "network"),
        ];
        let root = xml::read(path, "Networks", &wanted)?;
        Self::from_xml(&root).with_context(|| format!("cannot read {}", path.display()))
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
            && last.protocol == Protocol::of(network)
            && last.address == network.text("ComPort").unwrap_or_default())
    }

    fn add_controller(&mut self, name: String, element: &Element, first: Option<&Element>) {
        let start = self.controllers.last().map_or(1, |last| last.channels.end);
        let address = element.text("IP").or_else(|| first?.text("ComPort"));
        let default = |name| {
            element.text(name).filter(|_| element.flag("FullxLightsControl")).map(str::to_owned)
        };
        let switched_off = [("ActiveState", "Inactive"), ("Active", "0"), ("Enabled", "No")];
        self.by_name.insert(name.clone(), self.controllers.len());
        self.controllers.push(Controller {
            name,
            vendor: element.text("Vendor").unwrap_or_default().to_owned(),
            address: address.unwrap_or_default().to_owned(),
            protocol: Protocol::of(first.unwrap_or(element)),
            active: !switched_off.iter().any(|&(name, off)| element.text(name) == Some(off)),
            networks: Vec::new(),
            channels: start..start,
            default_brightness: default("DefaultBrightnessUnderFullControl"),
            default_gamma: default("DefaultGammaUnderFullControl"),
        });
    }

    fn add_network(&mut self, element: &Element) -> Result<()> {
        let controller = self.controllers.last_mut().context("a network has no controller")?;
        let first_universe = universe(element)?;
        let mut size = element.number(&["MaxChannels"])?.unwrap_or(0);
        let mut count = 1;
        if Protocol::of(element).has_universes() {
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

/// xLights keeps the universe in the attribute that a serial port's speed had first.
fn universe(network: &Element) -> Result<Option<u32>> {
    let number = network.number(&["BaudRate"]);
    if Protocol::of(network).has_universes() { number } else { Ok(number.unwrap_or(None)) }
}

/// Tells equal names apart as xLights does: `Yard`, `Yard_1`, `Yard_2`.
#[derive(Default)]
pub struct UniqueNames {
    taken: HashSet<String>,
    last_suffix: HashMap<String, usize>,
}

impl UniqueNames {
    pub fn claim(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(wish.to_owned()).or_default();
            *suffix += 1;
            name = format!("{wish}_{suffix}");
        }
        name
    }
}

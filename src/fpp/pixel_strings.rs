//! FPP's list of ports and their "virtual strings", which is the body of Upload Output.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, anyhow, ensure};
use serde::Deserialize;
use serde_json::Value;

use crate::chip::Chip;
use crate::text::printable;
use crate::xlights::definition::ID_PREFIX;
use crate::xlights::{self, Chains, Link, Look, Settings};

const FOREIGN: &str = "the outputs are not as xLights sends them";
/// The lists of a port. The first serves both a plain port and smart remote A.
const LISTS: [&str; 6] = [
    "virtualStrings",
    "virtualStringsB",
    "virtualStringsC",
    "virtualStringsD",
    "virtualStringsE",
    "virtualStringsF",
];
/// xLights calls a model's second string `Tree-str-2`, and an import calls it `Tree #2`.
pub const THEIR_MARK: &str = "-str-";
pub const OUR_MARK: &str = " #";

#[derive(Clone, PartialEq)]
pub struct Strings {
    pub chains: Chains,
    /// The last of the ports that the chosen variant has, used or not.
    pub last_port: u64,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Body {
    channel_outputs: Vec<Driver>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Driver {
    #[serde(default)]
    sub_type: Value,
    /// Ports for a pixel driver, and something else for any other.
    #[serde(default)]
    outputs: Vec<BTreeMap<String, Value>>,
}

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct VirtualString {
    #[serde(default)]
    description: String,
    /// Absolute, from 0.
    start_channel: u32,
    /// With each node of a group counted.
    pixel_count: u32,
    group_count: Option<u32>,
    reverse: Option<u32>,
    color_order: Option<String>,
    null_nodes: Option<u32>,
    end_nulls: Option<u32>,
    zig_zag: Option<u32>,
    brightness: Option<Value>,
    gamma: Option<Value>,
}

pub fn read(bytes: &[u8]) -> Result<Strings> {
    let body: Body = serde_json::from_slice(bytes).context(FOREIGN)?;
    let (mut found, mut last_port) = (Vec::new(), 0);
    for driver in &body.channel_outputs {
        for fields in driver.outputs.iter().filter(|fields| fields.contains_key("portNumber")) {
            let port = u64::from(u16::deserialize(&fields["portNumber"]).context(FOREIGN)?) + 1;
            let chip = chip_of(fields, driver.sub_type.as_str().unwrap_or_default(), port)?;
            let strings =
                lit_strings(fields).with_context(|| format!("{FOREIGN}, on port {port}"))?;
            found.extend(strings.into_iter().map(|(remote, string)| (port, remote, chip, string)));
            last_port = last_port.max(port);
        }
    }
    let starts = found.iter().map(|(.., string)| u64::from(string.start_channel)).collect();
    let mut chains = Chains::new();
    for (port, remote, chip, string) in found {
        let link = string.link(port, remote, chip, &starts).with_context(|| {
            format!("model \"{}\" on port {port} is set wrongly", printable(&string.description))
        })?;
        chains.entry(port).or_default().push(link);
    }
    Ok(Strings { chains, last_port })
}

/// Each string that has pixels, with its smart remote.
fn lit_strings(port_fields: &BTreeMap<String, Value>) -> Result<Vec<(u64, VirtualString)>> {
    let has_remotes = LISTS[1..].iter().any(|&list| port_fields.contains_key(list));
    let mut lit = Vec::new();
    for (remote, list) in (1..).zip(LISTS) {
        let Some(list) = port_fields.get(list).filter(|list| !list.is_null()) else { continue };
        // The filler on an unused port is not read, as xLights 2025.13 builds it from other types.
        for string in list.as_array().context("it has no list of strings")? {
            if string["pixelCount"] != 0 {
                lit.push((
                    if has_remotes { remote } else { 0 },
                    VirtualString::deserialize(string)?,
                ));
            }
        }
    }
    Ok(lit)
}

fn chip_of(
    port_fields: &BTreeMap<String, Value>,
    variant: &str,
    port: u64,
) -> Result<Option<&'static Chip>> {
    let name = port_fields.get("protocol").and_then(Value::as_str).unwrap_or_default();
    // FPP's own Pi variants offer nothing else, so there it says nothing of the real chip.
    if name.is_empty() || (name == "ws2811" && !variant.starts_with(ID_PREFIX)) {
        return Ok(None);
    }
    Chip::named(name).map(Some).ok_or_else(|| {
        anyhow!(
            "a node has no chip \"{}\", which port {port} is set to; choose another protocol",
            printable(name)
        )
    })
}

impl VirtualString {
    fn link(
        &self,
        port: u64,
        remote: u64,
        chip: Option<&'static Chip>,
        starts: &BTreeSet<u64>,
    ) -> Result<Link> {
        let group = self.group_count.map(|group| group.max(1));
        let nodes = u64::from(self.pixel_count.div_ceil(group.unwrap_or(1)));
        let order = self.color_order.as_deref().map(str::to_uppercase);
        let width = self.width(order.as_deref().unwrap_or("RGB"), nodes, chip, starts)?;
        let level = |name, value: &Option<Value>, range| {
            let text = value.as_ref().map(|v| v.as_str().map_or_else(|| v.to_string(), Into::into));
            xlights::level(name, text.as_deref(), range)
        };
        let (name, first) =
            (strand_name(&self.description, port), u64::from(self.start_channel) + 1);
        Ok(Link {
            model: name.clone(),
            strings: vec![(name, first..first + nodes * width)],
            channels_per_node: width,
            colours: None,
            chip,
            settings: Settings {
                look: Look {
                    brightness: level("brightness", &self.brightness, xlights::BRIGHTNESS_RANGE)?,
                    gamma: level("gamma", &self.gamma, xlights::GAMMA_RANGE)?,
                    order: order.filter(|_| width > 1),
                    group,
                },
                nulls: self.null_nodes,
                end_nulls: self.end_nulls,
                reverse: self.reverse.map(|reverse| reverse != 0),
                zigzag: self.zig_zag,
            },
            remote,
        })
    }

    /// A node's channels are not sent, but for the letters of its order. xLights does not hold those
    /// to the model's string type, so the chip and the next string's start may overrule them.
    fn width(
        &self,
        order: &str,
        nodes: u64,
        chip: Option<&Chip>,
        starts: &BTreeSet<u64>,
    ) -> Result<u64> {
        let start = u64::from(self.start_channel);
        let ends_at_next =
            |width| starts.range(start + 1..).next() == Some(&(start + nodes * width));
        let has_white = chip.is_some_and(|chip| chip.channels() == 4);
        let letters = order.len() as u64;
        let is_order = (1..=5).contains(&letters) && order.chars().all(|c| "RGBW".contains(c));
        ensure!(is_order, "its colour order, \"{}\", is not one", printable(order));
        Ok(match letters {
            3 if has_white && ends_at_next(4) => 4,
            4 if !has_white && ends_at_next(3) => 3,
            _ => letters,
        })
    }
}

fn strand_name(description: &str, port: u64) -> String {
    match printable(description).trim() {
        "" => format!("Port {port}"),
        name => with_mark(name, THEIR_MARK, OUR_MARK).unwrap_or_else(|| name.to_owned()),
    }
}

/// `None` unless the name ends in the mark and a number.
pub fn with_mark(name: &str, old: &str, new: &str) -> Option<String> {
    let (model, number) = name.rsplit_once(old)?;
    number.parse::<u32>().is_ok().then(|| format!("{model}{new}{number}"))
}

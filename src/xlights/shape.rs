//! How many strings and nodes each type of model has, and where they lie in its channels.

use std::ops::Range;

use anyhow::{Context, Result, bail, ensure};

use super::xml::Element;
use crate::chip::Order;
use crate::text::printable;

/// Keeps all arithmetic on channels far from overflow.
const MAX_NODES: u64 = 100_000_000;
const MAX_STRINGS: u64 = 100_000;

/// A model's nodes, counted from 0 at its start channel.
pub struct Shape {
    pub channels_per_node: u64,
    /// The order in which xLights sends a node's colours, if it has three or four.
    pub colours: Option<Order>,
    /// How many strings there are, each of which `Advanced` may give a start channel.
    pub strings: u64,
    /// Arches, canes and channel blocks count each part as a string, but hang on one port.
    pub on_one_port: bool,
    /// A custom model's nodes stay together whatever its strings' start channels say.
    pub is_custom: bool,
    /// The first node in use: a custom model need not begin at number 1.
    pub first_node: u64,
    pub is_dmx_fixture: bool,
    division: Division,
}

enum Division {
    /// Strings of `nodes` each, which begin `stride` apart.
    Alike {
        nodes: u64,
        stride: u64,
    },
    /// `total` nodes, shared as evenly as they go.
    Even {
        total: u64,
    },
    Given(Vec<Range<u64>>),
}

impl Shape {
    pub fn of(model: &Element) -> Result<Self> {
        let kind = model.text("DisplayAs").context("it has no model type (DisplayAs)")?;
        let is_dmx_fixture = kind.to_ascii_lowercase().starts_with("dmx");
        let has_bare_channels = is_dmx_fixture || kind == "Channel Block";
        let node = if has_bare_channels { Node::CHANNEL } else { Node::of(model)? };
        let (strings, division) = if is_dmx_fixture {
            alike(count(model, &["DmxChannelCount", "parm1"], 1)?, 1)
        } else {
            divide(model, kind, node.is_dumb)?
        };
        let on_one_port = has_bare_channels || matches!(kind, "Arches" | "Candy Canes");
        ensure!(on_one_port || strings <= MAX_STRINGS, "it has over {MAX_STRINGS} strings");
        let is_custom = kind == "Custom";
        let shape = Self {
            channels_per_node: node.channels,
            colours: node.colours(model),
            strings,
            on_one_port,
            is_custom,
            first_node: if is_custom { custom_nodes(model)?.start } else { 0 },
            is_dmx_fixture,
            division,
        };
        ensure!(strings > 0 && shape.span() > 0, "it has no nodes");
        ensure!(shape.span() <= MAX_NODES, "it has over {MAX_NODES} nodes");
        Ok(shape)
    }

    /// The nodes of one string.
    pub fn string(&self, index: u64) -> Range<u64> {
        match &self.division {
            Division::Alike { nodes, stride } => index * stride..index * stride + nodes,
            Division::Even { total } => {
                index * total / self.strings..(index + 1) * total / self.strings
            }
            Division::Given(strings) => strings[index as usize].clone(),
        }
    }

    /// The nodes from the start channel to the end of the last string.
    pub fn span(&self) -> u64 {
        match &self.division {
            Division::Alike { nodes, stride } => {
                (self.strings - 1).saturating_mul(*stride).saturating_add(*nodes)
            }
            Division::Even { total } => *total,
            Division::Given(strings) => strings.iter().map(|nodes| nodes.end).max().unwrap_or(0),
        }
    }
}

/// What `StringType` says of one node.
struct Node {
    channels: u64,
    /// A whole string shows one colour, and so is one node.
    is_dumb: bool,
}

impl Node {
    const CHANNEL: Self = Self { channels: 1, is_dumb: true };

    fn colours(&self, model: &Element) -> Option<Order> {
        let len = Some(self.channels as usize).filter(|len| (3..=4).contains(len))?;
        let mut words = model.text("StringType").unwrap_or("RGB").split(' ');
        words.find_map(|word| Order::parse(word, len))
    }

    fn of(model: &Element) -> Result<Self> {
        let kind = model.text("StringType").unwrap_or("RGB Nodes");
        let colours = kind.strip_suffix(" Nodes").filter(|colours| {
            (3..=5).contains(&colours.len()) && colours.chars().all(|c| "RGBW".contains(c))
        });
        if let Some(colours) = colours {
            return Ok(Self { channels: colours.len() as u64, is_dumb: false });
        }
        let channels = match kind {
            "Node Single Color" => return Ok(Self { channels: 1, is_dumb: false }),
            "3 Channel RGB" => 3,
            "4 Channel RGBW" | "4 Channel WRGB" => 4,
            "Superstring" => {
                (1..).find(|i| !model.has(&format!("SuperStringColour{i}"))).unwrap_or(1)
            }
            _ if kind.starts_with("Single Color") || kind.starts_with("Strobes") => 1,
            _ => bail!("its string type \"{}\" is unknown", printable(kind)),
        };
        Ok(Self { channels, is_dumb: true })
    }
}

fn divide(model: &Element, kind: &str, is_dumb: bool) -> Result<(u64, Division)> {
    let parm = |name, old_name, default| count(model, &[name, old_name], default);
    let strings = || parm("NumStrings", "parm1", 1);
    let lit = |nodes: u64| if is_dumb { 1 } else { nodes };
    Ok(match kind {
        "Single Line" | "Wreath" => alike(strings()?, lit(parm("NodesPerString", "parm2", 50)?)),
        "Circle" | "Star" | "Icicles" => {
            alike(strings()?, lit(parm("NodesPerString", "parm2", 1)?))
        }
        _ if kind.ends_with("Matrix") || kind.starts_with("Tree") || kind.starts_with("Sphere") => {
            // Nodes that fill no strand are dropped, but the next string still begins after them.
            let stride = lit(parm("NodesPerString", "parm2", 1)?);
            let strands = parm("StrandsPerString", "parm3", 1)?.min(stride).max(1);
            (strings()?, Division::Alike { nodes: stride - stride % strands, stride })
        }
        "Spinner" => {
            let nodes = parm("NodesPerArm", "parm2", 1)? * parm("ArmsPerString", "parm3", 1)?;
            alike(strings()?, lit(nodes))
        }
        "Arches" => {
            let is_layered = model.text("LayerSizes").is_some();
            let arches = if is_layered { 1 } else { parm("NumArches", "parm1", 1)? };
            // A dumb arch keeps its nodes: each is a segment that lights as one.
            alike(arches, parm("NodesPerArch", "parm2", 1)?)
        }
        "Candy Canes" => {
            alike(parm("NumCanes", "parm1", 1)?, lit(parm("NodesPerCane", "parm2", 1)?))
        }
        "Window Frame" => {
            let ends = parm("TopNodes", "parm1", 0)? + parm("BottomNodes", "parm3", 0)?;
            alike(1, lit(ends + 2 * parm("SideNodes", "parm2", 0)?))
        }
        "Cube" => {
            let face = parm("CubeWidth", "parm1", 1)? * parm("CubeHeight", "parm2", 1)?;
            let total = lit(face.saturating_mul(parm("CubeDepth", "parm3", 1)?));
            (lit(count(model, &["Strings"], 1)?.max(1)), Division::Even { total })
        }
        "Poly Line" => split(model, lit(poly_line_nodes(model)?), "PolyStrings", &["PolyNode"])?,
        "MultiPoint" => {
            split(model, lit(count(model, &["NumPoints"], 2)?), "MultiStrings", &["MultiNode"])?
        }
        "Custom" => {
            // With `Advanced`, String1 and its like are start channels instead.
            let firsts: &[&str] =
                if model.flag("Advanced") { &["NodeStart"] } else { &["NodeStart", "String"] };
            split(model, custom_nodes(model)?.end, "CustomStrings", firsts)?
        }
        "Channel Block" => alike(parm("NumChannels", "parm1", 1)?, 1),
        "Image" | "Label" => alike(1, 1),
        _ => bail!("its model type \"{}\" is unknown", printable(kind)),
    })
}

fn count(model: &Element, names: &[&str], default: u32) -> Result<u64> {
    Ok(model.number(names)?.unwrap_or(default).into())
}

fn alike(strings: u64, nodes: u64) -> (u64, Division) {
    (strings, Division::Alike { nodes, stride: nodes })
}

/// Shares `total` nodes among strings whose first nodes may be given, as `{prefix}1` and so on.
fn split(
    model: &Element,
    total: u64,
    strings_name: &str,
    prefixes: &[&str],
) -> Result<(u64, Division)> {
    ensure!(total <= MAX_NODES, "it has over {MAX_NODES} nodes");
    let strings = count(model, &[strings_name], 1)?.max(1);
    let first_node = |index: u64| -> Result<Option<u64>> {
        for prefix in prefixes {
            if let Some(node @ 1..) = model.number(&[&format!("{prefix}{}", index + 1)])? {
                return Ok(Some(u64::from(node - 1).min(total)));
            }
        }
        Ok(None)
    };
    if strings == 1 || strings > MAX_STRINGS || first_node(0)?.or(first_node(1)?).is_none() {
        return Ok((strings, Division::Even { total }));
    }
    let firsts = (0..strings).map(|i| Ok(first_node(i)?.unwrap_or(i * total / strings)));
    Ok((strings, Division::Given(each_to_the_next(&firsts.collect::<Result<Vec<_>>>()?, total))))
}

/// Runs from each of `starts`, which are in any order, to the next higher one or to `end`.
pub fn each_to_the_next(starts: &[u64], end: u64) -> Vec<Range<u64>> {
    let mut sorted = starts.to_vec();
    sorted.sort_unstable();
    let run = |&start: &u64| {
        let next = sorted.get(sorted.partition_point(|&other| other <= start));
        start..next.map_or(end, |&next| next.min(end)).max(start)
    };
    starts.iter().map(run).collect()
}

/// Each point of a poly line carries one drop, whose lengths repeat; a drop is never cut short.
fn poly_line_nodes(model: &Element) -> Result<u64> {
    let pattern = model.text("DropPattern").unwrap_or("1");
    let mut drops = Vec::new();
    for drop in pattern.split(',').map(str::trim).filter(|drop| !drop.is_empty()) {
        let drop: i32 = drop.parse().ok().context("its DropPattern is not a list of numbers")?;
        drops.extend((drop != 0).then_some(u64::from(drop.unsigned_abs())));
    }
    if drops.is_empty() {
        drops.push(1);
    }
    let (cycle_points, cycle_nodes) = (drops.len() as u64, drops.iter().sum::<u64>());

    if model.text("Seg1").is_none() {
        let wanted = count(model, &["NodesPerString", "parm2"], 0)?;
        let whole_cycles = wanted - wanted % cycle_nodes;
        return Ok(drops
            .iter()
            .fold(whole_cycles, |n, drop| if n < wanted { n + drop } else { n }));
    }
    // Segments past the last corner are left over from before it was removed.
    let corners = count(model, &["NumPoints"], u32::MAX)?;
    let mut points = 0;
    for segment in 1..corners {
        let Some(length) = model.number(&[&format!("Seg{segment}")])? else { break };
        points += u64::from(length);
    }
    let rest: u64 = drops.iter().take((points % cycle_points) as usize).sum();
    Ok((points / cycle_points).saturating_mul(cycle_nodes).saturating_add(rest))
}

/// From the lowest to the highest node of a custom model. Skipped numbers still take channels.
fn custom_nodes(model: &Element) -> Result<Range<u64>> {
    let cells: Box<dyn Iterator<Item = &str>> = match model.text("CustomModelCompressed") {
        Some(list) => Box::new(list.split(';').filter_map(|entry| entry.split(',').next())),
        None => Box::new(model.text("CustomModel").unwrap_or_default().split([',', ';', '|'])),
    };
    let (mut lowest, mut highest) = (u64::MAX, 0);
    for cell in cells.map(str::trim).filter(|cell| !cell.is_empty()) {
        let number: i32 = cell
            .parse()
            .ok()
            .with_context(|| format!("\"{}\" in its grid is not a node", printable(cell)))?;
        if let Ok(node @ 1..) = u64::try_from(number) {
            (lowest, highest) = (lowest.min(node), highest.max(node));
        }
    }
    Ok((lowest - 1).min(highest)..highest)
}

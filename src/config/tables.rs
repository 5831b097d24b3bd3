//! Every table of the file, with its keys.

use super::key::Key;
use super::{input, node, output, player, show, strand_keys, web, xlights};

pub struct Table {
    /// Such as `input.sacn`.
    pub name: &'static str,
    pub label: &'static str,
    /// It is written as `[[name]]`, once for each.
    pub repeats: bool,
    pub other_names: &'static [&'static str],
    pub parts: fn() -> Vec<Part>,
}

/// Keys of one table that belong together.
#[derive(Clone, Copy)]
pub struct Part {
    pub heading: Option<&'static str>,
    /// The one type of output that has them.
    pub output_type: Option<&'static str>,
    pub keys: &'static [&'static Key],
}

/// In the order of the reference page.
pub static TABLES: &[Table] = &[
    Table::new("strand", "Strand", strand_parts).repeated().or(&["string", "prop", "model"]),
    Table::new("output", "Output", output_parts).repeated().or(&["controller", "board"]),
    Table::new("node", "Node", || whole(node::KEYS)).or(&["general", "settings"]),
    Table::new("input", "Input", || whole(input::KEYS)).or(&["network"]),
    Table::new("input.sacn", "sACN (E1.31)", || whole(input::SACN_KEYS)).or(&["e131", "sacn"]),
    Table::new("input.artnet", "Art-Net", || whole(input::ART_NET_KEYS)).or(&["artnet"]),
    Table::new("input.ddp", "DDP", || whole(input::DDP_KEYS)).or(&["ddp"]),
    Table::new("web", "Web page", || whole(web::KEYS)).or(&["http", "page"]),
    Table::new("show", "Show", || whole(show::KEYS)).repeated().or(&["schedule", "playlist"]),
    Table::new("player", "Player", || whole(player::KEYS)).or(&["audio", "multisync"]),
    Table::new("xlights", "xLights", || whole(xlights::KEYS)),
];

impl Table {
    const fn new(name: &'static str, label: &'static str, parts: fn() -> Vec<Part>) -> Self {
        Self { name, label, repeats: false, other_names: &[], parts }
    }

    const fn repeated(self) -> Self {
        Self { repeats: true, ..self }
    }

    const fn or(self, other_names: &'static [&'static str]) -> Self {
        Self { other_names, ..self }
    }

    pub fn named(name: &str) -> Option<&'static Self> {
        TABLES.iter().find(|table| table.name == name)
    }

    pub fn header(&self) -> String {
        if self.repeats { format!("[[{}]]", self.name) } else { format!("[{}]", self.name) }
    }

    pub fn keys(&self) -> impl Iterator<Item = &'static Key> + use<> {
        (self.parts)().into_iter().flat_map(|part| part.keys.iter().copied())
    }
}

fn whole(keys: &'static [&'static Key]) -> Vec<Part> {
    vec![Part { heading: None, output_type: None, keys }]
}

fn strand_parts() -> Vec<Part> {
    strand_keys::GROUPS.map(|(heading, keys)| Part { heading, output_type: None, keys }).into()
}

fn output_parts() -> Vec<Part> {
    let own = output::TYPES.iter().map(|kind| Part {
        heading: None,
        output_type: Some(kind.name),
        keys: kind.keys,
    });
    whole(output::KEYS).into_iter().chain(own).collect()
}

//! What an import or an upload changes, in sentences.

use std::collections::HashMap;

use serde::Serialize;
use toml_edit::Value;

use super::strand::{Keys, Socket, Strand};
use crate::config::{self, Config, Output};
use crate::text::count;

#[derive(Clone, Serialize)]
pub struct Change {
    pub kind: ChangeKind,
    /// Of the strand, the output or the key.
    pub name: String,
    pub text: String,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum ChangeKind {
    Added,
    Changed,
    Removed,
    Setting,
}

pub fn between(old: &Config, new: &Config) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut note = |kind, name: &str, text| changes.push(Change { kind, name: name.into(), text });
    for output in &new.outputs {
        let name = &output.name;
        if !old.outputs.iter().any(|other| other.name == *name) {
            let device = output.kind.device().map(|path| format!(" on {}", path.display()));
            let text = format!("Output \"{name}\" is added{}.", device.unwrap_or_default());
            note(ChangeKind::Added, name, text);
        }
    }
    if let Some(names) = new.xlights.outputs.as_ref().filter(|_| old.xlights != new.xlights) {
        let text = format!("xLights' ports run through {}.", names.join(", "));
        note(ChangeKind::Setting, "outputs", text);
    }
    if let Some(universe) = new.input.sync_universe.filter(|&u| Some(u) != old.input.sync_universe)
    {
        note(ChangeKind::Setting, "sync_universe", format!("The sync universe is {universe}."));
    }

    let (before, after) = (keys_by_name(old), keys_by_name(new));
    for (output, strand) in strands(new) {
        let name = &strand.name;
        let Some(had) = before.get(name) else {
            let text = format!("Strand \"{name}\" is added: {}.", place(output, strand));
            note(ChangeKind::Added, name, text);
            continue;
        };
        let differences: Vec<String> = differences(had, &after[name]).collect();
        if !differences.is_empty() {
            note(
                ChangeKind::Changed,
                name,
                format!("Strand \"{name}\": {}.", differences.join(", ")),
            );
        }
    }
    for (output, strand) in strands(old).filter(|(_, strand)| !after.contains_key(&strand.name)) {
        let text = format!("Strand \"{}\" is removed: {}.", strand.name, place(output, strand));
        note(ChangeKind::Removed, &strand.name, text);
    }

    let places: HashMap<_, _> =
        strands(old).zip(0..).map(|((o, s), at)| ((&o.name, s.port, &s.name), at)).collect();
    for output in &new.outputs {
        for chain in output.strands.chunk_by(|a, b| a.port == b.port) {
            let were_at = chain.iter().filter_map(|s| places.get(&(&output.name, s.port, &s.name)));
            if !were_at.is_sorted() {
                let names: Vec<_> = chain.iter().map(|s| format!("\"{}\"", s.name)).collect();
                let (port, name) = (chain[0].port, &output.name);
                let text = format!("Port {port} of {name} is chained anew: {}.", names.join(", "));
                note(ChangeKind::Changed, name, text);
            }
        }
    }
    changes
}

/// The keys of each strand that xLights has a say in.
pub fn keys_by_name(config: &Config) -> HashMap<&String, Keys> {
    let keys = |output: &Output, strand: &config::Strand| {
        let wire = output.wires.iter().find(|wire| wire.port == strand.port);
        let clock_port = wire.and_then(|wire| wire.clock_port).map(u64::from);
        let socket = Socket { output: output.name.clone(), port: strand.port.into(), clock_port };
        Strand::configured(strand, socket.port).keys(&socket)
    };
    strands(config).map(|(output, strand)| (&strand.name, keys(output, strand))).collect()
}

pub fn is_same(a: &Option<Value>, b: &Option<Value>) -> bool {
    a.as_ref().map(Value::to_string) == b.as_ref().map(Value::to_string)
}

fn differences(old: &Keys, new: &Keys) -> impl Iterator<Item = String> {
    let plain = |value: &Value| value.as_str().map_or_else(|| value.to_string(), str::to_owned);
    let pairs = old.iter().zip(new).filter(|((_, old), (_, new))| !is_same(old, new));
    pairs.map(move |((key, old), (_, new))| {
        match (old.as_ref().map(plain), new.as_ref().map(plain)) {
            (Some(old), Some(new)) => format!("{key} {old} to {new}"),
            (None, Some(new)) => format!("{key} set to {new}"),
            (old, None) => format!("{key} no longer {}", old.unwrap_or_default()),
        }
    })
}

fn strands(config: &Config) -> impl Iterator<Item = (&Output, &config::Strand)> {
    config.outputs.iter().flat_map(|output| output.strands.iter().map(move |s| (output, s)))
}

fn place(output: &Output, strand: &config::Strand) -> String {
    format!("{} on port {} of {}", count(strand.pixels, "pixel"), strand.port, output.name)
}

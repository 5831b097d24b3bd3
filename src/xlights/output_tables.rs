//! Adds the `[[output]]` tables that an import was asked to use.

use std::collections::BTreeSet;
use std::path::Path;

use anyhow::{Result, anyhow};
use toml_edit::{Array, Value};

use super::hardware::Hardware;
use super::names::UniqueNames;
use super::port_map::{Kind, PortMap, kind_of};
use super::warnings::Warnings;
use crate::config::{ConfigFile, Output};
use crate::dpi::Hat;
use crate::edit::Document;

/// Sees to it that the configuration has such outputs, and that xLights' ports run through them.
/// Outputs of the kind that are there already are used first, so they keep their devices and limits.
pub fn provide(
    document: &mut Document,
    file: &ConfigFile,
    hardware: Hardware,
    ports: &BTreeSet<u64>,
    hat: Option<&'static Hat>,
    warnings: &mut Warnings,
) -> Result<PortMap> {
    let config = &file.config;
    let is_alike = |output: &&Output| match (kind_of(output), hardware.kind()) {
        (Some((Kind::Board(None), _)), Kind::Board(_)) => true,
        (found, wanted) => found.is_some_and(|(kind, _)| kind == wanted),
    };
    let mut spare: Vec<&Output> = config.outputs.iter().filter(is_alike).collect();
    let mut unheard = Warnings::default();
    let needed =
        hardware.outputs_for(ports, hat, if spare.is_empty() { warnings } else { &mut unheard })?;
    spare.retain(|output| !needed.map.0.iter().any(|stretch| stretch.output == output.name));
    let mut spare = spare.into_iter();
    let mut names = UniqueNames::default();
    config.outputs.iter().for_each(|output| drop(names.claim(&output.name)));
    let is_free = |(key, path): &(&str, String)| {
        *key != "device" || config.outputs.iter().all(|o| o.kind.device() != Some(Path::new(path)))
    };
    let kind = hardware.kind();
    let plugs = 0..config.outputs.len() + needed.map.0.len();
    let mut free_keys = plugs.map(|n| needed.keys(kind, n)).filter(|keys| keys.iter().all(is_free));

    let mut map = Vec::new();
    for stretch in &needed.map.0 {
        let namesake = config.outputs.iter().filter(is_alike).find(|o| o.name == stretch.output);
        let mut stretch = stretch.clone();
        if let Some(output) = namesake.or_else(|| spare.next()) {
            stretch.output.clone_from(&output.name);
            if let (Kind::Dpi, Some((_, ports))) = (kind, kind_of(output)) {
                stretch.last = ports;
            }
        } else {
            stretch.output = names.claim(&stretch.output);
            let index = document.len("output");
            document.insert("output", index);
            document.set("output", Some(index), "name", Some(Value::from(&stretch.output)));
            for (key, value) in free_keys.next().unwrap_or_default() {
                document.set("output", Some(index), key, Some(value.into()));
            }
        }
        map.push(stretch);
    }
    // The next upload must find the same outputs.
    let provided = file.successor(document.to_string().as_bytes());
    let provided =
        provided.map_err(|e| anyhow!("that output cannot be added: {}; {}", e.cause, e.fix))?;
    let as_it_stands = PortMap::of(&provided.config);
    if !map.iter().map(|s| &s.output).eq(as_it_stands.0.iter().take(map.len()).map(|s| &s.output)) {
        let names: Array = map.iter().map(|stretch| &stretch.output).collect();
        document.set("xlights", None, "outputs", Some(names.into()));
    }
    Ok(PortMap(map))
}

//! The configuration as the forms need it: what the file says, what the node made of that, and
//! each output's ports.

use std::collections::HashMap;

use serde_json::{Map, Value, json};

use super::ports;
use super::status::Finding;
use crate::advice;
use crate::config::{self, Config, ConfigFile, Output, Place, Strand};
use crate::edit::Next;
use crate::pi::Pi;
use crate::store::State;

const TABLES: [&str; 8] =
    ["node", "input", "input.sacn", "input.artnet", "input.ddp", "web", "player", "xlights"];

/// It reads the machine's files, and takes a while for a large show.
pub fn describe(state: &State) -> Value {
    let (file, config) = (&state.file, &state.file.config);
    let written = written(&file.text);
    let mut tables: Map<String, Value> = TABLES
        .map(|name| {
            let table = name.split('.').fold(&written, |table, key| &table[key]);
            (name.to_owned(), entry(name, None, table))
        })
        .into_iter()
        .collect();
    tables["node"]["effective"]["name"] = config.node_name().into();
    tables["web"]["effective"]["has_token"] = config.web.token.is_some().into();

    let index_of = |strand: &Strand| config.place_of(strand, "name").index.unwrap_or_default();
    let by_index: HashMap<usize, &Strand> =
        config.strands().map(|one| (index_of(one), one)).collect();
    let strands =
        entries("strand", &written).enumerate().map(|(index, entry)| match by_index.get(&index) {
            Some(strand) => with_strand(entry, strand),
            None => entry,
        });
    let outputs = entries("output", &written)
        .zip(&config.outputs)
        .map(|(entry, output)| with_output(entry, output, config, &index_of));
    json!({
        "revision": state.revision,
        "tables": tables,
        "outputs": outputs.collect::<Vec<_>>(),
        "strands": strands.collect::<Vec<_>>(),
        "shows": entries("show", &written).collect::<Vec<_>>(),
        "next": Next::after_all(config).start(3, None),
        "warnings": warnings(file),
        "undo": state.undo,
    })
}

fn written(text: &str) -> Value {
    let mut written = json!(text.parse::<toml::Table>().unwrap_or_default());
    if let Some(web) = written.get_mut("web").and_then(Value::as_object_mut) {
        web.remove("token");
    }
    written
}

fn entries<'a>(list: &'a str, written: &'a Value) -> impl Iterator<Item = Value> {
    let tables = match &written[list] {
        Value::Array(tables) => &tables[..],
        Value::Null => &[],
        only => std::slice::from_ref(only),
    };
    (0..).zip(tables).map(move |(index, table)| entry(list, Some(index), table))
}

fn entry(table: &str, index: Option<usize>, written: &Value) -> Value {
    let keys = written.as_object().into_iter().flatten().filter(|(_, value)| !value.is_object());
    let written: Map<String, Value> =
        keys.map(|(key, value)| (key.clone(), value.clone())).collect();
    let understood = |(key, value): (&String, &Value)| {
        let typed = config::typed(&Place::new(table, index, key), value, None);
        (key.clone(), typed.ok().flatten().map_or_else(|| value.clone(), |typed| to_json(&typed)))
    };
    let effective: Map<String, Value> = written.iter().map(understood).collect();
    let mut entry = json!({ "written": written, "effective": effective });
    if let Some(index) = index {
        entry["index"] = index.into();
    }
    entry
}

fn to_json(value: &toml_edit::Value) -> Value {
    use toml_edit::Value::*;
    match value {
        String(text) => json!(text.value()),
        Integer(number) => json!(number.value()),
        Float(number) => json!(number.value()),
        Boolean(flag) => json!(flag.value()),
        Array(items) => items.iter().map(to_json).collect(),
        Datetime(_) | InlineTable(_) => json!(value.to_string().trim()),
    }
}

fn with_strand(mut entry: Value, strand: &Strand) -> Value {
    let effective = &mut entry["effective"];
    effective["port"] = strand.port.into();
    if strand.chip.channels() > 1 {
        effective["order"] = strand.order.to_string().into();
        effective["input_order"] = strand.input_order.to_string().into();
    }
    if let Some(start) = strand.start {
        effective["channel"] = start.channel.0.into();
        effective["universe_size"] = start.universe_size.into();
    }
    entry["name"] = json!(strand.name);
    entry["channels"] = strand.channels().into();
    entry["universes"] = json!(strand.spans().next().zip(strand.spans().last()).map(|(first, last)| {
        json!({ "first": [first.universe.0, first.slots.start + 1], "last": [last.universe.0, last.slots.end] })
    }));
    entry["ddp"] = json!(
        strand.ddp_range().map(|range| json!({ "first": range.start + 1, "last": range.end }))
    );
    entry
}

fn with_output(
    mut entry: Value,
    output: &Output,
    config: &Config,
    index_of: &impl Fn(&Strand) -> usize,
) -> Value {
    let speed = crate::output::speed(output, &config.outputs);
    let rate = speed.as_ref().map(|speed| (speed.frames_per_second * 10.0).round() / 10.0);
    if let config::OutputKind::Spi(spi) = &output.kind {
        entry["effective"]["device"] = spi.device.display().to_string().into();
    }
    entry["name"] = json!(output.name);
    entry["type"] = output.kind.name().into();
    entry["pixels"] = output.strands.iter().map(|strand| strand.pixels).sum::<usize>().into();
    entry["frames_per_second"] = rate.into();
    entry["limited_by"] = speed.map(|speed| speed.limited_by).into();
    entry["port_count"] = ports::count(output).into();
    entry["ports"] = json!(ports::of(output, rate, index_of));
    entry
}

fn warnings(file: &ConfigFile) -> Vec<Value> {
    let pi = Pi::this_machine();
    let places: HashMap<String, Place> =
        advice::slips(file).into_iter().map(|slip| (slip.finding.message, slip.place)).collect();
    let findings = [advice::on_configuration(file, &pi), advice::on_spi_buffer(&file.config, &pi)];
    let describe = |finding: &crate::finding::Finding| {
        let mut warning = json!(Finding::new(finding));
        warning["at"] = json!(places.get(&finding.message));
        warning
    };
    findings.iter().flatten().map(describe).collect()
}

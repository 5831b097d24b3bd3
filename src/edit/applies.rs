//! Keys that lose their meaning when another changes. A form hides them, so it cannot remove them.

use std::sync::LazyLock;

use serde_json::Value as Json;

use super::document::Document;
use crate::chip::Chip;
use crate::config::{self, Place};

static REFERENCE: LazyLock<Json> = LazyLock::new(config::reference);

/// The descriptions of a table's keys, in the order in which a file has them best.
pub(super) fn descriptions(table: &str) -> impl Iterator<Item = &'static Json> {
    let tables = REFERENCE["tables"].as_array().into_iter().flatten();
    tables
        .filter(move |its| its["name"] == table)
        .filter_map(|its| its["keys"].as_array())
        .flatten()
}

/// A choice by its own name, however the file spells it.
pub(super) fn choice(document: &Document, table: &str, index: usize, key: &str) -> Option<String> {
    let written = document.text(table, Some(index), key)?.into();
    let value = config::typed(&Place::new(table, Some(index), key), &written, None).ok()??;
    Some(value.as_str()?.to_owned())
}

/// Removes the keys of a strand or an output that are not for its chip or its type of output.
pub fn drop_what_no_longer_applies(document: &mut Document, table: &str, index: usize) {
    let output = match table {
        "strand" => document
            .text(table, Some(index), "output")
            .and_then(|name| document.find("output", name)),
        _ => Some(index),
    };
    let kind = output.and_then(|output| choice(document, "output", output, "type"));
    let chip = document.text(table, Some(index), "chip").and_then(Chip::named);
    let allows = |list: &Json, name: Option<&str>| {
        list.as_array().zip(name).is_none_or(|(list, name)| list.iter().any(|one| one == name))
    };
    let applies = |key: &Json| {
        allows(&key["types"], kind.as_deref()) && allows(&key["chips"], chip.map(|chip| chip.name))
    };
    let written = descriptions(table).filter_map(|key| key["key"].as_str());
    let mut unwanted: Vec<&str> =
        written.filter(|key| document.get(table, Some(index), key).is_some()).collect();
    unwanted.retain(|&name| !descriptions(table).any(|key| key["key"] == name && applies(key)));
    for key in unwanted {
        document.set(table, Some(index), key, None);
    }
    if let Some(chip) = chip {
        fit_colours(document, index, chip);
    }
}

/// Removes the colour keys that were for pixels with another number of channels.
fn fit_colours(document: &mut Document, index: usize, chip: &Chip) {
    let makes_white =
        choice(document, "strand", index, "white").is_some_and(|white| white != "channel");
    let sent = chip.channels() - usize::from(makes_white && chip.has_white());
    for (key, letters) in [("order", chip.channels()), ("input_order", sent)] {
        if choice(document, "strand", index, key).is_some_and(|order| order.len() != letters) {
            document.set("strand", Some(index), key, None);
        }
    }
    let balance =
        document.get("strand", Some(index), "white_balance").and_then(|value| value.as_array());
    if let Some(balance) = balance.filter(|balance| balance.len() > chip.channels()) {
        let kept =
            balance.iter().take(chip.channels()).map(|one| one.clone().decorated("", "")).collect();
        document.set("strand", Some(index), "white_balance", Some(kept));
    }
}

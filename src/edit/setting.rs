//! Setting what was typed in a form, with all that follows from it.

use toml_edit::Value;

use super::applies::{choice, descriptions, drop_what_no_longer_applies};
use super::document::Document;
use super::mistake::Mistake;
use super::request::Values;
use crate::config::{self, Place, Token};

/// Keys that give the same thing in two ways: setting the first removes the others.
const RIVALS: [(&str, &[&str]); 2] = [("hat", &["pins", "latches"]), ("pins", &["hat"])];

/// `token` is only kept out of errors.
pub(super) fn set(
    document: &mut Document,
    table: &str,
    index: Option<usize>,
    values: &Values,
    token: Option<&Token>,
) -> Result<(), Mistake> {
    let mut typed = Vec::new();
    for (key, given) in values {
        if (table, key.as_str()) == ("web", "token") {
            return Err(Mistake::new("the token is not changed by an edit", "use POST /api/token")
                .at(table, None, key));
        }
        typed.push((key.as_str(), config::typed(&Place::new(table, index, key), given, token)?));
    }
    typed.sort_by_key(|(name, _)| descriptions(table).position(|key| key["key"] == *name));
    if let (Some(name), "output") = (values.get("name").and_then(|name| name.as_str()), table)
        && document.having(table, "name", name.trim()).iter().any(|&other| Some(other) != index)
    {
        // Checked at once, as the two outputs' strands could not be told apart afterwards.
        return Err(
            Mistake::new("another output has this name", "choose another").at(table, index, "name")
        );
    }
    // Twice, so that a key which was asked for and does not apply is refused, not dropped.
    for (key, value) in &typed {
        match (table, index) {
            ("output", Some(index)) => set_in_output(document, index, key, value.clone()),
            ("strand", Some(index)) => set_in_strand(document, index, key, value.clone()),
            _ => {}
        }
    }
    typed.into_iter().for_each(|(key, value)| document.set(table, index, key, value));
    Ok(())
}

fn set_in_strand(document: &mut Document, index: usize, key: &str, value: Option<Value>) {
    let is_removed = value.is_none();
    document.set("strand", Some(index), key, value);
    match key {
        "chip" | "output" | "white" => drop_what_no_longer_applies(document, "strand", index),
        "universe" if is_removed => {
            ["channel", "universe_size"]
                .into_iter()
                .for_each(|key| document.set("strand", Some(index), key, None));
        }
        _ => {}
    }
}

fn set_in_output(document: &mut Document, index: usize, key: &str, value: Option<Value>) {
    let name = document.text("output", Some(index), "name").unwrap_or_default().to_owned();
    let kind = choice(document, "output", index, "type");
    document.set("output", Some(index), key, value.clone());
    match (key, value.as_ref().and_then(Value::as_str)) {
        // A copy has its original's name until now, and the strands stay with the original.
        ("name", Some(new)) if document.find("output", &name).is_none() => {
            rename_output(document, &name, Some(new))
        }
        ("type", Some(new)) if kind.is_some_and(|old| old != new) => {
            // Every type has this key, but no two have the same devices.
            document.set("output", Some(index), "device", None);
            drop_what_no_longer_applies(document, "output", index);
            for strand in document.having("strand", "output", &name) {
                drop_what_no_longer_applies(document, "strand", strand);
            }
        }
        _ => {
            let rivals = RIVALS
                .iter()
                .filter(|(its, _)| *its == key && value.is_some())
                .flat_map(|(_, rivals)| *rivals);
            rivals.for_each(|rival| document.set("output", Some(index), rival, None));
        }
    }
}

/// Follows an output's new name wherever the old one is used. `None` is for one that is removed.
pub(super) fn rename_output(document: &mut Document, old: &str, new: Option<&str>) {
    for strand in document.having("strand", "output", old).into_iter().rev() {
        match new {
            Some(new) => document.set("strand", Some(strand), "output", Some(new.into())),
            None => document.remove("strand", strand),
        }
    }
    let listed: Vec<&str> = match document.get("xlights", None, "outputs") {
        Some(Value::Array(names)) => names.iter().filter_map(Value::as_str).collect(),
        Some(Value::String(names)) => names.value().split(',').collect(),
        _ => Vec::new(),
    };
    if listed.iter().any(|name| name.trim() == old) {
        let names: Vec<&str> = listed
            .iter()
            .filter_map(|name| if name.trim() == old { new } else { Some(name.trim()) })
            .collect();
        let value = (!names.is_empty()).then(|| names.into_iter().collect());
        document.set("xlights", None, "outputs", value);
    }
}

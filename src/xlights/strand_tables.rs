//! Brings the `[[strand]]` tables of a text in line with xLights, touching as few lines as it can.

use std::collections::{BTreeMap, HashSet};

use super::changes::{is_same, keys_by_name};
use super::strand::{Keys, Socket, Strand};
use super::warnings::Warnings;
use crate::config::Config;
use crate::edit::{self, Document};

const TABLE: &str = "strand";
/// Their defaults follow the chip or the strand's length, so a line that was harmless may not be now.
const DEPENDENT_KEYS: [&str; 3] = ["universe_size", "clock_port", "white"];

/// `old` is what the document says now, and `gone` names the strands to remove.
pub fn write(
    document: &mut Document,
    old: &Config,
    strands: &[Strand],
    sockets: &BTreeMap<u64, Socket>,
    gone: &HashSet<&str>,
    warnings: &mut Warnings,
) {
    let name_of = |value: Option<&toml_edit::Value>| {
        let text = |value: &toml_edit::Value| value.clone().decorated("", "").to_string();
        value.map(|v| v.as_str().map_or_else(|| text(v), |s| s.trim().into())).unwrap_or_default()
    };
    let names = document.column(TABLE, "name").into_iter().map(name_of).collect();
    let mut tables = Tables { document, names };
    let had = keys_by_name(old);
    let mut previous = None;
    for chain in strands.chunk_by(|a, b| a.port == b.port) {
        tables.put_in_order(chain);
        for (place, strand) in chain.iter().enumerate() {
            let index = tables.find(&strand.name).unwrap_or_else(|| {
                let follower = chain.iter().find_map(|other| tables.find(&other.name));
                let after_previous = previous.and_then(|name| tables.find(name)).map(|at| at + 1);
                let at = follower.filter(|_| place == 0).or(after_previous);
                tables.insert(at.unwrap_or(tables.names.len()), &strand.name)
            });
            tables.set_keys(index, had.get(&strand.name), strand.keys(&sockets[&strand.port]));
            if had.contains_key(&strand.name) {
                tables.drop_keys_of_other_chips(index, strand, warnings);
            }
            previous = Some(strand.name.as_str());
        }
    }
    // Last, so that the new tables stand where the old ones were.
    for (index, name) in tables.names.iter().enumerate().rev() {
        if gone.contains(name.as_str()) {
            tables.document.remove(TABLE, index);
        }
    }
}

struct Tables<'a> {
    document: &'a mut Document,
    /// In file order.
    names: Vec<String>,
}

impl Tables<'_> {
    fn find(&self, name: &str) -> Option<usize> {
        self.names.iter().position(|other| other == name)
    }

    fn insert(&mut self, at: usize, name: &str) -> usize {
        self.document.insert(TABLE, at);
        self.names.insert(at, name.to_owned());
        at
    }

    /// Strands on one port are chained in file order.
    fn put_in_order(&mut self, chain: &[Strand]) {
        let mut last = None;
        for strand in chain {
            let Some(at) = self.find(&strand.name) else { continue };
            match last {
                Some(to) if at < to => {
                    self.document.shift(TABLE, at, to);
                    self.names[at..=to].rotate_left(1);
                }
                _ => last = Some(at),
            }
        }
    }

    /// A value that means the same keeps its spelling.
    fn set_keys(&mut self, index: usize, had: Option<&Keys>, keys: Keys) {
        let differs = |at: usize| match had {
            Some(had) => !is_same(&had[at].1, &keys[at].1),
            None => keys[at].1.is_some(),
        };
        if !(0..keys.len()).any(differs) {
            return;
        }
        let chip_changes =
            had.is_some() && (0..keys.len()).any(|at| keys[at].0 == "chip" && differs(at));
        for (at, (key, value)) in keys.iter().enumerate() {
            let may_be_stale = had.is_some() && DEPENDENT_KEYS.contains(key);
            if differs(at) || may_be_stale || (chip_changes && key.ends_with("order")) {
                self.document.set(TABLE, Some(index), key, value.clone());
            }
        }
    }

    fn drop_keys_of_other_chips(&mut self, index: usize, strand: &Strand, warnings: &mut Warnings) {
        let written =
            |document: &Document, key: &str| document.get(TABLE, Some(index), key).is_some();
        let mut had = vec!["dimming", "brightness_cap", "white_balance"];
        had.retain(|key| written(self.document, key));
        if !had.is_empty() {
            edit::drop_what_no_longer_applies(self.document, TABLE, index);
        }
        for key in had.into_iter().filter(|key| !written(self.document, key)) {
            let what = format!("its `{key}` is dropped, because it is now {}", strand.chip.name);
            warnings.about(&strand.name, what);
        }
    }
}

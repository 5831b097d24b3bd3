//! Where a setting is, in terms that a form understands.

use serde::{Deserialize, Serialize};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use crate::text;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub struct Place {
    /// Such as `strand` or `input.sacn`.
    pub table: String,
    /// From 0, among tables that repeat.
    pub index: Option<usize>,
    pub key: Option<String>,
}

impl Place {
    pub fn new(table: &str, index: Option<usize>, key: &str) -> Self {
        Self { table: table.to_owned(), index, key: Some(key.to_owned()) }
    }

    /// The key, value or header that starts at a byte of a document, or holds it.
    pub(super) fn in_document(document: &DeTable<'_>, offset: usize) -> Option<Self> {
        Self { table: String::new(), index: None, key: None }.search(document, offset)
    }

    fn search(&self, table: &DeTable<'_>, offset: usize) -> Option<Self> {
        table.iter().find_map(|(key, value)| {
            let name = text::printable(key.get_ref());
            let inside = |value: &Spanned<DeValue<'_>>, index| {
                let path = if self.table.is_empty() { "" } else { &format!("{}.", self.table) };
                let place = Self { table: format!("{path}{name}"), index, key: None };
                let below = place.search(value.get_ref().as_table()?, offset);
                below.or(value.span().contains(&offset).then_some(place))
            };
            let within = match value.get_ref().as_array() {
                Some(items) => (0..).zip(items).find_map(|(at, item)| inside(item, Some(at))),
                None => inside(value, None),
            };
            let is_here = key.span().contains(&offset) || value.span().contains(&offset);
            within.or_else(|| is_here.then(|| Self { key: Some(name), ..self.clone() }))
        })
    }

    /// The table that the end of `text` is in, going by its headers alone, since it may not parse.
    pub(super) fn after(text: &str) -> Option<Self> {
        let mut headers = text.lines().rev().filter_map(|line| {
            let inside = line.trim_start().strip_prefix('[')?.split_once(']')?.0;
            let name = inside.trim_start_matches('[').replace([' ', '"', '\''], "");
            Some((name, inside.starts_with('[')))
        });
        let last = headers.next()?;
        let index = last.1.then(|| headers.filter(|header| *header == last).count());
        Some(Self { table: text::printable(&last.0), index, key: None })
    }
}

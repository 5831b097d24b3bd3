//! New entries, with the names, chips and channels that a person would give them.

use std::collections::HashSet;

use super::channels::{Next, START_KEYS, read_strand};
use super::document::Document;
use super::mistake::Mistake;
use super::request::Values;
use super::setting;
use crate::config::Token;

/// For the first strand of a node, if the form does not say.
const FIRST_STRAND: (&str, i64) = ("ws2811", 50);
/// So that a small request cannot make a text far larger than a file may be.
const MOST_NEW_ENTRIES: usize = 4096;

pub(super) struct Editor<'a> {
    pub document: Document,
    token: Option<&'a Token>,
    /// The first free channels, for as long as only strands are added.
    next: Option<Next>,
    new_entries: usize,
}

impl<'a> Editor<'a> {
    pub fn new(document: Document, token: Option<&'a Token>) -> Self {
        Self { document, token, next: None, new_entries: 0 }
    }

    /// Call this before any change to the strands that is not an addition.
    pub fn forget_free_channels(&mut self) {
        self.next = None;
    }

    pub fn set(
        &mut self,
        table: &str,
        index: Option<usize>,
        values: &Values,
    ) -> Result<(), Mistake> {
        setting::set(&mut self.document, table, index, values, self.token)
    }

    fn count_new_entry(&mut self) -> Result<(), Mistake> {
        self.new_entries += 1;
        match self.new_entries > MOST_NEW_ENTRIES {
            true => Err(Mistake::new(
                format!("one save adds at most {MOST_NEW_ENTRIES} entries"),
                "add them in several saves",
            )),
            false => Ok(()),
        }
    }

    pub fn add(&mut self, list: &str, values: &Values) -> Result<usize, Mistake> {
        self.count_new_entry()?;
        let (index, mut values) = (self.document.len(list), values.clone());
        values.retain(|_, value| !is_blank(value));
        if list != "show" && !values.contains_key("name") {
            let kind = ["model", "type"].iter().find_map(|&key| values.get(key)?.as_str());
            let name = self
                .unused_name(list, &kind.map_or(format!("{list} {}", index + 1), str::to_owned));
            values.insert("name".into(), name.into());
        }
        if list == "strand" {
            self.take_after_last_strand(&mut values);
        }
        self.document.insert(list, index);
        self.set(list, Some(index), &values)?;
        self.address(list, index, &values)?;
        Ok(index)
    }

    /// Fills in what a strand must have. On a port that is in use, the chip is that port's.
    fn take_after_last_strand(&self, values: &mut Values) {
        let last = self.document.len("strand").checked_sub(1);
        let output = last.and_then(|last| self.document.text("strand", Some(last), "output"));
        let output = output.or(self.document.text("output", Some(0), "name"));
        let output =
            values.entry("output").or_insert(output.into()).as_str().unwrap_or_default().to_owned();
        let port = values
            .get("port")
            .map_or(Some(1), |port| port.to_string().trim_matches('"').parse().ok());
        let model = port.and_then(|port| self.on_port(&output, port).pop()).or(last);
        let like = model.and_then(|index| read_strand(&self.document, index, false).ok());
        let (chip, pixels) =
            like.map_or(FIRST_STRAND, |strand| (strand.chip.name, strand.pixels as i64));
        values.entry("chip").or_insert(chip.into());
        values.entry("pixels").or_insert(pixels.into());
    }

    fn on_port(&self, output: &str, port: u16) -> Vec<usize> {
        let mut strands = self.document.having("strand", "output", output);
        strands.retain(|&index| {
            self.document.whole("strand", Some(index), "port").unwrap_or(1) == i64::from(port)
        });
        strands
    }

    pub fn copy(&mut self, list: &str, original: usize, values: &Values) -> Result<(), Mistake> {
        self.count_new_entry()?;
        let mut values = values.clone();
        if let Some(name) = self
            .document
            .text(list, Some(original), "name")
            .filter(|_| values.get("name").is_none_or(is_blank))
        {
            values.insert("name".into(), self.unused_name(list, name).into());
        }
        self.document.duplicate(list, original);
        self.set(list, Some(original + 1), &values)?;
        self.address(list, original + 1, &values)
    }

    /// Starts a new strand after all the others, unless it was given a start.
    fn address(&mut self, list: &str, index: usize, values: &Values) -> Result<(), Mistake> {
        let known = self.next.take();
        if list == "strand"
            && !START_KEYS.iter().any(|&key| values.get(key).is_some_and(|value| !is_blank(value)))
        {
            let next = known.unwrap_or_else(|| Next::in_document(&self.document, index));
            self.next = Some(next.or_later(next.give_to(&mut self.document, index)?));
        }
        Ok(())
    }

    /// `wanted`, or else that with the next number that is free: "Arch 2" after "Arch 1" or "Arch".
    fn unused_name(&self, list: &str, wanted: &str) -> String {
        let names = self.document.column(list, "name");
        let used: HashSet<&str> =
            names.iter().filter_map(|name| Some((*name)?.as_str()?.trim())).collect();
        let stem = wanted.trim_end_matches(|c: char| c.is_ascii_digit());
        let (stem, first) = match wanted[stem.len()..].parse::<u32>() {
            Ok(number) => (stem.to_owned(), u64::from(number) + 1),
            Err(_) => (format!("{wanted} "), 2),
        };
        let mut names =
            [wanted.to_owned()].into_iter().chain((first..).map(|n| format!("{stem}{n}")));
        names.find(|name| !used.contains(name.as_str())).unwrap_or_default()
    }

    pub fn fill(&mut self, output: &str, ports: &[u16], values: &Values) -> Result<(), Mistake> {
        let mut shared = values.clone();
        let prefix = shared.remove("name").filter(|name| !is_blank(name));
        let prefix = prefix.as_ref().and_then(|name| name.as_str()).unwrap_or(output).trim();
        let mut start: Values =
            START_KEYS.iter().filter_map(|&key| shared.remove_entry(key)).collect();
        start.retain(|_, value| !is_blank(value));
        let (mut filled, mut empty, mut seen) = (Vec::new(), Vec::new(), HashSet::new());
        // The strands that are there come first, as they may grow.
        for &port in ports.iter().filter(|&&port| seen.insert(port)) {
            let strands = self.on_port(output, port);
            strands.iter().try_for_each(|&index| self.set("strand", Some(index), &shared))?;
            empty.extend(strands.is_empty().then_some(port));
            filled.extend(strands.into_iter().map(|index| (port, index)));
        }
        for port in empty {
            let mut values = shared.clone();
            let name = self.unused_name("strand", &format!("{prefix} {port}"));
            values.extend([
                ("name".into(), name.into()),
                ("output".into(), output.into()),
                ("port".into(), port.into()),
            ]);
            filled.push((port, self.add("strand", &values)?));
        }
        filled.sort_by_key(|(port, _)| ports.iter().position(|one| one == port));
        let strands: Vec<usize> = filled.into_iter().map(|(_, index)| index).collect();
        match strands.first() {
            Some(&first) if !start.is_empty() => {
                start.entry("channel").or_insert(serde_json::Value::Null);
                self.set("strand", Some(first), &start)?;
                self.follow(&strands)
            }
            _ => Ok(()),
        }
    }

    pub fn follow(&mut self, strands: &[usize]) -> Result<(), Mistake> {
        self.next = None;
        let mut next: Option<Next> = None;
        for &index in strands {
            next = Some(match next {
                None => Next::after(&read_strand(&self.document, index, true)?),
                Some(next) => next.give_to(&mut self.document, index)?,
            });
        }
        Ok(())
    }
}

fn is_blank(value: &serde_json::Value) -> bool {
    value.is_null() || value.as_str().is_some_and(|text| text.trim().is_empty())
}

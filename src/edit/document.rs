//! A configuration's text, open for changes. Only the lines that a change is about are rewritten,
//! and no comment is ever dropped: one whose line or table is removed stays where that was.

use std::cell::OnceCell;
use std::fmt;

use toml_edit::{DocumentMut, Value};

use super::block::{self, Block, is_blank, starts_with};
use super::lines::{self, Line};
use super::mistake::Mistake;

/// The tables that a file may have many of.
pub const LISTS: [&str; 3] = ["output", "strand", "show"];

/// A `table` is named as in its header, such as `input.sacn`. An `index` counts the entries of one
/// of the `LISTS` from 0, in file order, and is `None` for any other table.
#[derive(Clone, Debug)]
pub struct Document {
    blocks: Vec<Block>,
    /// For each of the `LISTS`, the blocks of its entries. Forgotten when blocks come or go.
    entries: OnceCell<[Vec<usize>; LISTS.len()]>,
}

impl Document {
    pub fn parse(text: &str) -> Result<Self, Mistake> {
        let lines = lines::split(text).ok_or_else(|| {
            Mistake::new("the configuration is not valid TOML", "mend it in the text editor first")
        })?;
        Ok(Self { blocks: block::gather(lines), entries: OnceCell::new() })
    }

    /// The blocks of a list's entries. There are none if it is written inline.
    fn entries(&self, list: &str) -> &[usize] {
        let find =
            |list| (0..self.blocks.len()).filter(|&at| self.blocks[at].path() == [list]).collect();
        let entries = self.entries.get_or_init(|| LISTS.map(find));
        LISTS.iter().position(|&known| known == list).map_or(&[], |which| &entries[which])
    }

    pub fn len(&self, list: &str) -> usize {
        match self.blocks[0].get(&[list], 0) {
            Some(Value::Array(entries)) => entries.len(),
            _ => self.entries(list).len() + usize::from(self.blocks[0].holds_table(&[list])),
        }
    }

    /// What each entry of a list has for `key`.
    pub fn column(&self, list: &str, key: &str) -> Vec<Option<&Value>> {
        match self.blocks[0].holds_table(&[list]) {
            true => (0..self.len(list)).map(|index| self.get(list, Some(index), key)).collect(),
            false => self.entries(list).iter().map(|&at| self.blocks[at].get(&[key], 0)).collect(),
        }
    }

    /// The entries of a list whose `key` is the text `wanted`.
    pub fn having(&self, list: &str, key: &str, wanted: &str) -> Vec<usize> {
        let texts = self.column(list, key).into_iter().map(|value| Some(value?.as_str()?.trim()));
        (0..).zip(texts).filter(|&(_, text)| text == Some(wanted)).map(|(index, _)| index).collect()
    }

    /// The index of the entry with this name.
    pub fn find(&self, list: &str, name: &str) -> Option<usize> {
        self.having(list, "name", name.trim()).first().copied()
    }

    /// The block in which a table is written, and the table's path from that block's header.
    fn locate<'a>(&self, table: &'a str, index: Option<usize>) -> Option<(usize, Vec<&'a str>)> {
        let path: Vec<&str> = table.split('.').collect();
        if let Some(&at) = self.entries(table).get(index.unwrap_or(0)) {
            return Some((at, Vec::new()));
        }
        self.blocks.iter().enumerate().find_map(|(at, block)| {
            let rest = starts_with(&path, block.path()).then(|| &path[block.path().len()..])?;
            let is_here = if rest.is_empty() { index.is_none() } else { block.holds_table(rest) };
            is_here.then(|| (at, rest.to_vec()))
        })
    }

    pub fn has_table(&self, table: &str) -> bool {
        self.locate(table, None).is_some()
    }

    pub fn get(&self, table: &str, index: Option<usize>, key: &str) -> Option<&Value> {
        let (at, mut path) = self.locate(table, index)?;
        path.push(key);
        self.blocks[at].get(&path, index.unwrap_or(0))
    }

    pub fn text(&self, table: &str, index: Option<usize>, key: &str) -> Option<&str> {
        Some(self.get(table, index, key)?.as_str()?.trim())
    }

    /// A whole number, which may be written in quotes.
    pub fn whole(&self, table: &str, index: Option<usize>, key: &str) -> Option<i64> {
        let value = self.get(table, index, key)?;
        let from_float = value.as_float().map(|number| number as i64);
        value.as_integer().or(from_float).or_else(|| value.as_str()?.trim().parse().ok())
    }

    /// `None` removes the key. A value that the key has already keeps its spelling. A table that is
    /// not a list is made if need be.
    pub fn set(&mut self, table: &str, index: Option<usize>, key: &str, value: Option<Value>) {
        if self.get(table, index, key).map(meaning) == value.as_ref().map(meaning) {
            return;
        }
        // An entry in dotted keys would vanish with the last of them.
        if index.is_some() && value.is_none() && self.blocks[0].get(&[table], 0).is_none() {
            self.unfold(table);
        }
        if index.is_none() && !self.has_table(table) {
            let lines = vec![Line::header(&table.split('.').collect::<Vec<_>>(), false)];
            // Settings go before the long lists, where they are easy to find.
            let first_entry =
                LISTS.iter().filter_map(|list| self.entries(list).first()).min().copied();
            self.put(first_entry.unwrap_or(self.blocks.len()), Block { lines });
        }
        if let Some((at, mut path)) = self.locate(table, index) {
            path.push(key);
            self.blocks[at].set(&path, index.unwrap_or(0), value);
        }
    }

    /// Adds an empty entry, which then has the index `at`, or is the last.
    pub fn insert(&mut self, list: &str, at: usize) {
        self.unfold(list);
        let entries = self.entries(list).to_vec();
        if let [only] = entries[..] {
            self.blocks[only].lines.iter_mut().for_each(Line::make_repeat);
        }
        let place = match at.min(entries.len()).checked_sub(1) {
            Some(before) => entries[before] + 1,
            None => entries.first().copied().unwrap_or(self.blocks.len()),
        };
        self.put(place, Block { lines: vec![Line::header(&[list], true)] });
    }

    /// Adds an entry just after `index`, with its keys but not its comments.
    pub fn duplicate(&mut self, list: &str, index: usize) {
        self.insert(list, index + 1);
        let Some(&original) = self.entries(list).get(index) else { return };
        let pairs: Vec<(String, Value)> = (self.blocks[original].pairs())
            .map(|(path, value)| (path.join("."), without_comments(value)))
            .collect();
        for (key, value) in pairs {
            self.set(list, Some(index + 1), &key, Some(value));
        }
    }

    pub fn remove(&mut self, list: &str, index: usize) {
        self.unfold(list);
        let Some(&at) = self.entries(list).get(index) else { return };
        self.entries.take();
        let block = &mut self.blocks[at];
        block.lines = block.lines.iter().flat_map(Line::only_comments).collect();
        if block.lines.is_empty() {
            self.blocks.remove(at);
            // Its place must not leave two blank lines, or one at the end.
            if self.line_from(at).is_none_or(is_blank) {
                self.blocks[at - 1].lines.pop_if(|line| is_blank(line));
            }
        }
    }

    /// Moves an entry, with its comments, so that its index is `to`.
    pub fn shift(&mut self, list: &str, from: usize, to: usize) {
        if from != to {
            self.unfold(list);
        }
        let entries = self.entries(list).to_vec();
        let Some(between) = entries.get(from.min(to)..=from.max(to)) else { return };
        let swap = |pair: &[usize]| self.blocks.swap(pair[0], pair[1]);
        match from < to {
            true => between.windows(2).for_each(swap),
            false => between.windows(2).rev().for_each(swap),
        }
    }

    fn line_from(&self, block: usize) -> Option<&Line> {
        self.blocks[block..].iter().flat_map(|block| &block.lines).next()
    }

    /// Inserts a block, with a blank line on each side that has a neighbour.
    fn put(&mut self, at: usize, block: Block) {
        let before = self.blocks[..at].iter().flat_map(|block| &block.lines).next_back();
        let gap = |neighbour: Option<&Line>| {
            neighbour.filter(|line| !is_blank(line)).map(|_| Block { lines: vec![Line::blank()] })
        };
        let blocks = [gap(before), Some(block), gap(self.line_from(at))];
        self.blocks.splice(at..at, blocks.into_iter().flatten());
        self.entries.take();
    }

    /// Gives headers to the entries of a list that is written inline, so that they can move.
    fn unfold(&mut self, list: &str) {
        if !self.blocks[0].holds_table(&[list]) {
            return;
        }
        let is_of_list = |line: &Line| line.as_pair().is_some_and(|(path, _)| path[0] == list);
        let top = &mut self.blocks[0].lines;
        let written: String = top.iter().filter(|l| is_of_list(l)).map(|l| &*l.text).collect();
        let item = written.parse::<DocumentMut>().ok().and_then(|mut parsed| parsed.remove(list));
        let entries = match item.and_then(|item| item.into_value().ok()) {
            None => return,
            Some(Value::Array(entries)) => entries.into_iter().collect(),
            Some(one) => vec![one],
        };
        let kept = |line: Line| if is_of_list(&line) { line.only_comments() } else { vec![line] };
        *top = top.drain(..).flat_map(kept).collect();
        for entry in entries.iter().rev().filter_map(Value::as_inline_table) {
            let pairs =
                entry.iter().map(|(key, value)| Line::pair(&[key], without_comments(value)));
            let lines = [Line::header(&[list], true)].into_iter().chain(pairs).collect();
            self.put(1, Block { lines });
        }
    }
}

impl Default for Document {
    fn default() -> Self {
        Self { blocks: vec![Block::default()], entries: OnceCell::new() }
    }
}

impl fmt::Display for Document {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.blocks.iter().flat_map(|block| &block.lines).try_for_each(|l| out.write_str(&l.text))
    }
}

fn without_comments(value: &Value) -> Value {
    match value {
        Value::Array(items) => items.iter().map(without_comments).collect(),
        _ => value.clone().decorated("", ""),
    }
}

/// Equal for values that differ only in how they are written, as `2` and `2.0` do.
fn meaning(value: &Value) -> String {
    match value {
        Value::String(text) => format!("{:?}", text.value()),
        Value::Integer(number) => number.value().to_string(),
        Value::Float(number) => number.value().to_string(),
        Value::Array(items) => format!("{:?}", items.iter().map(meaning).collect::<Vec<_>>()),
        _ => without_comments(value).to_string(),
    }
}

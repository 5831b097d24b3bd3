//! A table's lines, with the comments that touch them, so that the two move together.

use toml_edit::{InlineTable, Value};

use super::lines::{Kind, Line};

/// With no header, it is the top of the file, or the loose lines between two tables.
#[derive(Clone, Debug, Default)]
pub(super) struct Block {
    pub lines: Vec<Line>,
}

/// The first block is always the top of the file.
pub(super) fn gather(lines: Vec<Line>) -> Vec<Block> {
    let mut blocks = vec![Block::default()];
    let mut gap: Vec<Line> = Vec::new();
    for line in lines {
        match line.kind {
            Kind::Blank | Kind::Comment => gap.push(line),
            Kind::Pair { .. } => {
                let last = blocks.len() - 1;
                blocks[last].lines.extend(gap.drain(..).chain([line]));
            }
            Kind::Header { .. } => {
                let mut lines =
                    gap.split_off(gap.iter().rposition(is_blank).map_or(0, |at| at + 1));
                lines.push(line);
                close(&mut blocks, std::mem::take(&mut gap));
                blocks.push(Block { lines });
            }
        }
    }
    close(&mut blocks, gap);
    blocks
}

/// Ends the last block with the comments just below it. The rest of `gap` is loose.
fn close(blocks: &mut Vec<Block>, mut gap: Vec<Line>) {
    let loose = gap.split_off(gap.iter().position(is_blank).unwrap_or(gap.len()));
    let last = blocks.len() - 1;
    blocks[last].lines.append(&mut gap);
    if !loose.is_empty() {
        blocks.push(Block { lines: loose });
    }
}

pub(super) fn is_blank(line: &Line) -> bool {
    matches!(line.kind, Kind::Blank)
}

pub(super) fn starts_with(path: &[impl AsRef<str>], start: &[impl AsRef<str>]) -> bool {
    path.len() >= start.len() && path.iter().zip(start).all(|(a, b)| a.as_ref() == b.as_ref())
}

impl Block {
    /// The path in its header. Empty if it has none.
    pub fn path(&self) -> &[String] {
        let header = self.lines.iter().find_map(|line| match &line.kind {
            Kind::Header { path, .. } => Some(&path[..]),
            _ => None,
        });
        header.unwrap_or_default()
    }

    pub fn pairs(&self) -> impl Iterator<Item = (&[String], &Value)> {
        self.lines.iter().filter_map(Line::as_pair)
    }

    /// The line that sets `path`, or the inline table that it is in, and the rest of the path.
    fn holder<'a>(&self, path: &'a [&'a str]) -> Option<(usize, &Value, &'a [&'a str])> {
        self.lines.iter().enumerate().find_map(|(at, line)| {
            let (its_path, value) = line.as_pair()?;
            starts_with(path, its_path).then(|| (at, value, &path[its_path.len()..]))
        })
    }

    /// Whether keys of the table at `path` are written here, as dotted keys or in an inline table.
    pub fn holds_table(&self, path: &[&str]) -> bool {
        self.pairs().any(|(its, _)| starts_with(path, its) || starts_with(its, path))
    }

    /// `index` picks from a list of inline tables.
    pub fn get(&self, path: &[&str], index: usize) -> Option<&Value> {
        let (_, value, rest) = self.holder(path)?;
        rest.iter().try_fold(value, |value, key| match value {
            Value::Array(entries) => entries.get(index)?.as_inline_table()?.get(key),
            _ => value.as_inline_table()?.get(key),
        })
    }

    pub fn set(&mut self, path: &[&str], index: usize, value: Option<Value>) {
        let Some((at, old, rest)) = self.holder(path) else {
            return value.into_iter().for_each(|value| self.add(path, value));
        };
        let lines = match (rest, value) {
            ([], None) => self.lines[at].only_comments(),
            ([], Some(value)) => self.lines[at].with_value(value),
            (_, value) => {
                let mut whole = old.clone();
                set_inline(&mut whole, rest, index, value);
                self.lines[at].with_value(whole)
            }
        };
        self.lines.splice(at..=at, lines);
    }

    fn add(&mut self, path: &[&str], value: Value) {
        let is_code = |line: &Line| matches!(line.kind, Kind::Pair { .. } | Kind::Header { .. });
        let at = self.lines.iter().rposition(is_code).map_or(self.lines.len(), |at| at + 1);
        self.lines.insert(at, Line::pair(path, value));
    }
}

fn set_inline(holder: &mut Value, path: &[&str], index: usize, value: Option<Value>) {
    let table = match holder {
        Value::Array(entries) => entries.get_mut(index).and_then(Value::as_inline_table_mut),
        _ => holder.as_inline_table_mut(),
    };
    let (Some(table), [key, rest @ ..]) = (table, path) else { return };
    match (table.get_mut(key), rest, value) {
        (Some(old), [], Some(mut new)) => {
            *new.decor_mut() = old.decor().clone();
            *old = new;
        }
        (_, [], None) => drop(table.remove(key)),
        (None, [], Some(new)) => drop(table.insert(*key, new)),
        (_, _, value) => {
            set_inline(table.get_or_insert(*key, InlineTable::new()), rest, index, value)
        }
    }
}

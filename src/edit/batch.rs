//! Carrying out a batch of edits. The result is checked as a whole by whoever saves it.

use super::document::{Document, LISTS};
use super::editor::Editor;
use super::mistake::Mistake;
use super::request::{Edit, Values};
use super::{colours, setting};
use crate::config::Token;
use crate::text::{self, count, printable};

pub struct Edited {
    pub text: String,
    /// For the history, such as "Added strand roof".
    pub what: String,
}

/// `token` is the one in force, which is kept out of errors.
pub fn apply(text: &str, edits: &[Edit], token: Option<&Token>) -> Result<Edited, Mistake> {
    let mut editor = Editor::new(Document::parse(text)?, token);
    let untouched = editor.document.to_string();
    let done = edits.iter().map(|edit| editor.apply(edit)).collect::<Result<Vec<_>, _>>()?;
    let what = match &done[..] {
        [] => "Saved the settings in force".to_owned(),
        [only] => only.clone(),
        [first, rest @ ..] => format!("{first}, and {}", count(rest.len(), "more change")),
    };
    // A document always ends its last line, and that alone is no change.
    let edited = Some(editor.document.to_string()).filter(|edited| *edited != untouched);
    Ok(Edited { text: edited.unwrap_or_else(|| text.to_owned()), what })
}

impl Editor<'_> {
    /// Gives words for what it did.
    fn apply(&mut self, edit: &Edit) -> Result<String, Mistake> {
        if !matches!(edit, Edit::Add { table, .. } | Edit::Copy { table, .. } if table == "strand")
        {
            self.forget_free_channels();
        }
        Ok(match edit {
            Edit::Set { table, index: None, name: None, values }
                if !LISTS.contains(&table.as_str()) =>
            {
                self.set(table, None, values)?;
                format!("Changed {} under [{}]", keys_of(values), printable(table))
            }
            Edit::Set { table, index, name, values } => {
                let index = self.pick(table, *index, name)?;
                self.set(table, Some(index), values)?;
                format!("Changed {} of {}", keys_of(values), self.title(table, index))
            }
            Edit::Add { table, values } => {
                let index = self.add(list(table)?, values)?;
                format!("Added {}", self.title(table, index))
            }
            Edit::Copy { table, index, name, values } => {
                let index = self.pick(table, *index, name)?;
                self.copy(table, index, values)?;
                format!("Copied {}", self.title(table, index))
            }
            Edit::Move { table, index, name, to } => {
                let (from, to) =
                    (self.pick(table, *index, name)?, self.pick(table, Some(*to), &None)?);
                self.document.shift(table, from, to);
                format!("Moved {}", self.title(table, to))
            }
            Edit::Remove { table, index, name } => {
                let index = self.pick(table, *index, name)?;
                let (title, name) = (self.title(table, index), self.name(table, index));
                self.document.remove(table, index);
                if let ("output", Some(name)) = (table.as_str(), name) {
                    setting::rename_output(&mut self.document, &name, None);
                }
                format!("Removed {title}")
            }
            Edit::Fill { output, ports, values } => {
                self.pick("output", None, &Some(output.clone()))?;
                self.fill(output.trim(), ports, values)?;
                format!("Filled {} of output {output}", count(ports.len(), "port"))
            }
            Edit::Follow { strands } => {
                strands
                    .iter()
                    .try_for_each(|&index| self.pick("strand", Some(index), &None).map(drop))?;
                self.follow(strands)?;
                format!(
                    "Moved the channels of {}",
                    count(strands.len().saturating_sub(1), "strand")
                )
            }
            Edit::Colours { index, name, seen } => {
                let index = self.pick("strand", *index, name)?;
                colours::set_order(&mut self.document, index, seen)?;
                format!("Changed order of {}", self.title("strand", index))
            }
        })
    }

    fn pick(
        &self,
        table: &str,
        index: Option<usize>,
        name: &Option<String>,
    ) -> Result<usize, Mistake> {
        let len = self.document.len(list(table)?);
        match (index, name) {
            (Some(index), None) if index < len => Ok(index),
            (Some(index), None) => Err(Mistake::new(
                format!("there is no {table} with the index {index}"),
                format!("the file has {}, and they count from 0", count(len, table)),
            )),
            (None, Some(name)) => self.document.find(table, name).ok_or_else(|| {
                Mistake::new(
                    format!("there is no {table} `{}`", printable(name)),
                    "/api/settings lists them",
                )
            }),
            _ => Err(Mistake::new(
                format!("the edit does not say which {table}"),
                "give its `index` or its `name`, but not both",
            )),
        }
    }

    fn name(&self, list: &str, index: usize) -> Option<String> {
        self.document.text(list, Some(index), "name").map(str::to_owned)
    }

    fn title(&self, list: &str, index: usize) -> String {
        format!("{list} {}", self.name(list, index).unwrap_or_else(|| (index + 1).to_string()))
    }
}

fn list(table: &str) -> Result<&str, Mistake> {
    LISTS.contains(&table).then_some(table).ok_or_else(|| {
        Mistake::new(format!("`{}` is not a list", printable(table)), text::suggest(table, &LISTS))
    })
}

fn keys_of(values: &Values) -> String {
    match values.len() {
        1..=3 => values.keys().map(String::as_str).collect::<Vec<_>>().join(", "),
        many => count(many, "setting"),
    }
}

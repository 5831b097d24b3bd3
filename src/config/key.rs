//! The description of a key. The reader, the page's forms and the reference page all work from it.

use std::borrow::Cow;

pub use super::problem::Mistake;
pub use super::unit::Unit;
use crate::chip::Chip;

pub struct Key {
    pub name: &'static str,
    /// A few words, for a form.
    pub label: &'static str,
    pub kind: Kind,
    /// Whole sentences, with `keys` and `"values"` in backticks.
    pub help: &'static str,
    pub absent: Absent,
    pub unit: Option<Unit>,
    /// What other controllers call it. They are refused, with the right name.
    pub other_names: &'static [&'static str],
    /// Values that have an answer of their own: the value, the cause and the fix.
    pub refusals: &'static [(&'static str, &'static str, &'static str)],
    /// Forms fold it away.
    pub is_advanced: bool,
    /// The types of output that it is for. Empty is all of them.
    pub types: &'static [&'static str],
    pub chips: Option<Chips>,
    /// Another key, without which this one means nothing.
    pub needs: Option<&'static str>,
}

#[derive(Clone, Copy)]
pub enum Kind {
    Flag,
    Whole(i64, i64),
    Number(f64, f64),
    /// Trimmed, and fit to show in a log or on a page.
    Name,
    /// Kept exactly, as a path must be.
    Text,
    /// A name that no message may quote.
    Secret,
    /// A name, or true or false. Forms know it by the word given.
    NameOrFlag(&'static str),
    Choice(fn() -> Vec<Choice>),
    /// Forms know it by the word given. The function gives the usual spelling of a typed text.
    Custom(&'static str, fn(&str) -> Result<String, Mistake>),
    List(&'static Kind),
}

/// What it means to leave a key out.
#[derive(Clone, Copy)]
pub enum Absent {
    /// This value, written as a person would type it.
    Default(&'static str),
    /// A mistake. The value is an example.
    Required(&'static str),
    /// No value, which does what these words say.
    Unset(&'static str),
}

/// The chips that a strand's key is for.
#[derive(Clone, Copy)]
pub struct Chips {
    pub include: fn(&Chip) -> bool,
    /// Such as "GE bulbs".
    pub words: &'static str,
}

pub struct Choice {
    pub value: &'static str,
    pub label: Cow<'static, str>,
    /// They are taken for `value`.
    pub other_names: &'static [&'static str],
}

impl Choice {
    pub fn new(value: &'static str, label: impl Into<Cow<'static, str>>) -> Self {
        Self { value, label: label.into(), other_names: &[] }
    }

    pub fn or(self, other_names: &'static [&'static str]) -> Self {
        Self { other_names, ..self }
    }
}

impl Key {
    pub const fn new(
        name: &'static str,
        label: &'static str,
        kind: Kind,
        help: &'static str,
    ) -> Self {
        Self {
            name,
            label,
            kind,
            help,
            absent: Absent::Unset("none"),
            unit: None,
            other_names: &[],
            refusals: &[],
            is_advanced: false,
            types: &[],
            chips: None,
            needs: None,
        }
    }

    pub const fn default(self, typed: &'static str) -> Self {
        Self { absent: Absent::Default(typed), ..self }
    }

    pub const fn required(self, example: &'static str) -> Self {
        Self { absent: Absent::Required(example), ..self }
    }

    pub const fn unset(self, words: &'static str) -> Self {
        Self { absent: Absent::Unset(words), ..self }
    }

    pub const fn unit(self, unit: Unit) -> Self {
        Self { unit: Some(unit), ..self }
    }

    pub const fn other_names(self, other_names: &'static [&'static str]) -> Self {
        Self { other_names, ..self }
    }

    pub const fn refusing(
        self,
        refusals: &'static [(&'static str, &'static str, &'static str)],
    ) -> Self {
        Self { refusals, ..self }
    }

    pub const fn advanced(self) -> Self {
        Self { is_advanced: true, ..self }
    }

    pub const fn for_types(self, types: &'static [&'static str]) -> Self {
        Self { types, ..self }
    }

    pub const fn for_chips(self, chips: Chips) -> Self {
        Self { chips: Some(chips), ..self }
    }

    pub const fn needs(self, other: &'static str) -> Self {
        Self { needs: Some(other), ..self }
    }

    /// Whether `written` is its name or one of its other names, however that is spelt.
    pub fn answers_to(&self, written: &str) -> bool {
        self.other_names.iter().chain([&self.name]).any(|name| crate::text::alike(name, written))
    }
}

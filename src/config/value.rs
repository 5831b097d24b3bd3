//! What was written for a key, in a file or a form, turned into the one value that it can mean.

use toml::Value;
use toml::de::DeValue;

use super::key::{Choice, Key, Kind, Mistake};
use super::number::Numbers;
use crate::text::{self, alike, printable};

const LONGEST_NAME: usize = 200;
const LONGEST_RUN: i64 = 100;

pub enum Written {
    Text(String),
    /// In decimal digits.
    Number(String),
    Flag(bool),
    List(Vec<Self>),
    Table,
}

impl From<&DeValue<'_>> for Written {
    fn from(value: &DeValue<'_>) -> Self {
        match value {
            DeValue::String(text) => Self::Text(text.to_string()),
            DeValue::Datetime(moment) => Self::Text(moment.to_string()),
            DeValue::Integer(digits) => Self::Number(
                i64::from_str_radix(digits.as_str(), digits.radix())
                    .map_or_else(|_| digits.to_string(), |number| number.to_string()),
            ),
            DeValue::Float(digits) => Self::Number(digits.as_str().to_owned()),
            DeValue::Boolean(flag) => Self::Flag(*flag),
            DeValue::Array(items) => Self::List(items.iter().map(|i| i.get_ref().into()).collect()),
            DeValue::Table(_) => Self::Table,
        }
    }
}

impl From<&str> for Written {
    fn from(text: &str) -> Self {
        Self::Text(text.to_owned())
    }
}

impl Key {
    /// The value in its usual spelling, which reads back as itself.
    pub fn interpret(&self, written: &Written) -> Result<Value, Mistake> {
        self.interpret_as(self.kind, written)
    }

    fn interpret_as(&self, kind: Kind, written: &Written) -> Result<Value, Mistake> {
        use Written::{Flag, List, Number, Table, Text};
        if let Text(given) = written
            && let Some(&(_, cause, fix)) = self.refusals.iter().find(|one| alike(one.0, given))
        {
            return Err(Mistake::new(cause, fix));
        }
        let numbers = |least, most, are_whole| Numbers { key: self, least, most, are_whole };
        let number = |numbers: Numbers<'_>| match written {
            Number(digits) => numbers.plain(digits),
            Text(text) => numbers.typed(text),
            _ => Err(self.wrong_type("a number", written, numbers.range())),
        };
        match (kind, written) {
            (Kind::Whole(least, most), _) => number(numbers(least as f64, most as f64, true)),
            (Kind::Number(least, most), _) => number(numbers(least, most, false)),
            (Kind::Flag | Kind::NameOrFlag(_), Flag(flag)) => Ok((*flag).into()),
            (Kind::Flag, Text(text) | Number(text)) => flag(text).ok_or_else(|| {
                let cause = format!("`{}` must be true or false", self.name);
                Mistake::new(cause, format!("write {0} = true, or {0} = false", self.name))
            }),
            (Kind::NameOrFlag(_), Text(text)) => flag(text).map_or_else(|| self.name_of(text), Ok),
            (Kind::Name, Text(text) | Number(text)) | (Kind::Secret, Text(text)) => {
                self.name_of(text)
            }
            (Kind::Text, Text(text) | Number(text)) => Ok(text.as_str().into()),
            (Kind::Choice(choices), Text(text) | Number(text)) => self.choose(&choices(), text),
            (Kind::Choice(choices), Flag(flag)) => self.choose(&choices(), &flag.to_string()),
            (Kind::Custom(_, respell), Text(text) | Number(text)) => {
                respell(text.trim()).map(Value::String)
            }
            (Kind::List(item), List(items)) => self.list(*item, items),
            (Kind::List(item), Text(text)) if !matches!(item, Kind::Text) => {
                let items: Vec<Written> = split(*item, text).map(Written::from).collect();
                self.list(*item, &items)
            }
            (Kind::List(_), Table) => Err(self.wrong_type("a list", written, "write [a, b, c]")),
            (Kind::List(item), _) => Ok(Value::Array(vec![self.interpret_as(*item, written)?])),
            (Kind::Flag, _) => Err(self.wrong_type("true or false", written, "write one of them")),
            _ => Err(self.wrong_type("text", written, "write one value, in \"quotes\"")),
        }
    }

    fn wrong_type(&self, wanted: &str, written: &Written, fix: impl Into<String>) -> Mistake {
        let found = match written {
            Written::Text(_) => "text",
            Written::Number(_) => "a number",
            Written::Flag(_) => "true or false",
            Written::List(_) => "a list",
            Written::Table => "a table",
        };
        Mistake::new(format!("`{}` must be {wanted}, not {found}", self.name), fix)
    }

    fn name_of(&self, text: &str) -> Result<Value, Mistake> {
        let name = text.trim();
        let fits = (1..=LONGEST_NAME).contains(&name.chars().count());
        if !fits || name.contains(text::is_unprintable) {
            let cause = format!("`{}` is empty, too long or has a control character", self.name);
            return Err(Mistake::new(cause, format!("use 1 to {LONGEST_NAME} plain characters")));
        }
        Ok(name.into())
    }

    fn choose(&self, choices: &[Choice], given: &str) -> Result<Value, Mistake> {
        if let Some(at) = position(choices, given) {
            return Ok(choices[at].value.into());
        }
        let values: Vec<&str> = choices.iter().map(|choice| choice.value).collect();
        let cause = format!("unknown {} `{}`", self.name, printable(given.trim()));
        Err(Mistake::new(cause, text::suggest(given, &values)))
    }

    fn list(&self, kind: Kind, items: &[Written]) -> Result<Value, Mistake> {
        let mut values = Vec::new();
        for item in items {
            match self.interpret_as(kind, item) {
                Ok(value) => values.push(value),
                Err(mistake) => values.extend(run(kind, item).ok_or(mistake)?),
            }
        }
        Ok(Value::Array(values))
    }
}

fn flag(text: &str) -> Option<Value> {
    match text.trim().to_lowercase().as_str() {
        "true" | "yes" | "on" | "1" => Some(true.into()),
        "false" | "no" | "off" | "none" | "0" => Some(false.into()),
        _ => None,
    }
}

fn position(choices: &[Choice], given: &str) -> Option<usize> {
    let is_called = |choice: &Choice| choice.other_names.iter().any(|name| alike(name, given));
    let by_value = choices.iter().position(|choice| alike(choice.value, given));
    by_value.or_else(|| choices.iter().position(is_called))
}

/// The items of a list that was typed as one text. Spaces may part numbers and choices.
fn split(kind: Kind, text: &str) -> impl Iterator<Item = &str> {
    let text = text.trim().trim_start_matches('[').trim_end_matches(']');
    let is_word = matches!(kind, Kind::Whole(..) | Kind::Number(..) | Kind::Choice(_));
    let by_spaces = is_word && !text.contains([',', ';', '-']);
    let items = text.split(move |c: char| c == ',' || c == ';' || by_spaces && c.is_whitespace());
    items.map(|item| item.trim().trim_matches(['"', '\''])).filter(|item| !item.is_empty())
}

/// Everything from the first to the last of "4-11" or "fri-sun".
fn run(kind: Kind, item: &Written) -> Option<Vec<Value>> {
    let Written::Text(text) = item else { return None };
    let (first, last) = text.split_once(['-', '–'])?;
    match kind {
        Kind::Whole(least, most) => {
            let (first, last) = (first.trim().parse().ok()?, last.trim().parse().ok()?);
            let fits = least <= first && first < last && last <= most.min(first + LONGEST_RUN);
            fits.then(|| (first..=last).map(Value::Integer).collect())
        }
        Kind::Choice(choices) => {
            let choices = choices();
            let (first, last) = (position(&choices, first)?, position(&choices, last)?);
            let len = (last + choices.len() - first) % choices.len() + 1;
            Some(choices.iter().cycle().skip(first).take(len).map(|c| c.value.into()).collect())
        }
        _ => None,
    }
}

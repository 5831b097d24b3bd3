//! Typed values out of TOML tables, each remembering where it was written.

use std::ops::Range;

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use super::key::{Absent, Key, Kind, Mistake};
use super::problem::Problem;
use crate::text;

/// A table. One that the file leaves out reads as empty.
pub struct Section<'a> {
    /// As its header is written, such as `[[strand]]`. Empty at the top of the file.
    header: String,
    span: Range<usize>,
    table: Option<&'a DeTable<'a>>,
}

type Written<'a> = &'a Spanned<DeValue<'a>>;

impl<'a> Section<'a> {
    pub fn root(table: &'a DeTable<'a>) -> Self {
        Self { header: String::new(), span: 0..0, table: Some(table) }
    }

    /// Refuses the first key that is not among `keys`.
    pub fn allow(&self, keys: &[&Key]) -> Result<(), Problem> {
        self.allow_with_tables(keys, &[])
    }

    pub fn allow_with_tables(&self, keys: &[&Key], tables: &[&str]) -> Result<(), Problem> {
        let is_known = |name: &str| keys.iter().any(|k| k.name == name) || tables.contains(&name);
        let unknown = self.table.into_iter().flatten().filter(|(k, _)| !is_known(k.get_ref()));
        let Some((key, value)) = unknown.min_by_key(|(key, _)| key.span().start) else {
            return Ok(());
        };
        let place = match self.header.as_str() {
            "" => "at the top of the file".to_owned(),
            header => format!("in {header}"),
        };
        let cause = format!("unknown key `{}` {place}", text::printable(key.get_ref()));
        let fix = match self.meant(key.get_ref(), keys) {
            Some(meant) => match meant.interpret(&value.get_ref().into()) {
                Ok(value) if !matches!(meant.kind, Kind::Secret) => {
                    format!("did you mean `{0}`? Write {0} = {value}", meant.name)
                }
                _ => format!("did you mean `{}`?", meant.name),
            },
            None => {
                let mut names: Vec<&str> = keys.iter().map(|key| key.name).collect();
                names.extend(tables);
                names.sort_unstable();
                names.dedup();
                text::suggest(key.get_ref(), &names)
            }
        };
        Err(Problem::at(key.span(), cause, fix))
    }

    /// The key that an unknown one stands for, or is a slip for.
    fn meant<'k>(&self, unknown: &str, keys: &[&'k Key]) -> Option<&'k Key> {
        let called = |name: &str| {
            let candidates = keys.iter().copied().filter(|key| key.answers_to(name));
            candidates.min_by_key(|key| key.needs.is_some_and(|other| !self.has(other)))
        };
        let names = keys.iter().flat_map(|key| [&key.name].into_iter().chain(key.other_names));
        called(unknown).or_else(|| called(text::nearest(unknown, names.copied())?))
    }

    fn written(&self, key: &str) -> Option<Written<'a>> {
        self.table?.get(key)
    }

    pub fn has(&self, key: &str) -> bool {
        self.written(key).is_some()
    }

    /// The key's value or its default. It is a problem if it has neither.
    pub fn value<T: DeserializeOwned>(&self, key: &Key) -> Result<T, Problem> {
        if let Some(value) = self.value_if_set(key)? {
            return Ok(value);
        }
        let example = match key.absent {
            Absent::Default(typed) => return self.convert(key, key.interpret(&typed.into())),
            Absent::Required(example) => key.interpret(&example.into()).ok(),
            Absent::Unset(_) => None,
        };
        let fix = example.map(|value| format!("add a line such as {} = {value}", key.name));
        let cause = format!("this {} has no `{}`", self.header, key.name);
        Err(self.problem(key.name, cause, fix.unwrap_or("add it".into())))
    }

    pub fn value_if_set<T: DeserializeOwned>(&self, key: &Key) -> Result<Option<T>, Problem> {
        let Some(written) = self.written(key.name) else { return Ok(None) };
        if let Some(other) = key.needs.filter(|other| !self.has(other)) {
            self.forbid(key.name, &format!("this {} has no `{other}`", self.header))?;
        }
        self.convert(key, key.interpret(&written.get_ref().into())).map(Some)
    }

    fn convert<T: DeserializeOwned>(
        &self,
        key: &Key,
        value: Result<Value, Mistake>,
    ) -> Result<T, Problem> {
        let unusable = |error: toml::de::Error| {
            let cause = format!("`{}` cannot have this value", key.name);
            Mistake::new(cause, text::printable(error.message()))
        };
        let converted = value.and_then(|value| value.try_into().map_err(unusable));
        converted.map_err(|Mistake { cause, fix }| self.problem(key.name, cause, fix))
    }

    /// Refuses `key`, if it is there, as meaningless for the reason given.
    pub fn forbid(&self, key: &str, because: &str) -> Result<(), Problem> {
        if !self.has(key) {
            return Ok(());
        }
        Err(self.problem(key, format!("`{key}` does not apply: {because}"), "remove this line"))
    }

    /// A problem at `key`, or at the header if the key is left out.
    pub fn problem(&self, key: &str, cause: impl Into<String>, fix: impl Into<String>) -> Problem {
        match self.written(key) {
            Some(value) => Problem::at(value.span(), cause, fix),
            None => Problem {
                missing_key: Some(key.to_owned()),
                ..Problem::at(self.span.clone(), cause, fix)
            },
        }
    }

    /// The table `[key]`.
    pub fn table(&self, key: &str) -> Result<Self, Problem> {
        let header = match self.header.strip_suffix(']') {
            Some(parent) => format!("{parent}.{key}]"),
            None => format!("[{key}]"),
        };
        match self.written(key) {
            Some(value) => Self::of(key, value, header),
            None => Ok(Self { header, span: self.span.clone(), table: None }),
        }
    }

    /// Every table `[[key]]`.
    pub fn tables(&self, key: &str) -> Result<Vec<Self>, Problem> {
        let Some(value) = self.written(key) else { return Ok(Vec::new()) };
        let header = format!("[[{key}]]");
        let items = value.get_ref().as_array().ok_or_else(|| needs_header(key, value, &header))?;
        items.iter().map(|item| Self::of(key, item, header.clone())).collect()
    }

    /// Every table `[[key]]`, or the one table `[key]`.
    pub fn table_or_tables(&self, key: &str) -> Result<Vec<Self>, Problem> {
        match self.written(key) {
            Some(value) if value.get_ref().is_table() => Ok(vec![self.table(key)?]),
            _ => self.tables(key),
        }
    }

    fn of(key: &str, value: Written<'a>, header: String) -> Result<Self, Problem> {
        let table = value.get_ref().as_table().ok_or_else(|| needs_header(key, value, &header))?;
        Ok(Self { header, span: value.span(), table: Some(table) })
    }
}

fn needs_header(key: &str, value: Written<'_>, header: &str) -> Problem {
    let fix = format!("put {header} on a line of its own, with its keys below");
    Problem::at(value.span(), format!("`{key}` must be written as {header}"), fix)
}

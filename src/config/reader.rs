//! Typed values out of TOML tables, each remembering where it was written.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use serde::de::DeserializeOwned;
use toml::de::{DeTable, DeValue};
use toml::{Spanned, Value};

use super::key::{Absent, Key, Kind, Mistake};
use super::problem::Problem;
use crate::text;

const LONGEST_NAME: usize = 200;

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

/// One key's value.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Section<'a> {
    pub fn allow_only(&self, keys: &[&str]) -> Result<(), Problem> {
        self.allow_with_tables(&[], keys)
    }

    pub fn get(&self, key: &'a str) -> Option<Field<'a>> {
        Some(Field { key, value: self.table?.get(key)? })
    }

    pub fn optional<T>(
        &self,
        key: &'a str,
        read: impl FnOnce(Field<'a>) -> Result<T, Problem>,
    ) -> Result<Option<T>, Problem> {
        self.get(key).map(read).transpose()
    }

    /// `example` is a value to show if the key is missing.
    pub fn required(&self, key: &'a str, example: &str) -> Result<Field<'a>, Problem> {
        self.get(key).ok_or_else(|| {
            let cause = format!("this {} has no `{key}`", self.header);
            Problem::at(self.span.clone(), cause, format!("add a line such as {key} = {example}"))
        })
    }

    pub fn flag(&self, key: &'a str, default: bool) -> Result<bool, Problem> {
        Ok(self.optional(key, Field::flag)?.unwrap_or(default))
    }
}

impl<'a> Field<'a> {
    pub fn problem(self, cause: impl Into<String>, fix: impl Into<String>) -> Problem {
        Problem::at(self.value.span(), cause, fix)
    }

    fn wrong_type(self, wanted: &str, fix: &str) -> Problem {
        let found = match self.value.get_ref() {
            DeValue::String(_) => "text in quotes",
            DeValue::Integer(_) => "a number",
            DeValue::Float(_) => "a number with a decimal point",
            DeValue::Boolean(_) => "true or false",
            DeValue::Datetime(_) => "a date or time",
            DeValue::Array(_) => "a list",
            DeValue::Table(_) => "a table",
        };
        self.problem(format!("`{}` must be {wanted}, not {found}", self.key), fix)
    }

    pub fn text(self) -> Result<&'a str, Problem> {
        let text = self.value.get_ref().as_str();
        text.ok_or_else(|| self.wrong_type("text", "put it in \"quotes\""))
    }

    /// Text that is fit to show in a log or on a page.
    pub fn name(self) -> Result<String, Problem> {
        let name = self.text()?.trim();
        let fits = (1..=LONGEST_NAME).contains(&name.chars().count());
        if !fits || name.contains(text::is_unprintable) {
            let cause = format!("`{}` is empty, too long or has a control character", self.key);
            return Err(self.problem(cause, format!("use 1 to {LONGEST_NAME} plain characters")));
        }
        Ok(name.to_owned())
    }

    pub fn flag(self) -> Result<bool, Problem> {
        let flag = self.value.get_ref().as_bool();
        flag.ok_or_else(|| self.wrong_type("true or false", "write true or false, with no quotes"))
    }

    pub fn integer<T>(self, range: RangeInclusive<T>) -> Result<T, Problem>
    where
        T: TryFrom<i64> + PartialOrd + Display,
    {
        let Some(digits) = self.value.get_ref().as_integer() else {
            return Err(self.wrong_type("a whole number", "write digits alone, with no quotes"));
        };
        let value = i64::from_str_radix(digits.as_str(), digits.radix()).ok();
        self.within(value.and_then(|value| T::try_from(value).ok()), digits, range)
    }

    pub fn number(self, range: RangeInclusive<f64>) -> Result<f64, Problem> {
        match self.value.get_ref() {
            DeValue::Float(digits) => self.within(digits.as_str().parse().ok(), digits, range),
            DeValue::Integer(digits) => {
                let value = i64::from_str_radix(digits.as_str(), digits.radix()).ok();
                self.within(value.map(|value| value as f64), digits, range)
            }
            _ => Err(self.wrong_type("a number", "write the number alone, with no quotes or unit")),
        }
    }

    fn within<T: PartialOrd + Display>(
        self,
        value: Option<T>,
        written: impl Display,
        range: RangeInclusive<T>,
    ) -> Result<T, Problem> {
        value.filter(|value| range.contains(value)).ok_or_else(|| {
            let cause =
                format!("`{}` cannot be {}", self.key, text::printable(&written.to_string()));
            self.problem(cause, format!("use a value from {} to {}", range.start(), range.end()))
        })
    }

    /// One of the named choices, in any letter case.
    pub fn choice<T: Copy>(self, choices: &[(&str, T)]) -> Result<T, Problem> {
        let given = self.text()?.trim();
        let found = choices.iter().find(|(name, _)| name.eq_ignore_ascii_case(given));
        found.map(|&(_, value)| value).ok_or_else(|| {
            self.unknown(given, &choices.iter().map(|&(name, _)| name).collect::<Vec<_>>())
        })
    }

    /// The problem that `given` is none of the `known` names.
    pub fn unknown(self, given: &str, known: &[&str]) -> Problem {
        let cause = format!("unknown {} `{}`", self.key, text::printable(given));
        self.problem(cause, text::suggest(given, known))
    }

    pub fn items(self) -> Result<Vec<Self>, Problem> {
        let items = self.value.get_ref().as_array();
        let items = items.ok_or_else(|| self.wrong_type("a list", "write it as [a, b, c]"))?;
        Ok(items.iter().map(|value| Self { value, ..self }).collect())
    }
}

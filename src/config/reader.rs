//! Typed values out of TOML tables, each remembering where it was written.

use std::fmt::Display;
use std::ops::{Range, RangeInclusive};

use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::error::Problem;
use crate::text;

const LONGEST_NAME: usize = 200;

/// A table. One that the file leaves out reads as empty.
pub struct Section<'a> {
    /// As its header is written, such as `[[strand]]`. Empty at the top of the file.
    header: String,
    span: Range<usize>,
    table: Option<&'a DeTable<'a>>,
}

/// One key's value.
#[derive(Clone, Copy)]
pub struct Field<'a> {
    key: &'a str,
    value: &'a Spanned<DeValue<'a>>,
}

impl<'a> Section<'a> {
    pub fn root(table: &'a DeTable<'a>) -> Self {
        Self { header: String::new(), span: 0..0, table: Some(table) }
    }

    /// Refuses the first key that is not among `keys`.
    pub fn allow_only(&self, keys: &[&str]) -> Result<(), Problem> {
        let written = self.table.into_iter().flat_map(DeTable::keys);
        let unknown = written.filter(|key| !keys.contains(&key.get_ref().as_ref()));
        let Some(key) = unknown.min_by_key(|key| key.span().start) else { return Ok(()) };
        let place = match self.header.as_str() {
            "" => "at the top of the file".to_owned(),
            header => format!("in {header}"),
        };
        let cause = format!("unknown key `{}` {place}", text::printable(key.get_ref()));
        Err(Problem::at(key.span(), cause, text::suggest(key.get_ref(), keys)))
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

    /// Refuses `key`, if it is there, as meaningless for the reason given.
    pub fn forbid(&self, key: &'a str, because: &str) -> Result<(), Problem> {
        self.get(key).map_or(Ok(()), |field| {
            Err(field.problem(format!("`{key}` does not apply: {because}"), "remove this line"))
        })
    }

    /// A problem at `key`, or at the header if the key is left out.
    pub fn problem(
        &self,
        key: &'a str,
        cause: impl Into<String>,
        fix: impl Into<String>,
    ) -> Problem {
        let span = self.get(key).map_or(self.span.clone(), |field| field.value.span());
        Problem::at(span, cause, fix)
    }

    /// The table `[key]`.
    pub fn table(&self, key: &'a str) -> Result<Self, Problem> {
        let header = match self.header.strip_suffix(']') {
            Some(parent) => format!("{parent}.{key}]"),
            None => format!("[{key}]"),
        };
        match self.get(key) {
            Some(field) => field.section(header),
            None => Ok(Self { header, span: self.span.clone(), table: None }),
        }
    }

    /// Every table `[[key]]`.
    pub fn tables(&self, key: &'a str) -> Result<Vec<Self>, Problem> {
        let Some(field) = self.get(key) else { return Ok(Vec::new()) };
        let header = format!("[[{key}]]");
        let items = field.items().map_err(|_| field.needs_header(&header))?;
        items.into_iter().map(|item| item.section(header.clone())).collect()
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

    fn needs_header(self, header: &str) -> Problem {
        let cause = format!("`{}` must be written as {header}", self.key);
        self.problem(cause, format!("put {header} on a line of its own, with its keys below"))
    }

    fn section(self, header: String) -> Result<Section<'a>, Problem> {
        let table = self.value.get_ref().as_table().ok_or_else(|| self.needs_header(&header))?;
        Ok(Section { header, span: self.value.span(), table: Some(table) })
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

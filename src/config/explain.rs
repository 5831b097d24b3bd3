//! Finding where a problem is, and what its line should have been.

use std::ops::Range;

use toml::de::DeTable;

use super::key::{Key, Kind, Mistake};
use super::place::Place;
use super::problem::Problem;
use super::tables::{TABLES, Table};
use crate::text;

pub type Explained = (Problem, Option<Place>);

/// A problem in a text that is TOML.
pub fn reading(mut problem: Problem, document: &DeTable<'_>) -> Explained {
    let mut place = problem.span.as_ref().and_then(|span| Place::in_document(document, span.start));
    if let Some(place) = &mut place {
        place.key = problem.missing_key.take().or(place.key.take());
        problem.fix = elsewhere(place).unwrap_or(problem.fix);
    }
    (problem, place)
}

/// Advice for a table under another name, or for a key that is under the wrong header.
fn elsewhere(place: &Place) -> Option<String> {
    let Some(key) = place.key.as_deref() else {
        let name = place.table.rsplit('.').next()?;
        let meant = TABLES.iter().find(|t| t.other_names.iter().any(|n| text::alike(n, name)))?;
        return Some(format!("write {}", meant.header()));
    };
    if Table::named(&place.table).is_some_and(|own| own.keys().any(|one| one.answers_to(key))) {
        return None;
    }
    let homes = TABLES.iter().filter(|table| table.keys().any(|one| one.name == key));
    let homes: Vec<String> = homes.map(Table::header).collect();
    (!homes.is_empty()).then(|| format!("move this line to below {}", homes.join(" or ")))
}

/// A text that is not TOML.
pub fn syntax(error: &toml::de::Error, text: &str) -> Explained {
    let at = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
    let start = text[..at].rfind('\n').map_or(0, |end| end + 1);
    let line = text[start..].lines().next().unwrap_or_default();
    let mut place = Place::after(&text[..start]).filter(|_| !line.trim_start().starts_with('['));
    let (name, value) = split(line);
    let table = place.as_ref().and_then(|place| Table::named(&place.table));
    let key = table.and_then(|table| {
        let by_name = table.keys().find(|key| key.name == name);
        by_name.or_else(|| table.keys().find(|key| key.answers_to(name)))
    });
    if let (Some(place), Some(key)) = (&mut place, key) {
        place.key = Some(key.name.to_owned());
    }
    let mistake = key
        .filter(|_| DeTable::parse(line).is_err())
        .and_then(|key| retyped(key, &line[value.clone()], line[..value.start].contains('=')));
    if let Some(Mistake { cause, fix }) = mistake {
        return (Problem::at(start + value.start..start + value.end, cause, fix), place);
    }
    let fix = if text.contains('\0') {
        "this is not a text file; save it as UTF-8"
    } else if line.starts_with("```") {
        "remove the lines of ``` that were copied with the text"
    } else if error.message().contains("duplicate") {
        "give each key once; start each strand with [[strand]] and each output with [[output]]"
    } else {
        "each line is a [table], a # comment or key = value, with text in \"quotes\""
    };
    let cause = format!("this is not valid TOML: {}", text::printable(error.message()));
    (Problem { span: error.span(), ..Problem::in_file(cause, fix) }, place)
}

/// A line's key, and where its value is without any comment.
fn split(line: &str) -> (&str, Range<usize>) {
    let after_name =
        line.trim_start().trim_start_matches(|c: char| c.is_alphanumeric() || c == '_');
    let value = after_name.trim_start_matches([' ', '\t', '=', ':']);
    let start = line.len() - value.len();
    let len = value.split(" #").next().unwrap_or_default().trim_end().len();
    (line[..line.len() - after_name.len()].trim(), start..start + len)
}

/// Why a value is not TOML, with the line as it should be. `None` if it may go on over more lines.
fn retyped(key: &Key, value: &str, has_equals: bool) -> Option<Mistake> {
    let name = key.name;
    if value.starts_with('[') && !value.ends_with(']') || value.starts_with("\"\"\"") {
        return None;
    }
    if matches!(key.kind, Kind::Secret) {
        let fix = format!("write {name} = \"...\", with no quote or \\ between the quotes");
        return Some(Mistake::new(format!("`{name}` must be text in quotes"), fix));
    }
    let bare = value.trim_end_matches([';', ',']).trim_matches(['"', '\'', '“', '”', '‘', '’']);
    if bare.is_empty() {
        return Some(Mistake::new(
            format!("`{name}` has no value"),
            "give one, or remove the line",
        ));
    }
    let written = match key.kind {
        Kind::List(Kind::Text) => {
            let items = value.trim_matches(['[', ']']).split(',');
            let names = items.map(|item| item.trim().trim_matches(['"', '\'']).into());
            super::value::Written::List(names.collect())
        }
        _ => bare.into(),
    };
    let right = match key.interpret(&written) {
        Ok(right) => right,
        Err(mistake) => return Some(mistake),
    };
    let cause = match key.kind {
        _ if !has_equals => format!("`{name}` needs an = before its value"),
        _ if value.ends_with([';', ',']) => "a line must end with its value".to_owned(),
        Kind::Whole(..) | Kind::Number(..) if bare.contains(',') => {
            "a number in this file cannot have a comma".to_owned()
        }
        Kind::Whole(..) | Kind::Number(..) => {
            format!("`{name}` must be a plain number, with no unit or other mark")
        }
        _ if right.is_bool() => format!("`{name}` must be true or false, in small letters"),
        Kind::List(_) => format!("`{name}` is a list, with [brackets] and commas"),
        _ if bare.contains('\\') => {
            "a \\ has a special meaning between \"these\" quotes".to_owned()
        }
        _ => format!("`{name}` is text, which needs a quote at each end"),
    };
    Some(Mistake::new(cause, format!("write {name} = {right}")))
}

//! The descriptions of the keys, against themselves and against docs/configuration.md.

use std::fs;

use crate::config::key::{Absent, Key, Kind};
use crate::config::tables::{Part, TABLES};
use crate::config::value::Written;

const REWRITE: &str = "REWRITE_DOCS=1 cargo test --lib reference";

fn keys() -> impl Iterator<Item = &'static Key> {
    TABLES.iter().flat_map(|table| table.keys())
}

#[test]
fn every_default_example_and_choice_is_a_value_of_its_own_key() {
    for key in keys() {
        let mut typed = match key.absent {
            Absent::Default(typed) | Absent::Required(typed) => vec![(typed, None)],
            Absent::Unset(_) => Vec::new(),
        };
        if let Kind::Choice(choices) = key.kind {
            for choice in choices() {
                let names = choice.other_names.iter().copied().chain([choice.value]);
                typed.extend(names.map(|name| (name, Some(choice.value))));
            }
        }
        for (typed, meant) in typed {
            let value = key.interpret(&typed.into()).unwrap_or_else(|why| panic!("{why:?}"));
            assert!(meant.is_none() || value.as_str() == meant, "{typed} gives {value}");
            let saved = value.to_string();
            let again = Written::from(toml::de::DeValue::parse(&saved).unwrap().get_ref());
            assert_eq!(key.interpret(&again).unwrap(), value);
        }
        assert!(key.help.ends_with('.') && !key.label.is_empty(), "{}", key.name);
    }
}

#[test]
fn a_form_is_told_a_keys_range_and_what_it_applies_to() {
    let reference = crate::config::reference();
    let described = |table: usize, name: &str| {
        let keys = reference["tables"][table]["keys"].as_array().unwrap();
        keys.iter().find(|key| key["key"] == name).unwrap().clone()
    };
    let cap = described(0, "brightness_cap");
    let fields = ["type", "min", "max", "default", "chips", "advanced"].map(|name| &cap[name]);
    assert_eq!(serde_json::json!(fields), serde_json::json!(["whole", 1, 204, 204, ["ge"], true]));
    assert_eq!(described(1, "baud")["types"], serde_json::json!(["board"]));
}

/// Each table of keys follows a comment that names it, and is made from the descriptions.
#[test]
fn the_reference_page_has_every_key_as_it_is_described() {
    let path = kit::repo("docs/configuration.md");
    let written = fs::read_to_string(&path).unwrap();
    let mut page = written.clone();
    for table in TABLES {
        for part in (table.parts)().iter().filter(|part| !part.keys.is_empty()) {
            let detail = part.heading.or(part.output_type).map(|detail| format!(", {detail}"));
            let mark = format!("<!-- keys: {}{} -->\n\n", table.name, detail.unwrap_or_default());
            let start = mark.len() + page.find(&mark).unwrap_or_else(|| panic!("add {mark}"));
            let rows = page[start..].split_inclusive('\n').take_while(|row| row.starts_with('|'));
            page.replace_range(start..start + rows.map(str::len).sum::<usize>(), &rows_of(part));
        }
    }
    if std::env::var_os("REWRITE_DOCS").is_some() {
        return fs::write(path, page).unwrap();
    }
    let stale = page.lines().find(|line| !written.contains(line));
    assert!(page == written, "docs/configuration.md is out of date at {stale:?}. Run {REWRITE}");
}

fn rows_of(part: &Part) -> String {
    let row = |key: &&Key| {
        let default = match key.absent {
            Absent::Default(typed) => format!("`{}`", key.interpret(&typed.into()).unwrap()),
            Absent::Required(_) => "must be given".into(),
            Absent::Unset(words) => words.into(),
        };
        let only = key.chips.map(|chips| format!(" It is only for {}.", chips.words));
        let (name, help, only) = (key.name, key.help, only.unwrap_or_default());
        format!("| `{name}` | {help}{only} | {} | {default} |\n", values(key, key.kind))
    };
    let rows: String = part.keys.iter().map(row).collect();
    format!("| Key | Meaning | Values | If left out |\n|---|---|---|---|\n{rows}")
}

fn values(key: &Key, kind: Kind) -> String {
    let unit = key.unit.map(|unit| format!(" {}", unit.symbol())).unwrap_or_default();
    match kind {
        Kind::Flag => "`true` or `false`".into(),
        Kind::Whole(least, most) if most >= u32::MAX.into() => format!("{least}{unit} or more"),
        Kind::Whole(least, most) => format!("{least} to {most}{unit}"),
        Kind::Number(least, most) => format!("{least} to {most}{unit}"),
        Kind::Name | Kind::Text | Kind::Secret | Kind::Custom(..) => "text".into(),
        Kind::NameOrFlag(_) => "text, or `false`".into(),
        Kind::Choice(choices) => choices()
            .iter()
            .map(|one| format!("`\"{}\"`", one.value))
            .collect::<Vec<_>>()
            .join(", "),
        Kind::List(item) => format!("a list: {}", values(key, *item)),
    }
}

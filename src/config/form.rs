//! The keys as the page's forms see them: their descriptions, and what is typed for them.

use serde_json::{Value as Json, json};

use super::error::{ConfigError, Source};
use super::key::{Absent, Key, Kind, Mistake};
use super::place::Place;
use super::problem::Problem;
use super::tables::{Part, TABLES, Table};
use super::value::Written;
use super::web::Token;
use crate::chip::{CHIPS, Chip};
use crate::text;

/// Every table, key and chip.
pub fn reference() -> Json {
    let table = |table: &Table| {
        let parts = (table.parts)();
        let keys = parts.iter().flat_map(|part| part.keys.iter().map(|key| describe(key, part)));
        let keys: Vec<Json> = keys.collect();
        json!({ "name": table.name, "label": table.label, "repeats": table.repeats, "keys": keys })
    };
    let chip = |chip: &Chip| {
        json!({
            "name": chip.name,
            "channels": chip.channels(),
            "order": chip.order.to_string(),
            "clocked": chip.is_clocked(),
            "other_names": chip.other_names,
        })
    };
    let tables: Vec<Json> = TABLES.iter().map(table).collect();
    json!({ "tables": tables, "chips": CHIPS.iter().map(chip).collect::<Vec<_>>() })
}

fn describe(key: &Key, part: &Part) -> Json {
    let types = part.output_type.map_or(key.types.to_vec(), |only| vec![only]);
    let chips = key.chips.map(|chips| {
        CHIPS.iter().filter(|chip| (chips.include)(chip)).map(|chip| chip.name).collect::<Vec<_>>()
    });
    let mut described = json!({
        "key": key.name, "label": key.label, "help": key.help, "group": part.heading,
        "list": matches!(key.kind, Kind::List(_)),
        "min": null, "max": null, "choices": [], "format": null,
        "unit": key.unit.map(|unit| unit.symbol()),
        "required": matches!(key.absent, Absent::Required(_)),
        "example": null, "default": null, "unset": null,
        "advanced": key.is_advanced,
        "types": (!types.is_empty()).then_some(types),
        "chips": chips,
    });
    describe_kind(key.kind, &mut described);
    match key.absent {
        Absent::Default(typed) => described["default"] = json!(key.interpret(&typed.into()).ok()),
        Absent::Required(example) => described["example"] = example.into(),
        Absent::Unset(words) => described["unset"] = words.into(),
    }
    described
}

fn describe_kind(kind: Kind, described: &mut Json) {
    let mut set = |field: &str, value: Json| described[field] = value;
    let name = match kind {
        Kind::List(item) => return describe_kind(*item, described),
        Kind::Flag => "flag",
        Kind::Name | Kind::Text => "text",
        Kind::Whole(least, most) => {
            set("min", least.into());
            set("max", most.into());
            "whole"
        }
        Kind::Number(least, most) => {
            set("min", least.into());
            set("max", most.into());
            "number"
        }
        Kind::Choice(choices) => {
            let each = choices().into_iter().map(|c| json!({ "value": c.value, "label": c.label }));
            set("choices", each.collect());
            "choice"
        }
        Kind::Secret => {
            set("format", "token".into());
            "custom"
        }
        Kind::NameOrFlag(format) | Kind::Custom(format, _) => {
            set("format", format.into());
            "custom"
        }
    };
    set("type", name.into());
}

/// The value to save for what was typed at a place. `None`, for a blank, leaves the key out.
/// `token` is the one in force, which an error must not show.
pub fn typed(
    place: &Place,
    given: &Json,
    token: Option<&Token>,
) -> Result<Option<toml_edit::Value>, ConfigError> {
    let interpret = |key: &Key| match written(given) {
        None => Ok(None),
        Some(written) => key.interpret(&written).map(|value| value.to_string().parse().ok()),
    };
    find(place).and_then(interpret).map_err(|Mistake { cause, fix }| {
        let text = &given.to_string();
        let source = Source { text, origin: "the form", token: token.map(Token::reveal) };
        let problem = Problem::at(0..text.len(), cause, fix);
        let mut error = ConfigError::new(problem, Some(place.clone()), &source);
        error.line = None;
        error
    })
}

fn find(place: &Place) -> Result<&'static Key, Mistake> {
    let unknown = |what: &str, name: &str, known: Vec<&str>| {
        let cause = format!("unknown {what} `{}`", text::printable(name));
        Mistake::new(cause, text::suggest(name, &known))
    };
    let tables = || TABLES.iter().map(|table| table.name).collect();
    let table =
        Table::named(&place.table).ok_or_else(|| unknown("table", &place.table, tables()))?;
    let name = place.key.as_deref().unwrap_or_default();
    let found = table.keys().find(|key| key.name == name);
    found.ok_or_else(|| unknown("key", name, table.keys().map(|key| key.name).collect()))
}

fn written(given: &Json) -> Option<Written> {
    Some(match given {
        Json::Null => return None,
        Json::String(text) if text.trim().is_empty() => return None,
        Json::String(text) => Written::Text(text.clone()),
        Json::Number(number) => Written::Number(number.to_string()),
        Json::Bool(flag) => Written::Flag(*flag),
        Json::Array(items) => Written::List(items.iter().filter_map(written).collect()),
        Json::Object(_) => Written::Table,
    })
}

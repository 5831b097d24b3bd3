mod any_series;
mod entries;
mod text;

use serde_json::Value;

use super::{Edit, Mistake, apply};
use crate::config::Config;

const NODE: &str = r#"# The front of the house.

[[output]]
name = "pico"  # in the box
type = "board"
model = "pico"
device = "/dev/ttyACM0"

# Along the gutter.
[[strand]]
name = "roof"
output = "pico"
chip = "ws2811"
pixels = 50  # counted twice
universe = 1
ddp_channel = 1
"#;

/// As the store does it: the edits, and then the reader's check of the whole.
fn try_edit(text: &str, edits: Value) -> Result<String, Mistake> {
    let edits = if edits.is_array() { edits } else { Value::Array(vec![edits]) };
    let text = apply(text, &serde_json::from_value::<Vec<Edit>>(edits).unwrap(), None)?.text;
    Config::parse(&text, "")?;
    Ok(text)
}

#[track_caller]
fn edit(text: &str, edits: Value) -> String {
    try_edit(text, edits).unwrap()
}

fn config(text: &str) -> Config {
    Config::parse(text, "").unwrap()
}

//! The edits that a form can ask for, as they arrive in JSON.

use serde::Deserialize;

/// By key: what was typed, or a JSON value. `null` or a blank removes the key.
pub type Values = serde_json::Map<String, serde_json::Value>;

/// An entry of a list is picked by its `index` or by its `name`.
#[derive(Clone, Debug, Deserialize)]
#[serde(tag = "op", rename_all = "snake_case", deny_unknown_fields)]
pub enum Edit {
    Set {
        table: String,
        index: Option<usize>,
        name: Option<String>,
        values: Values,
    },
    Add {
        table: String,
        #[serde(default)]
        values: Values,
    },
    Copy {
        table: String,
        index: Option<usize>,
        name: Option<String>,
        #[serde(default)]
        values: Values,
    },
    Move {
        table: String,
        index: Option<usize>,
        name: Option<String>,
        to: usize,
    },
    Remove {
        table: String,
        index: Option<usize>,
        name: Option<String>,
    },
    /// Gives each empty port a strand, and the strands of the others these values.
    Fill {
        output: String,
        ports: Vec<u16>,
        #[serde(default)]
        values: Values,
    },
    /// Makes each strand's channels follow those of the one before it.
    Follow {
        strands: Vec<usize>,
    },
    /// Sets a strand's `order` from the colours that were seen when each channel was lit in turn.
    Colours {
        index: Option<usize>,
        name: Option<String>,
        seen: String,
    },
}

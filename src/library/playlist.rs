//! A named playlist, which is kept as a JSON list of its entries.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use serde::{Deserialize, Serialize};

use super::name::{Kind, Name};
use crate::text;

const MOST_ENTRIES: usize = 1000;
const MOST_BYTES: u64 = 1 << 20;

#[derive(Clone, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Entry {
    pub sequence: Name,
    /// Played in place of the song that the sequence names.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub audio: Option<Name>,
}

/// The error is the cause, without the file's name.
pub fn read(path: &Path) -> Result<Vec<Entry>, String> {
    // Asked before opening, which would wait for ever on a pipe.
    if !path.is_file() {
        return Err("there is no such playlist".into());
    }
    let mut bytes = Vec::new();
    let read = File::open(path).and_then(|file| file.take(MOST_BYTES).read_to_end(&mut bytes));
    read.map_err(|error| error.to_string())?;
    let entries: Vec<Entry> =
        serde_json::from_str(&text::decode(&bytes).text).map_err(|error| {
            format!("it is not a playlist: {}", text::printable(&error.to_string()))
        })?;
    let is_sound = |entry: &Entry| {
        entry.sequence.kind() == Kind::Sequence
            && entry.audio.as_ref().is_none_or(|audio| audio.kind() == Kind::Audio)
    };
    if entries.len() > MOST_ENTRIES {
        Err(format!("it has more than {MOST_ENTRIES} entries"))
    } else if let Some(entry) = entries.iter().find(|entry| !is_sound(entry)) {
        Err(format!("its entry `{}` is not a sequence with its audio", entry.sequence))
    } else {
        Ok(entries)
    }
}

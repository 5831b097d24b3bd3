//! The real binary's routes, by plain HTTP.

mod configs;
mod forms;
mod helpers;
mod history;
mod limits;
mod openapi;
mod recovery;
mod saving;
mod security;
mod status;

use configs::{large_show, saved, strand, with_token};
use kit::http::{self, TOKEN};
use serde_json::{Value, json};

/// Changes whenever the file is replaced or written.
fn written_at(node: &kit::Node) -> (u64, std::time::SystemTime) {
    let file = std::fs::metadata(node.machine.path("config.toml")).unwrap();
    (std::os::unix::fs::MetadataExt::ino(&file), file.modified().unwrap())
}

fn post(path: &str, body: Value) -> http::Answer {
    http::as_owner(&format!("POST {path}"), body.to_string())
}

fn edit(edits: Value) -> http::Answer {
    post("/api/edit", json!({ "edits": edits }))
}

/// An edit of the first strand.
fn set(values: Value) -> Value {
    json!({"op": "set", "table": "strand", "index": 0, "values": values})
}

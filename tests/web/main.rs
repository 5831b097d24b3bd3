//! The real binary's routes, by plain HTTP.

mod forms;
mod helpers;
mod history;
mod limits;
mod openapi;
mod recovery;
mod saving;
mod security;
mod status;

use kit::http::{self, TOKEN};
use kit::node::spi_strand;
use serde_json::{Value, json};

/// Two pixels on SPI whose bytes are their levels, from universe 1.
fn strand(keys: &str) -> String {
    spi_strand(0, "ws2801", 2, &format!("universe = 1\n{keys}"))
}

/// The same, on a node that can be changed.
fn with_token(keys: &str) -> String {
    format!("{}[web]\ntoken = \"{TOKEN}\"\n", strand(keys))
}

/// 500 strands and 340,000 pixels, all blue.
fn large_show() -> String {
    let strand = |n: usize| {
        format!(
            "[[strand]]\nname = \"prop {n}\"\noutput = \"all\"\nport = {n}\nchip = \"ws2811\"\n\
             pixels = 680\nuniverse = {}\nidle = \"blue\"\n",
            4 * n - 3
        )
    };
    let strands: String = (1..=500).map(strand).collect();
    format!("[[output]]\nname = \"all\"\ntype = \"virtual\"\n{strands}")
}

fn saved(node: &kit::Node, name: &str) -> String {
    std::fs::read_to_string(node.machine.path(name)).unwrap()
}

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

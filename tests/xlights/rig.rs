//! A node that takes uploads, and what it has made of them.

use std::fs;
use std::os::unix::fs::MetadataExt;

use kit::Node;
use kit::http::{self, TOKEN};
use serde_json::Value;

use crate::made_up_show::Import;

/// What a new installation has: one strand that is only drawn on the page.
pub const FIRST_STRAND: &str = r#"
# Strands on this output are only drawn on the page.
[[output]]
name = "preview"
type = "virtual"

[[strand]]
name = "example"
output = "preview"
chip = "ws2812b"
pixels = 50
universe = 1      # sACN and Art-Net
ddp_channel = 1   # DDP and sequence files
"#;

pub fn configuration(tables: &str) -> String {
    format!(
        "[web]\nlisten = \"0.0.0.0:8080\"\ntoken = \"{TOKEN}\"\n\n[xlights]\nupload = true\n\n\
         [player]\naudio = false\n{tables}"
    )
}

pub fn start(tables: &str) -> Node {
    Node::start(&configuration(tables))
}

/// An `[[output]]` for a Pico that is not plugged in.
pub fn pico(name: &str) -> String {
    format!(
        "\n[[output]]\nname = \"{name}\"\ntype = \"board\"\nmodel = \"pico\"\ndevice = \"{name}\"\n"
    )
}

pub fn saved(node: &Node) -> Import {
    Import::of(fs::read_to_string(node.machine.path("config.toml")).unwrap(), String::new())
}

/// Differs after any save, even of the same text.
pub fn stamp(node: &Node) -> (u64, i64, i64) {
    let file = fs::metadata(node.machine.path("config.toml")).unwrap();
    (file.ino(), file.ctime(), file.ctime_nsec())
}

pub fn last_upload() -> Value {
    http::get("/api/xlights").json()["last_upload"].take()
}

/// Asserts that the page says of the last upload that it was refused, in these words.
#[track_caller]
pub fn assert_refused(words: &[&str]) {
    let upload = last_upload();
    assert_eq!(upload["outcome"], "refused", "{upload:#}");
    crate::made_up_show::assert_says(upload["refusal"].as_str().unwrap(), words);
}

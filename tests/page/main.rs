//! The real binary's web page, in headless Chromium.

mod browser;
#[path = "../web/configs.rs"]
mod configs;
#[expect(dead_code, reason = "tests/pico uses the rest")]
#[path = "../pico/emulator.rs"]
mod emulator;
mod files;
mod new_node;
mod yard;

mod editor;
mod first_visit;
mod lights;
mod looks;
mod repair;
mod set_up;
mod show;

use configs::{large_show, saved, strand, with_token};

/// A table of the file on disk, or a list of them.
fn saved_table(node: &kit::Node, name: &str) -> toml::Value {
    saved(node, "config.toml").parse::<toml::Table>().unwrap().remove(name).unwrap()
}

/// For each strand in the file on disk, the values of some keys, with `-` for an absent one.
fn saved_strands(node: &kit::Node, keys: &[&str]) -> Vec<String> {
    let row = |strand: &toml::Value| {
        let cell = |key: &&str| match strand.get(key) {
            Some(toml::Value::String(text)) => text.clone(),
            other => other.map_or("-".to_owned(), ToString::to_string),
        };
        keys.iter().map(cell).collect::<Vec<_>>().join(" ")
    };
    saved_table(node, "strand").as_array().unwrap().iter().map(row).collect()
}

/// A name that would run, if the page ever took it for markup.
const MARKUP: &str = "<img src=x onerror=alert(1)>";

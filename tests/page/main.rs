//! The real binary's web page, in headless Chromium.

mod browser;
#[expect(dead_code, reason = "tests/pico uses the rest")]
#[path = "../pico/emulator.rs"]
mod emulator;
mod files;
mod new_node;

mod editor;
mod first_visit;
mod lights;
mod looks;
mod repair;
mod set_up;
mod show;

use kit::http::TOKEN;
use kit::node::spi_strand;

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

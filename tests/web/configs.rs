//! Configurations that the tests of the routes and of the page both use.

use kit::http::TOKEN;
use kit::node::spi_strand;

/// Two pixels on SPI whose bytes are their levels, from universe 1.
pub fn strand(keys: &str) -> String {
    spi_strand(0, "ws2801", 2, &format!("universe = 1\n{keys}"))
}

/// The same, on a node that can be changed.
pub fn with_token(keys: &str) -> String {
    format!("{}[web]\ntoken = \"{TOKEN}\"\n", strand(keys))
}

/// 500 strands and 340,000 pixels, all blue.
pub fn large_show() -> String {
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

pub fn saved(node: &kit::Node, name: &str) -> String {
    std::fs::read_to_string(node.machine.path(name)).unwrap()
}

//! Compiles the libraries that the tests preload into the node.

use std::process::Command;

fn main() {
    let out = std::env::var("OUT_DIR").unwrap();
    for name in ["spi", "miso", "allocations"] {
        let source = format!("stand_in/{name}.c");
        println!("cargo::rerun-if-changed={source}");
        let status = Command::new("cc")
            .args(["-shared", "-fPIC", "-O2", "-Wall", "-Wextra", "-Werror", &source, "-ldl", "-o"])
            .arg(format!("{out}/{name}.so"))
            .status();
        assert!(status.expect("a C compiler is needed").success(), "{source} did not compile");
    }
}

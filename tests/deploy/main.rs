//! The package, the service, `doctor` and `flash`. tests/setup/deploy builds what these need.

mod boards;
mod doctor;
mod flash;
mod package;
mod scratch_root;
mod service;

use std::path::PathBuf;

const PACKAGED_CONFIG: &str = include_str!("../../deploy/config.toml");

/// A file that tests/setup/deploy has built.
#[track_caller]
fn built(path: &str) -> PathBuf {
    let path = kit::repo("target").join(path);
    assert!(path.exists(), "{} is missing: run tests/setup/deploy", path.display());
    path
}

#[track_caller]
fn deb(arch: &str) -> PathBuf {
    built(&format!("debian/pixelbridge_{}_{arch}.deb", env!("CARGO_PKG_VERSION").replace('-', "~")))
}

#[track_caller]
fn assert_has(text: &str, wanted: &str) {
    assert!(text.contains(wanted), "{wanted:?} is not in:\n{text}");
}

/// A configuration with one board, named `board`. `keys` are the output's others.
fn board_config(device: &str, keys: &str) -> String {
    format!(
        "[[output]]\nname = \"board\"\ntype = \"board\"\ndevice = \"{device}\"\n{keys}\n\n\
         [[strand]]\nname = \"tree\"\noutput = \"board\"\nchip = \"ge\"\npixels = 5\nuniverse = 1\n\n"
    )
}

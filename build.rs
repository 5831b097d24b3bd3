//! Links the release binary with the code that every node runs in one place.
//!
//! The kernel maps a program 64 KiB at a time. Left scattered among the importer, the audio decoders
//! and the rest, that code would bring nearly the whole file into memory.

use std::env;

/// `scripts/link-order` makes it. A name in it that no longer exists does no harm.
const ORDER: &str = "scripts/link-order.ld";

fn main() {
    println!("cargo::rerun-if-changed={ORDER}");
    let setting = |name: &str| env::var(name).unwrap_or_default();
    // GNU ld and lld can read the script, but mold and gold cannot.
    let flags = setting("CARGO_ENCODED_RUSTFLAGS");
    let has_usual_linker = !["fuse-ld", "ld-path"].iter().any(|option| flags.contains(option));
    if setting("PROFILE") == "release" && has_usual_linker {
        println!("cargo::rustc-link-arg-bins=-T{}/{ORDER}", setting("CARGO_MANIFEST_DIR"));
    }
}

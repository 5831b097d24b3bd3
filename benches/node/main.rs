//! The real binary under load, in network namespaces of its own. docs/performance.md has the method.
//!
//! `cargo bench --bench node` runs every part. Name some after `--` to run only those.

mod capacity;
mod delay;
mod load;
mod pace;
mod sync;

const PARTS: [(&str, fn()); 9] = [
    ("ola", delay::beside_ola),
    ("sync", sync::delay),
    ("disturbed", delay::disturbed),
    ("capacity", capacity::beside_bare_loop),
    ("most", capacity::most_universes),
    ("idle", capacity::idle),
    ("dither", pace::dither),
    ("rejoin", pace::rejoin),
    ("soak", capacity::soak),
];

fn main() {
    let chosen: Vec<String> =
        std::env::args().skip(1).filter(|word| !word.starts_with('-')).collect();
    let names = PARTS.map(|part| part.0);
    assert!(chosen.iter().all(|name| names.contains(&name.as_str())), "the parts are {names:?}");
    for (name, part) in PARTS {
        if chosen.is_empty() || chosen.iter().any(|chosen| chosen == name) {
            println!("\n== {name}");
            // A thread of its own gets a network of its own.
            std::thread::spawn(part).join().unwrap();
        }
    }
}

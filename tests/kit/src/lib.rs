//! What the tests and the benchmarks share. Nothing here uses the node's own code, so the packets and
//! the decoders are a second opinion on it.

pub mod decode;
pub mod dpi;
pub mod http;
pub mod net;
pub mod node;
pub mod ola;
pub mod packet;
pub mod process;
pub mod spi;

use std::path::PathBuf;
use std::time::{Duration, Instant};

pub use node::Node;

/// Only a failing test waits this long, so it can be generous to a busy machine.
pub const PATIENCE: Duration = Duration::from_secs(30);

/// Calls `check` until it gives something. `None` when the patience runs out.
pub fn try_for<T>(patience: Duration, mut check: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + patience;
    loop {
        match check() {
            None if Instant::now() < deadline => std::thread::sleep(Duration::from_millis(10)),
            found => return found,
        }
    }
}

#[track_caller]
pub fn wait_for<T>(what: &str, check: impl FnMut() -> Option<T>) -> T {
    try_for(PATIENCE, check).unwrap_or_else(|| panic!("gave up waiting for {what}"))
}

/// A path in the checkout.
pub fn repo(path: &str) -> PathBuf {
    PathBuf::from(env!("CARGO_MANIFEST_DIR")).ancestors().nth(2).unwrap().join(path)
}

/// The value that `share` of them are at or under.
pub fn percentile(values: impl IntoIterator<Item = f64>, share: f64) -> f64 {
    let mut values: Vec<f64> = values.into_iter().collect();
    values.sort_by(f64::total_cmp);
    values[((values.len() - 1) as f64 * share).round() as usize]
}

/// A seeded xorshift generator, so that a failure repeats.
pub struct Random(pub u64);

impl Random {
    pub fn below(&mut self, limit: usize) -> usize {
        self.0 ^= self.0 << 13;
        self.0 ^= self.0 >> 7;
        self.0 ^= self.0 << 17;
        (self.0 >> 16) as usize % limit
    }

    pub fn bytes(&mut self, len: usize) -> Vec<u8> {
        (0..len).map(|_| self.below(256) as u8).collect()
    }
}

//! What each chip would make of its pins. Every pulse is held to the chip's window, and one outside
//! it is an error.

pub mod clocked;
pub mod ge;
pub mod one_wire;
pub mod walgreens;

use std::ops::RangeInclusive;

/// One pin, which starts low at time 0.
#[derive(Clone, Debug, Default)]
pub struct Wave {
    /// The times at which it rises, falls, rises and so on.
    pub edges_ns: Vec<u64>,
    /// When the recording ends.
    pub end_ns: u64,
}

/// A high, and the lows on both sides.
#[derive(Clone, Copy, Debug)]
pub struct Pulse {
    pub at_ns: u64,
    pub low_before: u64,
    pub high: u64,
    pub low_after: u64,
}

impl Wave {
    pub fn set(&mut self, at_ns: u64, is_high: bool) {
        if is_high != (self.edges_ns.len() % 2 == 1) {
            self.edges_ns.push(at_ns);
        }
        self.end_ns = at_ns;
    }

    /// Leaves out a last high that has not ended.
    pub fn pulses(&self) -> Vec<Pulse> {
        let edges = &self.edges_ns;
        let pulse = |rise: usize| Pulse {
            at_ns: edges[rise],
            low_before: edges[rise] - rise.checked_sub(1).map_or(0, |fall| edges[fall]),
            high: edges[rise + 1] - edges[rise],
            low_after: edges.get(rise + 2).unwrap_or(&self.end_ns) - edges[rise + 1],
        };
        (0..edges.len() / 2).map(|index| pulse(2 * index)).collect()
    }
}

fn within(what: &str, ns: u64, window: RangeInclusive<u64>, pulse: &Pulse) -> Result<(), String> {
    match window.contains(&ns) {
        true => Ok(()),
        false => Err(format!("{what} lasts {ns} ns, outside {window:?}, at {} ns", pulse.at_ns)),
    }
}

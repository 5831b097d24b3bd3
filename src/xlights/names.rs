//! Names that must differ.

use std::collections::{HashMap, HashSet};

/// Tells equal names apart as xLights does: `Yard`, `Yard_1`, `Yard_2`.
#[derive(Default)]
pub struct UniqueNames {
    taken: HashSet<String>,
    last_suffix: HashMap<String, usize>,
}

impl UniqueNames {
    pub fn claim(&mut self, wish: &str) -> String {
        let mut name = wish.to_owned();
        while !self.taken.insert(name.clone()) {
            let suffix = self.last_suffix.entry(wish.to_owned()).or_default();
            *suffix += 1;
            name = format!("{wish}_{suffix}");
        }
        name
    }
}

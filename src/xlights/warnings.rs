//! What the user should know about an import or an upload.

use std::collections::HashSet;
use std::fmt::Display;

/// Each thing is said once.
#[derive(Default)]
pub struct Warnings {
    pub lines: Vec<String>,
    seen: HashSet<String>,
}

impl Warnings {
    pub fn add(&mut self, line: String) {
        if self.seen.insert(line.clone()) {
            self.lines.push(line);
        }
    }

    pub fn about(&mut self, model: &str, what: impl Display) {
        self.add(format!("model \"{model}\": {what}"));
    }

    pub fn left_out(&mut self, model: &str, why: impl Display) {
        self.add(format!("model \"{model}\" is left out: {why}"));
    }
}


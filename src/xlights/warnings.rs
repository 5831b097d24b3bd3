//! What the user should know about an import or an upload.

use std::collections::HashSet;
use std::fmt::Display;

/// Each thing is said once.
#[derive(Default)]
pub struct Warnings {
    pub lines: Vec<String>,
    seen: HashSet<String>,
    chips_assumed: usize,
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

    /// An older xLights sends no chip at all, so after a few models one line stands for the rest.
    pub fn assume_ws2811(&mut self, model: &str) {
        const MOST_NAMED: usize = 3;
        const CURE: &str = "if that is wrong, change the strand's chip";
        self.chips_assumed += 1;
        if self.chips_assumed <= MOST_NAMED {
            self.about(model, format!("xLights gives no protocol, so ws2811 is assumed; {CURE}"));
        } else {
            self.add("ws2811 is assumed for more models in the same way".to_owned());
        }
    }

    pub fn left_out(&mut self, model: &str, why: impl Display) {
        self.add(format!("model \"{model}\" is left out: {why}"));
    }
}

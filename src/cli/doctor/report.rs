//! What `doctor` prints: a line for each check, and below a problem the commands that mend it.

use std::fmt::Display;
use std::io::{Stdout, Write};
use std::path::Path;

pub const REBOOT: &str = "sudo reboot";
const MARGIN: &str = "         ";

pub struct Report {
    out: Stdout,
    problems: usize,
}

impl Report {
    pub fn new(out: Stdout) -> Self {
        Self { out, problems: 0 }
    }

    pub fn problems(&self) -> usize {
        self.problems
    }

    pub fn ok(&mut self, what: impl Display) {
        self.print("ok", what, &[]);
    }

    pub fn note(&mut self, what: impl Display) {
        self.print("note", what, &[]);
    }

    pub fn problem(&mut self, what: impl Display, commands: &[&str]) {
        self.fault(true, what, commands);
    }

    /// A problem if it `matters` to this configuration, and else a note.
    pub fn fault(&mut self, matters: bool, what: impl Display, commands: &[&str]) {
        self.problems += usize::from(matters);
        self.print(if matters { "PROBLEM" } else { "note" }, what, commands);
    }

    fn print(&mut self, label: &str, what: impl Display, commands: &[&str]) {
        let what = what.to_string().replace('\n', &format!("\n{MARGIN}"));
        let commands: String =
            commands.iter().map(|line| format!("\n{MARGIN}    {line}")).collect();
        // If the reader has gone, the exit status must still be right.
        writeln!(self.out, "{label:width$}{what}{commands}", width = MARGIN.len()).ok();
    }
}

/// A path as one harmless word of a shell command.
pub fn word(path: &Path) -> String {
    let text = path.to_string_lossy().replace(crate::text::is_unprintable, "?");
    let is_plain = text.chars().all(|c| c.is_ascii_alphanumeric() || "/._-:+".contains(c));
    if is_plain { text } else { format!("'{}'", text.replace('\'', r"'\''")) }
}

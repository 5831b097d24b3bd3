//! The latest lines, for the web page.

use std::collections::VecDeque;

const MOST_LINES: usize = 500;
/// A mistake in the configuration is shown with its line of the file, which may be of any length.
const LONGEST_LINE: usize = 2000;

pub(super) struct Memory {
    lines: VecDeque<String>,
}

impl Memory {
    pub const fn new() -> Self {
        Self { lines: VecDeque::new() }
    }

    pub fn keep(&mut self, line: &[u8]) {
        if self.lines.len() == MOST_LINES {
            self.lines.pop_front();
        }
        let line = String::from_utf8_lossy(line.trim_ascii_end());
        self.lines.push_back(line[..line.floor_char_boundary(LONGEST_LINE)].to_owned());
    }

    pub fn lines(&self) -> Vec<String> {
        self.lines.iter().cloned().collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_the_latest_lines_are_kept_and_a_long_one_is_cut() {
        let mut memory = Memory::new();
        (0..600).for_each(|number| memory.keep(format!("{number}\n").as_bytes()));
        memory.keep("€".repeat(5000).as_bytes());
        let lines = memory.lines();
        assert_eq!((lines.len(), &*lines[0], lines[499].len()), (500, "101", 1998));
    }
}

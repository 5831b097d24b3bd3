//! Lines on their way to standard error. A terminal that is paused, or a pipe that nobody reads,
//! holds up only the thread here.

use std::io::{self, Write};
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex, MutexGuard};

/// What may wait for a stalled reader. Later lines are counted and left out.
const MOST_BYTES_WAITING: usize = 64 * 1024;

pub(super) struct Backlog {
    state: Mutex<State>,
    changed: Condvar,
}

struct State {
    waiting: Vec<u8>,
    left_out: u64,
    is_writing: bool,
}

impl Backlog {
    pub const fn new() -> Self {
        let state = State { waiting: Vec::new(), left_out: 0, is_writing: false };
        Self { state: Mutex::new(state), changed: Condvar::new() }
    }

    pub fn push(&self, line: &[u8]) {
        let mut state = self.state.lock();
        if state.waiting.len() < MOST_BYTES_WAITING {
            state.waiting.extend_from_slice(line);
        } else {
            state.left_out += 1;
        }
        self.changed.notify_all();
    }

    /// Waits for lines, and writes those that there are.
    pub fn write_to(&self, out: &mut impl Write) -> io::Result<()> {
        let mut state = self.state.lock();
        self.changed.wait_while(&mut state, |state| state.waiting.is_empty());
        let mut lines = std::mem::take(&mut state.waiting);
        let left_out = std::mem::take(&mut state.left_out);
        if left_out > 0 {
            writeln!(lines, "{left_out} lines were left out while nothing read the log")?;
        }
        state.is_writing = true;
        let outcome = MutexGuard::unlocked(&mut state, || out.write_all(&lines));
        state.is_writing = false;
        self.changed.notify_all();
        outcome
    }

    /// Returns when every line is written, or after `patience`.
    pub fn wait_until_written(&self, patience: Duration) {
        let is_busy = |state: &mut State| state.is_writing || !state.waiting.is_empty();
        self.changed.wait_while_until(&mut self.state.lock(), is_busy, Instant::now() + patience);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn lines_that_nobody_reads_are_bounded_and_counted() {
        let (backlog, mut out) = (Backlog::new(), Vec::new());
        (0..100).for_each(|_| backlog.push(&[b'x'; 1024]));
        backlog.write_to(&mut out).unwrap();
        assert_eq!(
            &out[MOST_BYTES_WAITING..],
            b"36 lines were left out while nothing read the log\n"
        );
    }
}

//! The log: where it goes, and keeping it short.

use std::io::{self, IsTerminal, Write};
use std::time::{Duration, Instant};

use tracing::{Level, warn};

use crate::rate::Budget;

/// Logs to standard error.
pub fn start(level: Level) {
    let is_terminal = io::stderr().is_terminal();
    let log = tracing_subscriber::fmt()
        .with_max_level(level)
        .with_target(false)
        .log_internal_errors(false)
        .with_ansi(is_terminal && std::env::var_os("NO_COLOR").is_none())
        .with_writer(move || Line { erases: is_terminal });
    // The journal keeps its own time.
    match std::env::var_os("JOURNAL_STREAM") {
        Some(_) => log.without_time().init(),
        None => log.init(),
    }
}

/// On a terminal the virtual strands are drawn below the cursor, so a line first erases them.
struct Line {
    erases: bool,
}

impl Write for Line {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let erase: &[u8] = if self.erases { b"\x1b[J" } else { b"" };
        io::stderr().write_all(&[erase, line].concat()).map(|()| line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Lets a burst of related lines through, and then one every few minutes.
pub struct Throttle {
    budget: Budget,
    /// Says that lines are being left out, now and then.
    notice: Budget,
}

impl Default for Throttle {
    fn default() -> Self {
        Self {
            budget: Budget::new(24, Duration::from_secs(120)),
            notice: Budget::new(1, Duration::from_secs(3600)),
        }
    }
}

impl Throttle {
    pub fn allows(&mut self, now: Instant) -> bool {
        let allowed = self.budget.spend(1, now);
        if !allowed && self.notice.spend(1, now) {
            warn!("leaving out further messages of this kind; the web page has the current state");
        }
        allowed
    }
}

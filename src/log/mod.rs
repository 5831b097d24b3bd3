//! The log: where it goes, and keeping it short.

mod backlog;
mod memory;

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tracing::level_filters::LevelFilter;
use tracing::{Level, warn};
use tracing_subscriber::prelude::*;

use backlog::Backlog;
use memory::Memory;

use crate::rate::Budget;

/// How long the last lines may keep the process from ending. The strands are dark by then.
const LONGEST_WAIT_TO_END: Duration = Duration::from_secs(1);

static MEMORY: Mutex<Memory> = Mutex::new(Memory::new());
static BACKLOG: Backlog = Backlog::new();
static IS_DETACHED: AtomicBool = AtomicBool::new(false);

/// Logs to standard error at `level`, and keeps the latest lines in memory.
pub fn start(level: Level) {
    let is_terminal = io::stderr().is_terminal();
    let plain = || tracing_subscriber::fmt::layer().with_target(false).log_internal_errors(false);
    let kept = plain().with_ansi(false).with_writer(|| Kept).with_filter(LevelFilter::INFO);
    let shown = plain()
        .with_ansi(is_terminal && std::env::var_os("NO_COLOR").is_none())
        .with_writer(move || Shown { erases: is_terminal });
    // The journal keeps its own time.
    let shown = match std::env::var_os("JOURNAL_STREAM") {
        Some(_) => shown.without_time().boxed(),
        None => shown.boxed(),
    };
    let shown = shown.with_filter(LevelFilter::from_level(level));
    tracing_subscriber::registry().with(vec![kept.boxed(), shown.boxed()]).init();
}

/// The latest lines, oldest first.
pub fn recent() -> Vec<String> {
    MEMORY.lock().lines()
}

/// From here on, logging never waits for standard error. Commands that drive no lights do without
/// this, so that their lines stay in order with what they print.
pub fn detach() -> io::Result<Detached> {
    std::thread::Builder::new().name("log".into()).spawn(|| {
        loop {
            // There is nowhere to say that the log cannot be written.
            BACKLOG.write_to(&mut io::stderr()).ok();
        }
    })?;
    IS_DETACHED.store(true, Relaxed);
    Ok(Detached)
}

/// When dropped, gives the last lines a moment to be written.
pub struct Detached;

impl Drop for Detached {
    fn drop(&mut self) {
        BACKLOG.wait_until_written(LONGEST_WAIT_TO_END);
    }
}

/// On a terminal the virtual strands are drawn below the cursor, so a line first erases them.
struct Shown {
    erases: bool,
}

impl Write for Shown {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        let erase: &[u8] = if self.erases { b"\x1b[J" } else { b"" };
        let bytes = [erase, line].concat();
        if IS_DETACHED.load(Relaxed) {
            BACKLOG.push(&bytes);
        } else {
            io::stderr().write_all(&bytes)?;
        }
        Ok(line.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

struct Kept;

impl Write for Kept {
    fn write(&mut self, line: &[u8]) -> io::Result<usize> {
        MEMORY.lock().keep(line);
        Ok(line.len())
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

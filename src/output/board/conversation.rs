//! Sending frames to a board that has its plan.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pixelbridge_link::{Description, Kind};

use super::handshake;
use super::ledger::Ledger;
use super::line::{Answer, Line};
use crate::config::Board;
use crate::config::board::{Layout, Timing};
use crate::output::{Fault, Monitor};

/// A board that has said nothing for this long is asked, and then at doubling intervals. Each
/// question takes a little of an AVR's queue.
const FIRST_NUDGE: Duration = Duration::from_millis(100);
const LONGEST_NUDGE_INTERVAL: Duration = Duration::from_secs(1);
/// A board that gets nowhere for this long, and ten frames' time, has hung. An Arduino has less,
/// since reopening its port resets it, which is the only way out of a Mega's boot loader.
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
const ARDUINO_STALL_TIMEOUT: Duration = Duration::from_secs(3);
/// This many frames lost in a row is no passing noise.
const MOST_UNACCEPTED: u32 = 50;

/// Why a conversation ended.
pub(super) enum Ended {
    /// The line is still good, and the board needs its plan again.
    Restarted,
    Failed(Fault),
}

impl From<Fault> for Ended {
    fn from(fault: Fault) -> Self {
        Self::Failed(fault)
    }
}

pub(super) struct Conversation {
    pub line: Line,
    ledger: Ledger,
    settings: Board,
    stall_timeout: Duration,
    monitor: Arc<Monitor>,
    /// Whether the newest frame is waiting for other boards.
    is_holding: bool,
}

impl Conversation {
    pub fn start(
        mut line: Line,
        settings: &Board,
        board: &Description,
        layout: &Layout,
        monitor: &Arc<Monitor>,
    ) -> Result<Self, Fault> {
        let (heard, status) = handshake::configure(&mut line, settings, &layout.plan)?;
        let timing = Timing::new(board, settings.baud, layout);
        let stall_timeout = if board.native_usb { STALL_TIMEOUT } else { ARDUINO_STALL_TIMEOUT };
        Ok(Self {
            line,
            ledger: Ledger::new(heard, status, timing.window),
            settings: settings.clone(),
            stall_timeout: stall_timeout + 10 * timing.round_trip,
            monitor: monitor.clone(),
            is_holding: false,
        })
    }

    /// Sends a frame, and returns when there is room for another.
    pub fn show(&mut self, frame: &[u8]) -> Result<(), Ended> {
        self.send_frame(Kind::Show, frame)?;
        self.wait_until(Ledger::has_room)
    }

    /// Sends a frame, and starts it when it is next in line and `wait_for_others` has returned.
    pub fn show_together(
        &mut self,
        frame: &[u8],
        wait_for_others: impl FnOnce(),
    ) -> Result<(), Ended> {
        self.is_holding = true;
        self.send_frame(Kind::Load, frame)?;
        self.wait_until(Ledger::has_caught_up)?;
        self.is_holding = false;
        if self.ledger.lost_newest() {
            return self.show(frame);
        }
        wait_for_others();
        self.nudge()?;
        self.wait_until(Ledger::has_room)
    }

    /// Whether the newest frame is known to have gone out. It is sent again if it was lost.
    pub fn confirm(&mut self, frame: &[u8]) -> Result<bool, Ended> {
        self.listen(Duration::ZERO)?;
        if self.ledger.lost_newest() {
            return self.show(frame).map(|()| false);
        }
        if !self.ledger.is_idle() {
            self.nudge()?;
        }
        Ok(self.ledger.is_idle())
    }

    /// Waits until the newest frame has gone out.
    pub fn finish(&mut self, frame: &[u8]) -> Result<(), Ended> {
        while !self.confirm(frame)? {
            self.wait_until(Ledger::is_idle)?;
        }
        Ok(())
    }

    fn send_frame(&mut self, kind: Kind, frame: &[u8]) -> Result<(), Ended> {
        self.listen(Duration::ZERO)?;
        if self.ledger.unaccepted() > MOST_UNACCEPTED {
            return Err(Ended::Failed(Fault(format!(
                "every frame reaches the board on {} damaged. Try a shorter cable, or a lower `baud`",
                self.settings.device.display()
            ))));
        }
        self.ledger.sent_frame(self.line.send(kind, frame)?);
        Ok(())
    }

    /// Asks for a status. `Start` does that too, and makes up for an earlier one that was lost.
    fn nudge(&mut self) -> Result<(), Fault> {
        let kind = if self.is_holding { Kind::Poll } else { Kind::Start };
        self.ledger.sent_short_message(self.line.send(kind, &[])?);
        Ok(())
    }

    fn wait_until(&mut self, is_done: impl Fn(&Ledger) -> bool) -> Result<(), Ended> {
        let started = Instant::now();
        let mut interval = FIRST_NUDGE;
        let mut nudge_at = started + interval;
        while !is_done(&self.ledger) {
            let heard = self.listen(nudge_at.saturating_duration_since(Instant::now()))?;
            let now = Instant::now();
            if is_done(&self.ledger) {
                break;
            }
            // Answers alone do not count: a board whose outputs have hung may still give them.
            if now - started > self.stall_timeout {
                return Err(super::stopped_answering(&self.settings).into());
            }
            if heard.progress {
                (interval, nudge_at) = (FIRST_NUDGE, now + FIRST_NUDGE);
            }
            if now >= nudge_at || (heard.damage && interval == FIRST_NUDGE) {
                self.nudge()?;
                interval = (2 * interval).min(LONGEST_NUDGE_INTERVAL);
                nudge_at = now + interval;
            }
        }
        Ok(())
    }

    fn listen(&mut self, patience: Duration) -> Result<Heard, Ended> {
        let (mut heard, mut has_restarted) = (Heard::default(), false);
        self.line.listen(patience, |answer| match answer {
            Answer::Status(number, status) => {
                let news = self.ledger.hear(number, status);
                self.monitor.retries.add(news.damaged.into());
                self.monitor.errors.add(news.overruns.into());
                has_restarted |= news.has_restarted;
                heard.progress |= news.has_progressed;
            }
            Answer::Damaged => heard.damage = true,
            Answer::Description(_) | Answer::Echo => {}
        })?;
        if has_restarted { Err(Ended::Restarted) } else { Ok(heard) }
    }
}

#[derive(Default)]
struct Heard {
    progress: bool,
    damage: bool,
}

//! Sending frames to a board that has its plan.

use std::sync::Arc;
use std::time::{Duration, Instant};

use pixelbridge_link::{Description, Kind};

use super::ledger::Ledger;
use super::line::{Answer, Line, stopped_answering};
use super::{handshake, usb};
use crate::board::{Cable, Layout, Model, Timing};
use crate::config::Board;
use crate::output::device::Fault;
use crate::output::monitor::Monitor;

/// A board that has said nothing for this long is asked, and then at doubling intervals. Each
/// question takes a little of an AVR's queue.
const FIRST_NUDGE: Duration = Duration::from_millis(100);
const LONGEST_NUDGE_INTERVAL: Duration = Duration::from_secs(1);
/// A board that gets nowhere for this long, and ten frames' time, has hung. An Arduino has less,
/// since reopening its port resets it.
const STALL_TIMEOUT: Duration = Duration::from_secs(10);
const ARDUINO_STALL_TIMEOUT: Duration = Duration::from_secs(3);
/// A Mega that resets by itself stays in its boot loader while the node's bytes keep coming, and
/// only another reset gets it out. That takes 1.2 s more, so after this much silence the lights are
/// back within 3 s.
const MEGA_SILENCE_TIMEOUT: Duration = Duration::from_millis(1300);
/// Silence counts only once an answer has been due for this long, and two frames' time.
const OVERDUE: Duration = Duration::from_millis(300);
/// Frames this far apart are no stream, so there is time to wait for each one's answer.
const LULL: Duration = Duration::from_millis(200);
/// This many frames lost in a row is no passing noise.
const MOST_UNACCEPTED: u32 = 50;

/// Why a conversation ended.
pub(super) enum Ended {
    /// The line is still good, and the board needs its plan again.
    Restarted,
    /// It may be in its boot loader, and needs a reset.
    FellSilent,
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
    frame_sent_at: Instant,
    /// For a Mega.
    silence: Option<Silence>,
}

/// How long a board has left the node unanswered.
struct Silence {
    heard_at: Instant,
    /// Of the first message since then.
    asked_at: Option<Instant>,
    answer_time: Duration,
}

impl Silence {
    fn deadline(&self) -> Option<Instant> {
        Some((self.asked_at? + self.answer_time).max(self.heard_at + MEGA_SILENCE_TIMEOUT))
    }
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
        let timing =
            Timing::new(board, Cable::alone(settings.baud, usb::bridge(&settings.device)), layout);
        let stall_timeout = if board.native_usb { STALL_TIMEOUT } else { ARDUINO_STALL_TIMEOUT };
        Ok(Self {
            line,
            ledger: Ledger::new(heard, status, timing.window),
            settings: settings.clone(),
            stall_timeout: stall_timeout + 10 * timing.round_trip,
            monitor: monitor.clone(),
            is_holding: false,
            frame_sent_at: Instant::now(),
            silence: (Model::of(board) == Some(Model::Mega2560)).then(|| Silence {
                heard_at: Instant::now(),
                asked_at: None,
                answer_time: OVERDUE + 2 * timing.round_trip,
            }),
        })
    }

    /// Sends a frame, and returns when there is room for another.
    pub fn show(&mut self, frame: &[u8]) -> Result<(), Ended> {
        self.send_frame(Kind::Show, frame)?;
        self.wait_until(Ledger::has_room)
    }

    /// Sends the same frame again. After a lull it waits for the answer, since nothing else would
    /// soon notice that the board has reset.
    pub fn refresh(&mut self, frame: &[u8]) -> Result<(), Ended> {
        let was_lull = self.frame_sent_at.elapsed() > LULL;
        self.send_frame(Kind::Show, frame)?;
        self.wait_until(if was_lull { Ledger::is_idle } else { Ledger::has_room })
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
        let number = self.send(kind, frame)?;
        self.ledger.sent_frame(number);
        self.frame_sent_at = Instant::now();
        Ok(())
    }

    fn send(&mut self, kind: Kind, payload: &[u8]) -> Result<u8, Fault> {
        let number = self.line.send(kind, payload)?;
        if let Some(silence) = &mut self.silence {
            silence.asked_at.get_or_insert_with(Instant::now);
        }
        Ok(number)
    }

    /// Asks for a status. `Start` does that too, and makes up for an earlier one that was lost.
    fn nudge(&mut self) -> Result<(), Fault> {
        let kind = if self.is_holding { Kind::Poll } else { Kind::Start };
        let number = self.send(kind, &[])?;
        self.ledger.sent_short_message(number);
        Ok(())
    }

    fn wait_until(&mut self, is_done: impl Fn(&Ledger) -> bool) -> Result<(), Ended> {
        let started = Instant::now();
        let mut interval = FIRST_NUDGE;
        let mut nudge_at = started + interval;
        while !is_done(&self.ledger) {
            let deadline = self.silence.as_ref().and_then(Silence::deadline);
            let wake_at = deadline.map_or(nudge_at, |deadline| deadline.min(nudge_at));
            let heard = self.listen(wake_at.saturating_duration_since(Instant::now()))?;
            let now = Instant::now();
            if is_done(&self.ledger) {
                break;
            }
            // Answers alone do not count: a board whose outputs have hung may still give them.
            if now - started > self.stall_timeout {
                return Err(stopped_answering(&self.settings.device).into());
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
        // Judged before the read, so that a node that was held up does not blame the board.
        let deadline = self.silence.as_ref().and_then(Silence::deadline);
        let mut is_overdue = deadline.is_some_and(|deadline| Instant::now() >= deadline);
        self.line.listen(patience, |answer| match answer {
            Answer::Status(number, status) => {
                if let Some(silence) = &mut self.silence {
                    // An answer that was already waiting may be as old as its question.
                    let asked_at = silence.asked_at.take().filter(|_| patience.is_zero());
                    (silence.heard_at, is_overdue) = (asked_at.unwrap_or_else(Instant::now), false);
                }
                let news = self.ledger.hear(number, status);
                self.monitor.retries.add(news.damaged.into());
                self.monitor.errors.add(news.overruns.into());
                has_restarted |= news.has_restarted;
                heard.progress |= news.has_progressed;
            }
            Answer::Damaged => heard.damage = true,
            Answer::Description(_) | Answer::Echo => {}
        })?;
        match (has_restarted, is_overdue) {
            (true, _) => Err(Ended::Restarted),
            (_, true) => Err(Ended::FellSilent),
            _ => Ok(heard),
        }
    }
}

#[derive(Default)]
struct Heard {
    progress: bool,
    damage: bool,
}

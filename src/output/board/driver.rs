//! A board as a device: connecting, showing frames, and connecting again.

use std::sync::Arc;
use std::time::{Duration, Instant};

use super::conversation::{Conversation, Ended};
use super::frame::Encoder;
use super::handshake;
use super::line::{Line, stopped_answering};
use super::together::{Seat, Shared};
use crate::config::{Board, Wire};
use crate::engine::Cue;
use crate::output::device::{Device, Fault, USUAL_REFRESH};
use crate::output::monitor::Monitor;

/// When a changed frame is not followed by another, it is checked on after this long.
const CONFIRM_INTERVAL: Duration = Duration::from_millis(100);
/// Reopening resets an Arduino. That frees a stuck one, but done often would never let a slow one start.
const REOPEN_INTERVAL: Duration = Duration::from_secs(10);
/// How long a port stays closed, so that opening it again gives the reset pin a whole pulse.
const RESET_PAUSE: Duration = Duration::from_millis(100);

pub(in crate::output) fn new(
    settings: &Board,
    wires: &[Wire],
    monitor: &Arc<Monitor>,
    shared: &Shared,
) -> Box<dyn Device> {
    Box::new(Driver {
        settings: settings.clone(),
        wires: wires.to_vec(),
        monitor: monitor.clone(),
        seat: Seat::new(shared),
        idle_line: None,
        running: None,
    })
}

struct Driver {
    settings: Board,
    wires: Vec<Wire>,
    monitor: Arc<Monitor>,
    seat: Seat,
    /// A line with no running board on it, and when to open it afresh if it is still silent.
    idle_line: Option<(Line, Instant)>,
    running: Option<Running>,
}

struct Running {
    conversation: Conversation,
    encoder: Encoder,
    frame: Vec<u8>,
    last_sent: Vec<u8>,
    /// Of a changed frame that the board is not yet known to have shown.
    unconfirmed_since: Option<Instant>,
    /// For a chip that needs frames more often than usual. Those also make up for a lost one.
    longest_silence: Option<Duration>,
}

impl Driver {
    /// This resets an Arduino.
    fn open_line(&self) -> Result<(Line, Instant), Fault> {
        let line = Line::open(&self.settings.device, self.settings.baud)?;
        Ok((line, Instant::now() + REOPEN_INTERVAL))
    }

    fn end(&mut self, why: Ended) -> Fault {
        self.seat.set_connected(false);
        let line = self.running.take().map(|running| running.conversation.line);
        match why {
            Ended::Failed(fault) => fault,
            Ended::FellSilent => {
                // Now, so that the board starts up while the writer waits to try again.
                drop(line);
                std::thread::sleep(RESET_PAUSE);
                self.idle_line = self.open_line().ok();
                stopped_answering(&self.settings.device)
            }
            Ended::Restarted => {
                self.idle_line = line.map(|line| (line, Instant::now()));
                let device = self.settings.device.display();
                Fault(format!(
                    "the board on {device} restarted. If it keeps doing so, check its power"
                ))
            }
        }
    }
}

impl Device for Driver {
    fn open(&mut self) -> Result<(), Fault> {
        let (mut line, reopen_at) = self.idle_line.take().map_or_else(|| self.open_line(), Ok)?;
        let greeting = handshake::greet(&mut line, &self.settings)?;
        let should_reopen = greeting.is_err() && Instant::now() >= reopen_at;
        let lay_out = |board| Ok((board, handshake::lay_out(&board, &self.settings, &self.wires)?));
        let (board, layout) = match greeting.and_then(lay_out) {
            Ok(fitted) => fitted,
            Err(fault) => {
                self.idle_line = (!should_reopen).then_some((line, reopen_at));
                return Err(fault);
            }
        };
        self.running = Some(Running {
            conversation: Conversation::start(
                line,
                &self.settings,
                &board,
                &layout,
                &self.monitor,
            )?,
            encoder: Encoder::new(&layout, &self.wires),
            frame: Vec::new(),
            last_sent: Vec::new(),
            unconfirmed_since: None,
            longest_silence: self.wires.iter().filter_map(|wire| wire.chip.longest_silence()).min(),
        });
        self.seat.set_connected(true);
        Ok(())
    }

    fn show(&mut self, levels: &[u8], cue: Option<Cue>) -> Result<(), Fault> {
        let running =
            self.running.as_mut().ok_or_else(|| stopped_answering(&self.settings.device))?;
        running
            .show(levels, cue.filter(|cue| cue.boards > 1), &self.seat)
            .map_err(|why| self.end(why))
    }

    fn refresh_interval(&self) -> Duration {
        match &self.running {
            Some(Running { longest_silence: Some(interval), .. }) => *interval,
            Some(Running { unconfirmed_since: Some(_), .. }) => CONFIRM_INTERVAL,
            _ => USUAL_REFRESH,
        }
    }

    fn finish(&mut self) {
        if let Some(Running { conversation, last_sent, .. }) = &mut self.running {
            // There is nobody left to tell.
            conversation.finish(last_sent).ok();
        }
    }
}

impl Running {
    fn show(&mut self, levels: &[u8], cue: Option<Cue>, seat: &Seat) -> Result<(), Ended> {
        self.encoder.encode(levels, &mut self.frame);
        let has_changed = self.frame != self.last_sent;
        std::mem::swap(&mut self.frame, &mut self.last_sent);
        let unconfirmed_for = self.unconfirmed_since.take().map(|since| (since, since.elapsed()));
        if has_changed && self.longest_silence.is_none() {
            self.unconfirmed_since = Some(Instant::now());
        }
        match (cue, unconfirmed_for) {
            (Some(cue), _) => {
                seat.begin(cue);
                self.conversation.show_together(&self.last_sent, || seat.wait_for_others(cue))
            }
            // The call that `refresh_interval` asked for, which may come a little early.
            (None, Some((since, age)))
                if !has_changed && (CONFIRM_INTERVAL / 2..USUAL_REFRESH).contains(&age) =>
            {
                self.unconfirmed_since =
                    (!self.conversation.confirm(&self.last_sent)?).then_some(since);
                Ok(())
            }
            (None, _) if !has_changed => self.conversation.refresh(&self.last_sent),
            (None, _) => self.conversation.show(&self.last_sent),
        }
    }
}

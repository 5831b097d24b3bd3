//! A board on a serial link. Every model takes this one path: the board describes itself, and the
//! frames are laid out to suit. docs/link.md has the protocol.

mod conversation;
mod frame;
mod handshake;
mod ledger;
mod line;
mod together;

use std::path::Path;
use std::sync::Arc;
use std::time::{Duration, Instant};

use conversation::{Conversation, Ended};
use frame::Encoder;
use line::Line;
use pixelbridge_link::{Description, Kind, VERSION};
use together::Seat;
pub use together::Shared;

use super::device::{Device, Fault, Speed, USUAL_REFRESH};
use super::monitor::Monitor;
use crate::config::board::{Layout, Timing};
use crate::config::{Board, Model, Wire};
use crate::engine::Cue;

/// When a changed frame is not followed by another, it is checked on after this long.
const CONFIRM_INTERVAL: Duration = Duration::from_millis(100);
/// Reopening resets an Arduino. That frees a stuck one, but done often would never let a slow one start.
const REOPEN_INTERVAL: Duration = Duration::from_secs(10);
/// A Pico leaves the bus at once when it is told to.
const BOOT_LOADER_TIMEOUT: Duration = Duration::from_secs(2);

pub(super) fn new(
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

pub(super) fn speed(settings: &Board, wires: &[Wire]) -> Option<Speed> {
    let board = settings.model?.description();
    let layout = Layout::new(&board, settings.baud, wires).ok()?;
    let timing = Timing::new(&board, settings.baud, &layout);
    let link = if board.native_usb { "USB" } else { "the serial link" };
    let limited_by = match timing.window {
        1 => format!("{link} and the wire in turn, as the board has room for only one frame"),
        _ if timing.link > timing.wire && timing.link > timing.period().mul_f32(0.8) => link.into(),
        _ => "the wire".into(),
    };
    Some(Speed { frames_per_second: 1.0 / timing.period().as_secs_f64(), limited_by })
}

pub(super) fn pin_name(settings: &Board, port: u16) -> Option<String> {
    settings.model?.pin_name(port)
}

/// Asks a board what it is, for `doctor` and `flash`. The text is for people.
pub fn probe(settings: &Board) -> Result<(Model, String), Fault> {
    let mut line = Line::open(&settings.device, settings.baud)?;
    let board = handshake::greet(&mut line, settings, true)??;
    let model = Model::of(&board).ok_or_else(|| {
        let device = settings.device.display();
        Fault(format!("the board on {device} is of a model that this version does not know"))
    })?;
    let (ports, capacity) = (board.port_count(), board.capacity);
    Ok((
        model,
        format!(
            "{model} with {ports} ports and {capacity} bytes for a frame, link version {VERSION}"
        ),
    ))
}

/// Restarts a Pico in its boot loader, for `flash`.
pub fn enter_boot_loader(device: &Path) -> Result<(), Fault> {
    let settings = Board { device: device.into(), baud: Board::USUAL_BAUD, model: None };
    let mut line = Line::open(device, settings.baud)?;
    if !handshake::greet(&mut line, &settings, true)??.boot_loader {
        return Err(Fault(format!(
            "the board on {} cannot be sent to its boot loader",
            device.display()
        )));
    }
    line.send(Kind::BootLoader, &[])?;
    // Closing the line now could drop the request. The board's leaving shows as a fault.
    let sent = Instant::now();
    while sent.elapsed() < BOOT_LOADER_TIMEOUT && line.listen(CONFIRM_INTERVAL, drop).is_ok() {}
    Ok(())
}

fn stopped_answering(settings: &Board) -> Fault {
    Fault(format!(
        "the board on {} has stopped answering. Check its cable and power",
        settings.device.display()
    ))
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
}

impl Driver {
    fn lay_out(&self, board: &Description) -> Result<Layout, Fault> {
        let (device, found) = (self.settings.device.display(), Model::of(board));
        if let Some(expected) = self.settings.model.filter(|&expected| Some(expected) != found) {
            let found = found.map_or("of another model".into(), |model| model.to_string());
            return Err(Fault(format!(
                "the board on {device} is {found}, but `model` says that it is {expected}. Correct `model` or `device`"
            )));
        }
        Layout::new(board, self.settings.baud, &self.wires)
            .map_err(|misfit| Fault(format!("on {device}, {}: {}", misfit.cause, misfit.fix)))
    }

    fn end(&mut self, why: Ended) -> Fault {
        self.seat.set_connected(false);
        let line = self.running.take().map(|running| running.conversation.line);
        match why {
            Ended::Failed(fault) => fault,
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
        let was_just_opened = self.idle_line.is_none();
        let (mut line, reopen_at) = match self.idle_line.take() {
            Some(idle) => idle,
            None => (
                Line::open(&self.settings.device, self.settings.baud)?,
                Instant::now() + REOPEN_INTERVAL,
            ),
        };
        let greeting = handshake::greet(&mut line, &self.settings, was_just_opened)?;
        let should_reopen = greeting.is_err() && Instant::now() >= reopen_at;
        let (board, layout) = match greeting.and_then(|board| Ok((board, self.lay_out(&board)?))) {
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
        });
        self.seat.set_connected(true);
        Ok(())
    }

    fn show(&mut self, levels: &[u8], cue: Option<Cue>) -> Result<(), Fault> {
        let running = self.running.as_mut().ok_or_else(|| stopped_answering(&self.settings))?;
        running
            .show(levels, cue.filter(|cue| cue.boards > 1), &self.seat)
            .map_err(|why| self.end(why))
    }

    fn refresh_interval(&self) -> Duration {
        let is_unconfirmed =
            self.running.as_ref().is_some_and(|running| running.unconfirmed_since.is_some());
        if is_unconfirmed { CONFIRM_INTERVAL } else { USUAL_REFRESH }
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
        if has_changed {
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
            (None, _) => self.conversation.show(&self.last_sent),
        }
    }
}

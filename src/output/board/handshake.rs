//! Finding out what is on a line, and giving it its plan.

use std::time::{Duration, Instant};

use pixelbridge_link::avr::BAUD_RATES;
use pixelbridge_link::{BadDescription, Description, Kind, Status, VERSION};

use super::line::{Answer, Line, stopped_answering};
use super::usb;
use crate::board::{self, Cable, Layout, Model};
use crate::config::board::chains;
use crate::config::{Board, Wire};
use crate::output::device::Fault;

/// A chip takes 65 ms to come out of reset, and hears nothing meanwhile. This leaves a margin.
const DEAF_TIME: Duration = Duration::from_millis(40);
/// No firmware speaks this soon after a reset. What comes is what a 16U2 kept while the port was closed.
const STALE_TIME: Duration = Duration::from_millis(100);
/// A Mega's boot loader stays for as long as bytes keep coming, so none are sent while it may run.
const BOOT_LOADER_TIME: Duration = Duration::from_secs(2);
const HELLO_INTERVAL: Duration = Duration::from_millis(250);
/// Some boards take 3 s to start.
const HELLO_TIMEOUT: Duration = Duration::from_millis(3500);
/// Walgreens bulbs take 0.4 s to start, and an emulated board many times that.
const CONFIGURE_TIMEOUT: Duration = Duration::from_secs(5);
const CONFIGURE_ATTEMPTS: usize = 3;
/// The board's answers to a damaged plan come together, and need only one new plan between them.
const SETTLING_TIME: Duration = Duration::from_millis(50);

const REFLASH: &str = "Write pixelbridge's firmware to it with `pixelbridge flash`";

/// The board's description, or why there is none. The outer fault is the port's own.
pub(super) fn greet(
    line: &mut Line,
    settings: &Board,
) -> Result<Result<Description, Fault>, Fault> {
    let opened_at = line.opened_at.take();
    let started = Instant::now();
    let mut heard = Heard::default();
    let mut next_hello = started;
    if let Some(opened_at) = opened_at {
        // A board that the opening did not reset answers this. One that it did must not hear it.
        if settings.model == Some(Model::Pico) || opened_at.elapsed() < DEAF_TIME {
            line.send(Kind::Hello, &[])?;
        }
        heard.listen_past_stale_bytes(line, opened_at + STALE_TIME)?;
        next_hello = opened_at + BOOT_LOADER_TIME;
    }
    let mut is_booting = opened_at.is_some();
    while heard.description.is_none() && started.elapsed() < HELLO_TIMEOUT {
        heard.listen(line, next_hello)?;
        // The firmware speaks as it starts; a boot loader does not.
        let has_just_started = is_booting && !line.sample.is_empty();
        if heard.description.is_none() && (has_just_started || Instant::now() >= next_hello) {
            line.send(Kind::Hello, &[])?;
            (next_hello, is_booting) = (Instant::now() + HELLO_INTERVAL, false);
        }
    }

    let Heard { description, echoes } = heard;
    let (device, baud) = (settings.device.display(), settings.baud);
    Ok(Err(Fault(match description {
        Some(Ok(description)) => return Ok(Ok(description)),
        Some(Err(BadDescription::Version(version))) if version > VERSION => format!(
            "the board on {device} speaks link version {version}, which is newer than this node's \
             {VERSION}. Upgrade pixelbridge, or go back with `pixelbridge flash`"
        ),
        Some(Err(BadDescription::Version(version))) => format!(
            "the board on {device} has old firmware: link version {version}, and this node speaks \
             {VERSION}. Update it with `pixelbridge flash`"
        ),
        None if !BAUD_RATES.contains(&baud) && !is_text(&line.sample) => format!(
            "the baud rate is wrong: the board on {device} does not listen at {baud}. In its \
             [[output]], {}",
            Board::USE_A_KNOWN_BAUD
        ),
        None if line.sample.is_empty() => format!(
            "nothing answers on {device}. Check that it is the right device and has power. If the \
             board is new, write its firmware with `pixelbridge flash`"
        ),
        None if !echoes && !is_text(&line.sample) => format!(
            "{device} sends only garbage at {baud} baud, so the baud rate is wrong. If the board has \
             pixelbridge's firmware, its USB bridge may not reach that rate: try baud = 500000 or \
             250000. If not, run `pixelbridge flash`"
        ),
        _ => format!("the board on {device} is running another sketch. {REFLASH}"),
    })))
}

#[derive(Default)]
struct Heard {
    description: Option<Result<Description, BadDescription>>,
    echoes: bool,
}

impl Heard {
    /// Until some bytes come, or `deadline`.
    fn listen(&mut self, line: &mut Line, deadline: Instant) -> Result<(), Fault> {
        line.listen(deadline.saturating_duration_since(Instant::now()), |answer| match answer {
            Answer::Description(answer) => self.description = Some(answer),
            Answer::Echo => self.echoes = true,
            Answer::Status(..) | Answer::Damaged => {}
        })
    }

    /// Of all that has come by `deadline`, only a description counts.
    fn listen_past_stale_bytes(&mut self, line: &mut Line, deadline: Instant) -> Result<(), Fault> {
        let mut is_over = false;
        while self.description.is_none() && !is_over {
            // Judged before the read, so that a late one still takes what came in time.
            is_over = Instant::now() >= deadline;
            self.listen(line, deadline)?;
        }
        line.sample.clear();
        Ok(())
    }
}

/// Fits the wires to the board that has answered.
pub(super) fn lay_out(
    board: &Description,
    settings: &Board,
    wires: &[Wire],
) -> Result<Layout, Fault> {
    let (device, found) = (settings.device.display(), Model::of(board));
    if let Some(expected) = settings.model.filter(|&expected| Some(expected) != found) {
        let found = found.map_or("of another model".into(), |model| model.to_string());
        return Err(Fault(format!(
            "the board on {device} is {found}, but `model` says that it is {expected}. Correct `model` or `device`"
        )));
    }
    let cable = Cable::alone(settings.baud, usb::bridge(&settings.device));
    board::fit(board, cable, &chains(wires))
        .map_err(|misfit| Fault(format!("on {device}, {}: {}", misfit.cause, misfit.fix)))
}

fn is_text(sample: &[u8]) -> bool {
    let readable =
        sample.iter().filter(|byte| byte.is_ascii_graphic() || byte.is_ascii_whitespace());
    sample.len() > 2 && readable.count() * 10 >= sample.len() * 9
}

/// Sends the plan until the board answers it. Returns its number, and the answer.
///
/// Only an answer to that very message will do: after a poll, a board that never got the plan
/// would seem ready if it still had an older one.
pub(super) fn configure(
    line: &mut Line,
    settings: &Board,
    plan: &[u8],
) -> Result<(u8, Status), Fault> {
    let device = settings.device.display();
    for _ in 0..CONFIGURE_ATTEMPTS {
        let number = line.send(Kind::Configure, plan)?;
        let mut deadline = Instant::now() + CONFIGURE_TIMEOUT;
        let mut reply = None;
        while let (None, Some(patience)) = (reply, deadline.checked_duration_since(Instant::now()))
        {
            line.listen(patience, |answer| match answer {
                Answer::Status(heard, status) if heard == number => reply = Some(status),
                Answer::Damaged => deadline = deadline.min(Instant::now() + SETTLING_TIME),
                _ => {}
            })?;
        }
        match reply {
            Some(status) if status.window > 0 => return Ok((number, status)),
            Some(_) => {
                return Err(Fault(format!("the board on {device} refused its plan. {REFLASH}")));
            }
            None => {}
        }
    }
    Err(stopped_answering(&settings.device))
}

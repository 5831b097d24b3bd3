//! Strands on the Pi's display pins. `crate::dpi` draws the picture, and this shows it.

mod buffer;
mod card;
mod drm_card;
mod screen;

#[cfg(test)]
mod tests;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};
use std::time::Duration;

use drm::control::connector::Interface;
use drm_card::DrmCard;
use screen::Screen;

use super::device::{Device, Fault, Speed};
use crate::config::{Dpi, Wire};
use crate::dpi::Encoder;
use crate::engine::Cue;
use crate::pi::Pi;

const RUN_DOCTOR: &str = "Run `sudo pixelbridge doctor --fix`, and reboot";

pub(super) fn speed(settings: &Dpi, wires: &[Wire]) -> Option<Speed> {
    let period = settings.plan(wires).ok()?.mode.period();
    Some(Speed {
        frames_per_second: period.as_secs_f64().recip(),
        limited_by: "the longest strand".into(),
    })
}

pub(super) struct Display {
    device: Option<PathBuf>,
    /// Reading the configuration has refused every misfit, so this is an error only in name.
    encoder: Result<Encoder, Fault>,
    open: Option<(PathBuf, Screen<DrmCard>)>,
}

impl Display {
    pub fn new(settings: &Dpi, wires: &[Wire]) -> Self {
        let encoder = settings.plan(wires).map(Encoder::new).map_err(|misfit| Fault(misfit.cause));
        Self { device: settings.device.clone(), encoder, open: None }
    }
}

/// A virtual machine's display may stand in for DPI, but only by name.
fn open_named(path: &Path) -> Result<(PathBuf, DrmCard), Fault> {
    match DrmCard::open(path, &[Interface::DPI, Interface::Virtual]) {
        Ok(Some(card)) => Ok((path.to_owned(), card)),
        Ok(None) => Err(Fault(format!(
            "{} is not a card with a DPI connector. Remove `device`, and the right one is found",
            path.display()
        ))),
        Err(error) => Err(explain(path, &error, "open")),
    }
}

/// The cards' numbers change from one boot to the next.
fn find_card() -> Result<(PathBuf, DrmCard), Fault> {
    let mut fault = Fault(format!("the display port (DPI) is not turned on. {RUN_DOCTOR}"));
    let names = Pi::this_machine().list(Dpi::CARDS_FOLDER);
    for name in names.iter().filter(|name| name.starts_with("card")) {
        let path = Path::new(Dpi::CARDS_FOLDER).join(name);
        match DrmCard::open(&path, &[Interface::DPI]) {
            Ok(Some(card)) => return Ok((path, card)),
            Ok(None) => {}
            Err(error) => fault = explain(&path, &error, "open"),
        }
    }
    Err(fault)
}

fn explain(path: &Path, error: &io::Error, step: &str) -> Fault {
    let path = path.display();
    Fault(match (step, error.kind()) {
        ("open", ErrorKind::NotFound) => format!(
            "{path} does not exist. Remove `device`, and the card with a DPI connector is found"
        ),
        ("open", ErrorKind::PermissionDenied) => {
            format!("this user may not open {path}, which needs the `video` group. {RUN_DOCTOR}")
        }
        (_, ErrorKind::PermissionDenied | ErrorKind::ResourceBusy) => format!(
            "another program, such as a desktop, holds {path}. `pixelbridge doctor` says which"
        ),
        (_, ErrorKind::TimedOut) => {
            format!("{path} has stopped showing frames. `pixelbridge doctor` may say why")
        }
        _ => format!("cannot {step} {path}: {error}. `pixelbridge doctor` may say why"),
    })
}

impl Device for Display {
    fn open(&mut self) -> Result<(), Fault> {
        self.open = None;
        let encoder = self.encoder.as_ref().map_err(Fault::clone)?;
        let (path, card) = self.device.as_deref().map_or_else(find_card, open_named)?;
        let screen = Screen::start(card, encoder).map_err(|e| explain(&path, &e, "set up"))?;
        self.open = Some((path, screen));
        Ok(())
    }

    fn show(&mut self, levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        let (Some((path, screen)), Ok(encoder)) = (&mut self.open, &mut self.encoder) else {
            return Err(Fault("the card is not open".into()));
        };
        screen.show(encoder, levels).map_err(|error| explain(path, &error, "draw on"))
    }

    fn shortest_refresh(&self) -> Duration {
        // `show` keeps the display's pace.
        Duration::ZERO
    }

    fn finish(&mut self) {
        if let (Some((_, screen)), Ok(encoder)) = (self.open.take(), &self.encoder) {
            // Closing the card turns the display off in any case.
            screen.stop(encoder).ok();
        }
    }
}

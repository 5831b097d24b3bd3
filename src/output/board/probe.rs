//! Short talks with a board that no node is driving.

use std::path::Path;
use std::time::{Duration, Instant};

use pixelbridge_link::{Kind, VERSION};

use super::handshake;
use super::line::Line;
use crate::config::{Board, Model, Wire};
use crate::output::device::Fault;

/// A Pico leaves the bus at once when it is told to.
const BOOT_LOADER_TIMEOUT: Duration = Duration::from_secs(2);

/// Asks a board what it is, for `doctor` and `flash`. The text is for people.
pub fn probe(settings: &Board) -> Result<(Model, String), Fault> {
    probe_for(settings, &[])
}

/// The same, but a board that cannot drive `wires` is a fault, as one with older firmware may be.
pub fn probe_for(settings: &Board, wires: &[Wire]) -> Result<(Model, String), Fault> {
    let mut line = Line::open(&settings.device, settings.baud)?;
    let board = handshake::greet(&mut line, settings)??;
    let model = Model::of(&board).ok_or_else(|| {
        let device = settings.device.display();
        Fault(format!("the board on {device} is of a model that this version does not know"))
    })?;
    handshake::lay_out(&board, settings, wires)?;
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
    if !handshake::greet(&mut line, &settings)??.boot_loader {
        return Err(Fault(format!(
            "the board on {} cannot be sent to its boot loader",
            device.display()
        )));
    }
    line.send(Kind::BootLoader, &[])?;
    // Closing the line now could drop the request. The board's leaving shows as a fault.
    let sent = Instant::now();
    while sent.elapsed() < BOOT_LOADER_TIMEOUT
        && line.listen(BOOT_LOADER_TIMEOUT / 20, drop).is_ok()
    {}
    Ok(())
}

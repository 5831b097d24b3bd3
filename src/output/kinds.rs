//! The one place that knows every kind of device.

use std::sync::Arc;
use std::time::Duration;

use super::device::{Device, Fault, Speed};
use super::monitor::Monitor;
use super::{board, dmx, dpi, spi};
use crate::config::{Output, OutputKind};
use crate::engine::Cue;

/// Touches no hardware.
pub(super) fn new(
    output: &Output,
    monitor: &Arc<Monitor>,
    boards: &board::Shared,
) -> Box<dyn Device> {
    match &output.kind {
        _ if output.levels_len() == 0 => Box::new(Virtual),
        OutputKind::Spi(settings) => Box::new(spi::Bus::new(settings, &output.wires[0])),
        OutputKind::Board(settings) => board::new(settings, &output.wires, monitor, boards),
        OutputKind::Dmx(settings) => dmx::new(settings),
        OutputKind::Dpi(settings) => Box::new(dpi::Display::new(settings, &output.wires)),
        OutputKind::Virtual => Box::new(Virtual),
    }
}

/// How fast an output can go. `None` if nothing limits it, or it has nothing to drive.
/// `all` is every output of the node, since some may share a bus.
pub fn speed(output: &Output, all: &[Output]) -> Option<Speed> {
    match &output.kind {
        _ if output.levels_len() == 0 => None,
        OutputKind::Spi(settings) => Some(spi::speed(settings, &output.wires[0])),
        OutputKind::Board(settings) => board::speed(settings, &output.wires, all),
        OutputKind::Dmx(settings) => Some(dmx::speed(settings)),
        OutputKind::Dpi(settings) => dpi::speed(settings, &output.wires),
        OutputKind::Virtual => None,
    }
}

/// What a port is called on the hardware.
pub fn pin_name(output: &Output, port: u16) -> Option<String> {
    match &output.kind {
        OutputKind::Spi(settings) => spi::pin_name(settings),
        OutputKind::Board(settings) => board::pin_name(settings, port),
        OutputKind::Dpi(settings) => settings.pin_name(port),
        OutputKind::Dmx(_) | OutputKind::Virtual => None,
    }
}

/// Its frames go no further than its monitor, from which the terminal and the page draw them.
struct Virtual;

impl Device for Virtual {
    fn open(&mut self) -> Result<(), Fault> {
        Ok(())
    }

    fn show(&mut self, _levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        Ok(())
    }

    fn shortest_refresh(&self) -> Duration {
        Duration::from_millis(25)
    }
}

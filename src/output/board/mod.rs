//! A board on a serial link.

use std::path::Path;
use std::sync::Arc;

use super::device::{Device, Fault, Speed};
use super::monitor::Monitor;
use crate::config::{Board, Wire};
use crate::engine::Cue;

/// What all of a node's boards have in common.
#[derive(Default)]
pub struct Shared {}

pub(super) fn new(
    _settings: &Board,
    _wires: &[Wire],
    _monitor: &Arc<Monitor>,
    _shared: &Shared,
) -> Box<dyn Device> {
    Box::new(Unsupported)
}

pub(super) fn speed(_settings: &Board, _wires: &[Wire]) -> Option<Speed> {
    None
}

pub(super) fn pin_name(_settings: &Board, _port: u16) -> Option<String> {
    None
}

/// Asks a board what it is, for `doctor` and `flash`.
pub fn probe(_settings: &Board) -> Result<(crate::config::Model, String), Fault> {
    Err(unsupported())
}

/// Restarts a Pico in its boot loader, for `flash`.
pub fn enter_boot_loader(_device: &Path) -> Result<(), Fault> {
    Err(unsupported())
}

fn unsupported() -> Fault {
    Fault("this build cannot drive boards".into())
}

struct Unsupported;

impl Device for Unsupported {
    fn open(&mut self) -> Result<(), Fault> {
        Err(unsupported())
    }

    fn show(&mut self, _levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        Err(unsupported())
    }
}

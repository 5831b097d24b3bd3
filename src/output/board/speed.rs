//! What can be said of a board's output without asking the board.

use pixelbridge_link::framing::encoded_len;

use super::usb::{self, Bus};
use crate::board::{self, Bridge, Cable, Model, Timing};
use crate::config::board::chains;
use crate::config::{Board, Output, OutputKind, Wire};
use crate::output::device::Speed;
use crate::pi::Pi;

/// `all` is every output of the node, since Picos may share a USB bus.
pub(in crate::output) fn speed(settings: &Board, wires: &[Wire], all: &[Output]) -> Option<Speed> {
    let board = settings.model?.description();
    let alone = Cable::alone(settings.baud, usb::bridge(&settings.device));
    let layout = board::fit(&board, alone, &chains(wires)).ok()?;
    let neighbours = if board.native_usb { neighbours(settings, all) } else { Vec::new() };
    let cable = Cable { neighbours: &neighbours, ..alone };
    let timing = Timing::new(&board, cable, &layout);
    let link = if board.native_usb { "USB" } else { "the serial link" };
    let caveat = match cable.bridge {
        _ if timing.link > Timing::new(&board, alone, &layout).link => {
            " (on a bus that it may share with the other Picos)"
        }
        _ if board.native_usb || !cable.is_held_by_its_bridge() => "",
        Bridge::Atmega16u2 => " (through its 16U2 bridge)",
        _ => " (assuming a genuine Arduino's 16U2 bridge)",
    };
    let limited_by = match timing.window {
        1 => {
            format!("{link}{caveat} and the wire in turn, as the board has room for only one frame")
        }
        _ if timing.link > timing.wire && timing.link > timing.period().mul_f32(0.8) => {
            format!("{link}{caveat}")
        }
        _ => "the wire".into(),
    };
    Some(Speed { frames_per_second: 1.0 / timing.period().as_secs_f64(), limited_by })
}

/// The bytes in a frame of each other Pico that is not known to be on another bus.
fn neighbours(settings: &Board, all: &[Output]) -> Vec<usize> {
    let pi = Pi::this_machine();
    let bus = Bus::of(&pi, &settings.device);
    let frame_len = |output: &Output| {
        let OutputKind::Board(other) = &output.kind else { return None };
        if other == settings || other.model.is_some_and(|model| model != Model::Pico) {
            return None;
        }
        if !bus.may_be(&Bus::of(&pi, &other.device)) {
            return None;
        }
        let cable = Cable::alone(other.baud, Bridge::Unknown);
        let layout = board::fit(&Model::Pico.description(), cable, &chains(&output.wires)).ok()?;
        Some(encoded_len(layout.frame_len))
    };
    all.iter().filter_map(frame_len).collect()
}

pub(in crate::output) fn pin_name(settings: &Board, port: u16) -> Option<String> {
    settings.model?.pin_name(port)
}

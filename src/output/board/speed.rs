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

/// About how many bytes a frame has, for each other Pico that is not known to be on another bus.
fn neighbours(settings: &Board, all: &[Output]) -> Vec<usize> {
    let pi = Pi::this_machine();
    let bus = Bus::of(&pi, &settings.device);
    let is_neighbour = |output: &&Output| match &output.kind {
        OutputKind::Board(other) if other != settings && may_be_a_pico(other, &output.wires) => {
            bus.may_have(&pi, &other.device)
        }
        _ => false,
    };
    all.iter().filter(is_neighbour).map(|output| encoded_len(output.levels_len())).collect()
}

fn may_be_a_pico(settings: &Board, wires: &[Wire]) -> bool {
    let ports = Model::Pico.description().port_count();
    let suits_one = |wire: &Wire| usize::from(wire.port) <= ports && !wire.chip.is_clocked();
    settings.model.map_or_else(|| wires.iter().all(suits_one), |model| model == Model::Pico)
}

pub(in crate::output) fn pin_name(settings: &Board, port: u16) -> Option<String> {
    settings.model?.pin_name(port)
}

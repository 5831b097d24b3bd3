//! An output as its owner sees it: a row of ports, some of them empty.

use std::collections::BTreeMap;

use serde::Serialize;

use crate::config::{Output, OutputKind, Strand};

#[derive(Default, Serialize)]
pub struct Port {
    port: u16,
    pin: Option<String>,
    /// By their place in the file, the nearest first.
    strands: Vec<usize>,
    pixels: usize,
    channels: usize,
    /// The port whose clock line this one carries.
    clock_for: Option<u16>,
    /// An output's ports all go at the pace of its slowest.
    frames_per_second: Option<f64>,
}

/// `None` if there is no end to them, or the board has not been named.
pub fn count(output: &Output) -> Option<u16> {
    match &output.kind {
        OutputKind::Spi(_) => Some(1),
        OutputKind::Board(board) => {
            board.model.and_then(|model| model.description().port_count().try_into().ok())
        }
        OutputKind::Dpi(dpi) => Some(dpi.ports()),
        OutputKind::Dmx(_) => Some(0),
        OutputKind::Virtual => None,
    }
}

/// With no `count`, those in use and the one after them.
pub fn of(
    output: &Output,
    frames_per_second: Option<f64>,
    index_of: &impl Fn(&Strand) -> usize,
) -> Vec<Port> {
    let mut ports: BTreeMap<u16, Port> = BTreeMap::new();
    for strand in &output.strands {
        let port = ports.entry(strand.port).or_default();
        port.strands.push(index_of(strand));
        port.pixels += strand.pixels;
        port.channels += strand.channels();
        port.frames_per_second = frames_per_second;
        if let Some(clock) = strand.clock_port {
            ports.entry(clock).or_default().clock_for.get_or_insert(strand.port);
        }
    }
    let spare = ports.keys().next_back().map_or(1, |last| last.saturating_add(1));
    for empty in count(output).map_or(spare..=spare, |count| 1..=count) {
        ports.entry(empty).or_default();
    }
    let numbered = |(port, rest)| Port { port, pin: crate::output::pin_name(output, port), ..rest };
    ports.into_iter().map(numbered).collect()
}

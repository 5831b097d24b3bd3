//! What each wire asks of a board: a signal, its pins and a length.

use std::collections::HashMap;

use pixelbridge_link::{Description, Lane, OneWire, Signal};

use super::Model;
use crate::chip::{self, Chip, one_wire};

/// An AVR's cycle. One-wire times are whole numbers of these, so that it makes them exactly.
const TICK_NS: f64 = 62.5;
/// Covers a ceramic resonator's error.
const MARGIN_NS: u32 = 10;
const USUAL_PERIOD_NS: u32 = 1250;

/// The pixels on one port.
#[derive(Clone, Copy, Debug)]
pub struct Chain {
    pub port: u16,
    pub clock_port: Option<u16>,
    pub chip: &'static Chip,
    /// Nulls included.
    pub pixels: usize,
    /// For GE: whether every bulb always has the same brightness byte.
    pub has_fixed_brightness: bool,
}

impl Chain {
    pub(super) fn levels_len(&self) -> usize {
        self.pixels * self.chip.level_bytes()
    }
}

/// Why a board cannot drive some wires.
#[derive(Debug)]
pub struct Misfit {
    pub wire: usize,
    /// The strand's key that is most to blame.
    pub key: &'static str,
    pub cause: String,
    pub fix: String,
}

/// Each wire's signal and lane.
pub(super) fn of(
    board: &Description,
    name: &str,
    wires: &[Chain],
) -> Result<Vec<(Signal, Lane)>, Misfit> {
    let mut clock_users = HashMap::new();
    let mut lanes = Vec::new();
    for (index, wire) in wires.iter().enumerate() {
        let misfit = |key, cause, fix: &str| Misfit { wire: index, key, cause, fix: fix.into() };
        let pin = |key, port: u16| {
            board.pins().nth(usize::from(port).wrapping_sub(1)).ok_or_else(|| {
                let cause =
                    format!("{name} has ports 1 to {}, and no port {port}", board.port_count());
                misfit(key, cause, "use one of those, or another board")
            })
        };
        let (signal, length) = signal_and_length(wire);
        if !can_make(board, signal) {
            let (cause, fix) = why_not(board, name, wire.chip, signal);
            return Err(misfit("chip", cause, &fix));
        }
        if signal.rests_high()
            && let Some(bulbs) = wires.iter().find(|other| leaves_every_bank_low(board, other))
        {
            let cause =
                format!("{name} cannot drive {} beside {} bulbs", wire.chip.name, bulbs.chip.name);
            return Err(misfit("chip", cause, "put one of them on another output, or use a Pico"));
        }
        let clock_port = wire.clock_port.filter(|_| wire.chip.is_clocked());
        if let Some(port) = clock_port
            && let Some(other) = clock_users.insert(port, wire.port)
        {
            let cause = format!("port {port} is already the clock for port {other}");
            return Err(misfit(
                "clock_port",
                cause,
                "give each wire its own, since they take turns",
            ));
        }
        let length = u16::try_from(length).map_err(|_| {
            let most = board.capacity.min(u16::MAX.into());
            let cause = format!("port {} needs {length} bytes, and {name} holds {most}", wire.port);
            misfit("pixels", cause, "shorten it, or spread it over more ports and boards")
        })?;
        let clock = clock_port.map(|port| pin("clock_port", port)).transpose()?;
        lanes.push((signal, Lane { pin: pin("port", wire.port)?, clock, length }));
    }
    Ok(lanes)
}

fn can_make(board: &Description, signal: Signal) -> bool {
    board.packed.and(board.sliced).contains(signal)
}

fn leaves_every_bank_low(board: &Description, wire: &Chain) -> bool {
    let (signal, _) = signal_and_length(wire);
    signal.is_for_bulbs() && !board.packed.contains(signal)
}

/// The cause and the fix, for a board that cannot make a chip's signal.
fn why_not(board: &Description, name: &str, chip: &Chip, signal: Signal) -> (String, String) {
    let is_able = |model: &Model| can_make(&model.description(), signal);
    if Model::of(board).as_ref().is_some_and(is_able) {
        let cause = format!("{name} has older firmware, which cannot drive {}", chip.name);
        return (cause, "stop the node, and update it with `sudo pixelbridge flash`".into());
    }
    let able: String =
        Model::ALL.into_iter().filter(is_able).map(|model| format!(" or {model}")).collect();
    (format!("{name} cannot drive {}", chip.name), format!("put this strand on an SPI bus{able}"))
}

fn signal_and_length(wire: &Chain) -> (Signal, usize) {
    match &wire.chip.signal {
        chip::Signal::OneWire(limits) => {
            let signal = if limits.inverted { Signal::InvertedOneWire } else { Signal::OneWire };
            (signal(one_wire_timing(limits)), limits.preamble.len() + wire.levels_len())
        }
        chip::Signal::Clocked { framing, .. } => {
            let mut stream = vec![0; framing.start_up_zeros(wire.pixels)];
            framing.encode(&vec![0; wire.levels_len()], &mut stream);
            (Signal::Clocked { latch_us: framing.latch().as_micros() as u16 }, stream.len())
        }
        chip::Signal::Ge if wire.has_fixed_brightness => (Signal::Ge, wire.pixels),
        chip::Signal::Ge => (Signal::GeSmooth, wire.pixels),
        chip::Signal::Walgreens => (Signal::Walgreens, wire.pixels),
    }
}

fn one_wire_timing(limits: &one_wire::Timing) -> OneWire {
    let at_least = |usual: u32, least: u32| {
        ((f64::from(usual.max(least + MARGIN_NS)) / TICK_NS).ceil() * TICK_NS) as u32
    };
    let zero_high = at_least(limits.usual_highs[0], *limits.zero_high.start());
    let one_high = at_least(limits.usual_highs[1], *limits.one_high.start());
    let longest_bit = (zero_high + limits.zero_low_min).max(one_high + limits.one_low_min);
    OneWire {
        zero_high_ns: zero_high as u16,
        one_high_ns: one_high as u16,
        period_ns: at_least(USUAL_PERIOD_NS, longest_bit) as u16,
        reset_us: (one_wire::RESET_NS / 1000) as u16,
    }
}

//! Fitting wires to a board, from what the board says of itself. docs/link.md has the terms.

use std::collections::{BTreeMap, HashMap};

use pixelbridge_link::{self as link, Description, Lane, OneWire, Pin, Plan, Signal};

use super::{Model, Timing};
use crate::chip::{self, one_wire};
use crate::config::Wire;

/// An AVR's cycle. One-wire times are whole numbers of these, so that it makes them exactly.
const TICK_NS: f64 = 62.5;
/// Covers a ceramic resonator's error.
const MARGIN_NS: u32 = 10;
/// These suit most one-wire chips, which can then go out together.
const USUAL_ZERO_HIGH_NS: u32 = 312;
const USUAL_ONE_HIGH_NS: u32 = 687;
const USUAL_PERIOD_NS: u32 = 1250;
/// Slicing a bank sends its ports at once, but costs eight ports' bytes however few are used.
/// Each of these is tried as the most that it may multiply a bank's bytes by.
const SLICING_COSTS: [f64; 4] = [8.0, 2.0, 1.4, 0.0];

/// How an output's frames are laid out for one board.
#[derive(Clone, Debug)]
pub struct Layout {
    pub groups: Vec<Group>,
    /// As the board is sent it.
    pub plan: Vec<u8>,
    pub frame_len: usize,
}

#[derive(Clone, Debug)]
pub struct Group {
    pub signal: Signal,
    pub layout: link::Layout,
    pub lanes: Vec<Lane>,
    /// For each lane, its index among the output's wires.
    pub wires: Vec<usize>,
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

impl Layout {
    /// The fastest layout that fits.
    pub fn new(board: &Description, baud: u32, wires: &[Wire]) -> Result<Self, Misfit> {
        let name = Model::of(board).map_or("this board".into(), |model| model.to_string());
        let lanes = lanes(board, &name, wires)?;
        let layouts = SLICING_COSTS.map(|cost| Self::from_groups(groups(board, &lanes, cost)));
        let period = |layout: &Self| Timing::new(board, baud, layout).period();
        let fitting = layouts.iter().filter(|layout| Plan(&layout.plan).check(board).is_ok());
        fitting.min_by_key(|layout| period(layout)).cloned().ok_or_else(|| {
            let needed = layouts.iter().map(|layout| layout.plan.len() + layout.frame_len).min();
            too_big(board, &name, wires, needed.unwrap_or(0))
        })
    }

    fn from_groups(groups: Vec<Group>) -> Self {
        let mut plan = Vec::new();
        for group in &groups {
            link::Group::write(group.signal, group.layout, &group.lanes, |part| plan.extend(part));
        }
        let frame_len = Plan(&plan).groups().map(|group| group.data_len() as usize).sum();
        Self { groups, plan, frame_len }
    }
}

fn too_big(board: &Description, name: &str, wires: &[Wire], needed: usize) -> Misfit {
    Misfit {
        wire: (0..wires.len()).max_by_key(|&wire| wires[wire].levels.len()).unwrap_or(0),
        key: "pixels",
        cause: format!(
            "this output's strands need {needed} bytes, and {name} holds {}",
            board.capacity
        ),
        fix: "shorten them, or move some to another board".into(),
    }
}

/// Each wire's signal and lane.
fn lanes(board: &Description, name: &str, wires: &[Wire]) -> Result<Vec<(Signal, Lane)>, Misfit> {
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
        if !board.packed.and(board.sliced).contains(signal) {
            let cause = format!("{name} cannot drive {}", wire.chip.name);
            return Err(misfit(
                "chip",
                cause,
                "put this strand on an SPI bus or another model of board",
            ));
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

fn signal_and_length(wire: &Wire) -> (Signal, usize) {
    match &wire.chip.signal {
        chip::Signal::OneWire(limits) => {
            (Signal::OneWire(one_wire_timing(limits)), wire.levels.len())
        }
        chip::Signal::Clocked { framing, .. } => {
            let mut stream = vec![0; framing.start_up_zeros(wire.pixels)];
            framing.encode(&vec![0; wire.levels.len()], &mut stream);
            (Signal::Clocked { latch_us: framing.latch().as_micros() as u16 }, stream.len())
        }
        chip::Signal::Ge if wire.fixed_brightness.is_some() => (Signal::Ge, wire.pixels),
        chip::Signal::Ge => (Signal::GeSmooth, wire.pixels),
        chip::Signal::Walgreens => (Signal::Walgreens, wire.pixels),
    }
}

fn one_wire_timing(limits: &one_wire::Timing) -> OneWire {
    let at_least = |usual: u32, least: u32| {
        ((f64::from(usual.max(least + MARGIN_NS)) / TICK_NS).ceil() * TICK_NS) as u32
    };
    let zero_high = at_least(USUAL_ZERO_HIGH_NS, *limits.zero_high.start());
    let one_high = at_least(USUAL_ONE_HIGH_NS, *limits.one_high.start());
    let longest_bit = (zero_high + limits.zero_low_min).max(one_high + limits.one_low_min);
    OneWire {
        zero_high_ns: zero_high as u16,
        one_high_ns: one_high as u16,
        period_ns: at_least(USUAL_PERIOD_NS, longest_bit) as u16,
        reset_us: (one_wire::RESET_NS / 1000) as u16,
    }
}

/// The signal that serves both, if there is one. A longer low harms no one-wire chip.
fn common_signal(a: Signal, b: Signal) -> Option<Signal> {
    match (a, b) {
        (Signal::OneWire(a), Signal::OneWire(b)) => {
            let period_ns = a.period_ns.max(b.period_ns);
            let (a, b) = (OneWire { period_ns, ..a }, OneWire { period_ns, ..b });
            (a == b).then_some(Signal::OneWire(a))
        }
        _ => (a == b).then_some(a),
    }
}

/// As few groups as possible, since they take turns.
fn groups(board: &Description, lanes: &[(Signal, Lane)], slicing_cost: f64) -> Vec<Group> {
    let mut by_signal: Vec<(Signal, Vec<usize>)> = Vec::new();
    for (wire, &(signal, _)) in lanes.iter().enumerate() {
        let shared =
            by_signal.iter_mut().find_map(|group| Some((common_signal(group.0, signal)?, group)));
        match shared {
            Some((common, (signal, wires))) => {
                *signal = common;
                wires.push(wire);
            }
            None => by_signal.push((signal, vec![wire])),
        }
    }

    let mut groups = Vec::new();
    for (signal, wires) in by_signal {
        let is_worth_slicing = |bank: usize| {
            let in_bank =
                wires.iter().map(|&wire| lanes[wire].1).filter(|lane| lane.pin.bank() == bank);
            let lengths: Vec<f64> = in_bank.map(|lane| lane.length.into()).collect();
            let sliced_len = 8.0 * lengths.iter().copied().fold(0.0, f64::max);
            lengths.len() > 1 && sliced_len <= slicing_cost * lengths.iter().sum::<f64>()
        };
        let is_sliced =
            |pin: Pin| match (board.packed.contains(signal), board.sliced.contains(signal)) {
                (true, true) => !board.packed_in_parallel && is_worth_slicing(pin.bank()),
                (_, sliced) => sliced,
            };
        // By `None` for packed, and otherwise by the bank if the group must keep to one.
        let mut parts: BTreeMap<Option<usize>, Vec<usize>> = BTreeMap::new();
        for &wire in &wires {
            let pin = lanes[wire].1.pin;
            let bank = if matches!(signal, Signal::OneWire(_)) { pin.bank() } else { 0 };
            parts.entry(is_sliced(pin).then_some(bank)).or_default().push(wire);
        }
        groups.extend(parts.into_iter().map(|(bank, wires)| Group {
            signal,
            layout: if bank.is_some() { link::Layout::Sliced } else { link::Layout::Packed },
            lanes: wires.iter().map(|&wire| lanes[wire].1).collect(),
            wires,
        }));
    }
    groups
}

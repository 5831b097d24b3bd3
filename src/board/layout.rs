//! Gathering lanes into the groups of a plan.

use std::collections::BTreeMap;

use pixelbridge_link::{self as link, Description, Lane, OneWire, Pin, Plan, Signal};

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

impl Layout {
    /// `slicing_cost` is the most that slicing a bank may multiply its bytes by.
    pub(super) fn new(board: &Description, lanes: &[(Signal, Lane)], slicing_cost: f64) -> Self {
        let groups = groups(board, lanes, slicing_cost);
        let mut plan = Vec::new();
        for group in &groups {
            link::Group::write(group.signal, group.layout, &group.lanes, |part| plan.extend(part));
        }
        let frame_len = Plan(&plan).groups().map(|group| group.data_len() as usize).sum();
        Self { groups, plan, frame_len }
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
            let bank = if signal.one_wire().is_some() { pin.bank() } else { 0 };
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

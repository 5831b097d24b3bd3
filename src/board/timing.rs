//! How long a frame takes to reach a board and to go out. tests/boards holds this to the simulator.

use std::collections::HashSet;
use std::time::Duration;

use pixelbridge_link::avr::Memory;
use pixelbridge_link::framing::encoded_len;
use pixelbridge_link::{self as link, Description, Signal, ge, walgreens};

use super::{Cable, Group, Layout, Model};

/// What an AVR's instructions cost, measured in the simulator.
mod avr {
    /// From the end of a 1's high to the next bit, at the least.
    const ONE_WIRE_LOW_NS: u64 = 1_050;
    /// What emptying the UART adds to the average bit.
    const ONE_WIRE_POLL_NS: u64 = 110;
    pub const CLOCKED_BIT_NS: u64 = 1_850;
    pub const EXTRA_GE_BULB_NS: u64 = 25_000;
    /// Finding which lanes are still sending, for each length in a sliced group.
    pub const SCAN_LANE_NS: u64 = 5_000;
    pub const EXTRA_WALGREENS_BULB_NS: u64 = 25_000;
    /// Except for GE, whose slots have time for it.
    pub const DECODE_BYTE_NS: u64 = 4_500;
    pub const FRAME_NS: u64 = 600_000;

    pub fn one_wire_bit_ns(timing: pixelbridge_link::OneWire) -> u64 {
        let shortest = u64::from(timing.one_high_ns) + ONE_WIRE_LOW_NS;
        shortest.max(timing.period_ns.into()) + ONE_WIRE_POLL_NS
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Timing {
    /// For a frame to cross the serial line or USB.
    pub link: Duration,
    /// For it to go out on the strands.
    pub wire: Duration,
    /// For which it keeps the board busy, going out and otherwise.
    pub busy: Duration,
    /// From its first byte until the host hears that it has gone out.
    pub round_trip: Duration,
    /// How many frames to keep in flight. More would only wait in a queue.
    pub window: u8,
}

impl Timing {
    pub fn new(board: &Description, cable: Cable, layout: &Layout) -> Self {
        let is_avr = matches!(Model::of(board), Some(Model::Mega2560 | Model::Uno));
        let bytes = encoded_len(layout.frame_len);
        let (link, turnaround) = (cable.time_for(board, bytes), Cable::turnaround(board));

        // Each group starts, in order, on the first of the board's engines to come free.
        let mut engines = vec![0; usize::from(board.groups_at_once.max(1))];
        for group in &layout.groups {
            engines.sort_unstable();
            engines[0] += group_ns(board, group, is_avr);
        }
        let wire = Duration::from_nanos(engines.into_iter().max().unwrap_or(0));

        let (mut busy, mut round_trip, mut most) = (wire, link + wire + turnaround, u8::MAX);
        if is_avr {
            let memory = Memory::divide(board, layout.plan.len(), layout.frame_len);
            let has_ge = layout
                .groups
                .iter()
                .any(|group| matches!(group.signal, Signal::Ge | Signal::GeSmooth));
            let decoded_apart = if has_ge && memory.two_buffers { 0 } else { bytes as u64 };
            busy += Duration::from_nanos(avr::FRAME_NS + decoded_apart * avr::DECODE_BYTE_NS);
            round_trip += Duration::from_nanos(avr::FRAME_NS);
            most = memory.window;
        }
        let useful = if is_avr && round_trip > 2 * link.max(busy) { 3 } else { 2 };
        Self { link, wire, busy, round_trip, window: most.min(useful) }
    }

    /// The shortest time from one frame to the next.
    pub fn period(&self) -> Duration {
        self.link.max(self.busy).max(self.round_trip / self.window.into())
    }
}

fn group_ns(board: &Description, group: &Group, is_avr: bool) -> u64 {
    let lengths = group.lanes.iter().map(|lane| u64::from(lane.length));
    let in_turn = group.layout == link::Layout::Packed && !board.packed_in_parallel;
    let length = if in_turn { lengths.sum() } else { lengths.max().unwrap_or(0) };
    let on_avr = |ns| if is_avr { ns } else { 0 };
    let scans = if in_turn {
        0
    } else {
        group.lanes.iter().map(|lane| lane.length).collect::<HashSet<_>>().len()
    };
    let scanning = on_avr((scans * group.lanes.len()) as u64 * avr::SCAN_LANE_NS);
    scanning
        + match group.signal {
            Signal::OneWire(timing) | Signal::InvertedOneWire(timing) => {
                let bit = match is_avr {
                    true => avr::one_wire_bit_ns(timing),
                    false => timing.period_ns.into(),
                };
                length * 8 * bit + u64::from(timing.reset_us) * 1000
            }
            Signal::Clocked { latch_us } => {
                length * 8 * avr::CLOCKED_BIT_NS + u64::from(latch_us) * 1000
            }
            Signal::Ge | Signal::GeSmooth => {
                length * (u64::from(ge::BULB_NS) + on_avr(avr::EXTRA_GE_BULB_NS))
            }
            Signal::Walgreens => {
                length * (u64::from(walgreens::BULB_NS) + on_avr(avr::EXTRA_WALGREENS_BULB_NS))
            }
        }
}

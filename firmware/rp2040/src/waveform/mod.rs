//! Turns a group's part of a frame into steps, a chunk at a time. Nothing here touches hardware.

mod column;
mod ge;
mod lane;
mod one_wire;
pub mod steps;
mod walgreens;

use pixelbridge_link::{Group, Signal};

use lane::Lane;
use steps::{Chunk, PORTS, hold, ticks_from_us};

/// Longer than the pause that ends a frame for GE and Walgreens bulbs.
const BULB_REST_US: u16 = 300;

/// What comes before the data.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Opening {
    None,
    /// The low that ends a frame.
    Rest,
    /// Walgreens' start-up.
    Wake,
}

pub struct Waveform {
    signal: Signal,
    lanes: [Lane; PORTS],
    lane_count: usize,
    length: usize,
    opening: Opening,
    /// The first byte or bulb that is not yet in a chunk. `None` when all is.
    next: Option<usize>,
}

impl Waveform {
    pub fn can_make(signal: Signal) -> bool {
        match signal {
            Signal::OneWire(timing) | Signal::InvertedOneWire(timing) => one_wire::can_make(timing),
            Signal::Ge | Signal::GeSmooth | Signal::Walgreens => true,
            Signal::Clocked { .. } => false,
        }
    }

    /// For a group of a checked plan, whose data is at `start` in the frame.
    pub fn new(group: &Group, mut start: usize, opening: Opening) -> Self {
        let mut lanes = [Lane::default(); PORTS];
        for (slot, lane) in lanes.iter_mut().zip(group.lanes()) {
            *slot = Lane { pin: lane.pin.0.into(), start, length: lane.length.into() };
            start += lane.packed_len(group.signal) as usize;
        }
        let (lane_count, length) = (group.lanes().count(), group.length().into());
        Self { signal: group.signal, lanes, lane_count, length, opening, next: Some(0) }
    }

    pub fn pins(&self) -> u16 {
        self.lanes[..self.lane_count].iter().fold(0, |pins, lane| pins | 1 << lane.pin)
    }

    pub fn is_complete(&self) -> bool {
        self.next.is_none()
    }

    /// Goes back to the first pixel, after a rest.
    pub fn start_again(&mut self) {
        (self.opening, self.next) = (Opening::Rest, Some(0));
    }

    /// Writes the next chunk.
    pub fn fill(&mut self, frame: &[u8], chunk: &mut Chunk) {
        match core::mem::replace(&mut self.opening, Opening::None) {
            Opening::None => self.next = self.next.and_then(|at| self.fill_data(frame, at, chunk)),
            Opening::Rest => hold(chunk, 0, ticks_from_us(self.rest_us().into())),
            Opening::Wake => walgreens::wake(self.pins(), chunk),
        }
    }

    fn rest_us(&self) -> u16 {
        self.signal.one_wire().map_or(BULB_REST_US, |timing| timing.reset_us)
    }

    /// Returns where the next chunk starts, if one is needed.
    fn fill_data(&self, frame: &[u8], at: usize, chunk: &mut Chunk) -> Option<usize> {
        let lanes = &self.lanes[..self.lane_count];
        let up_to = |most: usize| at..self.length.min(at + most);
        let end = match self.signal {
            Signal::OneWire(timing) | Signal::InvertedOneWire(timing) => {
                let bytes = up_to(one_wire::CHUNK_BYTES);
                one_wire::fill(timing, lanes, frame, bytes.clone(), chunk);
                // A full chunk has no room for the reset, so another follows even the last.
                return (bytes.len() == one_wire::CHUNK_BYTES).then_some(bytes.end);
            }
            Signal::Walgreens => {
                walgreens::fill(lanes, frame, up_to(walgreens::CHUNK_BULBS), chunk);
                at + walgreens::CHUNK_BULBS
            }
            _ => {
                ge::fill(self.signal, lanes, frame, up_to(ge::CHUNK_BULBS), chunk);
                at + ge::CHUNK_BULBS
            }
        };
        (end < self.length).then_some(end)
    }
}

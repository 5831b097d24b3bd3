//! Turning levels into a board's frame. The host transposes, so that an AVR only copies to its ports.

use pixelbridge_link::{self as link, MAX_BANKS, Signal};

use crate::board::{Group, Layout};
use crate::chip;
use crate::config::Wire;

pub(super) struct Encoder {
    lanes: Vec<LaneEncoder>,
    /// For each sliced group and bank, where in the frame each bit time's byte lies.
    slices: Vec<Vec<usize>>,
    frame_len: usize,
    /// One lane's bits.
    packed: Vec<u8>,
}

struct LaneEncoder {
    wire: Wire,
    signal: Signal,
    place: Place,
}

enum Place {
    Packed { at: usize },
    Sliced { slices: usize, mask: u8, bits: usize },
}

impl Encoder {
    pub fn new(layout: &Layout, wires: &[Wire]) -> Self {
        let (mut lanes, mut slices, mut at) = (Vec::new(), Vec::new(), 0);
        for group in &layout.groups {
            let first_bank = slices.len();
            if group.layout == link::Layout::Sliced {
                slices.extend(place_slices(group, &mut at));
            }
            for (lane, &wire) in group.lanes.iter().zip(&group.wires) {
                let place = match group.layout {
                    link::Layout::Packed => {
                        let next = at + lane.packed_len(group.signal) as usize;
                        Place::Packed { at: std::mem::replace(&mut at, next) }
                    }
                    link::Layout::Sliced => Place::Sliced {
                        slices: first_bank + lane.pin.bank(),
                        mask: lane.pin.mask(),
                        bits: group.signal.bits(lane.length) as usize,
                    },
                };
                lanes.push(LaneEncoder { wire: wires[wire].clone(), signal: group.signal, place });
            }
        }
        Self { lanes, slices, frame_len: layout.frame_len, packed: Vec::new() }
    }

    pub fn encode(&mut self, levels: &[u8], frame: &mut Vec<u8>) {
        frame.clear();
        frame.resize(self.frame_len, 0);
        for LaneEncoder { wire, signal, place } in &self.lanes {
            self.packed.clear();
            pack(wire, *signal, &levels[wire.levels.clone()], &mut self.packed);
            match *place {
                Place::Packed { at } => {
                    frame[at..][..self.packed.len()].copy_from_slice(&self.packed)
                }
                Place::Sliced { slices, mask, bits } => {
                    for (bit, &at) in self.slices[slices][..bits].iter().enumerate() {
                        frame[at] |= mask * (self.packed[bit / 8] >> (7 - bit % 8) & 1);
                    }
                }
            }
        }
    }
}

/// Gives each bit time a byte for each bank that is still sending, from `at` on.
fn place_slices(group: &Group, at: &mut usize) -> [Vec<usize>; MAX_BANKS] {
    let mut bits = [0; MAX_BANKS];
    for lane in &group.lanes {
        bits[lane.pin.bank()] = bits[lane.pin.bank()].max(group.signal.bits(lane.length));
    }
    let mut places = [const { Vec::new() }; MAX_BANKS];
    for bit in 0..bits.into_iter().max().unwrap_or(0) {
        for bank in (0..MAX_BANKS).filter(|&bank| bit < bits[bank]) {
            places[bank].push(*at);
            *at += 1;
        }
    }
    places
}

/// Appends a wire's bits in the order that they go out, padded to a whole byte.
fn pack(wire: &Wire, signal: Signal, levels: &[u8], out: &mut Vec<u8>) {
    let halves = |byte: u8| [byte >> 4, byte & 0xF];
    let bulbs = levels.as_chunks::<4>().0.iter();
    match (&wire.chip.signal, signal) {
        (chip::Signal::OneWire(timing), _) => {
            out.extend_from_slice(timing.preamble);
            out.extend_from_slice(levels);
        }
        (chip::Signal::Clocked { framing, .. }, _) => {
            // Harmless in every frame, and a strand that has only now got its power needs them.
            out.resize(framing.start_up_zeros(wire.pixels), 0);
            framing.encode(levels, out);
        }
        (chip::Signal::Ge, Signal::Ge) => {
            out.extend(wire.fixed_brightness);
            pack_nibbles(bulbs.flat_map(|&[_, a, b, c]| [a, b, c]), out);
        }
        (chip::Signal::Ge, _) => {
            let bulb =
                |&[brightness, a, b, c]: &[u8; 4]| halves(brightness).into_iter().chain([a, b, c]);
            pack_nibbles(bulbs.flat_map(bulb), out);
        }
        (chip::Signal::Walgreens, _) => {
            pack_nibbles(levels.iter().rev().map(|level| level.reverse_bits() >> 4), out);
        }
    }
}

fn pack_nibbles(mut nibbles: impl Iterator<Item = u8>, out: &mut Vec<u8>) {
    while let Some(high) = nibbles.next() {
        out.push(high << 4 | nibbles.next().unwrap_or(0));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::board::{Bridge, Cable, Model, fit};
    use crate::config::Config;
    use crate::config::board::chains;

    fn frame(model: Model, strands: &[(&str, u16, usize)], levels: &[u8]) -> Vec<u8> {
        let mut text = "[[output]]\nname = 'b'\ntype = 'board'\ndevice = 'd'\n".to_owned();
        for (chip, port, pixels) in strands {
            text += &format!(
                "[[strand]]\nname = '{port}'\noutput = 'b'\nchip = '{chip}'\nport = {port}\n\
                 pixels = {pixels}\nuniverse = 1\n"
            );
        }
        let wires = &Config::parse(&text, "test").unwrap().outputs[0].wires;
        let layout =
            fit(&model.description(), Cable::alone(1_000_000, Bridge::Unknown), &chains(wires))
                .unwrap();
        let mut frame = Vec::new();
        Encoder::new(&layout, wires).encode(levels, &mut frame);
        frame
    }

    #[test]
    fn the_example_in_the_link_s_documentation_is_right() {
        let strands = [("walgreens", 1, 1), ("walgreens", 2, 2)];
        assert_eq!(frame(Model::Pico, &strands, &[1, 2, 15]), [0x80, 0xF4]);
        assert_eq!(frame(Model::Uno, &strands, &[1, 2, 15]), [3, 2, 2, 2, 0, 2, 0, 0]);
    }

    #[test]
    fn a_long_port_on_a_pico_costs_only_its_own_bytes() {
        let strands = [("ws2812b", 1, 1024), ("ws2812b", 16, 1)];
        let levels: Vec<u8> = (0..3075).map(|index| index as u8).collect();
        assert_eq!(frame(Model::Pico, &strands, &levels), levels);
    }
}

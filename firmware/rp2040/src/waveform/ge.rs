//! GE Color Effects. A bulb is a start pulse, three slots for each bit, and a quiet time.

use core::ops::Range;

use pixelbridge_link::Signal;
use pixelbridge_link::ge::*;

use super::column::Column;
use super::lane::Lane;
use super::steps::*;

const LEVEL_BITS: u8 = BRIGHTNESS_BITS + COLOUR_BITS;
const BULB_BITS: usize = (ADDRESS_BITS + LEVEL_BITS) as usize;
const PULSE_STEPS: usize = 1 + 3 * BULB_BITS;
pub const CHUNK_BULBS: usize = 3;
const SLOT: u32 = ticks_from_ns(SLOT_NS);

#[inline(never)]
pub fn fill(signal: Signal, lanes: &[Lane], frame: &[u8], bulbs: Range<usize>, chunk: &mut Chunk) {
    for (bulb, steps) in bulbs.clone().zip(share(chunk, bulbs.len())) {
        let mut columns = [Column::default(); 4];
        let mut sending = 0;
        for lane in lanes.iter().filter(|lane| lane.length > bulb) {
            let bits = (bulb as u32) << LEVEL_BITS | levels(signal, lane, frame, bulb);
            for (column, byte) in columns.iter_mut().zip((bits << (32 - BULB_BITS)).to_be_bytes()) {
                column.set(lane.pin, byte);
            }
            sending |= 1 << lane.pin;
        }

        let (pulses, quiet) = steps.split_at_mut(PULSE_STEPS);
        pulses[0] = step(sending, SLOT);
        for (byte, column) in pulses[1..].as_chunks_mut().0.chunks_mut(8).zip(&columns) {
            for (bit, ones) in byte.iter_mut().zip(column.levels()) {
                *bit = [step(0, SLOT), step(sending & !ones, SLOT), step(sending, SLOT)];
            }
        }
        hold(quiet, 0, ticks_from_ns(QUIET_NS));
    }
}

/// A bulb's brightness and colour.
fn levels(signal: Signal, lane: &Lane, frame: &[u8], bulb: usize) -> u32 {
    let at = usize::from(signal.lead_bits()) + bulb * usize::from(signal.unit_bits());
    let own = lane.bits(frame, at, signal.unit_bits());
    match signal {
        Signal::Ge => lane.bits(frame, 0, BRIGHTNESS_BITS) << COLOUR_BITS | own,
        _ => own,
    }
}

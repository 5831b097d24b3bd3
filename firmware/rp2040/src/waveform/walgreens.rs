//! Walgreens C9. A bulb is three start pulses, four bits and a gap.

use core::ops::Range;

use pixelbridge_link::walgreens::*;

use super::column::Column;
use super::lane::Lane;
use super::steps::*;

const START_STEPS: usize = 2 * START_PULSES as usize;
const LEVEL_STEPS: usize = 3 * LEVEL_BITS as usize;
pub const CHUNK_BULBS: usize = 4;

/// The long high and the long low that make the bulbs listen.
pub fn wake(pins: u16, chunk: &mut Chunk) {
    let (high, low) = chunk.split_at_mut(CHUNK_STEPS / 2);
    hold(high, pins, ticks_from_us(u32::from(WAKE_HIGH_MS) * 1000));
    hold(low, 0, ticks_from_us(u32::from(WAKE_LOW_MS) * 1000));
}

#[inline(never)]
pub fn fill(lanes: &[Lane], frame: &[u8], bulbs: Range<usize>, chunk: &mut Chunk) {
    for (bulb, steps) in bulbs.clone().zip(share(chunk, bulbs.len())) {
        let mut column = Column::default();
        let mut sending = 0;
        for lane in lanes.iter().filter(|lane| lane.length > bulb) {
            let level = lane.bits(frame, bulb * usize::from(LEVEL_BITS), LEVEL_BITS) as u8;
            column.set(lane.pin, level << (8 - LEVEL_BITS));
            sending |= 1 << lane.pin;
        }

        let (start, rest) = steps.split_at_mut(START_STEPS);
        let (level, gap) = rest.split_at_mut(LEVEL_STEPS);
        let lasting = |pins, ns| step(pins, ticks_from_ns(ns));
        start.as_chunks_mut().0.fill([lasting(sending, START_HIGH_NS), lasting(0, START_LOW_NS)]);
        for (bit, ones) in level.as_chunks_mut().0.iter_mut().zip(column.levels()) {
            *bit = [
                lasting(sending, ZERO_HIGH_NS),
                lasting(ones, ONE_HIGH_NS - ZERO_HIGH_NS),
                lasting(0, BIT_PERIOD_NS - ONE_HIGH_NS),
            ];
        }
        hold(gap, 0, ticks_from_ns(GAP_NS));
    }
}

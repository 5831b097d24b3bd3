//! WS281x and its kin. A bit is three steps: every lane high, only the ones high, all low.

use core::ops::Range;

use pixelbridge_link::OneWire;

use super::Lane;
use super::column::Column;
use super::steps::*;

const BYTE_STEPS: usize = 8 * 3;
pub const CHUNK_BYTES: usize = CHUNK_STEPS / BYTE_STEPS;
/// The processor could not keep two players fed with much shorter bits.
const SHORTEST_PERIOD_NS: u16 = 1_000;

/// The ticks in each of a bit's steps.
fn durations(timing: OneWire) -> [u32; 3] {
    let [zero, one, period] = [timing.zero_high_ns, timing.one_high_ns, timing.period_ns]
        .map(|ns| ticks_from_ns(ns.into()));
    [zero, one.saturating_sub(zero), period.saturating_sub(one)]
}

pub fn can_make(timing: OneWire) -> bool {
    timing.period_ns >= SHORTEST_PERIOD_NS
        && durations(timing).iter().all(|&ticks| ticks >= SHORTEST_TICKS)
}

/// Writes these bytes of every lane. Any room that is left becomes the reset.
#[inline(never)]
pub fn fill(timing: OneWire, lanes: &[Lane], frame: &[u8], bytes: Range<usize>, chunk: &mut Chunk) {
    let mut columns = [Column::default(); CHUNK_BYTES];
    // The pins whose lanes have just this many bytes here.
    let mut ending = [0u16; CHUNK_BYTES + 1];
    let mut sending = 0;
    for lane in lanes.iter().filter(|lane| lane.length > bytes.start) {
        let data = &frame[lane.start + bytes.start..lane.start + lane.length.min(bytes.end)];
        for (column, &byte) in columns.iter_mut().zip(data) {
            column.set(lane.pin, byte);
        }
        sending |= 1 << lane.pin;
        ending[data.len()] |= 1 << lane.pin;
    }

    let [all_high, ones_high, low] = durations(timing).map(|ticks| step(0, ticks));
    let (data, rest) = chunk.split_at_mut(bytes.len() * BYTE_STEPS);
    let data = data.as_chunks_mut::<BYTE_STEPS>().0;
    for ((steps, column), ended) in data.iter_mut().zip(&columns).zip(ending) {
        sending &= !ended;
        for (bit, ones) in steps.as_chunks_mut().0.iter_mut().zip(column.levels()) {
            *bit = [all_high | Step::from(sending), ones_high | Step::from(ones), low];
        }
    }
    hold(rest, 0, ticks_from_us(timing.reset_us.into()));
}

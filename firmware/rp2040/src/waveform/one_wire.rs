//! WS281x and its kin. A bit is three steps: every lane high, only the ones high, all low.

use core::ops::Range;

use pixelbridge_link::OneWire;

use super::column::Column;
use super::lane::Lane;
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
///
/// This is most of the processor's work. Its parts would run out of registers if they were inlined.
pub fn fill(timing: OneWire, lanes: &[Lane], frame: &[u8], bytes: Range<usize>, chunk: &mut Chunk) {
    let mut columns = [Column::default(); CHUNK_BYTES];
    let sending = gather(lanes, frame, bytes.start, &mut columns);
    let [all_high, ones_high, low] = durations(timing).map(|ticks| step(0, ticks));
    let (data, rest) = chunk.split_at_mut(bytes.len() * BYTE_STEPS);
    for ((steps, column), pins) in data.as_chunks_mut().0.iter_mut().zip(&columns).zip(&sending) {
        write_byte(steps, column, all_high | Step::from(*pins), ones_high, low);
    }
    hold(rest, 0, ticks_from_us(timing.reset_us.into()));
}

/// Copies each lane's bytes from `at` on, and returns the pins that have each of them.
#[inline(never)]
fn gather(
    lanes: &[Lane],
    frame: &[u8],
    at: usize,
    columns: &mut [Column; CHUNK_BYTES],
) -> [u16; CHUNK_BYTES] {
    let (mut ending, mut going_on) = ([0; CHUNK_BYTES], 0);
    for lane in lanes {
        let data = frame[lane.start..][..lane.length].get(at..).unwrap_or_default();
        // The usual case has a constant length, which needs no loop.
        if let Some(data) = data.first_chunk::<CHUNK_BYTES>() {
            columns.iter_mut().zip(data).for_each(|(column, &byte)| column.set(lane.pin, byte));
            going_on |= 1 << lane.pin;
            continue;
        }
        for ((column, pins), &byte) in columns.iter_mut().zip(&mut ending).zip(data) {
            column.set(lane.pin, byte);
            *pins |= 1 << lane.pin;
        }
    }
    ending.map(|pins| pins | going_on)
}

#[inline(never)]
fn write_byte(steps: &mut [Step; BYTE_STEPS], column: &Column, high: Step, data: Step, low: Step) {
    for (bit, ones) in steps.as_chunks_mut().0.iter_mut().zip(column.levels()) {
        *bit = [high, data | Step::from(ones), low];
    }
}

//! WS281x and its kin: a bank's ports at once from sliced data, or one port from packed data.
//!
//! The highs are counted in cycles, by jumping part-way into a row of `nop`s, so that the host can
//! choose them. The UART is emptied in the low after each bit, which a byte stretches by 0.8 µs.
//!
//! A pulse turns its pins over from the levels that the bank rests at, so the same instructions
//! serve a line that rests high.

use core::arch::asm;

use pixelbridge_link::{Group, Layout, OneWire};

use super::{Data, take};
use crate::chip::{InterruptsOff, Register};
use crate::ports;
use crate::serial::asm_with_poll;

/// A jump and a store.
const SHORTEST_ZERO_HIGH: u8 = 4;
/// A move, a jump and a store.
const SHORTEST_REST_OF_ONE: u8 = 5;
const SHORTEST_LOW: u8 = 16;
const MOST_NOPS: u8 = 16;

/// Cycles to add to each part of a bit.
#[derive(Clone, Copy)]
struct Padding {
    zero_high: u8,
    rest_of_one: u8,
    /// In threes.
    low: u8,
}

impl Padding {
    fn new(timing: OneWire) -> Self {
        // A cycle is 62.5 ns, and this keeps clear of 32-bit division.
        let cycles = |ns: u16| ((ns.min(5000) * 2 + 62) / 125) as u8;
        let zero_high =
            cycles(timing.zero_high_ns).saturating_sub(SHORTEST_ZERO_HIGH).min(MOST_NOPS);
        let so_far = SHORTEST_ZERO_HIGH + zero_high + SHORTEST_REST_OF_ONE;
        let rest_of_one = cycles(timing.one_high_ns).saturating_sub(so_far).min(MOST_NOPS);
        let low = cycles(timing.period_ns).saturating_sub(so_far + rest_of_one + SHORTEST_LOW);
        Self { zero_high, rest_of_one, low: low.div_ceil(3) }
    }
}

/// The pins that send until the data reaches `end`. No pins ends a list of these.
#[derive(Clone, Copy)]
#[repr(C)]
struct Stretch {
    pins: u8,
    end: *const u8,
}

const NO_MORE: Stretch = Stretch { pins: 0, end: core::ptr::null() };

#[inline(never)]
pub fn send(group: &Group, timing: OneWire, data: &mut Data) {
    let padding = Padding::new(timing);
    let mut stretch = |pins, len| Stretch { pins, end: take(data, len).as_ptr_range().end };
    let mut start = stretch(0, 0).end;
    for lane in group.lanes() {
        let port = ports::register(lane.pin);
        if group.layout == Layout::Packed {
            let whole = stretch(lane.pin.mask(), usize::from(lane.length));
            // SAFETY: a checked plan's lane is not empty, and lies inside the frame.
            unsafe { send_stretches::<true>(port, start, &[whole, NO_MORE], padding) };
            start = whole.end;
        } else {
            // Worked out first, since a pause where a short lane ends would latch the longer ones.
            let mut stretches = [NO_MORE; 8 + 1];
            for (slot, run) in stretches[..8].iter_mut().zip(group.runs()) {
                *slot = stretch(run.sending[lane.pin.bank()], run.units.len() * 8);
            }
            // SAFETY: likewise for each run. The first lane's bank is the whole group's.
            return unsafe { send_stretches::<false>(port, start, &stretches, padding) };
        }
    }
}

/// Sends eight bits from each byte if `PACKED`, and otherwise one slice.
///
/// # Safety
/// Each stretch must end after the one before, inside the frame that `start` points into.
#[inline(never)]
unsafe fn send_stretches<const PACKED: bool>(
    port: Register,
    start: *const u8,
    stretches: &[Stretch],
    padding: Padding,
) {
    let _off = InterruptsOff::new();
    // SAFETY: it reads the frame and writes a port. Y is restored, and no handler can see it changed.
    // No padding is more than MOST_NOPS, so each jump lands inside its row.
    unsafe {
        asm_with_poll!(
            asm,
            [
                "push r28",
                "push r29",
                "movw r28, r20",
                // r21:r20 and r19:r18 become the places to jump to.
                "ldi r20, pm_lo8(4f)",
                "ldi r21, pm_hi8(4f)",
                "sub r20, r18",
                "sbci r21, 0",
                "mov r25, r19",
                "ldi r18, pm_lo8(5f)",
                "ldi r19, pm_hi8(5f)",
                "sub r18, r25",
                "sbci r19, 0",
                "11: movw r30, r14", // The next stretch.
                "ld r24, Z+",
                "ld r22, Z+",
                "ld r23, Z+",
                "movw r14, r30",
                "mov r13, r24",
                "eor r13, r16", // r16 is the bank at rest, and r13 the bank in a pulse.
                "cpse r24, r1",
                "rjmp 2f",
                "rjmp 10f",
                "2:",
                ".if {packed}",
                // A 1 after the last bit marks the end of the byte.
                "ld r0, Y+",
                "sec",
                "rol r0",
                "3: sbc r25, r25",
                ".else",
                "ld r25, Y+",
                ".endif",
                "and r25, r24",
                "eor r25, r16",
                "movw r30, r20",
                "st X, r13", // Every line rises.
                "ijmp",
                ".rept {most_nops}",
                "nop",
                ".endr",
                "4: st X, r25", // The zeros fall.
                "movw r30, r18",
                "ijmp",
                "6: mov r25, r17",
                "7: dec r25",
                "brne 7b",
                "rjmp 1f",
                ".rept {most_nops}",
                "nop",
                ".endr",
                "5: st X, r16", // The ones fall.
                "cpse r17, r1",
                "rjmp 6b",
                "1:",
            ],
            [
                ".if {packed}",
                "lsl r0",
                "breq 1f",
                "rjmp 3b",
                ".endif",
                "1: cp r28, r22",
                "cpc r29, r23",
                "breq 1f",
                "rjmp 2b",
                "1: rjmp 11b",
                "10: pop r29",
                "pop r28",
            ],
            packed = const PACKED as u8,
            most_nops = const MOST_NOPS,
            out("r13") _,
            in("r16") port.read(),
            in("r17") padding.low,
            inout("r18") padding.zero_high => _,
            inout("r19") padding.rest_of_one => _,
            inout("r21r20") start => _,
            inout("r15r14") stretches.as_ptr() => _,
            out("r23r22") _,
            out("r24") _,
            out("r25") _,
            in("X") port.0,
            out("Z") _,
        );
    }
}

//! Walgreens C9 on every bank at once.

use core::arch::naked_asm;

use pixelbridge_link::walgreens::*;
use pixelbridge_link::{Group, MAX_BANKS, Plan, Signal};

use super::{Data, take};
use crate::chip::{InterruptsOff, PORTS, cycles};
use crate::incoming::Incoming;
use crate::ports::{self, LOW, parallel_asm};

/// Past the end of `data`, every bulb is dark.
#[inline(never)]
pub fn send(group: &Group, data: &mut Data, incoming: &mut Incoming) {
    static DARK: [u8; PORTS.len() * LEVEL_BITS as usize] = [0; _];
    for run in group.runs() {
        let len = ports::slice_len(&run) * usize::from(LEVEL_BITS);
        for _ in run.units {
            let slices =
                Some(take(data, len)).filter(|slices| slices.len() == len).unwrap_or(&DARK);
            let off = InterruptsOff::new();
            // SAFETY: interrupts are off, and there are four slices.
            unsafe { packet(&run.sending, slices.as_ptr()) };
            drop(off);
            incoming.wait_us((GAP_NS / 1000) as u16);
        }
    }
}

/// Bulbs listen only after a long high, a long low and a frame of zeros.
pub fn wake(plan: Plan, incoming: &mut Incoming) {
    for group in plan.groups().filter(|group| group.signal == Signal::Walgreens) {
        let Some(all) = group.runs().next() else { continue };
        for (levels, ms) in [(&all.sending[..], WAKE_HIGH_MS), (&LOW, WAKE_LOW_MS)] {
            ports::write(&InterruptsOff::new(), levels);
            (0..ms / 25).for_each(|_| incoming.wait_us(25_000));
        }
        send(&group, &mut [].iter(), incoming);
    }
}

/// Sends the Walgreens groups of a frame and no others. An empty frame darkens them.
pub fn repeat(plan: Plan, frame: &[u8], incoming: &mut Incoming) {
    let mut data = frame.iter();
    for group in plan.groups() {
        let bytes = take(&mut data, group.data_len() as usize);
        if group.signal == Signal::Walgreens {
            send(&group, &mut bytes.iter(), incoming);
        }
    }
}

/// # Safety
/// Interrupts must be off, and `slices` must point to four of them.
#[unsafe(naked)]
unsafe extern "C" fn packet(sending: &[u8; MAX_BANKS], slices: *const u8) {
    parallel_asm!(
        "walgreens.s",
        start_pulses = const START_PULSES,
        level_bits = const LEVEL_BITS,
        start_high = const cycles(START_HIGH_NS),
        start_low = const cycles(START_LOW_NS),
        zero_high = const cycles(ZERO_HIGH_NS),
        one_high = const cycles(ONE_HIGH_NS),
        bit_period = const cycles(BIT_PERIOD_NS),
    )
}

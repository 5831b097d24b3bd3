//! Chips with a clock line, one lane after another. The host has made their whole byte stream.

use pixelbridge_link::Group;

use super::{Data, take};
use crate::chip::{InterruptsOff, Register};
use crate::{ports, serial};

#[inline(never)]
pub fn send(group: &Group, data: &mut Data) {
    for lane in group.lanes() {
        let clock = lane.clock.unwrap_or(lane.pin);
        let bytes = take(data, usize::from(lane.length));
        let line = |pin| (ports::register(pin), pin.mask());
        shift_out(bytes, line(lane.pin), line(clock));
    }
}

/// The loop takes over 16 cycles a bit, so the clock stays under 1 MHz.
#[inline(never)]
fn shift_out(bytes: &[u8], (data, data_mask): (Register, u8), (clock, clock_mask): (Register, u8)) {
    let off = InterruptsOff::new();
    let rest = data.read();
    for &byte in bytes {
        let mut bits = byte;
        for _ in 0..8u8 {
            data.write(if bits & 0x80 != 0 { rest | data_mask } else { rest });
            bits <<= 1;
            // The two may share a bank.
            let idle = clock.read();
            clock.write(idle | clock_mask);
            serial::poll(&off);
            clock.write(idle);
        }
    }
    data.write(rest);
}

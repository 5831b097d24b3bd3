//! The waveforms. Each driver sends one group, and takes that group's bytes from the frame.

mod clocked;
mod ge;
mod one_wire;
pub mod walgreens;

use pixelbridge_link::{Plan, Signal};

use crate::incoming::Incoming;

/// What is left of a frame.
type Data<'a> = core::slice::Iter<'a, u8>;

pub fn frame(plan: Plan, frame: &[u8], incoming: &mut Incoming) {
    let mut data = frame.iter();
    for group in plan.groups() {
        match group.signal {
            Signal::OneWire(timing) | Signal::InvertedOneWire(timing) => {
                one_wire::send(&group, timing, &mut data);
                incoming.wait_us(timing.reset_us);
            }
            Signal::Clocked { latch_us } => {
                clocked::send(&group, &mut data);
                incoming.wait_us(latch_us);
            }
            Signal::Ge | Signal::GeSmooth => ge::send(&group, &mut data, incoming),
            Signal::Walgreens => walgreens::send(&group, &mut data, incoming),
        }
    }
}

fn take<'a>(data: &mut Data<'a>, len: usize) -> &'a [u8] {
    let (taken, rest) = data.as_slice().split_at(len.min(data.len()));
    *data = rest.iter();
    taken
}

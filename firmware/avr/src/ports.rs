//! The output pins. Groups take turns, so a write may set a whole bank. The bulbs' drivers take
//! every line to rest low, which a checked plan promises them.

use pixelbridge_link::{Pin, Plan, Run};

use crate::chip::{InterruptsOff, PORTS, Register};

pub const LOW: [u8; PORTS.len()] = [0; PORTS.len()];

pub fn register(pin: Pin) -> Register {
    Register(PORTS[pin.bank()])
}

pub fn write(_: &InterruptsOff, levels: &[u8]) {
    PORTS.iter().zip(levels).for_each(|(&port, &level)| Register(port).write(level));
}

/// Makes the plan's pins outputs, each at its level of rest, and lets go of the others.
pub fn claim(plan: Plan) {
    let (mut outputs, mut rest) = (LOW, LOW);
    for group in plan.groups() {
        for lane in group.lanes() {
            for pin in [lane.pin, lane.clock.unwrap_or(lane.pin)] {
                outputs[pin.bank()] |= pin.mask();
            }
            if group.signal.rests_high() {
                rest[lane.pin.bank()] |= lane.pin.mask();
            }
        }
    }
    let off = InterruptsOff::new();
    write(&off, &rest);
    // Each direction register lies just below its port.
    PORTS.iter().zip(outputs).for_each(|(port, pins)| Register(port - 1).write(pins));
}

/// The bytes in one bit time of sliced data: one for each bank that is sending.
pub fn slice_len(run: &Run) -> usize {
    run.sending.iter().filter(|&&pins| pins != 0).count()
}

/// The body of a naked function, from a file that may use `poll` and the macros of `banks.s`.
macro_rules! parallel_asm {
    ($file:literal, $($operands:tt)*) => {
        $crate::serial::asm_with_poll!(
            naked_asm,
            [".ifndef .Lmacros", ".set .Lmacros, 1", ".macro poll"],
            [".endm", include_str!("banks.s"), ".endif", include_str!($file)],
            banks = const $crate::chip::PORTS.len(),
            port0 = const $crate::ports::address(0),
            port1 = const $crate::ports::address(1),
            port2 = const $crate::ports::address(2),
            port3 = const $crate::ports::address(3),
            port4 = const $crate::ports::address(4),
            port5 = const $crate::ports::address(5),
            $($operands)*
        )
    };
}
pub(crate) use parallel_asm;

/// 0 for a bank that this chip lacks.
pub const fn address(bank: usize) -> usize {
    if bank < PORTS.len() { PORTS[bank] } else { 0 }
}

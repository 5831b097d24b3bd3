//! What the AVR firmware says about itself, here so that `check` knows it with no board.

use crate::{Description, MAX_BANKS, Model, Signals};

pub const MEGA2560: Description =
    avr(Model::MEGA2560, [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0], 7_400);

/// PD0 and PD1 are the serial line, and the top two bits of PB and PC have no header pin.
pub const UNO: Description = avr(Model::UNO, [0x3F, 0x3F, 0xFC, 0, 0, 0, 0, 0], 1_400);

const fn avr(model: Model, banks: [u8; MAX_BANKS], capacity: u32) -> Description {
    Description {
        model,
        banks,
        capacity,
        packed: Signals::ONE_WIRE.and(Signals::CLOCKED),
        sliced: Signals::ONE_WIRE.and(Signals::GE).and(Signals::WALGREENS),
        groups_at_once: 1,
        packed_in_parallel: false,
        native_usb: false,
        boot_loader: false,
    }
}

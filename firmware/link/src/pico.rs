//! What the Pico's firmware says about itself, here so that `check` knows it with no board.

use crate::{Description, Model, Plan, Signals};

/// 16 ports of 1,024 RGBW pixels.
pub const MAX_FRAME_LEN: usize = 16 * 1024 * 4;

pub const PICO: Description = {
    let mut pico = Description {
        model: Model::PICO,
        banks: [0xFF, 0xFF, 0, 0, 0, 0, 0, 0],
        capacity: 0,
        packed: Signals::ONE_WIRE
            .and(Signals::INVERTED_ONE_WIRE)
            .and(Signals::GE)
            .and(Signals::WALGREENS),
        sliced: Signals::NONE,
        // One on each PIO block.
        groups_at_once: 2,
        packed_in_parallel: true,
        native_usb: true,
        boot_loader: true,
    };
    pico.capacity = (MAX_FRAME_LEN + Plan::max_len(&pico)) as u32;
    pico
};

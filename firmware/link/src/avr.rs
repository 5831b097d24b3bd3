//! What the AVR firmware says about itself, here so that `check` knows it with no board.

use crate::framing::encoded_len;
use crate::{Description, MAX_BANKS, Model, Plan, Signals};

/// The rates that the firmware tries in turn. All are exact at 16 MHz.
pub const BAUD_RATES: [u32; 3] = [1_000_000, 500_000, 250_000];

pub const MEGA2560: Description =
    avr(Model::MEGA2560, [0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0xFF, 0, 0], 7_400);

/// PD0 and PD1 are the serial line, and the top two bits of PB and PC have no header pin.
pub const UNO: Description = avr(Model::UNO, [0x3F, 0x3F, 0xFC, 0, 0, 0, 0, 0], 1_400);

const fn avr(model: Model, banks: [u8; MAX_BANKS], capacity: u32) -> Description {
    let one_wire = Signals::ONE_WIRE.and(Signals::INVERTED_ONE_WIRE);
    Description {
        model,
        banks,
        capacity,
        packed: one_wire.and(Signals::CLOCKED),
        sliced: one_wire.and(Signals::GE).and(Signals::WALGREENS),
        groups_at_once: 1,
        packed_in_parallel: false,
        native_usb: false,
        boot_loader: false,
    }
}

/// The receive queue always has this much, for short messages and for bytes not yet decoded.
const SHORTEST_QUEUE: usize = 128;

/// The RAM that [`Memory`] shares out.
pub const fn pool_len(board: &Description) -> usize {
    board.capacity as usize + SHORTEST_QUEUE
}

/// How the pool is shared: the plan, one or two frame buffers, and the rest for the receive queue.
pub struct Memory {
    pub buffer_len: usize,
    /// With two, a frame is decoded while another goes out. With one it waits in the queue.
    pub two_buffers: bool,
    pub window: u8,
}

impl Memory {
    /// For a plan that has passed [`Plan::check`].
    pub fn divide(board: &Description, plan_len: usize, frame_len: usize) -> Self {
        let buffer_len = frame_len.max(Plan::max_len(board));
        let message_len = encoded_len(frame_len);
        let spare = (board.capacity as usize).saturating_sub(plan_len + buffer_len);
        let two_buffers = spare >= buffer_len + message_len;
        let queue_len = if two_buffers { spare - buffer_len } else { spare };
        // One-wire bits leave no time to decode, so the queue alone must hold what is in flight.
        let queued = u8::from(queue_len >= message_len) + u8::from(queue_len >= 2 * message_len);
        Self { buffer_len, two_buffers, window: 1 + queued }
    }
}

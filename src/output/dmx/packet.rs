//! What a DMX512 packet has in it, whichever adapter sends it.

/// Slot 0, which marks a packet as levels.
pub const START_CODE: u8 = 0;

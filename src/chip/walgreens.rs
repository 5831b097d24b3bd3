//! Walgreens C9: bulbs of one fixed colour and 16 levels. A packet is three start pulses, then four
//! bits, lowest first. A bulb keeps the new packet and passes on its old one, so the farthest bulb's
//! goes first. After about 20 s with no packet, the bulbs start a show of their own.

use std::time::Duration;

/// One SPI bit is 1.6 µs.
pub(super) const SPI_HZ: u32 = 625_000;
/// High for 6.4 µs, three times.
const START: [u8; 3] = [0x78; 3];
/// Highs of 1.6 and 3.2 µs.
const ZERO_AND_ONE: [u8; 2] = [0b0100, 0b0110];
/// At least 100 µs between packets.
const GAP: [u8; 8] = [0; 8];

/// The bulbs start listening after 150 ms high, 225 ms low and a frame of zeros.
pub(super) const WAKE_HZ: u32 = 100_000;
pub(super) const WAKE_HIGH_BYTES: usize = 1875;
pub(super) const WAKE_LOW: Duration = Duration::from_millis(225);

pub(super) fn encode(levels: &[u8], out: &mut Vec<u8>) {
    out.extend(GAP);
    for level in levels.iter().rev() {
        let code = |bit: u8| ZERO_AND_ONE[usize::from(level >> bit & 1)];
        out.extend(START);
        out.extend([code(0) << 4 | code(1), code(2) << 4 | code(3)]);
        out.extend(GAP);
    }
}

//! GE Color Effects (G-35). A frame sets one bulb: a high start pulse, then 6 bits of address, 8 of
//! brightness and 4 for each colour. Each bit is low, then high, and a long low is a 1.
//!
//! After power-up a bulb keeps the address of the first frame to reach it. Every refresh is a sweep
//! in wire order, so a strand numbers itself whenever it is switched on between two of them.

/// Address 63 reaches every bulb.
pub const MOST_BULBS: usize = 63;
/// What GE's own controller sends. More may overheat the bulbs.
pub const TOP_BRIGHTNESS: u8 = 0xCC;

/// One SPI byte is one data bit of 26.7 µs.
pub(super) const SPI_HZ: u32 = 300_000;
/// High for 10 µs.
const START: u8 = 0x0E;
/// With the last bit of the byte before, lows of 6.7 and 20 µs.
const ZERO_AND_ONE: [u8; 2] = [0x7E, 0x06];
/// A bulb needs 30 µs of quiet after its frame.
const QUIET: [u8; 2] = [0; 2];

pub(super) fn encode(levels: &[u8], out: &mut Vec<u8>) {
    out.extend(QUIET);
    for (address, bulb) in (0u32..).zip(levels.as_chunks::<4>().0) {
        let [brightness, a, b, c] = bulb.map(u32::from);
        let frame = address << 20 | brightness << 12 | a << 8 | b << 4 | c;
        out.push(START);
        out.extend((0..26).rev().map(|bit| ZERO_AND_ONE[(frame >> bit & 1) as usize]));
        out.extend(QUIET);
    }
}

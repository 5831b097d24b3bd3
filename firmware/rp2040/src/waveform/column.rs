//! Turns a byte for each pin into the levels of all the pins for each bit.

use super::steps::PORTS;

/// One byte for each pin, each placed where `levels` needs the fewest exchanges.
#[derive(Clone, Copy, Default)]
#[repr(align(4))]
pub struct Column([u8; PORTS]);

impl Column {
    #[inline(always)]
    pub fn set(&mut self, pin: usize, byte: u8) {
        self.0[(pin & 3) << 2 | (pin & 4) >> 1 | (pin & 8) >> 3] = byte;
    }

    /// The pins that have a 1, for each bit from the top one down.
    ///
    /// This transposes a 16 × 8 matrix of bits. Each round exchanges one bit of the pin's number
    /// with one bit of the bit's.
    #[inline(always)]
    pub fn levels(&self) -> [u16; 8] {
        let [a, b, c, d] = core::array::from_fn(|at| u32::from_le_bytes(self.0.as_chunks().0[at]));
        let ((a, b), (c, d)) = (exchange(a, b, 1, 0x5555_5555), exchange(c, d, 1, 0x5555_5555));
        let ((a, c), (b, d)) = (exchange(a, c, 2, 0x3333_3333), exchange(b, d, 2, 0x3333_3333));
        let [a, b, c, d] = [a, b, c, d].map(|word| {
            let differing = (word >> 12 ^ word) & 0xF0F0;
            word ^ differing ^ differing << 12
        });
        [d >> 16, c >> 16, b >> 16, a >> 16, d, c, b, a].map(|half| half as u16)
    }
}

/// Swaps the bits of `second` that are in `mask` with those of `first` that are `shift` higher.
#[inline(always)]
fn exchange(first: u32, second: u32, shift: u32, mask: u32) -> (u32, u32) {
    let differing = (first >> shift ^ second) & mask;
    (first ^ differing << shift, second ^ differing)
}

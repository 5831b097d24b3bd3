//! One port's part of a frame.

#[derive(Clone, Copy, Default)]
pub struct Lane {
    pub pin: usize,
    /// Where its data starts in the frame.
    pub start: usize,
    /// In the signal's units.
    pub length: usize,
}

impl Lane {
    /// `count` bits, at most 24, from the lane's bit `at` on.
    pub fn bits(&self, frame: &[u8], at: usize, count: u8) -> u32 {
        let byte = |offset| frame.get(self.start + at / 8 + offset).copied().unwrap_or(0);
        u32::from_be_bytes(core::array::from_fn(byte)) << (at % 8) >> (32 - count)
    }
}

//! The two steps that the compiler cannot be relied on to vectorise, for any processor.

/// Sixteen pixels from their blue, green and red.
pub fn interleave([blue, green, red]: [&[u8; 16]; 3], words: &mut [u32; 16]) {
    *words = std::array::from_fn(|at| u32::from_le_bytes([blue[at], green[at], red[at], 0]));
}

/// Four ticks of one word. Each keeps some of its bits, and then flips some.
pub fn repeat(word: u32, keep: &[u32; 4], flip: &[u32; 4], ticks: &mut [u32; 4]) {
    *ticks = std::array::from_fn(|at| word & keep[at] ^ flip[at]);
}

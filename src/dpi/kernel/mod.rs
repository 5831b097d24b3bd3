//! The loops that run for every bit of every frame.
//!
//! tests/dpi builds this folder alone for arm64, so it imports nothing from the rest of the node.

#[cfg_attr(target_arch = "aarch64", path = "neon.rs")]
#[cfg_attr(target_arch = "x86_64", path = "sse2.rs")]
#[cfg_attr(not(any(target_arch = "aarch64", target_arch = "x86_64")), path = "plain.rs")]
mod vector;

/// The bytes of each strand that are worked on at once. Three banks of them fit the first cache.
pub const BLOCK: usize = 96;

/// For each pin, a block of its strand's bytes.
pub type Rows = [[u8; BLOCK]; 24];
/// For each bit of a byte, first sent first, and each byte of a block: that bit of every pin.
pub type Words = [[u32; BLOCK]; 8];
/// Four ticks, which is one store.
pub type Quad = [u32; 4];
/// The 48 ticks of each bit of one byte.
pub type ByteTicks = [[Quad; 12]; 8];

/// The first quad that carries a bit's value.
pub const VALUE_QUAD: usize = 4;

/// Turns rows of bytes into words of pins.
#[inline(never)]
pub fn transpose(rows: &Rows, scratch: &mut Rows, words: &mut Words) {
    for colour in 0..3 {
        transpose_eight(&rows.as_chunks().0[colour], &mut scratch.as_chunks_mut().0[colour]);
    }
    const GROUPS: usize = 8 * BLOCK / 16;
    let (bytes, words) = (scratch.as_flattened().as_chunks().0, words.as_flattened_mut());
    for (at, words) in words.as_chunks_mut().0.iter_mut().enumerate() {
        vector::interleave([&bytes[at], &bytes[GROUPS + at], &bytes[2 * GROUPS + at]], words);
    }
}

/// In every column, bit `7 - k` of row `pin` becomes bit `pin` of row `k`. The compiler vectorises
/// this by itself.
#[inline(always)]
fn transpose_eight(rows: &[[u8; BLOCK]; 8], turned: &mut [[u8; BLOCK]; 8]) {
    for column in 0..BLOCK / 8 {
        let mut bits = [0; 8];
        for pin in 0..8 {
            bits[pin] = u64::from_le_bytes(rows[pin].as_chunks().0[column]);
        }
        swap_squares::<4>(&mut bits, 0x0F0F_0F0F_0F0F_0F0F);
        swap_squares::<2>(&mut bits, 0x3333_3333_3333_3333);
        swap_squares::<1>(&mut bits, 0x5555_5555_5555_5555);
        for bit in 0..8 {
            turned[bit].as_chunks_mut().0[column] = bits[7 - bit].to_le_bytes();
        }
    }
}

/// Swaps the two off-diagonal squares, `SIDE` bits wide, of every square twice that size.
#[inline(always)]
fn swap_squares<const SIDE: usize>(rows: &mut [u64; 8], low_halves: u64) {
    for upper in 0..8 {
        if upper & SIDE == 0 {
            let differences = (rows[upper] >> SIDE ^ rows[upper + SIDE]) & low_halves;
            rows[upper + SIDE] ^= differences;
            rows[upper] ^= differences << SIDE;
        }
    }
}

/// Without latches. `pins` has, for each tick, those on which a one is still high.
/// `line` is for the bytes of the block from `first`.
#[inline(never)]
pub fn write_direct<const QUADS: usize>(
    words: &Words,
    first: usize,
    pins: &[Quad; QUADS],
    line: &mut [ByteTicks],
) {
    for (byte, ticks) in (first..BLOCK).zip(line) {
        for bit in 0..8 {
            let word = words[bit][byte];
            for quad in 0..QUADS {
                vector::repeat(word, &pins[quad], &[0; 4], &mut ticks[bit][VALUE_QUAD + quad]);
            }
        }
    }
}

/// With latches: each bank has one quad, in which `flips` raises its enable and turns over the pins
/// of inverted chips. `line` is for the bytes of the block from `first`.
#[inline(never)]
pub fn write_latched<const BANKS: usize>(
    words: &[Words; 3],
    first: usize,
    flips: &[Quad; BANKS],
    line: &mut [ByteTicks],
) {
    for (byte, ticks) in (first..BLOCK).zip(line) {
        for bit in 0..8 {
            for bank in 0..BANKS {
                let word = words[bank][bit][byte];
                vector::repeat(word, &[!0; 4], &flips[bank], &mut ticks[bit][VALUE_QUAD + bank]);
            }
        }
    }
}

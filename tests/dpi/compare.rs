//! Holds the encoder's inner loops to a plain version that takes one bit of one pin at a time.
//! tests/setup/dpi also builds this file as a program of its own, for arm64.

use std::array::from_fn;
use std::hint::black_box;

#[path = "../../src/dpi/kernel/mod.rs"]
mod kernel;
#[path = "../../src/dpi/kernel/plain.rs"]
mod plain;

use kernel::{BLOCK, ByteTicks, Quad, Rows, VALUE_QUAD, Words};

const UNTOUCHED: ByteTicks = [[[0xDEAD_BEEF; 4]; 12]; 8];
const BLOCKS: usize = 20;

fn plain_word(rows: &Rows, byte: usize, bit: usize) -> u32 {
    let bit_of = |pin: usize| black_box(rows[pin][byte]) >> (7 - bit) & 1;
    let colours: [[u8; 16]; 3] =
        from_fn(|colour| [(0..8).map(|pin| bit_of(8 * colour + pin) << pin).sum(); 16]);
    let mut words = [0; 16];
    plain::interleave(colours.each_ref(), &mut words);
    words[byte % 16]
}

fn plain_quad(word: u32, keep: Quad, flip: Quad) -> Quad {
    let mut ticks = [0; 4];
    plain::repeat(word, &keep, &flip, &mut ticks);
    ticks
}

/// `expected` gives the four ticks of a quad from its number, its byte and its bit.
fn compare(
    quads: usize,
    write: impl Fn(usize, &mut [ByteTicks]),
    expected: impl Fn(usize, usize, usize) -> Quad,
) {
    let (mut drawn, mut wanted) = (vec![UNTOUCHED; BLOCK], vec![UNTOUCHED; BLOCK]);
    for (number, line) in drawn.chunks_mut(3).enumerate() {
        write(3 * number, line);
    }
    for (byte, bits) in wanted.iter_mut().enumerate() {
        for (bit, ticks) in bits.iter_mut().enumerate() {
            (0..quads).for_each(|quad| ticks[VALUE_QUAD + quad] = expected(quad, byte, bit));
        }
    }
    assert!(drawn == wanted, "the two differ with {quads} quads");
}

fn direct<const QUADS: usize>(rows: &Rows, words: &Words, pins: [Quad; QUADS]) {
    compare(
        QUADS,
        |first, line| kernel::write_direct(words, first, &pins, black_box(line)),
        |quad, byte, bit| plain_quad(plain_word(rows, byte, bit), pins[quad], [0; 4]),
    );
}

fn latched<const BANKS: usize>(rows: &[Rows; 3], words: &[Words; 3], flips: [Quad; BANKS]) {
    compare(
        BANKS,
        |first, line| kernel::write_latched(words, first, &flips, black_box(line)),
        |bank, byte, bit| plain_quad(plain_word(&rows[bank], byte, bit), [!0; 4], flips[bank]),
    );
}

pub fn main() {
    let mut seed: u32 = 16;
    let mut random = || {
        seed = seed.wrapping_mul(1_664_525).wrapping_add(1_013_904_223);
        seed.rotate_left(8)
    };
    let (mut scratch, mut words) = ([[0; BLOCK]; 24], [[[!0; BLOCK]; 8]; 3]);
    for _ in 0..BLOCKS {
        let rows: [Rows; 3] = from_fn(|_| from_fn(|_| from_fn(|_| random() as u8)));
        for (rows, words) in rows.iter().zip(&mut words) {
            kernel::transpose(rows, &mut scratch, words);
        }
        let mut quad = |_| from_fn(|_| random());
        direct::<4>(&rows[0], &words[0], from_fn(&mut quad));
        direct::<8>(&rows[0], &words[0], from_fn(&mut quad));
        latched::<1>(&rows, &words, from_fn(&mut quad));
        latched::<2>(&rows, &words, from_fn(&mut quad));
        latched::<3>(&rows, &words, from_fn(&mut quad));
    }
    println!("{BLOCKS} blocks agree");
}

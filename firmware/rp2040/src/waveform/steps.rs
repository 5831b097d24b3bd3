//! What a player plays. A step sets all sixteen pins and holds them: the levels are its low half,
//! and a count is its high half.

use pixelbridge_link::pico::PICO;

pub const PORTS: usize = PICO.port_count();

/// Every pulse of every chip is a whole number of these 62.5 ns ticks.
pub const TICK_HZ: u32 = 16_000_000;
const TICKS_PER_US: u32 = TICK_HZ / 1_000_000;
/// The PIO's three instructions.
pub const SHORTEST_TICKS: u32 = 3;
const LONGEST_TICKS: u32 = SHORTEST_TICKS + u16::MAX as u32;

/// Twelve one-wire bytes, so that a chunk ends between pixels, whether RGB or RGBW. Only a pixel of
/// eight bytes can straddle two.
pub const CHUNK_STEPS: usize = 12 * 8 * 3;

pub type Step = u32;
/// Always ends low, since the player may stop after it.
pub type Chunk = [Step; CHUNK_STEPS];

/// To the nearest tick, for up to 250 µs. In fixed point, since this processor divides slowly.
pub const fn ticks_from_ns(ns: u32) -> u32 {
    const ONE: u32 = 1 << 20;
    (ns * (TICKS_PER_US * ONE / 1000) + ONE / 2) / ONE
}

pub const fn ticks_from_us(us: u32) -> u32 {
    us * TICKS_PER_US
}

pub const fn step(high_pins: u16, ticks: u32) -> Step {
    (ticks - SHORTEST_TICKS) << 16 | high_pins as u32
}

/// Spreads one level over all of `steps`, lengthening it if there are too many.
///
/// The long steps come first. So the time has all but passed when the DMA delivers the last one,
/// and a waveform is over when its player stops.
pub fn hold(steps: &mut [Step], high_pins: u16, ticks: u32) {
    steps.fill(step(high_pins, SHORTEST_TICKS));
    let mut left = ticks.saturating_sub(steps.len() as u32 * SHORTEST_TICKS);
    for slot in steps {
        if left == 0 {
            break;
        }
        let extra = left.min(LONGEST_TICKS - SHORTEST_TICKS);
        *slot = step(high_pins, SHORTEST_TICKS + extra);
        left -= extra;
    }
}

/// Cuts a chunk into equal parts. There are at most four, so that no step is left over.
pub fn share(chunk: &mut Chunk, parts: usize) -> impl Iterator<Item = &mut [Step]> {
    assert!(CHUNK_STEPS.is_multiple_of(parts));
    chunk.chunks_exact_mut(CHUNK_STEPS / parts)
}

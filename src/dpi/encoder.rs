//! Levels into a picture.
//!
//! Most of the picture is the same in every frame, and is drawn once for each buffer. A frame then
//! writes only the ticks that carry values. A display's memory is not cached, so both write it in
//! order and neither reads it.

use std::array::from_fn;

use super::kernel::{BLOCK, ByteTicks, Quad, Rows, VALUE_QUAD, Words};
use super::kernel::{transpose, write_direct, write_latched};
use super::mode::{BIT_TICKS, BYTE_TICKS, LINE_BYTES, LOW_LINES, Mode, WIDTH};
use super::plan::{Bank, Lane, Plan};
use super::shape::VALUE_TICK;
use super::wiring::{Gpio, MOST_BANKS};

/// A bank's turn at the pins: the data, the data with the enable for two ticks, and the data again.
const TURN_TICKS: usize = 4;
const _: () = assert!(VALUE_QUAD * TURN_TICKS == VALUE_TICK && BLOCK.is_multiple_of(LINE_BYTES));

/// A buffer of XRGB8888, in which bit n of a pixel is GPIO n + 4.
pub struct Canvas<'a> {
    pub ticks: &'a mut [u32],
    /// From the start of one line to the start of the next, in pixels.
    pub pitch: usize,
}

impl Canvas<'_> {
    /// The lines that carry bytes.
    fn lines(&mut self, mode: Mode) -> impl Iterator<Item = &mut [u32]> {
        let lines = self.ticks.chunks_mut(self.pitch).take(mode.height).skip(LOW_LINES);
        lines.map(|line| &mut line[..WIDTH])
    }
}

pub struct Encoder {
    plan: Plan,
    masks: Masks,
    /// By bank.
    rows: Vec<Rows>,
    words: Box<[Words; MOST_BANKS]>,
    scratch: Box<Rows>,
}

impl Encoder {
    pub fn new(plan: Plan) -> Self {
        Self {
            masks: Masks::new(&plan.banks),
            rows: vec![[[0; BLOCK]; 24]; plan.banks.len()],
            words: Box::new([[[0; BLOCK]; 8]; MOST_BANKS]),
            scratch: Box::new([[0; BLOCK]; 24]),
            plan,
        }
    }

    pub fn mode(&self) -> Mode {
        self.plan.mode
    }

    /// Draws what no frame changes on a buffer whose first line is low. `draw` must follow.
    pub fn draw_background(&self, mut canvas: Canvas<'_>) {
        let lanes = || self.plan.banks.iter().flat_map(|bank| &bank.lanes);
        let bytes = canvas.lines(self.mode()).flat_map(|line| line.chunks_mut(BYTE_TICKS));
        let mut two_bits = [0; 2 * BIT_TICKS];
        for (byte, ticks) in bytes.enumerate() {
            if byte == 0 || lanes().any(|lane| lane.bytes() == byte) {
                two_bits = self.two_zeros(byte);
            }
            ticks.as_chunks_mut().0.fill(two_bits);
        }
    }

    /// Two bits of zero, or one at 400 kHz, on every strand that is long enough to have this byte.
    fn two_zeros(&self, byte: usize) -> [u32; 2 * BIT_TICKS] {
        let mut ticks = [0; 2 * BIT_TICKS];
        for (half, ticks) in ticks.chunks_mut(BIT_TICKS).enumerate() {
            let rises = |lane: &&Lane| byte < lane.bytes() && half % lane.shape.stretch() == 0;
            for (index, bank) in self.plan.banks.iter().enumerate() {
                let rising = bank.lanes.iter().filter(rises);
                if bank.enable.is_none() {
                    for lane in rising {
                        let high = &mut ticks[lane.shape.rise..VALUE_TICK];
                        high.iter_mut().for_each(|tick| *tick |= lane.pin.mask());
                    }
                    continue;
                }
                let shape = bank.lanes[0].shape;
                // A slow bit falls in the turn in which its second half does not rise.
                let turns = [(shape.rise, pins(rising)), (VALUE_TICK, 0), (shape.fall, 0)];
                for (tick, high) in turns.into_iter().filter(|&(tick, _)| tick < BIT_TICKS) {
                    ticks[tick + index * TURN_TICKS..][..TURN_TICKS]
                        .copy_from_slice(&turn(bank, high));
                }
            }
        }
        ticks
    }

    /// Draws a frame over the background, or over any other frame.
    pub fn draw(&mut self, levels: &[u8], mut canvas: Canvas<'_>) {
        for (index, line) in canvas.lines(self.mode()).enumerate() {
            let byte = index * LINE_BYTES;
            if byte.is_multiple_of(BLOCK) {
                self.load_block(levels, byte);
            }
            self.write(byte % BLOCK, line.as_chunks_mut().0.as_chunks_mut().0.as_chunks_mut().0);
        }
    }

    fn load_block(&mut self, levels: &[u8], first: usize) {
        for ((bank, rows), words) in
            self.plan.banks.iter().zip(&mut self.rows).zip(&mut *self.words)
        {
            for lane in &bank.lanes {
                load_row(lane, &levels[lane.levels.clone()], first, &mut rows[lane.pin.bit()]);
            }
            transpose(rows, &mut self.scratch, words);
        }
    }

    fn write(&self, first: usize, line: &mut [ByteTicks]) {
        let words = &self.words;
        match &self.masks {
            Masks::Direct(pins) => write_direct(&words[0], first, pins, line),
            Masks::DirectWide(pins) => write_direct(&words[0], first, pins, line),
            Masks::OneBank(flips) => write_latched(words, first, flips, line),
            Masks::TwoBanks(flips) => write_latched(words, first, flips, line),
            Masks::ThreeBanks(flips) => write_latched(words, first, flips, line),
        }
    }
}

/// What the kernel lays over each quad of a value. Each length has a loop of its own.
enum Masks {
    /// Every one is over within a cache line.
    Direct([Quad; 4]),
    DirectWide([Quad; 8]),
    OneBank([Quad; 1]),
    TwoBanks([Quad; 2]),
    ThreeBanks([Quad; 3]),
}

impl Masks {
    fn new(banks: &[Bank]) -> Self {
        let flips = |bank: &Bank| turn(bank, 0);
        match banks {
            [first, second, third, ..] => Self::ThreeBanks([first, second, third].map(flips)),
            [first, second] => Self::TwoBanks([first, second].map(flips)),
            [bank @ Bank { enable: Some(_), .. }] => Self::OneBank([flips(bank)]),
            [Bank { lanes, .. }] if lanes.iter().any(|lane| lane.shape.fall > 2 * VALUE_TICK) => {
                Self::DirectWide(pins_before_falling(lanes))
            }
            [Bank { lanes, .. }] => Self::Direct(pins_before_falling(lanes)),
            [] => Self::Direct(pins_before_falling(&[])),
        }
    }
}

fn pins<'a>(lanes: impl Iterator<Item = &'a Lane>) -> u32 {
    lanes.fold(0, |pins, lane| pins | lane.pin.mask())
}

fn pins_before_falling<const QUADS: usize>(lanes: &[Lane]) -> [Quad; QUADS] {
    let at = |tick: usize| pins(lanes.iter().filter(|lane| tick < lane.shape.fall));
    from_fn(|quad| from_fn(|tick| at(VALUE_TICK + quad * TURN_TICKS + tick)))
}

/// Latches a pulse on the pins `high`, and rest on the bank's others.
fn turn(bank: &Bank, high: u32) -> Quad {
    let data = high ^ pins(bank.lanes.iter().filter(|lane| lane.timing.inverted));
    let enabled = data | bank.enable.map_or(0, Gpio::mask);
    [data, enabled, enabled, data]
}

/// A block of what a lane sends, from byte `first` of the frame. It is zeros past the lane's end.
fn load_row(lane: &Lane, levels: &[u8], first: usize, row: &mut [u8; BLOCK]) {
    let preamble = lane.timing.preamble;
    let copy = |first: usize, row: &mut [u8]| {
        let mut rest = row;
        let parts = [preamble.get(first..), levels.get(first.saturating_sub(preamble.len())..)];
        for part in parts.into_iter().flatten() {
            let (filled, after) = rest.split_at_mut(part.len().min(rest.len()));
            filled.copy_from_slice(&part[..filled.len()]);
            rest = after;
        }
        rest.fill(0);
    };
    let whole = || levels.get(first.checked_sub(preamble.len())?..)?.first_chunk();
    if lane.shape.stretch() == 2 {
        let mut bytes = [0; BLOCK / 2];
        copy(first / 2, &mut bytes);
        for (pair, byte) in row.as_chunks_mut().0.iter_mut().zip(bytes) {
            *pair = spread(byte).to_be_bytes();
        }
    } else if let Some(whole) = whole() {
        *row = *whole;
    } else {
        copy(first, row);
    }
}

/// Puts a zero after each bit, for the half of a slow bit that stays low.
fn spread(byte: u8) -> u16 {
    let bits = u16::from(byte);
    let bits = (bits | bits << 4) & 0x0F0F;
    let bits = (bits | bits << 2) & 0x3333;
    ((bits | bits << 1) & 0x5555) << 1
}

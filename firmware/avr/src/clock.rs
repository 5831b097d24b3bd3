//! Time: timer 1 runs free for waits and ticks, and timer 0 paces GE's slots.

use core::arch::naked_asm;

use crate::chip::{self, FLAGS, Register, TICK_FLAG};

pub const TIFR0: Register = Register(0x35);
const TCCR0A: Register = Register(0x44);
const TCCR0B: Register = Register(0x45);
pub const TCNT0: Register = Register(0x46);
const OCR0A: Register = Register(0x47);
const TIMSK0: Register = Register(0x6E);
const TIMSK1: Register = Register(0x6F);
const TCCR1A: Register = Register(0x80);
const TCCR1B: Register = Register(0x81);
const TCNT1L: Register = Register(0x84);
const TCNT1H: Register = Register(0x85);

const US_PER_COUNT: u16 = 4;
/// How long timer 1 takes to overflow.
pub const TICK_MS: u16 = 262;

pub fn start() {
    const DIVIDE_BY_64: u8 = 0b011;
    const ON_OVERFLOW: u8 = 1;
    TIMSK0.write(0);
    TCCR1A.write(0);
    TCCR1B.write(DIVIDE_BY_64);
    TIMSK1.write(ON_OVERFLOW);
}

/// Whether a tick has passed since the last call.
pub fn ticked() -> bool {
    chip::take_flag::<TICK_FLAG>()
}

#[unsafe(naked)]
#[cfg_attr(feature = "mega2560", unsafe(export_name = "__vector_20"))]
#[cfg_attr(feature = "uno", unsafe(export_name = "__vector_13"))]
extern "C" fn on_overflow() {
    naked_asm!("sbi {flags}, {tick}", "reti", flags = const FLAGS.io(), tick = const TICK_FLAG)
}

#[derive(Clone, Copy)]
pub struct Instant(u16);

impl Instant {
    #[inline(always)]
    pub fn now() -> Self {
        // Reading the low byte latches the high one.
        Self(u16::from_le_bytes([TCNT1L.read(), TCNT1H.read()]))
    }

    /// Never true early, whatever part of a count had gone at the start.
    #[inline(always)]
    pub fn is_older_than(self, us: u16) -> bool {
        Self::now().0.wrapping_sub(self.0) > us.div_ceil(US_PER_COUNT)
    }
}

/// Raises a flag in [`TIFR0`] at a steady rate, until it is dropped.
pub struct Metronome(());

impl Metronome {
    pub const BEAT_BIT: u8 = 1;

    pub fn start(cycles: u8) -> Self {
        const CLEAR_ON_MATCH: u8 = 0b10;
        const EVERY_CYCLE: u8 = 1;
        OCR0A.write(cycles - 1);
        TCCR0A.write(CLEAR_ON_MATCH);
        TCCR0B.write(EVERY_CYCLE);
        Self(())
    }
}

impl Drop for Metronome {
    fn drop(&mut self) {
        TCCR0B.write(0);
    }
}

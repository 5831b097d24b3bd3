//! What differs between the two chips, and access to their registers.

use core::arch::asm;

pub use this::*;

#[cfg(feature = "mega2560")]
mod this {
    pub use pixelbridge_link::avr::MEGA2560 as BOARD;
    /// PORTA, B, C, F, K and L.
    pub const PORTS: [usize; 6] = [0x22, 0x25, 0x28, 0x31, 0x108, 0x10B];
}

#[cfg(feature = "uno")]
mod this {
    pub use pixelbridge_link::avr::UNO as BOARD;
    /// PORTB, C and D.
    pub const PORTS: [usize; 3] = [0x25, 0x28, 0x2B];
}

pub const CYCLES_PER_US: u16 = 16;

pub const fn cycles(ns: u32) -> u16 {
    ((ns * CYCLES_PER_US as u32 + 500) / 1000) as u16
}

/// An I/O register, by its address in data space.
#[derive(Clone, Copy)]
pub struct Register(pub usize);

impl Register {
    /// Its address for `in`, `out`, `sbi` and `cbi`.
    pub const fn io(self) -> usize {
        self.0 - 0x20
    }

    #[inline(always)]
    pub fn read(self) -> u8 {
        // SAFETY: every `Register` is made from an address in the chip's datasheet.
        unsafe { (self.0 as *const u8).read_volatile() }
    }

    #[inline(always)]
    pub fn write(self, value: u8) {
        // SAFETY: as in `read`.
        unsafe { (self.0 as *mut u8).write_volatile(value) }
    }
}

/// Flags that the interrupt handlers raise: GPIOR0.
pub const FLAGS: Register = Register(0x3E);
pub const OVERRUN_FLAG: u8 = 0;
pub const TICK_FLAG: u8 = 1;

/// Whether a flag was raised. It is lowered.
pub fn take_flag<const BIT: u8>() -> bool {
    let raised = FLAGS.read() & 1 << BIT != 0;
    if raised {
        // SAFETY: `cbi` changes one bit of a general-purpose register, in one step.
        unsafe { asm!("cbi {flags}, {bit}", flags = const FLAGS.io(), bit = const BIT) }
    }
    raised
}

/// Proof that interrupts are off, which every data edge asks for. They are on again once it is
/// dropped, so these do not nest. Whoever holds one must call `serial::poll` every 20 µs.
pub struct InterruptsOff(());

impl InterruptsOff {
    #[inline(always)]
    pub fn new() -> Self {
        // SAFETY: it only masks interrupts.
        unsafe { asm!("cli") };
        Self(())
    }

    /// Sleeps until an interrupt, even one that came while they were off.
    pub fn sleep(self) {
        const SMCR: Register = Register(0x53);
        const IDLE_MODE_ENABLED: u8 = 1;
        SMCR.write(IDLE_MODE_ENABLED);
        // SAFETY: the instruction after `sei` runs before any handler, so no wake-up is missed.
        unsafe { asm!("sei", "sleep") };
    }
}

impl Drop for InterruptsOff {
    #[inline(always)]
    fn drop(&mut self) {
        // SAFETY: `main` sets the handlers' state up under the first of these.
        unsafe { asm!("sei") };
    }
}

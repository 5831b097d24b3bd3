//! The UART, and the queue that keeps its bytes until there is time to decode them.
//!
//! The UART holds two bytes, 20 µs at 1 Mbaud. An interrupt empties it, and while interrupts are
//! off for data edges the drivers do the same between edges, in 17 cycles. Flow control keeps the
//! queue from filling; were it to wrap, the CRC would refuse what was left.

use core::arch::{asm, naked_asm};

use pixelbridge_link::avr::{BAUD_RATES, pool_len};

use crate::chip::{BOARD, CYCLES_PER_US, InterruptsOff, Register};

pub const UCSR0A: Register = Register(0xC0);
const UCSR0B: Register = Register(0xC1);
const UCSR0C: Register = Register(0xC2);
const UBRR0L: Register = Register(0xC4);
const UBRR0H: Register = Register(0xC5);
pub const UDR0: Register = Register(0xC6);
/// Where the next byte goes: GPIOR1 and GPIOR2, which take half the cycles of RAM.
pub const HEAD_LOW: Register = Register(0x4A);
pub const HEAD_HIGH: Register = Register(0x4B);

pub const POOL_LEN: usize = pool_len(&BOARD);
/// The plan, the frame buffers and, at the end, the queue.
pub static mut POOL: [u8; POOL_LEN] = [0; POOL_LEN];
pub static mut QUEUE_START: *mut u8 = core::ptr::null_mut();

/// Assembly with `$before` and `$after` around the instructions that move a byte, if there is one,
/// from the UART to the queue. Those change r25, Z and the flags.
macro_rules! asm_with_poll {
    ($asm:ident, [$($before:expr),* $(,)?], [$($after:expr),* $(,)?], $($operands:tt)*) => {
        $asm!(
            $($before,)*
            "lds r25, {status}",
            "sbrs r25, 7", // RXC0
            "rjmp 9f",
            "sbrc r25, 3", // DOR0
            "sbi {flags}, {overrun}",
            "in r30, {head_low}",
            "in r31, {head_high}",
            "lds r25, {received}",
            "st Z+, r25",
            "cpi r30, lo8({pool} + {pool_len})",
            "brne 8f",
            "cpi r31, hi8({pool} + {pool_len})",
            "brne 8f",
            "lds r30, {queue_start}",
            "lds r31, {queue_start} + 1",
            "8: out {head_low}, r30",
            "out {head_high}, r31",
            "9:",
            $($after,)*
            status = const $crate::serial::UCSR0A.0,
            received = const $crate::serial::UDR0.0,
            flags = const $crate::chip::FLAGS.io(),
            overrun = const $crate::chip::OVERRUN_FLAG,
            head_low = const $crate::serial::HEAD_LOW.io(),
            head_high = const $crate::serial::HEAD_HIGH.io(),
            pool = sym $crate::serial::POOL,
            pool_len = const $crate::serial::POOL_LEN,
            queue_start = sym $crate::serial::QUEUE_START,
            $($operands)*
        )
    };
}
pub(crate) use asm_with_poll;

#[inline(always)]
pub fn poll(_: &InterruptsOff) {
    // SAFETY: the head always lies inside the queue, and with interrupts off nothing else moves it.
    unsafe { asm_with_poll!(asm, [], [], out("r25") _, out("Z") _) }
}

#[unsafe(naked)]
#[cfg_attr(feature = "mega2560", unsafe(export_name = "__vector_25"))]
#[cfg_attr(feature = "uno", unsafe(export_name = "__vector_18"))]
extern "C" fn on_receive() {
    asm_with_poll!(
        naked_asm,
        ["push r25", "in r25, 0x3F", "push r25", "push r30", "push r31"],
        ["pop r31", "pop r30", "pop r25", "out 0x3F, r25", "pop r25", "reti"],
    )
}

/// Starts the UART at the rate with this index in `BAUD_RATES`.
pub fn start(rate: u8) {
    const RECEIVE_WITH_INTERRUPT_AND_SEND: u8 = 0b1001_1000;
    const EIGHT_BITS_NO_PARITY: u8 = 0b0000_0110;
    const fn divider(baud: u32) -> u8 {
        (CYCLES_PER_US as u32 * 1_000_000 / 16 / baud - 1) as u8
    }
    const DIVIDERS: [u8; BAUD_RATES.len()] =
        [divider(BAUD_RATES[0]), divider(BAUD_RATES[1]), divider(BAUD_RATES[2])];

    // The boot loader leaves double speed on.
    UCSR0A.write(0);
    UBRR0H.write(0);
    UBRR0L.write(DIVIDERS[usize::from(rate)]);
    UCSR0C.write(EIGHT_BITS_NO_PARITY);
    UCSR0B.write(RECEIVE_WITH_INTERRUPT_AND_SEND);
}

pub fn send(byte: u8) {
    const READY: u8 = 1 << 5;
    while UCSR0A.read() & READY == 0 {}
    UDR0.write(byte);
}

/// The reading end of the queue.
pub struct Queue {
    tail: *const u8,
}

impl Queue {
    const END: *const u8 = (&raw const POOL).cast::<u8>().wrapping_add(POOL_LEN);

    /// Empties the queue and moves its start to `offset` in the pool.
    ///
    /// # Safety
    /// Nothing else may use the pool from `offset` on, and that must be at least one byte.
    pub unsafe fn place(_: &InterruptsOff, offset: usize) -> Self {
        let start = (&raw mut POOL).cast::<u8>().wrapping_add(offset);
        let [low, high] = start.expose_provenance().to_le_bytes();
        HEAD_LOW.write(low);
        HEAD_HIGH.write(high);
        // SAFETY: interrupts are off, so nothing is reading it.
        unsafe { QUEUE_START = start };
        Self { tail: start }
    }

    #[inline(always)]
    fn head(_: &InterruptsOff) -> usize {
        usize::from_le_bytes([HEAD_LOW.read(), HEAD_HIGH.read()])
    }

    #[inline(always)]
    pub fn is_empty(&self, off: &InterruptsOff) -> bool {
        Self::head(off) == self.tail.addr()
    }

    /// Offers the oldest bytes, at most `most`, to `consume`, which says how many it took.
    #[inline(always)]
    pub fn offer(&mut self, most: usize, consume: impl FnOnce(&[u8]) -> usize) {
        let head = Self::head(&InterruptsOff::new());
        let end = if head < self.tail.addr() { Self::END.addr() } else { head };
        let len = (end - self.tail.addr()).min(most);
        // SAFETY: these bytes lie between the tail and the head or the end, where nothing writes.
        let taken = consume(unsafe { core::slice::from_raw_parts(self.tail, len) });
        self.tail = self.tail.wrapping_add(taken.min(len));
        if self.tail == Self::END {
            // SAFETY: only `place` writes it, and a handler never calls that.
            self.tail = unsafe { QUEUE_START };
        }
    }
}

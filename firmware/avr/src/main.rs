//! pixelbridge's firmware for the Mega 2560, Uno and Nano.
//!
//! It knows waveforms and nothing of pixels: the host sends a plan when it connects, and then
//! frames that are already laid out for the ports.

#![no_std]
#![no_main]
#![feature(asm_experimental_arch)]

mod baud;
mod board;
mod chip;
mod clock;
mod drive;
mod incoming;
mod ports;
mod serial;

#[unsafe(no_mangle)]
extern "C" fn main() -> ! {
    // SAFETY: this is the only board.
    let mut board = unsafe { board::Board::start() };
    loop {
        board.step();
    }
}

/// Starts again, which the host notices. The watchdog would hang an old Mega's boot loader.
#[panic_handler]
fn restart(_: &core::panic::PanicInfo) -> ! {
    // SAFETY: the reset vector sets the stack and every variable up afresh.
    unsafe { core::arch::asm!("cli", "jmp 0", options(noreturn)) }
}

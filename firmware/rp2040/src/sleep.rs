//! Sleeping until there may be work.

use cortex_m::peripheral::syst::SystClkSource;
use cortex_m::peripheral::{NVIC, SYST};
use cortex_m_rt::exception;
use rp2040_hal::pac::{Interrupt, interrupt};

/// Often enough to feed the watchdog and to repeat a frame when USB is silent.
const TICKS_PER_SECOND: u32 = 100;

pub fn start_ticking(mut ticker: SYST) {
    ticker.set_clock_source(SystClkSource::Core);
    ticker.set_reload(crate::SYSTEM_HZ / TICKS_PER_SECOND);
    ticker.clear_current();
    ticker.enable_interrupt();
    ticker.enable_counter();
}

/// Returns at once if USB or DMA already wants attention: a handler that has run counts as an event.
pub fn until_interrupt() {
    for source in [Interrupt::USBCTRL_IRQ, Interrupt::DMA_IRQ_0] {
        NVIC::unpend(source);
        // SAFETY: the handlers share nothing with the main loop.
        unsafe { NVIC::unmask(source) };
    }
    cortex_m::asm::wfe();
}

// Each source stays raised until the main loop has served it, so its handler masks it.

#[interrupt]
fn USBCTRL_IRQ() {
    NVIC::mask(Interrupt::USBCTRL_IRQ);
}

#[interrupt]
fn DMA_IRQ_0() {
    NVIC::mask(Interrupt::DMA_IRQ_0);
}

#[exception]
fn SysTick() {}

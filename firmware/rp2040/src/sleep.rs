//! Sleeping until there may be work.

use cortex_m::peripheral::NVIC;
use rp2040_hal::fugit::MicrosDurationU32;
use rp2040_hal::pac::{Interrupt, interrupt};
use rp2040_hal::timer::{Alarm, Alarm0};

/// Short enough to feed the watchdog and to repeat a frame when USB is silent.
const LONGEST_SLEEP: MicrosDurationU32 = MicrosDurationU32::millis(10);

pub struct Sleeper(Alarm0);

impl Sleeper {
    pub fn new(mut alarm: Alarm0) -> Self {
        alarm.enable_interrupt();
        Self(alarm)
    }

    /// Returns at once if a source is already raised: a handler that has run counts as an event.
    pub fn until_interrupt(&mut self) {
        if self.0.finished() {
            self.0.clear_interrupt();
            // It refuses only a time that is over an hour away.
            self.0.schedule(LONGEST_SLEEP).ok();
        }
        for source in [Interrupt::USBCTRL_IRQ, Interrupt::DMA_IRQ_0, Interrupt::TIMER_IRQ_0] {
            NVIC::unpend(source);
            // SAFETY: the handlers share nothing with the main loop.
            unsafe { NVIC::unmask(source) };
        }
        cortex_m::asm::wfe();
    }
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

#[interrupt]
fn TIMER_IRQ_0() {
    NVIC::mask(Interrupt::TIMER_IRQ_0);
}

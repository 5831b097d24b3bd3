//! Finding the host's baud rate, so that one image serves them all.

use pixelbridge_link::avr::BAUD_RATES;

use crate::clock::TICK_MS;
use crate::serial;

/// A rate that has carried a message is kept this long. A running host sends one every second.
const TRUSTED_TICKS: u8 = (4_000 / TICK_MS) as u8;

#[derive(Default)]
pub struct Hunt {
    rate: u8,
    trusted_ticks: u8,
    last_heard: u8,
    /// Whether any byte has come since the last tick.
    pub had_bytes: bool,
}

impl Hunt {
    /// Tries the next rate if bytes are coming and none make a message. `heard` is the number of
    /// the last one that did.
    pub fn tick(&mut self, heard: u8) {
        if core::mem::replace(&mut self.last_heard, heard) != heard {
            self.trusted_ticks = TRUSTED_TICKS;
        } else if self.trusted_ticks > 0 {
            self.trusted_ticks -= 1;
        } else if self.had_bytes {
            self.rate = (self.rate + 1) % BAUD_RATES.len() as u8;
            serial::start(self.rate);
        }
        self.had_bytes = false;
    }
}

//! The master brightness and the lights' switch. Any thread may set them, without waiting.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use crate::finding::{Finding, FindingKind};

const FULL: f64 = 100.0;

pub(super) struct Master {
    /// The bits of a percentage.
    brightness: AtomicU64,
    is_on: AtomicBool,
}

impl Default for Master {
    fn default() -> Self {
        Self { brightness: FULL.to_bits().into(), is_on: true.into() }
    }
}

impl Master {
    pub fn set_brightness(&self, percent: f64) {
        if !percent.is_nan() {
            self.brightness.store(percent.clamp(0.0, FULL).to_bits(), Relaxed);
        }
    }

    pub fn brightness(&self) -> f64 {
        f64::from_bits(self.brightness.load(Relaxed))
    }

    pub fn switch(&self, on: bool) {
        self.is_on.store(on, Relaxed);
    }

    pub fn is_on(&self) -> bool {
        self.is_on.load(Relaxed)
    }

    /// The percentage that the strands get.
    pub fn level(&self) -> f64 {
        if self.is_on() { self.brightness() } else { 0.0 }
    }

    pub fn finding(&self) -> Option<Finding> {
        let message = "the lights are switched off. Switch them on at the top of the web page";
        (!self.is_on()).then(|| Finding::note(FindingKind::LightsOff, message.into()))
    }
}

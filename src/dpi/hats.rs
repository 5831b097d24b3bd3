//! The boards whose makers have published which pin each port is on.

use super::wiring::{Gpio, Port, Wiring};

#[derive(Debug, PartialEq, Eq)]
pub struct Hat {
    /// As `hat` is written.
    pub name: &'static str,
    pub title: &'static str,
    /// Each bank's header pins, in the order of their ports.
    banks: &'static [&'static [u8]],
    /// The header pin that enables each bank.
    latches: &'static [u8],
}

const fn direct(name: &'static str, title: &'static str, pins: &'static [&'static [u8]; 1]) -> Hat {
    Hat { name, title, banks: pins, latches: &[] }
}

const GPIO_4_TO_23: &[u8] =
    &[7, 29, 31, 26, 24, 21, 19, 23, 32, 33, 8, 10, 36, 11, 12, 35, 38, 40, 15, 16];
const GPIO_4_TO_19: &[u8] = GPIO_4_TO_23.split_at(16).0;

#[rustfmt::skip]
pub static HATS: [Hat; 11] = [
    direct("pihat", "PiHat", &[&[12, 35]]),
    direct("picap", "Falcon PiCap, with two ports", &[&[12, 35]]),
    direct("rpi-28d", "Hanson rPi-28D", &[&[12, 35, 23, 19]]),
    direct("rpi-mfc", "Hanson rPi-MFC", &[&[35]]),
    direct("dpipixels-24", "Any board wired as FPP's DPIPixels-24", &[&[
        8, 16, 12, 10, 21, 15, 13, 11, 31, 7, 19, 22, 24, 18, 26, 29, 36, 40, 37, 33, 23, 38, 35, 32,
    ]]),
    direct("pi-zero-w-16", "Scott Hanson's Pi_Zero_W_16", &[&[
        32, 26, 23, 24, 21, 22, 19, 18, 16, 15, 13, 12, 11, 10, 8, 7, 37, 40, 38, 36, 29, 31, 33, 35,
    ]]),
    direct("pi-zero-expansion", "Scott Hanson's Pi_Zero_Expansion", &[&[
        32, 26, 23, 24, 21, 22, 19, 18, 16, 15, 13, 12, 11, 10, 8, 7,
    ]]),
    direct("pi-expansion", "Scott Hanson's Pi_Expansion", &[&[
        32, 26, 23, 24, 21, 22, 19, 18, 15, 16, 13, 12, 11, 10, 8, 7,
    ]]),
    direct("pi-zero-24-diff", "Scott Hanson's Pi_Zero_24_Diff", &[&[
        40, 38, 37, 36, 35, 33, 32, 31, 29, 26, 23, 24, 22, 21, 19, 18, 15, 16, 13, 11, 12, 10, 7, 8,
    ]]),
    direct("pb16v2", "Scott Hanson's PB16v2, with its Pi adapter", &[&[
        40, 36, 33, 26, 24, 22, 21, 19, 13, 16, 12, 18, 15, 11, 10, 7, 37, 38, 32, 35,
    ]]),
    Hat {
        name: "fpp-sample-52",
        title: "Any board wired as FPP's sample with 52 latched ports",
        banks: &[GPIO_4_TO_23, GPIO_4_TO_19, GPIO_4_TO_19],
        latches: &[13, 37, 22],
    },
];

impl Hat {
    /// Letter case, spaces and punctuation make no difference: `rPi 28D` is `rpi-28d`.
    pub fn named(name: &str) -> Option<&'static Self> {
        let plain = |name: &str| name.replace([' ', '-', '_'], "").to_ascii_lowercase();
        HATS.iter().find(|hat| plain(hat.name) == plain(name))
    }

    pub fn wiring(&self) -> Wiring {
        let gpios = |pins: &'static [u8]| pins.iter().filter_map(|&pin| Gpio::at_header_pin(pin));
        let banks = self.banks.iter().enumerate();
        let ports = banks.flat_map(|(bank, pins)| gpios(pins).map(move |pin| Port { pin, bank }));
        Wiring { ports: ports.collect(), latches: gpios(self.latches).collect() }
    }
}

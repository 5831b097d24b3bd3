#![no_main]

use pixelbridge_fuzz::{Traffic, receive};

libfuzzer_sys::fuzz_target!(|traffic: Traffic| receive(kit::net::ART_NET, traffic));

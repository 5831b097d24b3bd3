//! The real binary, with real sockets and a stand-in for the SPI device.

mod chips;
mod commands;
mod discovery;
mod flood;
mod light;
mod mapping;
mod network;
mod peers;
mod reload;
mod spi;
mod stalls;

use std::time::Duration;

use kit::spi::Bus;

/// Calls `send` with a counting sequence number until the bus shows `levels`, as a console would.
#[track_caller]
fn repeat_until(bus: &Bus, levels: &[u8], mut send: impl FnMut(u8)) {
    let mut sequence = 0u8;
    kit::wait_for("the levels to show", || {
        sequence = sequence.wrapping_add(1);
        send(sequence);
        std::thread::sleep(Duration::from_millis(15));
        bus.transfers().pop().filter(|transfer| transfer.bytes == levels)
    });
}

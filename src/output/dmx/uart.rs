//! A bare UART or FTDI adapter, on which the node makes the break and the mark itself.

use std::path::Path;
use std::thread::sleep;
use std::time::Duration;

use serial2::StopBits;

use super::packet::START_CODE;
use crate::output::device::Fault;
use crate::output::serial::Port;

const BAUD: u32 = 250_000;
/// The standard asks for 92 and 12 µs, and allows a second, so oversleeping does no harm.
const BREAK: Duration = Duration::from_micros(176);
const MARK_AFTER_BREAK: Duration = Duration::from_micros(16);
/// The start code and 512 slots, of 11 bits each.
const SLOTS_TIME: Duration = Duration::from_micros(513 * 44);
/// A USB adapter starts up to a USB frame after the write. A break before it has finished would
/// cut the last slots off, and its driver need not know what the chip still holds.
const ADAPTER_LAG: Duration = Duration::from_millis(1);
pub const PERIOD: Duration =
    BREAK.saturating_add(MARK_AFTER_BREAK).saturating_add(SLOTS_TIME).saturating_add(ADAPTER_LAG);

pub fn open(device: &Path) -> Result<Port, Fault> {
    let port = Port::open(device, BAUD, StopBits::Two)?;
    // On an Open DMX USB and its clones, this turns the line driver on.
    port.lower_rts();
    Ok(port)
}

pub fn send(port: &Port, levels: &[u8], packet: &mut Vec<u8>) -> Result<(), Fault> {
    packet.push(START_CODE);
    packet.extend_from_slice(levels);
    port.set_break(true)?;
    sleep(BREAK);
    port.set_break(false)?;
    sleep(MARK_AFTER_BREAK);
    port.write(packet)?;
    // Sleeping first spares the kernel's drain, which polls only once a tick.
    sleep(SLOTS_TIME + ADAPTER_LAG);
    port.drain()
}

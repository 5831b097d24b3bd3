//! An Enttec DMX USB Pro, which makes its own timing and repeats the last packet by itself.

use std::path::Path;
use std::time::Duration;

use serial2::StopBits;

use super::packet::START_CODE;
use crate::output::device::Fault;
use crate::output::serial::Port;

/// The Pro's USB chip ignores it.
const BAUD: u32 = 115_200;
const START_OF_MESSAGE: u8 = 0x7E;
const SEND_DMX: u8 = 6;
const END_OF_MESSAGE: u8 = 0xE7;
/// It sends 40 packets a second, and more messages than that would only queue.
pub const PERIOD: Duration = Duration::from_millis(25);

pub fn open(device: &Path) -> Result<Port, Fault> {
    Port::open(device, BAUD, StopBits::One)
}

pub fn send(port: &Port, levels: &[u8], message: &mut Vec<u8>) -> Result<(), Fault> {
    let [low, high] = (1 + levels.len() as u16).to_le_bytes();
    message.extend([START_OF_MESSAGE, SEND_DMX, low, high, START_CODE]);
    message.extend_from_slice(levels);
    message.push(END_OF_MESSAGE);
    port.write(message)?;
    std::thread::sleep(PERIOD);
    port.drain()
}

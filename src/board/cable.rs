//! How fast bytes reach a board, and how soon its answer is back.

use std::time::Duration;

use pixelbridge_link::Description;

/// A Pico's USB endpoint has one buffer, which allows 608 kB/s, and a Pi 3 gives one device less.
const USB_BYTES_PER_SECOND: u64 = 500_000;
/// For all the Picos on one 12 Mbit/s bus. It is two thirds of the most that the bus can carry,
/// since a packet that a board is not ready for takes its time all the same.
const SHARED_USB_BYTES_PER_SECOND: u64 = 800_000;
/// Several boards are taken to start each frame together, as they do with DDP or sync. The bus then
/// rests while each says that it has the frame, and is told to start.
const STARTING_TOGETHER_NS: u64 = 2_000_000;
/// From the board's answer to the first byte of the host's next message.
const USB_TURNAROUND: Duration = Duration::from_millis(1);
/// The same through a bridge, which holds a short answer for up to 4 ms. An FT232R would hold it
/// for 16 ms, but the node sets that to 1 ms when it opens the port.
const BRIDGE_TURNAROUND: Duration = Duration::from_micros(5_500);
const BITS_A_SERIAL_BYTE: u64 = 10;
/// The 16U2's loop takes 245 cycles at 16 MHz for each byte, and then waits some 50 µs for each
/// packet of 64.
const ATMEGA16U2_BYTE_NS: u64 = 245 * 125 / 2 + 50_000 / 64;
const NS_PER_SECOND: u64 = 1_000_000_000;

/// The chip between an Arduino's USB socket and its processor.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bridge {
    /// On a genuine Mega or Uno.
    Atmega16u2,
    /// A CH340, FT232R or CP2102, which sends bytes back to back.
    FullSpeed,
    /// Taken to be the slower kind.
    Unknown,
}

/// The way to one board. A Pico has no baud rate or bridge, and an Arduino takes little of a bus.
#[derive(Clone, Copy, Debug)]
pub struct Cable<'a> {
    pub baud: u32,
    pub bridge: Bridge,
    /// The bytes in a frame of each other Pico on its bus.
    pub neighbours: &'a [usize],
}

impl Cable<'_> {
    pub fn alone(baud: u32, bridge: Bridge) -> Self {
        Self { baud, bridge, neighbours: &[] }
    }

    /// Whether the bridge is slower than the baud rate.
    pub fn is_held_by_its_bridge(&self) -> bool {
        self.bridge != Bridge::FullSpeed && ATMEGA16U2_BYTE_NS > self.line_byte_ns()
    }

    fn line_byte_ns(&self) -> u64 {
        BITS_A_SERIAL_BYTE * NS_PER_SECOND / u64::from(self.baud)
    }

    pub(super) fn time_for(&self, board: &Description, bytes: usize) -> Duration {
        Duration::from_nanos(if board.native_usb {
            // Boards take turns, packet by packet, until each has its frame.
            let on_the_bus =
                bytes + self.neighbours.iter().map(|&len| len.min(bytes)).sum::<usize>();
            let alone = bytes as u64 * NS_PER_SECOND / USB_BYTES_PER_SECOND;
            let pause = if self.neighbours.is_empty() { 0 } else { STARTING_TOGETHER_NS };
            alone.max(on_the_bus as u64 * NS_PER_SECOND / SHARED_USB_BYTES_PER_SECOND) + pause
        } else if self.is_held_by_its_bridge() {
            bytes as u64 * ATMEGA16U2_BYTE_NS
        } else {
            bytes as u64 * self.line_byte_ns()
        })
    }

    pub(super) fn turnaround(board: &Description) -> Duration {
        if board.native_usb { USB_TURNAROUND } else { BRIDGE_TURNAROUND }
    }
}

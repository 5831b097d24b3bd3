//! The USB serial port.

use core::ops::Range;

use rp2040_hal::usb::UsbBus;
use rp2040_hal::{Timer, pac};
use usb_device::bus::UsbBusAllocator;
use usb_device::prelude::*;
use usbd_serial::{CdcAcmClass, USB_CLASS_CDC};

use crate::sleep::Sleeper;

/// Raspberry Pi's ids for an RP2040 that is a plain serial port. The strings say whose it is.
const IDS: UsbVidPid = UsbVidPid(0x2E8A, 0x000A);
const MANUFACTURER: &str = "pixelbridge";
const PRODUCT: &str = "Pico";
const PACKET_LEN: usize = 64;

/// Erratum RP2040-E15: behind a Pi 4's VL805, a packet offered in the last 200 µs of a 1 ms bus
/// frame can hang the controller for good. This leaves a margin.
const LAST_SAFE_US: u32 = 750;
/// A bus with no frame for this long has none to respect, as in an emulator.
const NO_FRAMES_US: u32 = 2_000;

/// In hexadecimal, as other firmware and the Pico's tools print it.
pub fn serial_number(id: Option<u64>) -> [u8; 16] {
    let digit = |place: usize| id.unwrap_or(0) >> (60 - 4 * place) & 0xF;
    core::array::from_fn(|place| b"0123456789ABCDEF"[digit(place) as usize])
}

fn registers() -> &'static pac::usbctrl_regs::RegisterBlock {
    // SAFETY: only for the frame number and the choice of interrupts, which the HAL leaves alone.
    unsafe { &*pac::USBCTRL_REGS::ptr() }
}

struct Packet {
    bytes: [u8; PACKET_LEN],
    left: Range<usize>,
}

impl Packet {
    const EMPTY: Self = Self { bytes: [0; _], left: 0..0 };

    fn rest(&self) -> &[u8] {
        &self.bytes[self.left.clone()]
    }
}

pub struct Usb<'a> {
    device: UsbDevice<'a, UsbBus>,
    port: CdcAcmClass<'a, UsbBus>,
    incoming: Packet,
    outgoing: Packet,
    bus_frame: BusFrame,
}

impl<'a> Usb<'a> {
    pub fn new(bus: &'a UsbBusAllocator<UsbBus>, serial_number: &'a [u8], timer: Timer) -> Self {
        let port = CdcAcmClass::new(bus, PACKET_LEN as u16);
        let strings = StringDescriptors::default()
            .manufacturer(MANUFACTURER)
            .product(PRODUCT)
            .serial_number(str::from_utf8(serial_number).unwrap_or_default());
        let builder = UsbDeviceBuilder::new(bus, IDS).device_class(USB_CLASS_CDC);
        // With the default of 8 bytes, enumeration depends on answering within microseconds.
        let builder = builder.max_packet_size_0(PACKET_LEN as u8);
        let Ok(builder) = builder.and_then(|builder| builder.strings(&[strings])) else {
            panic!("the descriptors are constant")
        };
        let device = builder.build();
        let bus_frame = BusFrame::watch(timer);
        Self { device, port, incoming: Packet::EMPTY, outgoing: Packet::EMPTY, bus_frame }
    }

    /// Serves the bus, and returns the bytes not yet consumed. The host waits while there are any.
    pub fn receive(&mut self) -> &[u8] {
        self.bus_frame.look();
        self.device.poll(&mut [&mut self.port]);
        if self.incoming.left.is_empty() {
            self.incoming.left = 0..self.port.read_packet(&mut self.incoming.bytes).unwrap_or(0);
        }
        self.incoming.rest()
    }

    pub fn consume(&mut self, len: usize) {
        self.incoming.left.start += len;
    }

    /// Once the last packet has gone, lets `write` fill another, with fewer than 64 bytes.
    pub fn send(&mut self, write: impl FnOnce(&mut dyn FnMut(u8))) {
        if self.device.state() != UsbDeviceState::Configured {
            return;
        }
        let packet = &mut self.outgoing;
        if packet.left.is_empty() {
            write(&mut |byte| {
                packet.bytes[packet.left.end] = byte;
                packet.left.end += 1;
            });
        }
        if !packet.left.is_empty()
            && self.bus_frame.is_safe_to_send()
            && self.port.write_packet(packet.rest()).is_ok()
        {
            packet.left = 0..0;
        }
    }

    /// Sleeps until there may be work, for USB or anything else.
    pub fn sleep(&mut self, sleeper: &mut Sleeper) {
        // A packet that must wait its turn would keep the board awake. Each bus frame still wakes it.
        registers().inte().modify(|_, w| w.buff_status().bit(self.incoming.left.is_empty()));
        self.bus_frame.look();
        sleeper.until_interrupt();
        // A new bus frame ends the sleep, so none began unseen before now.
        self.bus_frame.looked_at_us = self.bus_frame.timer.get_counter_low();
    }
}

/// Follows the host's 1 ms frames.
struct BusFrame {
    timer: Timer,
    number: u16,
    looked_at_us: u32,
    /// The frame began between these two looks.
    began_after_us: u32,
    began_by_us: u32,
}

impl BusFrame {
    fn watch(timer: Timer) -> Self {
        registers().inte().modify(|_, w| w.dev_sof().set_bit());
        Self { timer, number: 0, looked_at_us: 0, began_after_us: 0, began_by_us: 0 }
    }

    /// This also clears the frame's interrupt.
    fn look(&mut self) {
        let now_us = self.timer.get_counter_low();
        let number = registers().sof_rd().read().count().bits();
        if number != self.number {
            (self.number, self.began_after_us, self.began_by_us) =
                (number, self.looked_at_us, now_us);
        }
        self.looked_at_us = now_us;
    }

    fn is_safe_to_send(&mut self) -> bool {
        self.look();
        let since = |then_us| self.looked_at_us.wrapping_sub(then_us);
        since(self.began_after_us) < LAST_SAFE_US || since(self.began_by_us) > NO_FRAMES_US
    }
}

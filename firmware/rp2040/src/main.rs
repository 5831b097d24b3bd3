//! pixelbridge's firmware for the Raspberry Pi Pico. `docs/pico.md` says how it works.
//!
//! ```text
//! USB ─▶ board ─▶ ports ─▶ waveform ─▶ player ─▶ GP0–15
//!        link     groups   bits to     DMA and
//!                 in turn  steps       PIO
//! ```
//!
//! One loop does everything. Interrupts only wake it.

#![no_std]
#![no_main]

mod board;
mod player;
mod ports;
mod rom;
mod sleep;
mod usb;
mod waveform;

use rp2040_hal::fugit::MicrosDurationU32;
use rp2040_hal::usb::UsbBus;
use rp2040_hal::{Timer, Watchdog, clocks, pac};
use usb_device::bus::UsbBusAllocator;

use board::{Board, Buffer};
use player::{PLAYERS, Queue};
use ports::Ports;
use sleep::Sleeper;
use usb::Usb;

const CRYSTAL_HZ: u32 = 12_000_000;
/// Longer than the longest chunk, which is the 375 ms that wakes Walgreens bulbs.
const WATCHDOG_TIMEOUT: MicrosDurationU32 = MicrosDurationU32::secs(1);

#[cortex_m_rt::entry]
fn main() -> ! {
    static mut BUFFERS: [Buffer; 2] = [[0; _]; _];
    static mut QUEUES: [Queue; PLAYERS] = [const { Queue::new() }; _];

    let Some(mut chip) = pac::Peripherals::take() else { panic!("they are taken only here") };

    // First of all, so that a crystal that fails to start gets another try.
    let mut watchdog = Watchdog::new(chip.WATCHDOG);
    watchdog.enable_tick_generation((CRYSTAL_HZ / 1_000_000) as u8);
    watchdog.start(WATCHDOG_TIMEOUT);

    let resets = &mut chip.RESETS;
    let Ok(clocks) = clocks::init_clocks_and_plls(
        CRYSTAL_HZ,
        chip.XOSC,
        chip.CLOCKS,
        chip.PLL_SYS,
        chip.PLL_USB,
        resets,
        &mut watchdog,
    ) else {
        panic!("the clocks did not start")
    };
    let serial_number = usb::serial_number(rom::flash_id());
    let mut timer = Timer::new(chip.TIMER, resets, &clocks);
    let Some(alarm) = timer.alarm_0() else { panic!("it is taken only here") };
    let players = player::start(chip.PIO0, chip.PIO1, chip.DMA, QUEUES, resets);
    let ports = Ports::new(players, chip.IO_BANK0, resets);

    // The Pico does not wire VBUS to the controller's detector.
    let assume_vbus = true;
    let bus =
        UsbBus::new(chip.USBCTRL_REGS, chip.USBCTRL_DPRAM, clocks.usb_clock, assume_vbus, resets);
    let bus = UsbBusAllocator::new(bus);
    let usb = Usb::new(&bus, &serial_number, timer);

    Board::new(usb, ports, BUFFERS, timer).run(watchdog, Sleeper::new(alarm))
}

/// The players run dry and leave every port low. Then the watchdog restarts the board.
#[panic_handler]
fn wait_for_watchdog(_: &core::panic::PanicInfo) -> ! {
    loop {
        cortex_m::asm::wfe();
    }
}

//! `[[output]]` of type `spi`.

use std::path::PathBuf;

use super::key::{Key, Kind, Unit};
use super::problem::Problem;
use super::reader::Section;

const DEVICE: Key = Key::new(
    "device",
    "SPI bus",
    Kind::Name,
    "The SPI bus. The usual one has its data on pin 19 of the header, and its clock on pin 23.",
)
.default("/dev/spidev0.0")
.other_names(&["path", "bus"]);

const SPEED: Key = Key::new(
    "speed_hz",
    "Clock speed",
    Kind::Whole(10_000, 32_000_000),
    "The speed of the clock, for chips that have a clock line. Lower it for long wires.",
)
.unset("the chip's usual one")
.unit(Unit::Hertz)
.other_names(&["speed", "frequency", "clock_hz"])
.advanced();

const INVERT: Key = Key::new(
    "invert",
    "Inverting level shifter",
    Kind::Flag,
    "Turns the data upside down, for a level shifter that turns it back.",
)
.default("false")
.advanced();

const KEEP_CLOCKING: Key = Key::new(
    "keep_clocking",
    "Keep clocking",
    Kind::Flag,
    "Repeats the frame without a pause, for LPD6803 strands that go dark when the clock stops.",
)
.default("false")
.advanced();

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spi {
    pub device: PathBuf,
    pub bus: u8,
    pub chip_select: u8,
    pub speed_hz: Option<u32>,
    pub invert: bool,
    pub keep_clocking: bool,
}

impl Spi {
    pub(super) const KEYS: &[&Key] = &[&DEVICE, &SPEED, &INVERT, &KEEP_CLOCKING];

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let device: String = section.value(&DEVICE)?;
        let numbers = device.strip_prefix("/dev/spidev").and_then(|rest| rest.split_once('.'));
        let numbers =
            numbers.and_then(|(bus, select)| Some((bus.parse().ok()?, select.parse().ok()?)));
        let Some((bus @ 0..=6, chip_select @ 0..=2)) = numbers else {
            let fix = "use \"/dev/spidev0.0\", or another bus up to \"/dev/spidev6.0\"";
            return Err(section.problem("device", "this is not one of the Pi's SPI devices", fix));
        };
        Ok(Self {
            device: device.into(),
            bus,
            chip_select,
            speed_hz: section.value_if_set(&SPEED)?,
            invert: section.value(&INVERT)?,
            keep_clocking: section.value(&KEEP_CLOCKING)?,
        })
    }
}

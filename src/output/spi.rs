//! A chain of strands on one of the Pi's SPI buses. This is the only module that uses `rppal`.

use std::io::ErrorKind;
use std::time::{Duration, Instant};

use rppal::spi::{self, Mode, SlaveSelect};

use super::device::{Device, Fault, Speed, USUAL_REFRESH};
use crate::chip::spi::Encoder;
use crate::config::{Spi, Wire};
use crate::engine::Cue;
use crate::pi::Pi;

const BUSES: [spi::Bus; 7] = {
    use spi::Bus::*;
    [Spi0, Spi1, Spi2, Spi3, Spi4, Spi5, Spi6]
};
const CHIP_SELECTS: [SlaveSelect; 3] = [SlaveSelect::Ss0, SlaveSelect::Ss1, SlaveSelect::Ss2];

fn encoder(settings: &Spi, wire: &Wire) -> Encoder {
    Encoder::new(wire.chip, wire.pixels, settings.speed_hz)
}

pub(super) fn speed(settings: &Spi, wire: &Wire) -> Speed {
    Speed {
        frames_per_second: encoder(settings, wire).frames_per_second(),
        limited_by: "the wire".into(),
    }
}

/// The data pin. The clock is the next GPIO.
pub(super) fn pin_name(settings: &Spi) -> Option<String> {
    let (gpio, header_pin) = match settings.bus {
        0 => (10, 19),
        1 | 6 => (20, 38),
        2 => (2, 3),
        3 => return Some("GPIO2 on a Pi 4, GPIO6 on a Pi 5".into()),
        4 => (6, 31),
        _ => (14, 8),
    };
    Some(format!("GPIO{gpio} (pin {header_pin})"))
}

pub struct Bus {
    settings: Spi,
    mode: Mode,
    /// For an inverting shifter or an inverted chip, but not both.
    turns_bits_over: bool,
    refresh_interval: Duration,
    encoder: Encoder,
    device: Option<spi::Spi>,
    rested_at: Instant,
}

impl Bus {
    pub fn new(settings: &Spi, wire: &Wire) -> Self {
        Self {
            settings: settings.clone(),
            // An inverting shifter turns the clock over too.
            mode: if settings.invert && wire.chip.is_clocked() { Mode::Mode2 } else { Mode::Mode0 },
            turns_bits_over: settings.invert != wire.chip.is_inverted(),
            refresh_interval: match settings.keep_clocking {
                true => Duration::ZERO,
                false => wire.chip.longest_silence().unwrap_or(USUAL_REFRESH),
            },
            encoder: encoder(settings, wire),
            device: None,
            rested_at: Instant::now(),
        }
    }

    fn connect(&self) -> spi::Result<spi::Spi> {
        let bus = BUSES[usize::from(self.settings.bus)];
        let chip_select = CHIP_SELECTS[usize::from(self.settings.chip_select)];
        spi::Spi::new(bus, chip_select, self.encoder.hz(), self.mode)
    }

    /// Sends `bytes` at `hz`, and returns what MISO carried meanwhile.
    pub fn exchange(&mut self, bytes: &[u8], hz: u32) -> Result<Vec<u8>, Fault> {
        let device = self.device.take().map_or_else(|| self.connect(), Ok);
        let device = device.map_err(|error| self.explain(&error))?;
        let mask = if self.turns_bits_over { u8::MAX } else { 0 };
        let sent: Vec<u8> = bytes.iter().map(|byte| byte ^ mask).collect();
        let mut heard = vec![0; sent.len()];
        let segment = spi::Segment::with_settings(Some(&mut heard), Some(&sent), hz, 0, 8, false);
        device.transfer_segments(&[segment]).map_err(|error| self.explain(&error))?;
        self.device = Some(device);
        heard.iter_mut().for_each(|byte| *byte ^= mask);
        Ok(heard)
    }

    fn start(&mut self) -> spi::Result<spi::Spi> {
        let mut device = self.connect()?;
        for mut step in self.encoder.start_up() {
            device.set_clock_speed(step.hz)?;
            transfer(&mut device, &mut step.bytes, self.turns_bits_over)?;
            std::thread::sleep(step.then_rest);
        }
        device.set_clock_speed(self.encoder.hz())?;
        Ok(device)
    }

    fn explain(&self, error: &spi::Error) -> Fault {
        let (path, pi) = (self.settings.device.display(), Pi::this_machine());
        Fault(match error {
            spi::Error::Io(error) if error.kind() == ErrorKind::NotFound => {
                format!("{path} does not exist. {}", pi.how_to_enable_spi(self.settings.bus))
            }
            spi::Error::Io(error) if error.kind() == ErrorKind::PermissionDenied => {
                format!(
                    "this user may not open {path}. Add the user to the `spi` group: `pixelbridge doctor` gives the line"
                )
            }
            spi::Error::Io(error) if error.raw_os_error() == Some(libc::EMSGSIZE) => {
                pi.how_to_raise_spi_buffer(self.encoder.transfer_len())
            }
            error => format!("{path} failed: {error}. `pixelbridge doctor` may say why"),
        })
    }
}

fn transfer(device: &mut spi::Spi, bytes: &mut [u8], invert: bool) -> spi::Result<()> {
    if invert {
        bytes.iter_mut().for_each(|byte| *byte = !*byte);
    }
    // Sending the rest after a short write would put a gap in the frame.
    match device.write(bytes)? {
        written if written == bytes.len() => Ok(()),
        _ => Err(spi::Error::Io(ErrorKind::WriteZero.into())),
    }
}

impl Device for Bus {
    fn open(&mut self) -> Result<(), Fault> {
        self.device = None;
        self.device = Some(self.start().map_err(|error| self.explain(&error))?);
        Ok(())
    }

    fn show(&mut self, levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        let device = self.device.as_mut().ok_or_else(|| Fault("the bus is not open".into()))?;
        let bytes = self.encoder.encode(levels);
        std::thread::sleep(self.rested_at.saturating_duration_since(Instant::now()));
        transfer(device, bytes, self.turns_bits_over).map_err(|error| self.explain(&error))?;
        self.rested_at = Instant::now() + self.encoder.latch();
        Ok(())
    }

    fn refresh_interval(&self) -> Duration {
        self.refresh_interval
    }

    fn shortest_refresh(&self) -> Duration {
        // A real transfer takes its own time. This only stops a very short strand from spinning.
        Duration::from_micros(500) + self.encoder.latch()
    }
}

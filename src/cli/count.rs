//! `pixelbridge count`.

use std::io::{self, Write};

use anyhow::{Result, anyhow, bail, ensure};

use super::ConfigOption;
use crate::config::{Output, OutputKind, Spi, Wire};
use crate::count::{Found, JumperReport, Loop};
use crate::output::SpiBus;
use crate::pi::{Pi, USUAL_SPI_BUFFER, spi_buffer_setting};
use crate::text::{self, count};

pub(super) const DIVIDER_WARNING: &str = "A strand sends back 5 V or more, which destroys the Pi's 3.3 V pins. \
    For a 5 V signal, put 1 kΩ from the strand's data out to MISO, and 2 kΩ from MISO to ground";

/// A chip with no clock line bears about this much, before a pulse leaves its window.
const MOST_CLOCK_ERROR: f64 = 0.07;

#[derive(clap::Args)]
pub(super) struct Args {
    /// The SPI output whose strand is wired back to MISO [default: the only one]
    #[arg(long, value_name = "NAME")]
    output: Option<String>,
}

struct WiredBack {
    bus: SpiBus,
    limit: usize,
}

impl Loop for WiredBack {
    fn exchange(&mut self, bytes: &[u8], hz: u32) -> Result<Vec<u8>> {
        Ok(self.bus.exchange(bytes, hz)?)
    }

    fn longest_transfer(&self) -> usize {
        self.limit
    }
}

pub(super) fn run(args: Args, config: &ConfigOption) -> Result<()> {
    let (file, pi) = (config.load()?, Pi::this_machine());
    let (output, spi) = choose(&file.config.outputs, args.output.as_deref())?;
    let Some(wire) = output.wires.first() else {
        bail!(
            "output `{}` has no strand, so its chip is not known. Add a strand of any length first",
            output.name
        );
    };
    if let Some(holder) = crate::doctor::processes::Holder::of(&pi, &spi.device) {
        bail!("{holder} is using {}. Run `{}` first", spi.device.display(), holder.how_to_stop());
    }
    writeln!(io::stderr(), "warning: {DIVIDER_WARNING}.")?;
    let mut bus = WiredBack {
        bus: SpiBus::new(spi, wire),
        limit: pi.spi_buffer().unwrap_or(USUAL_SPI_BUFFER),
    };
    match crate::count::measure(&mut bus, wire.chip, spi.speed_hz)? {
        Found::Pixels(pixels) => report_pixels(pixels, wire),
        Found::Jumper(report) => report_jumper(&report, wire, &pi),
        Found::NoEcho { tried } => Err(explain_no_echo(tried, spi, &pi)),
        Found::Noise => bail!(
            "{} changes when it should be still. Check that the wire to it is connected at both \
             ends, and that the strand and the Pi share a ground",
            miso(spi)
        ),
        Found::AlreadyNumbered => bail!(
            "every frame came back, as it does once GE bulbs have their addresses. Switch the \
             strand off and on, then count again"
        ),
    }
}

fn choose<'a>(outputs: &'a [Output], name: Option<&str>) -> Result<(&'a Output, &'a Spi)> {
    let on_spi = |output: &'a Output| match &output.kind {
        OutputKind::Spi(spi) => Some((output, spi)),
        _ => None,
    };
    let buses: Vec<_> = outputs.iter().filter_map(on_spi).collect();
    let names: Vec<&str> = buses.iter().map(|(output, _)| output.name.as_str()).collect();
    ensure!(
        !buses.is_empty(),
        "only an SPI output can count, and there is none. Add one, and plug the strand in there"
    );
    match name {
        None if buses.len() == 1 => Ok(buses[0]),
        None => bail!("name the SPI output with --output: {}", names.join(", ")),
        Some(name) => buses.into_iter().find(|(output, _)| output.name == name).ok_or_else(|| {
            anyhow!(
                "there is no SPI output `{}`: {}",
                text::printable(name),
                text::suggest(name, &names)
            )
        }),
    }
}

fn miso(spi: &Spi) -> &'static str {
    match spi.bus {
        0 => "MISO (pin 21)",
        1 | 6 => "MISO (pin 35)",
        _ => "this bus's MISO",
    }
}

fn report_pixels(pixels: usize, wire: &Wire) -> Result<()> {
    writeln!(io::stdout(), "{}", count(pixels, "pixel"))?;
    if pixels != wire.pixels {
        let expected = count(wire.pixels, "pixel");
        writeln!(
            io::stderr(),
            "note: the configuration has {expected} on this wire, nulls included"
        )?;
    }
    Ok(())
}

fn report_jumper(report: &JumperReport, wire: &Wire, pi: &Pi) -> Result<()> {
    let JumperReport { bytes, wrong_bytes, asked_hz, reached_hz } = *report;
    ensure!(
        wrong_bytes == 0,
        "MOSI is joined to MISO, but {wrong_bytes} of {bytes} bytes came back wrong. Use a shorter \
         jumper, and take everything else off both pins"
    );
    let share = reached_hz / f64::from(asked_hz);
    writeln!(
        io::stdout(),
        "MOSI is joined to MISO, and the bus works: all {bytes} bytes came back."
    )?;
    writeln!(
        io::stdout(),
        "Its clock reaches {:.3} MHz, which is {:.0}% of the {:.3} MHz that was asked for.",
        reached_hz / 1e6,
        100.0 * share,
        f64::from(asked_hz) / 1e6
    )?;
    ensure!(
        wire.chip.is_clocked() || (share - 1.0).abs() <= MOST_CLOCK_ERROR,
        "that is too far out for {}. {}",
        wire.chip.name,
        pi.how_to_pin_core_clock().unwrap_or("Run `sudo pixelbridge doctor`, and reboot".into())
    );
    Ok(())
}

fn explain_no_echo(tried: usize, spi: &Spi, pi: &Pi) -> anyhow::Error {
    let setting = spi_buffer_setting(0);
    let longer = match pi.spi_buffer().is_some_and(|bytes| bytes > u16::MAX.into()) {
        true => String::new(),
        false => format!(
            ". For a longer one, add `{setting}` to {} and reboot",
            pi.boot_file("cmdline.txt")
        ),
    };
    anyhow!(
        "nothing came back. Check that:\n\
         - the strand has power, and shares a ground with the Pi\n\
         - data out of its last pixel goes to {}, through the divider\n\
         - no pixel is broken: move the wire nearer the start, and count again\n\
         - the strand has fewer than {tried} pixels{longer}",
        miso(spi)
    )
}

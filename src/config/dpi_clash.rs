//! The pins that a DPI output would share with SPI or a UART. A pin can serve only one of them.

use super::dpi::Dpi;
use super::output::{Output, OutputKind};
use super::problem::Problem;
use super::reader::Section;
use crate::dpi::{Family, Gpio, neighbours};

/// A pin that another output needs too.
pub struct Clash<'a> {
    pub gpio: Gpio,
    pub other: &'a Output,
}

impl Clash<'_> {
    pub fn cause(&self, output: &Output, dpi: &Dpi) -> String {
        let is_here = |&port: &u16| dpi.wiring.port(port).is_some_and(|at| at.pin == self.gpio);
        let role =
            (1..=dpi.ports()).find(is_here).map_or("a latch".into(), |n| format!("port {n}"));
        let bus = if matches!(self.other.kind, OutputKind::Spi(_)) { "SPI bus" } else { "UART" };
        format!(
            "{} is {role} of output `{}`, but the {bus} of output `{}` needs it too",
            self.gpio, output.name, self.other.name
        )
    }

    pub fn fix(&self) -> &'static str {
        match self.other.kind {
            OutputKind::Spi(_) => "use another pin for DPI, or move the SPI strands to a DPI port",
            _ => "use another pin for DPI, or a USB adapter in place of the Pi's own UART",
        }
    }
}

fn needed_by(output: &Output, family: Family) -> Vec<Gpio> {
    match &output.kind {
        OutputKind::Spi(spi) => neighbours::of_spi(spi.bus, spi.chip_select, family),
        kind => kind.device().map(|path| neighbours::of_uart(path, family)).unwrap_or_default(),
    }
}

/// The pins to take for the display. They include the ports that have no strand yet, so that adding
/// one needs no reboot, unless the hat has such a port on a pin that another output needs.
pub fn claimed_pins(output: &Output, dpi: &Dpi, all: &[Output], family: Family) -> Vec<Gpio> {
    let others: Vec<Gpio> = all.iter().flat_map(|other| needed_by(other, family)).collect();
    let has_strand = |gpio: &Gpio| {
        let mut ports = output.wires.iter().filter_map(|wire| dpi.wiring.port(wire.port));
        ports.any(|port| port.pin == *gpio)
    };
    let mut pins = dpi.wiring.gpios();
    pins.retain(|gpio| {
        let is_spare = dpi.hat.is_some() && !dpi.wiring.latches.contains(gpio) && !has_strand(gpio);
        !(is_spare && others.contains(gpio))
    });
    pins
}

pub fn find_clash<'a>(
    output: &Output,
    dpi: &Dpi,
    all: &'a [Output],
    family: Family,
) -> Option<Clash<'a>> {
    let claimed = claimed_pins(output, dpi, all, family);
    all.iter().find_map(|other| {
        let gpio = needed_by(other, family).into_iter().find(|gpio| claimed.contains(gpio))?;
        Some(Clash { gpio, other })
    })
}

/// Refuses a second DPI output, and a clash that every Pi would have. `doctor` finds the others.
pub(super) fn check(outputs: &[Output], sections: &[Section<'_>]) -> Result<(), Problem> {
    let mut displays = outputs.iter().zip(sections).filter_map(|(output, section)| {
        let OutputKind::Dpi(dpi) = &output.kind else { return None };
        Some((output, dpi, section))
    });
    let Some((output, dpi, section)) = displays.next() else { return Ok(()) };
    if let Some((_, _, second)) = displays.next() {
        let cause = format!("a Pi has one DPI, and output `{}` already uses it", output.name);
        return Err(second.problem("type", cause, "put both outputs' strands on that one"));
    }
    match Family::ALL.map(|family| find_clash(output, dpi, outputs, family)) {
        [Some(clash), Some(_)] => {
            let key = match dpi.hat {
                Some(_) => "hat",
                None if dpi.wiring.latches.contains(&clash.gpio) => "latches",
                None => "pins",
            };
            Err(section.problem(key, clash.cause(output, dpi), clash.fix()))
        }
        _ => Ok(()),
    }
}

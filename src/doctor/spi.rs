//! SPI: whether it is on, the size of a transfer, and the clock.

use super::account::Account;
use super::cure::Cure;
use super::report::Report;
use crate::chip::spi::Encoder;
use crate::config::{Config, Output, OutputKind, Spi, Wire};
use crate::pi::{self, Pi, ROOMY_SPI_BUFFER};

pub fn check(report: &mut Report, pi: &Pi, account: &Account, config: Option<&Config>) {
    let outputs = config.iter().flat_map(|config| &config.outputs);
    let buses: Vec<_> = outputs.filter_map(as_bus).collect();
    for (name, spi, _) in &buses {
        check_bus(report, pi, account, name, spi);
    }
    // Say what SPI will need even so: the web page can add an output later, but cannot turn SPI on.
    // Not beside DPI, whose pins it would take.
    let is_dpi = |output: &Output| matches!(output.kind, OutputKind::Dpi(_));
    let has_dpi = config.is_some_and(|config| config.outputs.iter().any(is_dpi))
        || pi.boot_settings().all("dtoverlay").any(|overlay| overlay.contains("dpi"));
    if buses.is_empty() && (has_dpi || pi.name().is_none()) {
        return;
    }
    if buses.is_empty() {
        check_spare_bus(report, pi);
    }
    let transfer = |&(_, spi, wire): &(_, &Spi, &Wire)| {
        Encoder::new(wire.chip, wire.pixels, spi.speed_hz).transfer_len()
    };
    check_buffer(report, pi, buses.iter().map(transfer).max());
    let unclocked = buses.iter().find(|(.., wire)| !wire.chip.is_clocked());
    if pi.name().is_some() && (buses.is_empty() || unclocked.is_some()) {
        check_core_clock(report, pi, unclocked.map(|(.., wire)| wire.chip.name));
    }
}

fn as_bus(output: &Output) -> Option<(&str, &Spi, &Wire)> {
    let OutputKind::Spi(spi) = &output.kind else { return None };
    Some((&output.name, spi, output.wires.first()?))
}

fn check_spare_bus(report: &mut Report, pi: &Pi) {
    if pi.path("/dev/spidev0.0").exists() {
        report.ok("SPI is on");
    } else if pi.turns_spi_on_at_boot(0, 0) {
        report.fault(false, "SPI is off until the next boot", &[Cure::Reboot]);
    } else {
        let what = "SPI is off, which matters only for strands on the Pi's own pins";
        let turn_on = Cure::AddToBoot(pi.spi_line(0, 0).into_iter().collect());
        report.fault(false, what, &[turn_on, Cure::Reboot]);
    }
}

fn check_bus(report: &mut Report, pi: &Pi, account: &Account, output: &str, spi: &Spi) {
    let subject = format!("output `{output}`: {}", spi.device.display());
    if pi.path(&spi.device).exists() {
        if account.check_device(report, pi, &spi.device, "spi") {
            report.ok(format!("{subject} is on, and user {} may open it", account.name));
        }
        return;
    }
    let missing = format!("{subject} does not exist");
    match pi.spi_line(spi.bus, spi.chip_select) {
        _ if pi.name().is_none() => {
            report.problem(format!("{missing}. On a computer with no SPI, use a board"), &[]);
        }
        None => {
            let what = "and this model has no such bus. Use /dev/spidev0.0 or a board";
            report.problem(format!("{missing}, {what}"), &[]);
        }
        Some(_) if pi.turns_spi_on_at_boot(spi.bus, spi.chip_select) => {
            let what = "though config.txt turns it on. If a reboot does not mend that, look there \
                        for an overlay that takes its pins";
            report.problem(format!("{missing}, {what}"), &[Cure::Reboot]);
        }
        Some(line) => {
            report.problem(
                format!("{missing}: SPI is off"),
                &[Cure::AddToBoot(vec![line]), Cure::Reboot],
            );
        }
    }
}

fn check_buffer(report: &mut Report, pi: &Pi, longest_frame: Option<usize>) {
    let (at_boot, needed) = (pi.spi_buffer_at_boot(), longest_frame.unwrap_or(0));
    let limit = pi.spi_buffer().unwrap_or(at_boot);
    let raise = [Cure::SetKernelWord(pi::spi_buffer_setting(needed)), Cure::Reboot];
    let what = format!("the longest SPI frame is {needed} bytes, and spidev's bufsiz is {limit}");
    if needed > limit && needed <= at_boot {
        report.problem(format!("{what} until the next boot"), &[Cure::Reboot]);
    } else if needed > limit {
        report.problem(what, &raise);
    } else if limit.max(at_boot) < ROOMY_SPI_BUFFER && pi.name().is_some() {
        let what = format!("spidev's bufsiz is {limit} bytes, which is too few for a long strand");
        report.fault(false, what, &raise);
    } else if longest_frame.is_some() {
        report.ok(what);
    }
}

/// `chip` is one in the configuration that has no clock line.
fn check_core_clock(report: &mut Report, pi: &Pi, chip: Option<&str>) {
    let lines = pi.missing_core_clock_lines();
    if lines.is_empty() {
        return report.ok("with these boot settings, the SPI clock keeps one speed");
    }
    let garbled = chip.unwrap_or("any chip without a clock line on SPI");
    let what = format!("the core clock slows when this Pi idles, which garbles {garbled}");
    report.fault(chip.is_some(), what, &[Cure::AddToBoot(lines), Cure::Reboot]);
}

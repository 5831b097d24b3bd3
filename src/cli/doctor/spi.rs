//! SPI: whether it is on, the size of a transfer, and the clock.

use super::account::Account;
use super::report::{REBOOT, Report};
use crate::chip::spi::Encoder;
use crate::config::{Config, Output, OutputKind, Spi, Wire};
use crate::pi::{self, Pi};

pub fn check(report: &mut Report, pi: &Pi, account: &Account, config: Option<&Config>) {
    let outputs = config.iter().flat_map(|config| &config.outputs);
    let buses: Vec<_> = outputs.filter_map(as_bus).collect();
    for (name, spi, _) in &buses {
        check_bus(report, pi, account, name, spi);
    }
    // Say what SPI will need even so: the web page can add an output later, but cannot turn SPI on.
    if buses.is_empty() && pi.name().is_some() {
        if pi.path("/dev/spidev0.0").exists() {
            report.ok("SPI is on");
        } else {
            let what = "SPI is off, which matters only for strands on the Pi's own pins";
            report.fault(false, what, &[&add_to_boot(pi, pi.spi_line(0, 0).as_slice()), REBOOT]);
        }
    }
    let transfer = |&(_, spi, wire): &(_, &Spi, &Wire)| {
        Encoder::new(wire.chip, wire.pixels, spi.speed_hz).transfer_len()
    };
    if let Some(needed) = buses.iter().map(transfer).max() {
        check_buffer(report, pi, needed);
    }
    let unclocked = buses.iter().find(|(.., wire)| !wire.chip.is_clocked());
    if pi.name().is_some() && (buses.is_empty() || unclocked.is_some()) {
        check_core_clock(report, pi, unclocked.map(|(.., wire)| wire.chip.name));
    }
}

fn as_bus(output: &Output) -> Option<(&str, &Spi, &Wire)> {
    let OutputKind::Spi(spi) = &output.kind else { return None };
    Some((&output.name, spi, output.wires.first()?))
}

/// The file may end under a filter, or without a line ending.
fn add_to_boot(pi: &Pi, lines: &[String]) -> String {
    let (lines, file) = (lines.join(r"\n"), pi.boot_file("config.txt"));
    format!(r"printf '\n[all]\n{lines}\n' | sudo tee -a {file}")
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
            report.problem(format!("{missing}, {what}"), &[REBOOT]);
        }
        Some(line) => {
            report.problem(format!("{missing}: SPI is off"), &[&add_to_boot(pi, &[line]), REBOOT]);
        }
    }
}

fn check_buffer(report: &mut Report, pi: &Pi, needed: usize) {
    let limit = pi.spi_buffer().unwrap_or_else(|| pi.spi_buffer_at_boot());
    let what = format!("the longest SPI frame is {needed} bytes, and spidev's bufsiz is {limit}");
    if needed <= limit {
        report.ok(what);
    } else if needed <= pi.spi_buffer_at_boot() {
        report.problem(format!("{what} until the next boot"), &[REBOOT]);
    } else {
        // The kernel's command line is the file's first line alone.
        let (setting, file) = (pi::spi_buffer_setting(needed), pi.boot_file("cmdline.txt"));
        let edit = format!(r"sudo sed -i '1s/ *spidev.bufsiz=\w*//g; 1s/\s*$/ {setting}/' {file}");
        report.problem(what, &[&edit, REBOOT]);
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
    report.fault(chip.is_some(), what, &[&add_to_boot(pi, &lines), REBOOT]);
}

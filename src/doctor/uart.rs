//! The UART on pins 8 and 10 of the header, which each model hands out differently.
//!
//! Up to the Pi 4, the full UART (ttyAMA0) goes to Bluetooth if the model has it, and the header
//! gets the mini UART (ttyS0). On a Pi 5 the header's is off, and serial0 is the debug connector.

use std::path::Path;

use super::cure::Cure;
use super::fix::unit_links;
use super::report::Report;
use crate::pi::{Generation, Pi};

const FULL: &str = "/dev/ttyAMA0";
const MINI: &str = "/dev/ttyS0";
const PRIMARY: &str = "/dev/serial0";
/// It would open the full UART to look for Bluetooth.
const BLUETOOTH_UNIT: &str = "hciuart";
const FREEING_OVERLAYS: [&str; 4] =
    ["disable-bt", "miniuart-bt", "pi3-disable-bt", "pi3-miniuart-bt"];

/// Whether `device` is right, or is no UART of the Pi's. If not, this has reported why.
/// DMX needs two stop bits, and the mini UART's driver sends only one.
pub fn check(report: &mut Report, pi: &Pi, subject: &str, device: &Path, is_dmx: bool) -> bool {
    let is = |name: &str| device == Path::new(name);
    let Some(generation) = pi.generation().filter(|_| is(FULL) || is(MINI) || is(PRIMARY)) else {
        return true;
    };
    let is_pi_5 = generation == Generation::Pi5;
    let wrong_name = match () {
        () if is_pi_5 && is(MINI) => Some("is not on the header of a Pi 5"),
        () if is_pi_5 && is(PRIMARY) && !primary_is(pi, FULL) => {
            Some("is the debug connector on a Pi 5")
        }
        () if is_dmx && is(MINI) => Some("is the mini UART, which cannot send DMX's two stop bits"),
        () => None,
    };
    if let Some(why) = wrong_name {
        report.problem(format!("{subject} {why}. Set `device = \"{FULL}\"`"), &[]);
    }
    let needs_full = is_pi_5 || is_dmx || is(FULL);
    let wanted = if needs_full { Path::new(FULL) } else { device };
    let settings = pi.boot_settings();
    let with_bluetooth = needs_full && !is_pi_5 && pi.has_bluetooth();
    let will_be_free = FREEING_OVERLAYS.iter().any(|overlay| settings.has_overlay(overlay));
    let is_taken =
        with_bluetooth && !primary_is(pi, FULL) && (!will_be_free || primary_is(pi, MINI));
    if pi.path(wanted).exists() && !is_taken {
        return wrong_name.is_none();
    }

    let is_on = match is_pi_5 {
        true => settings.has_parameter_on("uart0") || settings.has_overlay("uart0-pi5"),
        false => settings.last("enable_uart") == Some("1"),
    };
    let must_free = is_taken && !will_be_free;
    let turn_on = if is_pi_5 { "dtparam=uart0=on" } else { "enable_uart=1" };
    let lines = [(!is_on, turn_on), (must_free, "dtoverlay=disable-bt")];
    let lines: Vec<String> = lines.iter().filter(|line| line.0).map(|line| line.1.into()).collect();
    let mut cures = Vec::from_iter((!lines.is_empty()).then_some(Cure::AddToBoot(lines)));
    if must_free && !unit_links(pi, BLUETOOTH_UNIT).is_empty() {
        cures.push(Cure::DisableUnit(BLUETOOTH_UNIT));
    }
    // The console would move to it at the same boot.
    let will_be_primary = !is_pi_5 || settings.last("enable_uart") == Some("1");
    cures.extend(console_cures(pi, wanted, will_be_primary));
    let why = match () {
        () if cures.is_empty() => "the header's UART is not ready until the next boot",
        () if must_free => "Bluetooth has the full UART, and must be turned off to free it",
        () => "the header's UART is off",
    };
    cures.push(Cure::Reboot);
    report.problem(format!("{subject}: {why}"), &cures);
    false
}

/// Whether the port at `real`, which is no link, is left alone by the kernel. If not, this has
/// reported it.
pub fn check_console(report: &mut Report, pi: &Pi, subject: &str, real: &Path) -> bool {
    let consoles = pi.read("/proc/consoles").unwrap_or_default();
    if !consoles.lines().filter_map(|line| line.split(' ').next()).any(|name| real.ends_with(name))
    {
        return true;
    }
    let mut cures = console_cures(pi, real, primary_is(pi, real));
    let until = if cures.is_empty() { " until the next boot" } else { "" };
    cures.push(Cure::Reboot);
    report.problem(format!("{subject} is the kernel's console{until}"), &cures);
    false
}

fn console_cures(pi: &Pi, port: &Path, is_primary: bool) -> Vec<Cure> {
    let name = port.file_name().and_then(|name| name.to_str());
    let name = name.filter(|name| name.chars().all(|c| c.is_ascii_alphanumeric()));
    let names = name.filter(|&name| name != "serial0").into_iter();
    let words = pi.kernel_words();
    let settings =
        names.chain(is_primary.then_some("serial0")).map(|name| format!("console={name}"));
    let is_set =
        |setting: &String| words.iter().any(|word| word.split(',').next() == Some(setting));
    settings.filter(is_set).map(Cure::RemoveKernelWord).collect()
}

fn primary_is(pi: &Pi, port: impl AsRef<Path>) -> bool {
    pi.path(PRIMARY).read_link().is_ok_and(|target| target.file_name() == port.as_ref().file_name())
}

//! OLA's daemon, as a peer and as the benchmark's yardstick.

use std::process::Command;

use crate::node::Machine;
use crate::process::{Process, output};
use crate::spi::STAND_IN;

#[rustfmt::skip]
const PLUGINS: [&str; 24] = [
    "artnet", "dummy", "e131", "espnet", "ftdidmx", "gpio", "karate", "kinet", "milinst", "nanoleaf", "opendmx",
    "openpixelcontrol", "osc", "pathport", "renard", "sandnet", "shownet", "spi", "spidmx", "stageprofi", "uartdmx",
    "usbdmx", "usbserial", "dmx4linux",
];

/// Starts olad in this thread's network, which needs an interface other than loopback, and waits for
/// it to answer. Only the plugins in `settings` are enabled, each with those lines.
pub fn start(machine: &Machine, settings: &[(&str, &str)]) -> Process {
    crate::net::isolate();
    for plugin in PLUGINS {
        let lines = settings.iter().find(|(name, _)| *name == plugin);
        let lines =
            lines.map_or("enabled = false".into(), |(_, lines)| format!("enabled = true\n{lines}"));
        machine.write(&format!("ola/ola-{plugin}.conf"), lines + "\n");
    }
    // olad refuses to run as root.
    let mut command = Command::new("unshare");
    command.args([
        "--user",
        "--map-user=65534",
        "--map-group=65534",
        "env",
        &format!("LD_PRELOAD={STAND_IN}"),
    ]);
    command
        .args(["olad", "--log-level=3", "--no-register-with-dns-sd", "--config-dir"])
        .arg(machine.path("ola"));
    let olad =
        Process::start(command.env("STAND_IN_ROOT", machine.root()), &machine.path("olad.log"));
    // A client that finds no daemon starts one of its own.
    crate::wait_for("olad", || std::net::TcpStream::connect("127.0.0.1:9010").ok());
    olad
}

/// Patches a port of the device whose name has `device` in it.
pub fn patch(device: &str, port: usize, is_input: bool, universe: u16) {
    let number = crate::wait_for("olad's device", || {
        let devices = output(&mut Command::new("ola_dev_info"));
        let line =
            devices.lines().find(|line| line.starts_with("Device") && line.contains(device))?;
        Some(line.split([' ', ':']).nth(1)?.to_owned())
    });
    let mut command = Command::new("ola_patch");
    command.args(["-d", &number, "-p", &port.to_string(), "-u", &universe.to_string()]);
    output(command.args(is_input.then_some("--input")));
}

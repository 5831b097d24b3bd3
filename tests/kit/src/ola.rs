//! OLA's daemon, as a peer and as the benchmark's yardstick.

use std::process::Command;

use crate::node::Machine;
use crate::process::Process;
use crate::spi::STAND_IN;

#[rustfmt::skip]
const PLUGINS: [&str; 24] = [
    "artnet", "dummy", "e131", "espnet", "ftdidmx", "gpio", "karate", "kinet", "milinst", "nanoleaf", "opendmx",
    "openpixelcontrol", "osc", "pathport", "renard", "sandnet", "shownet", "spi", "spidmx", "stageprofi", "uartdmx",
    "usbdmx", "usbserial", "dmx4linux",
];

/// Starts olad in this thread's network, which needs an interface other than loopback, and waits for
/// it to answer. Only the plugins in `settings` are enabled, each with those lines.
/// `patch` gives ports their universes, a line each, such as `11-1-O-0 = 1`.
pub fn start(machine: &Machine, settings: &[(&str, &str)], patch: &str) -> Process {
    crate::net::isolate();
    for plugin in PLUGINS {
        let lines = settings.iter().find(|(name, _)| *name == plugin);
        let lines =
            lines.map_or("enabled = false".into(), |(_, lines)| format!("enabled = true\n{lines}"));
        machine.write(&format!("ola/ola-{plugin}.conf"), lines + "\n");
    }
    machine.write("ola/ola-port.conf", patch);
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

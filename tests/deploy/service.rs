//! The unit, and the packaged binaries doing what it expects of them.

use std::os::unix::net::UnixDatagram;
use std::process::Command;

use kit::net::{Console, SACN};
use kit::node::{Machine, spi_strand};
use kit::process::{Process, Signal, output};

use crate::scratch_root::ScratchRoot;
use crate::{assert_has, deb};

const UNIT: &str = include_str!("../../deploy/pixelbridge.service");

#[test]
fn systemd_accepts_the_installed_unit_and_rates_it_under_3() {
    let root = ScratchRoot::new();
    root.run("dpkg --install /tmp/package.deb");
    let analyze = |arguments: &[&str]| {
        let mut command = Command::new("systemd-analyze");
        command.arg("--root").arg(root.path("")).args(arguments).arg("pixelbridge.service");
        let ran = command.output().unwrap();
        let said = String::from_utf8([ran.stdout, ran.stderr].concat()).unwrap();
        assert!(ran.status.success(), "{said}");
        said
    };
    assert_eq!(analyze(&["verify", "--man=no"]), "");
    let rating = analyze(&["security", "--offline=yes"]);
    let exposure = rating.split("level for pixelbridge.service: ").nth(1).unwrap();
    assert!(exposure.split(' ').next().unwrap().parse::<f32>().unwrap() < 3.0, "{rating}");
}

#[test]
fn the_node_tells_systemd_that_it_is_ready_alive_and_stopping() {
    let machine = Machine::new(crate::PACKAGED_CONFIG);
    let watchdog_s = UNIT.lines().find_map(|line| line.strip_prefix("WatchdogSec=")).unwrap();
    let path = machine.path("notify");
    let systemd = UnixDatagram::bind(&path).unwrap();
    systemd.set_read_timeout(Some(kit::PATIENCE)).unwrap();
    let hear = || {
        let mut message = [0; 256];
        let len = systemd.recv(&mut message).unwrap();
        String::from_utf8_lossy(&message[..len]).trim().to_owned()
    };
    // As systemd does, name the process that must feed the watchdog.
    let mut command = Command::new("sh");
    command.args(["-c", "WATCHDOG_PID=$$ exec \"$0\""]).arg(kit::node::binary());
    command.env("NOTIFY_SOCKET", &path).env("WATCHDOG_USEC", format!("{watchdog_s}000000"));
    kit::net::isolate();
    let mut node = Process::start(command.current_dir(machine.root()), &machine.path("log"));

    assert_eq!([hear(), hear(), hear()], ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    node.signal(Signal::SIGHUP);
    node.wait_for_log("reloaded");
    assert_eq!(hear(), "WATCHDOG=1");
    node.signal(Signal::SIGTERM);
    let last = std::iter::repeat_with(hear).find(|message| message != "WATCHDOG=1");
    assert_eq!(last.unwrap(), "STOPPING=1");
    assert!(node.wait().success());
}

#[test]
fn the_packaged_arm64_binary_takes_sacn_under_qemu() {
    let machine = Machine::new(&spi_strand(0, "ws2801", 170, "universe = 7"));
    output(Command::new("dpkg-deb").arg("--extract").arg(deb("arm64")).arg(machine.root()));
    let mut compile = Command::new("aarch64-linux-gnu-gcc");
    compile.args(["-shared", "-fPIC", "-o"]).arg(machine.path("spi.so"));
    output(compile.arg(kit::repo("tests/kit/stand_in/spi.c")));

    let console = Console::local();
    let mut qemu = Command::new("qemu-aarch64-static");
    qemu.args(["-L", "/usr/aarch64-linux-gnu", "-E", "LD_PRELOAD=./spi.so", "usr/bin/pixelbridge"]);
    qemu.env("STAND_IN_ROOT", machine.root()).current_dir(machine.root());
    let mut node = Process::start(&mut qemu, &machine.path("log"));
    assert_has(&node.wait_for_log("listening"), "sACN on port 5568");

    let levels = kit::Random(7).bytes(510);
    console.send(SACN, &kit::packet::sacn(7, 0, &levels));
    machine.spi(0).wait_for(&levels);
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
    machine.spi(0).wait_for(&[0; 510]);
}

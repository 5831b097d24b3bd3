//! A node as the package leaves it, with an emulated Pico plugged in.

use std::process::Command;
use std::time::Duration;

use kit::Node;
use kit::decode::one_wire;
use kit::http::TOKEN;
use kit::net::{Console, DDP};
use kit::node::Machine;

use crate::emulator::Emulator;

pub const PICO: &str = "/dev/serial/by-id/usb-pixelbridge_Pico_E6614C311B4A-if00";
/// The emulator may get a small share of a busy machine.
const PATIENCE: Duration = Duration::from_secs(240);

/// Gives the node a host name and a /dev of its own. That is the machine's folder, with the real
/// terminals in it.
const IN_ITS_OWN_DEV: &str = r#"
    hostname porch && mkdir dev/pts && mount --bind /dev/pts dev/pts &&
    for name in null urandom; do touch dev/$name && mount --bind /dev/$name dev/$name; done &&
    mount --rbind dev /dev && exec "$@""#;

pub struct NewNode {
    /// First, so that it is dropped while its log is still in the node's folder.
    emulator: Emulator,
    pub node: Node,
}

impl NewNode {
    pub fn start() -> Self {
        let packaged = std::fs::read_to_string(kit::repo("deploy/config.toml")).unwrap();
        let token_line = packaged.lines().find(|line| line.starts_with("# token = ")).unwrap();
        let machine = Machine::new(&packaged.replace(token_line, &format!("token = \"{TOKEN}\"")));
        let emulator = Emulator::start(&[machine.path("pico")], &[]);
        let link = machine.path(&PICO[1..]);
        std::fs::create_dir_all(link.parent().unwrap()).unwrap();
        std::os::unix::fs::symlink(machine.path("pico").canonicalize().unwrap(), link).unwrap();
        let node = machine.start_with(|node| {
            let mut wrapped = Command::new("unshare");
            wrapped.args(["--mount", "--uts", "sh", "-c", IN_ITS_OWN_DEV, "sh"]);
            wrapped.arg(node.get_program()).args(node.get_args());
            wrapped.current_dir(node.get_current_dir().unwrap()).env_remove("CARGO");
            *node = wrapped;
        });
        Self { emulator, node }
    }

    /// Sends these channels by DDP until each port's pin carries its bytes, as WS2811 pulses.
    #[track_caller]
    pub fn expect_pixels(&mut self, channels: &[u8], ports: &[(usize, &[u8])]) {
        let console = Console::local();
        let last_frame = |emulator: &Emulator, port| {
            one_wire::frames("ws2811", emulator.wave(0, port))
                .unwrap()
                .pop()
                .map(|frame| frame.bytes)
        };
        let shown = kit::try_for(PATIENCE, || {
            console.send(DDP, &kit::packet::ddp(0, channels, true));
            self.emulator.catch_up();
            let is_right = |&(port, bytes): &(usize, &[u8])| {
                last_frame(&self.emulator, port).as_deref() == Some(bytes)
            };
            ports.iter().all(is_right).then_some(())
        });
        let got: Vec<_> = ports.iter().map(|&(port, _)| last_frame(&self.emulator, port)).collect();
        assert!(shown.is_some(), "the ports have {got:?}\n{}", self.node.log());
    }
}

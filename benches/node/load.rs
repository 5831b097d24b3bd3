//! A console that sends each frame as one burst, 40 times a second.

use std::io::{Read, Write};
use std::net::TcpStream;
use std::process::Command;
use std::time::{Duration, Instant};

use kit::net::{ART_NET, Console, DDP, SACN};
use kit::node::Machine;
use kit::packet::{self, Sacn};
use kit::process::{Process, output};
use nix::sys::socket::{setsockopt, sockopt::UdpGsoSegment};

pub const FPS: u32 = 40;
/// Channels in a universe.
pub const SLOTS: usize = 510;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Load {
    Sacn,
    TwoSacnSources,
    ArtNet,
    Ddp,
}

pub struct Sender {
    console: Console,
    port: u16,
    /// Each packet, with where its sequence number and its levels are.
    packets: Vec<(Vec<u8>, usize, usize)>,
    frame: u16,
    packets_a_call: usize,
}

impl Load {
    pub fn port(self) -> u16 {
        match self {
            Self::Sacn | Self::TwoSacnSources => SACN,
            Self::ArtNet => ART_NET,
            Self::Ddp => DDP,
        }
    }
}

impl Sender {
    pub fn new(load: Load, universes: u16) -> Self {
        let levels = kit::Random(1).bytes(1440);
        let sacn = |cid: u128| {
            let (sender, levels) = (Sacn { cid, ..Sacn::default() }, &levels[..SLOTS]);
            (1..=universes).map(move |universe| (sender.data(universe, 0, levels), 111, 126))
        };
        let channels = usize::from(universes) * SLOTS;
        let ddp = |offset: usize| {
            let len = levels.len().min(channels - offset);
            (packet::ddp(offset as u32, &levels[..len], offset + len == channels), 1, 10)
        };
        let packets = match load {
            Load::Sacn => sacn(1).collect(),
            Load::TwoSacnSources => sacn(1).chain(sacn(2)).collect(),
            Load::ArtNet => {
                (1..=universes).map(|u| (packet::art_dmx(u, 0, &levels[..SLOTS]), 12, 18)).collect()
            }
            Load::Ddp => (0..channels).step_by(levels.len()).map(ddp).collect(),
        };
        Self { console: Console::local(), port: load.port(), packets, frame: 0, packets_a_call: 1 }
    }

    /// Has the kernel cut large writes into the same packets, so that the sender is not the limit.
    pub fn in_bulk(self) -> Self {
        setsockopt(&self.console.0, UdpGsoSegment, &(self.packets[0].0.len() as i32)).unwrap();
        Self { packets_a_call: 40, ..self }
    }

    pub fn packets_a_frame(&self) -> usize {
        self.packets.len()
    }

    /// Sends frames whose packets each start with the frame's number. `before` is called with that
    /// number and the packet's place in the frame. Returns the frame rate that was reached.
    pub fn play(&mut self, frames: u32, mut before: impl FnMut(u16, usize)) -> f64 {
        let started = Instant::now();
        let (mut next, period) = (started, Duration::from_secs(1) / FPS);
        let (count, mut call) = (self.packets.len(), Vec::new());
        for _ in 0..frames {
            let burst_started = Instant::now();
            self.frame += 1;
            for (place, (packet, sequence_at, levels_at)) in self.packets.iter_mut().enumerate() {
                packet[*sequence_at] = self.frame as u8;
                packet[*levels_at..][..2].copy_from_slice(&self.frame.to_be_bytes());
                call.extend_from_slice(packet);
                before(self.frame, place);
                if (place + 1) % self.packets_a_call == 0 || place + 1 == count {
                    self.console.send(self.port, &call);
                    call.clear();
                }
            }
            next += period;
            // After a stall it catches up little by little: a console does not send two frames at once.
            let not_before = next.max(burst_started + period / 2);
            std::thread::sleep(not_before.saturating_duration_since(Instant::now()));
        }
        f64::from(frames) / started.elapsed().as_secs_f64()
    }
}

/// Datagrams that the kernel has dropped in this network for want of buffer.
pub fn kernel_drops() -> u64 {
    let counters = std::fs::read_to_string("/proc/thread-self/net/snmp").unwrap();
    let rows: Vec<&str> = counters.lines().filter(|line| line.starts_with("Udp:")).collect();
    let (_, drops) = rows[0]
        .split(' ')
        .zip(rows[1].split(' '))
        .find(|&(name, _)| name == "RcvbufErrors")
        .unwrap();
    drops.parse().unwrap()
}

pub fn http_get(path: &str) -> String {
    let mut stream = TcpStream::connect("127.0.0.1:8080").unwrap();
    stream.write_all(format!("GET {path} HTTP/1.0\r\nHost: 127.0.0.1\r\n\r\n").as_bytes()).unwrap();
    let mut response = String::new();
    stream.read_to_string(&mut response).unwrap();
    assert!(response.contains(" 200 "), "{response}");
    response
}

/// Starts bare.c, which writes to the machine's first `buses` SPI buses.
pub fn bare_loop(machine: &Machine, load: Load, buses: u8) -> Process {
    let program = std::env::current_exe().unwrap().with_file_name("bare");
    output(
        Command::new("cc").args(["-O2", "-o"]).arg(&program).arg(kit::repo("benches/node/bare.c")),
    );
    kit::net::isolate();
    let mut command = Command::new(program);
    command.args([load.port().to_string(), buses.to_string()]);
    command.env("LD_PRELOAD", kit::spi::STAND_IN).env("STAND_IN_ROOT", machine.root());
    let bare = Process::start(&mut command, &machine.path("bare.log"));
    bare.wait_for_log("ready.");
    bare
}

//! Emulated Picos, and what their pins have done.

use std::fs::File;
use std::io::Read;
use std::path::{Path, PathBuf};
use std::process::Command;

use kit::decode::Wave;
use kit::process::Process;

const PORTS: usize = 16;

pub struct Emulator {
    pub process: Process,
    boards: Vec<Trace>,
}

impl Emulator {
    /// Starts a board for each device, and waits until all are on the bus.
    pub fn start(devices: &[PathBuf], options: &[&str]) -> Self {
        kit::net::isolate();
        let mut command = Command::new("node");
        command.arg(kit::repo("firmware/simulators/pico/src/main.js")).arg("--trace").args(options);
        for device in devices {
            command.arg("--device").arg(device);
        }
        let process = Process::start(&mut command, &devices[0].with_extension("log"));
        for device in devices {
            process.wait_for_log(&format!("{}: on the bus", device.display()));
        }
        Self { process, boards: devices.iter().map(|device| Trace::open(device)).collect() }
    }

    /// Reads what has happened since the last call, and returns the time that it reaches.
    pub fn catch_up(&mut self) -> u64 {
        assert!(self.process.is_running(), "the emulator has stopped");
        self.boards.iter_mut().map(Trace::catch_up).min().unwrap()
    }

    pub fn wave(&self, board: usize, port: usize) -> &Wave {
        &self.boards[board].waves[port - 1]
    }

    /// The ports that have ever been high.
    pub fn active_ports(&self, board: usize) -> Vec<usize> {
        (1..=PORTS).filter(|&port| !self.wave(board, port).edges_ns.is_empty()).collect()
    }
}

struct Trace {
    file: File,
    unread: Vec<u8>,
    waves: [Wave; PORTS],
}

impl Trace {
    fn open(device: &Path) -> Self {
        let file = File::open(device.with_extension("trace")).unwrap();
        Self { file, unread: Vec::new(), waves: Default::default() }
    }

    fn catch_up(&mut self) -> u64 {
        self.file.read_to_end(&mut self.unread).unwrap();
        let (records, rest) = self.unread.as_chunks();
        for record in records.iter().copied().map(u64::from_le_bytes) {
            for (pin, wave) in self.waves.iter_mut().enumerate() {
                wave.set(record >> 16, record >> pin & 1 == 1);
            }
        }
        self.unread = rest.to_vec();
        self.waves[0].end_ns
    }
}

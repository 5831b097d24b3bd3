//! A simulated board, and the trace of its pins.

use std::fs::File;
use std::io::Read;
use std::path::Path;
use std::process::Command;

use kit::decode::Wave;
use kit::process::Process;
use tempfile::TempDir;

/// A bridge that sends bytes back to back, which is the hardest on the board's receiver.
pub const FULL_SPEED: &[&str] = &["--bridge", "ch340"];

/// The pins of one board from a reset on, by port from 0.
pub type Waves = Vec<Wave>;

pub struct Simulator {
    pub process: Process,
    pub waves: Waves,
    /// What `waves` was at each reset. The first two are the power coming on, and the node's opening.
    pub before_resets: Vec<Waves>,
    pub overruns: usize,
    pub now_ns: u64,
    /// For each port, its bank and bit.
    pins: Vec<(u8, u8)>,
    trace: File,
    unread: Vec<u8>,
    _folder: TempDir,
}

impl Simulator {
    /// Its boot loader takes 120 ms, unless `options` says otherwise.
    pub fn plug_in(model: &str, device: &Path, options: &[&str]) -> Self {
        let folder = TempDir::new().unwrap();
        let trace = folder.path().join("trace");
        let mut command = Command::new(kit::repo("target/firmware/simulator"));
        command.arg(model).arg("--image").arg(kit::repo(&format!("target/firmware/{model}.elf")));
        command
            .args(["--boot-ms", "120"])
            .args(options)
            .arg("--device")
            .arg(device)
            .arg("--trace")
            .arg(&trace);
        let process = Process::start(&mut command, &folder.path().join("simulator.log"));
        process.wait_for_log(device.to_str().unwrap());

        let banks = if model == "uno" { vec![0..6, 0..6, 2..8] } else { vec![0..8; 6] };
        let pins: Vec<_> =
            (0..).zip(banks).flat_map(|(bank, bits)| bits.map(move |bit| (bank, bit))).collect();
        Self {
            process,
            waves: vec![Wave::default(); pins.len()],
            before_resets: Vec::new(),
            overruns: 0,
            now_ns: 0,
            pins,
            trace: File::open(trace).unwrap(),
            unread: Vec::new(),
            _folder: folder,
        }
    }

    /// Reads what the trace has gained.
    pub fn catch_up(&mut self) {
        self.trace.read_to_end(&mut self.unread).unwrap();
        let unread = std::mem::take(&mut self.unread);
        let (records, rest) = unread.as_chunks::<8>();
        self.unread = rest.to_vec();
        for &record in records {
            let [levels, tag, ..] = record;
            self.now_ns = (u64::from_le_bytes(record) >> 16) * 125 / 2;
            match tag {
                0..6 => {
                    for (wave, &(bank, bit)) in self.waves.iter_mut().zip(&self.pins) {
                        if bank == tag {
                            wave.set(self.now_ns, levels >> bit & 1 == 1);
                        }
                    }
                }
                0x40 => self.overruns += 1,
                0x41 => {
                    let fresh = vec![Wave::default(); self.pins.len()];
                    self.before_resets.push(std::mem::replace(&mut self.waves, fresh));
                }
                0x42 => self.waves.iter_mut().for_each(|wave| wave.end_ns = self.now_ns),
                _ => panic!("an edge was made with interrupts on, at {} ns", self.now_ns),
            }
        }
    }
}

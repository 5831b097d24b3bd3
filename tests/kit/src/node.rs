//! The real binary, on a made-up Pi in a private network.

use std::ops::{Deref, DerefMut};
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use crate::process::{Process, Signal};
use crate::spi::{Bus, STAND_IN};

/// The `pixelbridge` that cargo built for this test or benchmark.
pub fn binary() -> PathBuf {
    let beside_deps =
        || std::env::current_exe().unwrap().ancestors().nth(2).unwrap().join("pixelbridge");
    std::env::var_os("CARGO_BIN_EXE_pixelbridge").map_or_else(beside_deps, PathBuf::from)
}

/// A scratch folder that holds config.toml, and stands in for the Pi's /dev, /sys, /proc and /boot.
pub struct Machine(TempDir);

impl Machine {
    /// It has SPI buses 0 to 6, with the kernel's usual limit.
    pub fn new(config: &str) -> Self {
        Self::in_folder(TempDir::new().unwrap(), config)
    }

    /// Keeps its files in memory, so that recording a transfer costs a benchmark as little as it can.
    pub fn in_memory(config: &str) -> Self {
        Self::in_folder(TempDir::new_in("/dev/shm").unwrap(), config)
    }

    fn in_folder(folder: TempDir, config: &str) -> Self {
        let machine = Self(folder);
        machine.write("config.toml", config);
        (0..=6).for_each(|bus| machine.write(&format!("dev/spidev{bus}.0"), ""));
        machine.set_spi_buffer(4096);
        machine
    }

    pub fn set_spi_buffer(&self, bytes: usize) {
        self.write("sys/module/spidev/parameters/bufsiz", format!("{bytes}\n"));
    }

    pub fn root(&self) -> &Path {
        self.0.path()
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.root().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        std::fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        std::fs::write(self.path(name), content).unwrap();
    }

    /// `pixelbridge` with these arguments, in this folder and in this thread's private network.
    pub fn command(&self, arguments: &[&str]) -> Command {
        crate::net::isolate();
        let mut command = Command::new(binary());
        command
            .args(arguments)
            .current_dir(self.root())
            .env_remove("CARGO")
            .env_remove("JOURNAL_STREAM");
        command.env("LD_PRELOAD", STAND_IN).env("STAND_IN_ROOT", self.root());
        command
    }

    pub fn spi(&self, bus: u8) -> Bus {
        Bus::new(self.path(&format!("dev/spidev{bus}.0")))
    }

    /// Starts the node, and waits until it listens.
    #[track_caller]
    pub fn start(self) -> Node {
        self.start_with(|_| {})
    }

    #[track_caller]
    pub fn start_with(self, adjust: impl FnOnce(&mut Command)) -> Node {
        Node { process: self.start_process(adjust), machine: self }
    }

    #[track_caller]
    pub fn start_process(&self, adjust: impl FnOnce(&mut Command)) -> Process {
        let mut command = self.command(&["run"]);
        adjust(&mut command);
        let process = Process::start(&mut command, &self.path("node.log"));
        process.wait_for_log("ready.");
        process
    }
}

/// A running node. It has the methods of its `Process`.
pub struct Node {
    process: Process,
    pub machine: Machine,
}

impl Node {
    #[track_caller]
    pub fn start(config: &str) -> Self {
        Machine::new(config).start()
    }

    pub fn spi(&self, bus: u8) -> Bus {
        self.machine.spi(bus)
    }

    /// Rewrites config.toml, sends SIGHUP, and waits for the log to say what came of it.
    #[track_caller]
    pub fn reload(&self, config: &str) {
        let answers = || self.log().matches("reloaded").count();
        let before = answers();
        self.machine.write("config.toml", config);
        self.signal(Signal::SIGHUP);
        crate::wait_for("the reload", || (answers() > before).then_some(()));
    }
}

impl Deref for Node {
    type Target = Process;

    fn deref(&self) -> &Process {
        &self.process
    }
}

impl DerefMut for Node {
    fn deref_mut(&mut self) -> &mut Process {
        &mut self.process
    }
}

/// The configuration of SPI bus `bus` with one strand, named after it. `keys` are the strand's others.
pub fn spi_strand(bus: u8, chip: &str, pixels: usize, keys: &str) -> String {
    format!(
        "[[output]]\nname = \"spi{bus}\"\ntype = \"spi\"\ndevice = \"/dev/spidev{bus}.0\"\n\n\
         [[strand]]\nname = \"strand{bus}\"\noutput = \"spi{bus}\"\nchip = \"{chip}\"\npixels = {pixels}\n{keys}\n\n"
    )
}

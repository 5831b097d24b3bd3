//! A pseudo-terminal whose far end a test plays.

use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread::JoinHandle;
use std::time::Duration;

use kit::node::{Machine, Node};
use serial2::SerialPort;

/// Starts a node with line_spy.c in it, and gives the path of the spy's log.
pub fn start_spied_on(machine: Machine) -> (Node, PathBuf) {
    let (spy, log) = (machine.path("spy.so"), machine.path("spy.log"));
    let source = kit::repo("tests/boards/line_spy.c");
    let flags = ["-shared", "-fPIC", "-Wall", "-Werror", "-o"];
    kit::process::output(Command::new("cc").args(flags).args([&spy, &source]));
    let node = machine.start_with(|command| {
        command.env("LD_PRELOAD", &spy).env("LINE_SPY_LOG", &log);
    });
    (node, log)
}

pub struct FarEnd {
    pub port: Arc<SerialPort>,
    is_done: Arc<AtomicBool>,
    thread: Option<JoinHandle<()>>,
}

impl FarEnd {
    /// Makes `device`, and calls `answer` with whatever the node writes to it.
    pub fn plug_in(
        device: &Path,
        mut answer: impl FnMut(&[u8], &SerialPort) + Send + 'static,
    ) -> Self {
        let (mut port, near_end) = SerialPort::pair().unwrap();
        std::fs::remove_file(device).ok();
        let near_end = std::os::fd::OwnedFd::from(near_end);
        std::os::unix::fs::symlink(nix::unistd::ttyname(&near_end).unwrap(), device).unwrap();
        port.set_read_timeout(Duration::from_millis(20)).unwrap();
        let (port, is_done) = (Arc::new(port), Arc::new(AtomicBool::new(false)));
        let thread = std::thread::spawn({
            let (port, is_done) = (port.clone(), is_done.clone());
            move || {
                // While this is open, a read waits rather than fails.
                let _near_end = near_end;
                let mut buffer = [0; 4096];
                while !is_done.load(Relaxed) {
                    if let Ok(len) = port.read(&mut buffer) {
                        answer(&buffer[..len], &port);
                    }
                }
            }
        });
        Self { port, is_done, thread: Some(thread) }
    }
}

impl Drop for FarEnd {
    fn drop(&mut self) {
        self.is_done.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

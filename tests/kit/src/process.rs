//! Programs that a test runs.

use std::fs::File;
use std::os::unix::process::CommandExt;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, ExitStatus, Stdio};
use std::time::Duration;

pub use nix::sys::signal::Signal;
use nix::sys::signal::{kill, killpg};
use nix::unistd::Pid;

/// Runs a program that must succeed, and returns its standard output.
#[track_caller]
pub fn output(command: &mut Command) -> String {
    let output = command
        .output()
        .unwrap_or_else(|error| panic!("{command:?}: {error}; tests/run installs it"));
    let (out, errors) =
        (String::from_utf8_lossy(&output.stdout), String::from_utf8_lossy(&output.stderr));
    assert!(output.status.success(), "{command:?}: {}\n{out}{errors}", output.status);
    out.into_owned()
}

/// Runs a program that must fail without panicking, and returns its standard error.
#[track_caller]
pub fn refusal(command: &mut Command) -> String {
    let output = command.output().unwrap();
    let errors = String::from_utf8_lossy(&output.stderr).into_owned();
    assert!(
        matches!(output.status.code(), Some(1 | 2)),
        "{command:?}: {}\n{errors}",
        output.status
    );
    errors
}

/// A program in the background. Dropping it ends it, and prints its log if the test has failed.
pub struct Process {
    child: Child,
    undertaker: Child,
    log: PathBuf,
}

/// A shell that kills `child`'s process group when its input closes. The kernel closes that however
/// the test ends, so not even SIGKILL leaves a node running.
fn undertaker_for(child: &Child) -> Child {
    let mut shell = Command::new("sh");
    shell.args(["-c", "read -r _; kill -KILL 0"]).process_group(child.id() as i32);
    shell.stdin(Stdio::piped()).stdout(Stdio::null()).stderr(Stdio::null()).spawn().unwrap()
}

impl Process {
    /// Both of its outputs go to the file `log`.
    #[track_caller]
    pub fn start(command: &mut Command, log: &Path) -> Self {
        let file = File::create(log).unwrap();
        command
            .stdin(Stdio::null())
            .stdout(file.try_clone().unwrap())
            .stderr(file)
            .process_group(0);
        let child = command
            .spawn()
            .unwrap_or_else(|error| panic!("{command:?}: {error}; tests/run installs it"));
        Self { undertaker: undertaker_for(&child), child, log: log.to_owned() }
    }

    pub fn id(&self) -> u32 {
        self.child.id()
    }

    fn pid(&self) -> Pid {
        Pid::from_raw(self.id() as i32)
    }

    pub fn log(&self) -> String {
        String::from_utf8_lossy(&std::fs::read(&self.log).unwrap_or_default()).into_owned()
    }

    /// Waits for a line of the log that has `text`, and returns it.
    #[track_caller]
    pub fn wait_for_log(&self, text: &str) -> String {
        let line = || self.log().lines().find(|line| line.contains(text)).map(str::to_owned);
        crate::wait_for(&format!("{text:?} in the log"), line)
    }

    pub fn signal(&self, signal: Signal) {
        kill(self.pid(), signal).unwrap();
    }

    pub fn is_running(&mut self) -> bool {
        self.child.try_wait().unwrap().is_none()
    }

    #[track_caller]
    pub fn wait(&mut self) -> ExitStatus {
        crate::wait_for("the program to end", || self.child.try_wait().unwrap())
    }

    /// A line of /proc/PID/status in KiB: `VmRSS` for now, `VmHWM` for the peak.
    pub fn memory_kib(&self, field: &str) -> u64 {
        let status = std::fs::read_to_string(format!("/proc/{}/status", self.id())).unwrap();
        let line = status.lines().find(|line| line.starts_with(field)).unwrap();
        line.split_whitespace().nth(1).unwrap().parse().unwrap()
    }

    /// Of all its threads, in the kernel too.
    pub fn cpu_time(&self) -> Duration {
        nix::time::clock_getcpuclockid(self.pid()).unwrap().now().unwrap().into()
    }
}

impl Drop for Process {
    fn drop(&mut self) {
        killpg(self.pid(), Signal::SIGKILL).ok();
        self.child.wait().ok();
        self.undertaker.wait().ok();
        if std::thread::panicking() {
            eprintln!("--- {} ---\n{}", self.log.display(), self.log());
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The test runs a copy of itself, which this variable tells to start a program and be killed.
    const VICTIMS_LOG: &str = "KIT_VICTIMS_LOG";

    #[test]
    fn a_killed_test_leaves_nothing_running() {
        if let Some(log) = std::env::var_os(VICTIMS_LOG) {
            let mut shell = Command::new("sh");
            shell.args(["-c", "sleep 60 & echo started $!; wait"]);
            let program = Process::start(&mut shell, log.as_ref());
            program.wait_for_log("started");
            kill(Pid::this(), Signal::SIGKILL).unwrap();
        }
        let log = tempfile::NamedTempFile::new().unwrap();
        let mut copy = Command::new(std::env::current_exe().unwrap());
        copy.arg("a_killed_test_leaves_nothing_running").env(VICTIMS_LOG, log.path());
        assert_eq!(copy.output().unwrap().status.code(), None);

        let said = std::fs::read_to_string(log.path()).unwrap();
        let grandchild = said.trim().strip_prefix("started ").unwrap();
        crate::wait_for("the program's own child to end", || {
            let command_line = std::fs::read(format!("/proc/{grandchild}/cmdline"));
            command_line.unwrap_or_default().is_empty().then_some(())
        });
    }
}

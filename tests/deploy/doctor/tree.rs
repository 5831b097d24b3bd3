//! A made-up Raspberry Pi, as the files that `doctor` looks at.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt};
use std::process::Command;

use kit::node::{Machine, spi_strand};
use kit::process::output;

pub const ZERO_2: &str = "Zero 2 W Rev 1.0";
pub const PI_3: &str = "3 Model B Plus Rev 1.3";
pub const PI_4: &str = "4 Model B Rev 1.4";
pub const PI_5: &str = "5 Model B Rev 1.0";
pub const CONFIG_TXT: &str = "boot/firmware/config.txt";
pub const CMDLINE_TXT: &str = "boot/firmware/cmdline.txt";
/// It ends under another model's filter, with no line ending.
pub const FRESH_CONFIG_TXT: &str = "#dtparam=spi=on\ndtparam=audio=on\n[cm4]\notg_mode=1";
pub const CMDLINE: &str = "console=tty1 root=PARTUUID=1234-02 rootwait";

pub struct Tree(pub Machine);

impl Tree {
    /// As Raspberry Pi OS is at first: SPI is off.
    pub fn fresh(model: &str, config: &str) -> Self {
        let machine = Machine::new(config);
        ["dev", "sys"].iter().for_each(|folder| fs::remove_dir_all(machine.path(folder)).unwrap());
        machine.write("proc/device-tree/model", format!("Raspberry Pi {model}\0"));
        machine.write("proc/sys/net/core/rmem_max", "212992\n");
        machine.write(CONFIG_TXT, FRESH_CONFIG_TXT);
        machine.write(CMDLINE_TXT, format!("{CMDLINE}\n"));
        fs::create_dir_all(machine.path("etc/sysctl.d")).unwrap();
        Self(machine)
    }

    pub fn with_spi(self, bufsiz: usize) -> Self {
        self.0.write("dev/spidev0.0", "");
        self.0.set_spi_buffer(bufsiz);
        self
    }

    /// The service's user shares the group of this test's files, so the group's bits are its rights.
    pub fn with_package(self) -> Self {
        let group = self.0.root().metadata().unwrap().gid();
        self.0.write("etc/passwd", "pixelbridge:x:64999:64999::/nonexistent:/bin/false\n");
        self.0.write("etc/group", format!("spi:x:{group}:pi,pixelbridge\n"));
        self.0.write("etc/pixelbridge/config.toml", self.read("config.toml"));
        self.chmod("etc/pixelbridge", 0o770);
        self.chmod("etc/pixelbridge/config.toml", 0o660);
        self
    }

    pub fn chmod(&self, path: &str, mode: u32) {
        fs::set_permissions(self.0.path(path), Permissions::from_mode(mode)).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.path(path)).unwrap()
    }

    /// The report, which must have this many problems.
    #[track_caller]
    pub fn doctor(&self, problems: usize) -> String {
        self.run(&[], problems)
    }

    /// What `--fix` printed, which must leave this many problems.
    #[track_caller]
    pub fn fix(&self, problems: usize) -> String {
        self.run(&["--fix"], problems)
    }

    #[track_caller]
    fn run(&self, options: &[&str], problems: usize) -> String {
        let mut command = self.0.command(&["doctor", "--root"]);
        let ran =
            command.arg(self.0.root()).args(options).env_remove("LD_PRELOAD").output().unwrap();
        let report = String::from_utf8(ran.stdout).unwrap();
        let found = report.lines().filter(|line| line.starts_with("PROBLEM")).count();
        assert_eq!(
            (found, ran.status.code()),
            (problems, Some(i32::from(problems > 0))),
            "{report}"
        );
        report
    }

    /// Runs the report's commands that edit a file, on the tree's files.
    pub fn mend(&self, report: &str) {
        for line in
            report.lines().filter(|line| line.contains("sudo tee") || line.contains("sudo sed"))
        {
            let line = line.replace("sudo ", "").replace(" /", " ./");
            output(Command::new("sh").args(["-c", &line]).current_dir(self.0.root()));
        }
    }
}

pub fn ws2812b(pixels: usize) -> String {
    spi_strand(0, "ws2812b", pixels, "universe = 1")
}

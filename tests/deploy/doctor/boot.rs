//! What a Pi makes of its boot files, after Raspberry Pi's documentation of config.txt and the UARTs.

use std::fs;
use std::os::unix::fs::symlink;

use super::tree::{CMDLINE_TXT, CONFIG_TXT, Tree};

impl Tree {
    /// Makes /dev, /sys and /proc as they would be after the next boot.
    pub fn boot(&self) {
        let (config, cmdline) = (self.read(CONFIG_TXT), self.read(CMDLINE_TXT));
        let mut applies = true;
        let lines: Vec<&str> = (config.lines().map(str::trim))
            .filter(|line| {
                applies = if line.starts_with('[') { *line == "[all]" } else { applies };
                applies
            })
            .collect();
        let words: Vec<&str> = cmdline.lines().next().unwrap().split_whitespace().collect();
        for folder in ["dev", "sys"] {
            fs::remove_dir_all(self.0.path(folder)).ok();
            fs::create_dir(self.0.path(folder)).unwrap();
        }
        let make = |device: &str| {
            self.0.write(&format!("dev/{device}"), "");
            self.chmod(&format!("dev/{device}"), 0o660);
        };

        if lines.contains(&"dtparam=spi=on") {
            make("spidev0.0");
            // The driver loads from an initramfs that was built before the package came.
            let size = words.iter().rev().find_map(|word| word.strip_prefix("spidev.bufsiz="));
            self.0.set_spi_buffer(size.map_or(4096, |size| size.parse().unwrap()));
            self.0.write("sys/module/spidev/initstate", "live\n");
        }

        let is_pi_5 = self.read("proc/device-tree/model").contains("Pi 5");
        let primary = match () {
            () if is_pi_5 => Some("ttyAMA10"),
            () if lines.contains(&"dtoverlay=disable-bt") => Some("ttyAMA0"),
            () => lines.contains(&"enable_uart=1").then_some("ttyS0"),
        };
        // Before the Pi 5 it is there in any case, for Bluetooth if not for the header.
        if !is_pi_5 || lines.contains(&"dtparam=uart0=on") {
            make("ttyAMA0");
        }
        let mut consoles = "tty1   -WU (EC  p  )    4:1\n".to_owned();
        if let Some(primary) = primary {
            make(primary);
            symlink(primary, self.0.path("dev/serial0")).unwrap();
            if words.iter().any(|word| word.starts_with("console=serial0")) {
                consoles += &format!("{primary}   -W- (E  p a)  204:64\n");
            }
        }
        self.0.write("proc/consoles", consoles);

        if let Ok(setting) = fs::read_to_string(self.0.path("etc/sysctl.d/99-pixelbridge.conf")) {
            self.0.write("proc/sys/net/core/rmem_max", setting.rsplit('=').next().unwrap());
        }
    }
}

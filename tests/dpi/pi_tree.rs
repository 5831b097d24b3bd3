//! A made-up Pi for `doctor`, whose boot applies overlays with the real device-tree tools.

use std::fs::{self, Permissions};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};
use std::process::Command;

use kit::node::Machine;
use kit::process::output;

pub const CONFIG_TXT: &str = "boot/firmware/config.txt";
pub const CMDLINE_TXT: &str = "boot/firmware/cmdline.txt";
pub const OVERLAY: &str = "boot/firmware/overlays/pixelbridge-dpi.dtbo";
pub const CARD: &str = "dev/dri/card1";

/// The labels that every Pi's tree has, after `vc4-kms-dpi-generic,rgb888` has taken all 28 pins.
const BASE_TREE: &str = r#"/dts-v1/;
/ {
    soc {
        gpio: gpio { every_pin: every_pin { brcm,pins = <0 1 2 3 4 27>; brcm,function = <6>; }; };
        dpi: dpi { status = "okay"; pinctrl-names = "default"; pinctrl-0 = <&every_pin>; };
    };
};"#;

pub struct Tree(pub Machine);

impl Tree {
    /// As Raspberry Pi OS Lite is at first, with the package installed.
    pub fn fresh(model: &str, config: &str) -> Self {
        // Under /dev, so that a link to its card counts as a link to a device.
        let machine = Machine::in_memory("");
        ["dev", "sys"].iter().for_each(|folder| fs::remove_dir_all(machine.path(folder)).unwrap());
        fs::remove_file(machine.path("config.toml")).unwrap();
        let group = machine.root().metadata().unwrap().gid();
        let words = "console=serial0,115200 console=tty1 root=PARTUUID=1234-02 rootwait\n";
        for (file, text) in [
            ("proc/device-tree/model", &*format!("Raspberry Pi {model}\0")),
            ("proc/device-tree/__symbols__/gpio", "/soc/gpio\0"),
            ("proc/sys/net/core/rmem_max", "16777216\n"),
            ("proc/cmdline", words),
            (CMDLINE_TXT, words),
            (CONFIG_TXT, "dtparam=audio=on\ndtoverlay=vc4-kms-v3d\n[cm4]\notg_mode=1\n[all]\n"),
            ("etc/passwd", "pixelbridge:x:64999:64999::/nonexistent:/bin/false\n"),
            ("etc/group", &format!("video:x:{group}:pixelbridge\n")),
            ("etc/pixelbridge/config.toml", config),
        ] {
            machine.write(file, text);
        }
        let tree = Self(machine);
        tree.chmod("etc/pixelbridge", 0o770);
        tree.chmod("etc/pixelbridge/config.toml", 0o660);
        tree
    }

    pub fn chmod(&self, path: &str, mode: u32) {
        fs::set_permissions(self.0.path(path), Permissions::from_mode(mode)).unwrap();
    }

    pub fn read(&self, path: &str) -> String {
        fs::read_to_string(self.0.path(path)).unwrap()
    }

    pub fn add_to_config_txt(&self, lines: &str) {
        self.0.write(CONFIG_TXT, format!("{}{lines}\n", self.read(CONFIG_TXT)));
    }

    pub fn link(&self, path: &str, target: impl AsRef<std::path::Path>) {
        fs::create_dir_all(self.0.path(path).parent().unwrap()).unwrap();
        symlink(target, self.0.path(path)).unwrap();
    }

    /// Has a made-up process hold the card.
    pub fn hold_card(&self, program: &str) {
        self.0.write("proc/700/comm", format!("{program}\n"));
        fs::remove_file(self.0.path("proc/700/fd/5")).ok();
        self.link("proc/700/fd/5", self.0.path(CARD));
    }

    fn run(&self, arguments: &[&str]) -> String {
        let mut command = self.0.command(arguments);
        let ran = command.arg(self.0.root()).env_remove("LD_PRELOAD").output().unwrap();
        assert!(matches!(ran.status.code(), Some(0 | 1)) && !ran.stdout.is_empty(), "{ran:?}");
        String::from_utf8(ran.stdout).unwrap()
    }

    /// Each problem must have its words, in order, and there must be no other.
    #[track_caller]
    pub fn assert_problems(&self, wanted: &[&str]) -> String {
        let report = self.run(&["doctor", "--root"]);
        let found: Vec<&str> = report.split("PROBLEM").skip(1).collect();
        let says = |(problem, words): (&&str, &&str)| {
            problem.split_whitespace().collect::<Vec<_>>().join(" ").contains(words)
        };
        assert!(found.len() == wanted.len() && found.iter().zip(wanted).all(says), "{report}");
        report
    }

    pub fn fix(&self) {
        self.run(&["doctor", "--fix", "--root"]);
    }

    pub fn tool(&self, line: &str) -> String {
        output(Command::new("sh").args(["-c", line]).current_dir(self.0.root())).trim().to_owned()
    }

    /// Boots, and returns the GPIO that the display has.
    pub fn reboot(&self) -> Vec<u8> {
        self.0.write("base.dts", BASE_TREE);
        self.tool(&format!("dtc -q -@ -o base base.dts && fdtoverlay -i base -o live {OVERLAY}"));
        let group = "/soc/gpio/pixelbridge_dpi_pins";
        let get = |node: &str, property: &str| self.tool(&format!("fdtget live {node} {property}"));
        assert_eq!(get("/soc/dpi", "pinctrl-0"), get(group, "phandle"));
        assert_eq!(get(group, "brcm,function"), "6");
        let pins: Vec<u8> =
            get(group, "brcm,pins").split(' ').map(|n| n.parse().unwrap()).collect();
        let cells: Vec<u8> = pins.iter().flat_map(|&pin| [0, 0, 0, pin]).collect();
        self.0.write(&format!("proc/device-tree{group}/brcm,pins"), cells);
        self.0.write("proc/cmdline", self.read(CMDLINE_TXT));
        self.0.write("sys/class/drm/card0-HDMI-A-1/status", "");
        self.0.write("sys/class/drm/card1-DPI-1/status", "");
        self.0.write(CARD, "");
        self.chmod(CARD, 0o660);
        pins
    }
}

//! The Raspberry Pi that the node runs on: its model, its boot settings, and the lines that mend them.

mod boot;

use std::path::{Path, PathBuf};

pub use boot::BootSettings;

/// What the kernel allows one SPI transfer unless told otherwise.
pub const USUAL_SPI_BUFFER: usize = 4096;
/// Enough for the longest transfer that the Pi sends without a gap.
pub const ROOMY_SPI_BUFFER: usize = 65_536;

const OR_LET_DOCTOR: &str = " (`sudo pixelbridge doctor --fix` adds it for you)";
const MAKE: &str = "Raspberry Pi ";
/// How each model's name goes on, and the filters in config.txt that select it. The first match counts.
const MODELS: [(&str, &[&str]); 18] = [
    ("Zero 2", &["pi0", "pi0w", "pi02"]),
    ("Zero W", &["pi0", "pi0w"]),
    ("Zero", &["pi0"]),
    ("Model", &["pi1"]),
    ("2", &["pi2"]),
    ("3 Model A Plus", &["pi3", "pi3+"]),
    ("3 Model B Plus", &["pi3", "pi3+"]),
    ("3", &["pi3"]),
    ("400", &["pi4", "pi400"]),
    ("4", &["pi4"]),
    ("500", &["pi5", "pi500"]),
    ("5", &["pi5"]),
    ("Compute Module 3 Plus", &["pi3", "pi3+", "cm3+"]),
    ("Compute Module 3", &["pi3", "cm3"]),
    ("Compute Module 4S", &["pi4", "cm4s"]),
    ("Compute Module 4", &["pi4", "cm4"]),
    ("Compute Module 5", &["pi5", "cm5"]),
    ("Compute Module", &["pi1", "cm1"]),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    /// With the Zero and the earlier models, whose SPI is the same.
    Pi3,
    Pi4,
    Pi5,
}

#[derive(Clone)]
pub struct Pi {
    root: PathBuf,
}

impl Pi {
    pub fn this_machine() -> Self {
        Self::under(Path::new("/"))
    }

    /// The machine whose /proc, /sys and /boot are below `root`.
    pub fn under(root: &Path) -> Self {
        Self { root: root.to_owned() }
    }

    /// Where one of its files is, seen from this process.
    pub fn path(&self, path: impl AsRef<Path>) -> PathBuf {
        let path = path.as_ref();
        path.strip_prefix("/").map_or_else(|_| path.to_owned(), |below| self.root.join(below))
    }

    pub fn read(&self, path: impl AsRef<Path>) -> Option<String> {
        Some(crate::text::decode(&std::fs::read(self.path(path)).ok()?).text)
    }

    /// The names in a folder, in order. Empty if it cannot be listed.
    pub fn list(&self, folder: impl AsRef<Path>) -> Vec<String> {
        let entries = std::fs::read_dir(self.path(folder)).into_iter().flatten().flatten();
        let mut names: Vec<_> = entries.filter_map(|e| e.file_name().into_string().ok()).collect();
        names.sort();
        names
    }

    /// Such as "Raspberry Pi 4 Model B Rev 1.4". `None` on any other computer.
    pub fn name(&self) -> Option<String> {
        let name = self.read("/proc/device-tree/model")?;
        name.starts_with(MAKE).then(|| name.trim_end_matches(['\0', '\n']).to_owned())
    }

    /// The filters in config.txt that select this model, its family's first.
    fn filters(&self) -> Option<&'static [&'static str]> {
        let name = self.name()?;
        let known = MODELS.iter().find(|(start, _)| name[MAKE.len()..].starts_with(start));
        Some(known.map_or(&[], |(_, filters)| filters))
    }

    pub fn generation(&self) -> Option<Generation> {
        Some(match self.filters()? {
            ["pi0" | "pi1" | "pi2" | "pi3", ..] => Generation::Pi3,
            ["pi4", ..] => Generation::Pi4,
            _ => Generation::Pi5,
        })
    }

    /// A Compute Module 4 may have it, and turning it off on one that has not does no harm.
    pub fn has_bluetooth(&self) -> bool {
        let has = |filter: &&str| ["pi0w", "pi3", "pi4", "pi5"].contains(filter);
        let lacks = |filter: &&str| ["cm3", "cm3+", "cm4s"].contains(filter);
        self.filters().is_some_and(|own| own.iter().any(has) && !own.iter().any(lacks))
    }

    /// The drives of the Picos that are in their boot loader, waiting for firmware.
    pub fn pico_drives(&self) -> Vec<PathBuf> {
        let says = |disk: &str, field: &str, text: &str| {
            let read = self.read(format!("/sys/block/{disk}/device/{field}"));
            read.is_some_and(|read| read.trim() == text)
        };
        let disks = self.list("/sys/block").into_iter();
        let picos = disks.filter(|disk| says(disk, "vendor", "RPI") && says(disk, "model", "RP2"));
        let partitions = picos.map(|disk| format!("/dev/{disk}1").into());
        partitions.filter(|partition| self.path(partition).exists()).collect()
    }

    /// Raspberry Pi OS moved these files in Bookworm.
    pub fn boot_file(&self, name: &str) -> String {
        let (new, old) = (format!("/boot/firmware/{name}"), format!("/boot/{name}"));
        if self.read(&new).is_none() && self.read(&old).is_some() { old } else { new }
    }

    /// What config.txt sets for this model. It may be newer than the last boot.
    pub fn boot_settings(&self) -> BootSettings {
        let folder = self.boot_file("config.txt").replace("config.txt", "");
        let read = |name: &str| self.read(format!("{folder}{name}"));
        BootSettings::read(&read, self.filters().unwrap_or_default())
    }

    /// config.txt, and the files that it includes for this model.
    pub fn boot_files(&self) -> Vec<String> {
        let folder = self.boot_file("config.txt").replace("config.txt", "");
        self.boot_settings().files().iter().map(|name| format!("{folder}{name}")).collect()
    }

    /// The kernel's command line at the next boot, which is the first line of cmdline.txt.
    pub fn kernel_words(&self) -> Vec<String> {
        let text = self.read(self.boot_file("cmdline.txt")).unwrap_or_default();
        text.lines().next().unwrap_or_default().split_whitespace().map(Into::into).collect()
    }

    /// The lines that config.txt lacks to keep the core clock, and so SPI's, at one speed.
    pub fn missing_core_clock_lines(&self) -> Vec<String> {
        let settings = self.boot_settings();
        let (busy, idle) = (settings.last("core_freq"), settings.last("core_freq_min"));
        let lines = |mhz: &str, lacks_busy: bool, lacks_idle: bool| {
            let keys = [("core_freq", lacks_busy), ("core_freq_min", lacks_idle)];
            keys.iter().filter(|key| key.1).map(|(key, _)| format!("{key}={mhz}")).collect()
        };
        match self.filters().unwrap_or_default() {
            _ if busy.is_some() && busy == idle => Vec::new(),
            ["pi4", ..] => lines("500", busy != Some("500"), idle != Some("500")),
            // All of these idle at 250 MHz, and the first two models never go faster unless told.
            [family @ ("pi0" | "pi1" | "pi2" | "pi3"), ..] => {
                let usual = if matches!(*family, "pi1" | "pi2") { "250" } else { "400" };
                lines("250", busy.unwrap_or(usual) != "250", idle.unwrap_or("250") != "250")
            }
            _ => Vec::new(),
        }
    }

    /// The cure, if the core clock can change speed and take the SPI clock with it.
    pub fn how_to_pin_core_clock(&self) -> Option<String> {
        let lines = self.missing_core_clock_lines();
        (!lines.is_empty()).then(|| self.how_to_add(&lines))
    }

    fn how_to_add(&self, lines: &[String]) -> String {
        let (lines, file) = (lines.join("` and `"), self.boot_file("config.txt"));
        format!("Add `{lines}` to {file} and reboot{OR_LET_DOCTOR}")
    }

    /// Whether a bus sends without gaps, as every chip with no clock line needs.
    pub fn spi_has_dma(&self, bus: u8) -> bool {
        bus == 0 || !matches!(self.generation(), Some(Generation::Pi3 | Generation::Pi4))
    }

    /// The line of config.txt that turns a bus on, as far as that chip select. `None` if this model
    /// has no such bus or chip select on its header.
    pub fn spi_line(&self, bus: u8, chip_select: u8) -> Option<String> {
        let overlay = format!("dtoverlay=spi{bus}-{}cs", chip_select + 1);
        match (bus, chip_select, self.generation()) {
            (0, 0..=1, _) => Some("dtparam=spi=on".to_owned()),
            (1, 0..=2, _) | (3..=6, 0..=1, Some(Generation::Pi4)) | (2.., _, None) => Some(overlay),
            (2 | 3 | 5, 0..=1, Some(Generation::Pi5)) => Some(overlay + "-pi5"),
            _ => None,
        }
    }

    pub fn turns_spi_on_at_boot(&self, bus: u8, chip_select: u8) -> bool {
        let settings = self.boot_settings();
        match self.spi_line(bus, chip_select).as_ref().map(|line| line.strip_prefix("dtoverlay=")) {
            Some(Some(overlay)) => settings.has_overlay(overlay),
            Some(None) => settings.has_parameter_on("spi"),
            None => false,
        }
    }

    pub fn how_to_enable_spi(&self, bus: u8) -> String {
        match self.spi_line(bus, 0) {
            Some(line) => self.how_to_add(&[line]),
            None => format!("This Pi has no SPI{bus} on its header: use /dev/spidev0.0 or a board"),
        }
    }

    /// `None` while the driver is not loaded.
    pub fn spi_buffer(&self) -> Option<usize> {
        self.read("/sys/module/spidev/parameters/bufsiz")?.trim().parse().ok()
    }

    /// Only the kernel's command line is sure to reach the driver. It may load from the initramfs,
    /// which has the options of modprobe.d as they were when it was built.
    pub fn spi_buffer_at_boot(&self) -> usize {
        let size = |word: &String| word.strip_prefix("spidev.bufsiz=")?.parse().ok();
        self.kernel_words().iter().rev().find_map(size).unwrap_or(USUAL_SPI_BUFFER)
    }

    pub fn how_to_raise_spi_buffer(&self, needed: usize) -> String {
        format!(
            "a frame needs one SPI transfer of {needed} bytes, but the kernel's limit is {}. \
             Add `{}` to the end of the line in {} and reboot{OR_LET_DOCTOR}",
            self.spi_buffer().unwrap_or(USUAL_SPI_BUFFER),
            spi_buffer_setting(needed),
            self.boot_file("cmdline.txt"),
        )
    }
}

/// The word for cmdline.txt, with room for the strand to grow.
pub fn spi_buffer_setting(needed: usize) -> String {
    format!("spidev.bufsiz={}", needed.next_power_of_two().max(ROOMY_SPI_BUFFER))
}

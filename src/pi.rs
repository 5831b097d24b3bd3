//! The Raspberry Pi that the node runs on: its model, its boot settings, and the lines that mend them.

use std::path::{Path, PathBuf};

/// What the kernel allows one SPI transfer unless told otherwise.
pub const USUAL_SPI_BUFFER: usize = 4096;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Generation {
    /// With the Zero and the earlier models, whose SPI is the same.
    Pi3,
    Pi4,
    Pi5,
}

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

    fn read(&self, path: &str) -> Option<String> {
        let bytes = std::fs::read(self.root.join(path.trim_start_matches('/'))).ok()?;
        Some(crate::text::decode(&bytes).text)
    }

    /// Such as "4 Model B Rev 1.4". `None` on any other computer.
    fn model(&self) -> Option<String> {
        let model = self.read("/proc/device-tree/model")?;
        Some(model.strip_prefix("Raspberry Pi ")?.replace("Compute Module ", ""))
    }

    pub fn generation(&self) -> Option<Generation> {
        Some(match self.model()?.as_bytes() {
            [b'5', ..] => Generation::Pi5,
            [b'4', ..] => Generation::Pi4,
            _ => Generation::Pi3,
        })
    }

    /// Raspberry Pi OS moved these files in Bookworm.
    pub fn boot_file(&self, name: &str) -> String {
        let (new, old) = (format!("/boot/firmware/{name}"), format!("/boot/{name}"));
        if self.read(&new).is_none() && self.read(&old).is_some() { old } else { new }
    }

    /// The last value that config.txt gives `key`, in the sections that apply to this model.
    fn boot_setting(&self, key: &str) -> Option<String> {
        let (text, model) = (self.read(&self.boot_file("config.txt"))?, self.model()?);
        let own_sections: &[&str] = match self.generation()? {
            Generation::Pi5 => &["pi5"],
            Generation::Pi4 => &["pi4"],
            Generation::Pi3 if model.starts_with("Zero 2") => &["pi0", "pi0w", "pi02"],
            Generation::Pi3 if model.starts_with("Zero") => &["pi0", "pi0w"],
            Generation::Pi3 => &["pi3", "pi3+"],
        };
        let (mut applies, mut found) = (true, None);
        for line in text.lines().map(|line| line.split('#').next().unwrap_or_default().trim()) {
            if let Some(section) = line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')) {
                applies = section == "all" || own_sections.contains(&section);
            } else if let Some((name, value)) = line.split_once('=')
                && applies
                && name.trim() == key
            {
                found = Some(value.trim().to_owned());
            }
        }
        found
    }

    /// The cure, if the core clock can change speed and take the SPI clock with it.
    pub fn how_to_pin_core_clock(&self) -> Option<String> {
        let needed: &[(&str, &str)] = match self.generation()? {
            Generation::Pi3 => &[("core_freq", "250")],
            Generation::Pi4 => &[("core_freq", "500"), ("core_freq_min", "500")],
            Generation::Pi5 => &[],
        };
        let missing =
            needed.iter().filter(|&&(key, value)| self.boot_setting(key).as_deref() != Some(value));
        let lines: Vec<String> = missing.map(|(key, value)| format!("`{key}={value}`")).collect();
        (!lines.is_empty()).then(|| {
            format!("Add {} to {} and reboot", lines.join(" and "), self.boot_file("config.txt"))
        })
    }

    /// Whether a bus sends without gaps, as every chip with no clock line needs.
    pub fn spi_has_dma(&self, bus: u8) -> bool {
        bus == 0 || !matches!(self.generation(), Some(Generation::Pi3 | Generation::Pi4))
    }

    pub fn how_to_enable_spi(&self, bus: u8) -> String {
        let line = match (bus, self.generation()) {
            (0, _) => "dtparam=spi=on".to_owned(),
            (2 | 3 | 5, Some(Generation::Pi5)) => format!("dtoverlay=spi{bus}-1cs-pi5"),
            _ => format!("dtoverlay=spi{bus}-1cs"),
        };
        format!("Add `{line}` to {} and reboot", self.boot_file("config.txt"))
    }

    /// `None` while the driver is not loaded.
    pub fn spi_buffer(&self) -> Option<usize> {
        self.read("/sys/module/spidev/parameters/bufsiz")?.trim().parse().ok()
    }

    pub fn how_to_raise_spi_buffer(&self, needed: usize) -> String {
        format!(
            "a frame needs one SPI transfer of {needed} bytes, but the kernel's limit is {}. \
             Add `spidev.bufsiz={}` to the end of the line in {} and reboot",
            self.spi_buffer().unwrap_or(USUAL_SPI_BUFFER),
            needed.next_power_of_two().max(65_536),
            self.boot_file("cmdline.txt"),
        )
    }
}

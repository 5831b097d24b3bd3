//! What a device's name and its place in /sys say of the way to it.

use std::path::{Path, PathBuf};

use crate::board::Bridge;
use crate::pi::Pi;

/// By its name, or that of the port which it is a link to.
///
/// Linux's drivers for bridges that are made in hardware name a port ttyUSB, and udev ends its links
/// to those in "-port0". A 16U2 is a ttyACM, but so are some faster bridges.
pub(super) fn bridge(device: &Path) -> Bridge {
    let paths = [Some(device.to_owned()), device.canonicalize().ok()];
    let names: Vec<String> = (paths.iter().flatten())
        .filter_map(|path| Some(path.file_name()?.to_str()?.to_owned()))
        .collect();
    if names.iter().any(|name| name.starts_with("ttyUSB") || name.ends_with("-port0")) {
        Bridge::FullSpeed
    } else if names.iter().any(|name| name.starts_with("usb-Arduino")) {
        Bridge::Atmega16u2
    } else {
        Bridge::Unknown
    }
}

/// The 12 Mbit/s bus that a device is on, by the folder in /sys of whatever heads it.
pub(super) struct Bus(Option<PathBuf>);

impl Bus {
    /// A faster hub makes such a bus with each of its transaction translators. Most hubs have one
    /// for all their ports, as the Pi 4's own has. A multi-TT hub and a root hub have one a port.
    pub fn of(pi: &Pi, device: &Path) -> Self {
        const MULTI_TT: &str = "02";
        let read = |folder: &Path, name: &str| std::fs::read_to_string(folder.join(name)).ok();
        let find = || {
            let port = pi.path(device).canonicalize().ok()?;
            let terminal = pi.path("/sys/class/tty").join(port.file_name()?);
            let interface = terminal.join("device").canonicalize().ok()?;
            let mut below = interface.parent()?;
            loop {
                let hub = below.parent()?;
                let is_root = hub.file_name()?.to_str()?.starts_with("usb");
                if read(hub, "speed")?.trim() != "12" {
                    let has_one_a_port =
                        is_root || read(hub, "bDeviceProtocol")?.trim() == MULTI_TT;
                    return Some(if has_one_a_port { below } else { hub }.to_owned());
                }
                below = hub;
            }
        };
        Self(find())
    }

    /// True unless both this bus and the device's are known, and they differ.
    pub fn may_have(&self, pi: &Pi, device: &Path) -> bool {
        let Some(this) = &self.0 else { return true };
        Self::of(pi, device).0.is_none_or(|its| its == *this)
    }
}

#[cfg(test)]
mod tests {
    use std::fs;
    use std::os::unix::fs::symlink;

    use super::*;

    #[test]
    fn picos_share_a_bus_behind_one_transaction_translator_or_if_one_is_unplugged() {
        let root = tempfile::tempdir().unwrap();
        let pi = Pi::under(root.path());
        let folder = |path: &str| {
            fs::create_dir_all(pi.path(path)).unwrap();
            pi.path(path)
        };
        for (hub, speed, protocol) in [
            ("usb1", "480", "01"),
            ("usb1/single", "480", "01"),
            ("usb1/single/multi", "480", "02"),
            ("usb1/single/multi/slow", "12", "00"),
        ] {
            let hub = folder(&format!("/sys/devices/{hub}"));
            fs::write(hub.join("speed"), format!("{speed}\n")).unwrap();
            fs::write(hub.join("bDeviceProtocol"), format!("{protocol}\n")).unwrap();
        }
        let mut plugged = 0;
        let mut plug_into = |hub: &str| {
            plugged += 1;
            let name = format!("ttyACM{plugged}");
            fs::write(folder("/dev").join(&name), "").unwrap();
            let interface = folder(&format!("/sys/devices/{hub}/{plugged}/{plugged}:1.0"));
            symlink(interface, folder(&format!("/sys/class/tty/{name}")).join("device")).unwrap();
            Path::new("/dev").join(name)
        };
        for (one, other, is_shared) in [
            ("usb1", "usb1", false),
            ("usb1/single", "usb1/single", true),
            ("usb1/single", "usb1/single/multi", false),
            ("usb1/single/multi", "usb1/single/multi", false),
            ("usb1/single/multi/slow", "usb1/single/multi/slow", true),
        ] {
            let bus = Bus::of(&pi, &plug_into(one));
            assert_eq!(bus.may_have(&pi, &plug_into(other)), is_shared, "{one} and {other}");
        }
        assert!(Bus::of(&pi, &plug_into("usb1")).may_have(&pi, Path::new("/dev/ttyACM99")));
    }
}

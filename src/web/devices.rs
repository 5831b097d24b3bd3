//! `GET /api/devices`: what is plugged in or turned on, for a form to offer. Nothing is opened.

use std::collections::HashSet;
use std::path::PathBuf;

use serde_json::{Value, json};

use crate::config::{Config, Model, OutputKind};
use crate::output::board::image;
use crate::pi::Pi;
use crate::text::printable;

/// Folders of serial ports whose names survive a reboot, the better first. Two boards with no
/// serial number have only one name by id between them.
const STABLE_NAMES: [&str; 2] = ["/dev/serial/by-id", "/dev/serial/by-path"];
/// Words in the name that a board gives itself over USB.
const BOARDS: [(&str, Model, &str); 5] = [
    ("pixelbridge_pico", Model::Pico, "Raspberry Pi Pico"),
    ("mega_2560", Model::Mega2560, "Arduino Mega 2560"),
    ("arduino.cc__0042", Model::Mega2560, "Arduino Mega 2560"),
    ("arduino.cc__0043", Model::Uno, "Arduino Uno"),
    ("arduino_uno", Model::Uno, "Arduino Uno"),
];

pub fn list(pi: &Pi, config: &Config) -> Value {
    let real = |device: &PathBuf| pi.path(device).canonicalize().ok();
    let used_by = |device: &str| {
        let device = real(&device.into())?;
        let mut outputs = config.outputs.iter();
        outputs
            .find(|output| {
                output.kind.device().and_then(|its| real(&its.into())).as_ref() == Some(&device)
            })
            .map(|output| &output.name)
    };
    let serial = serial_ports(pi).into_iter().map(|device| {
        let board = BOARDS.iter().find(|(words, ..)| device.to_lowercase().contains(words));
        let label = board.map_or_else(|| port_label(&device), |board| board.2.to_owned());
        json!({ "device": device, "label": label, "model": board.map(|board| board.1.name()), "used_by": used_by(&device) })
    });
    let spi = pi.list("/dev").into_iter().filter_map(|name| {
        let (bus, select) = name.strip_prefix("spidev")?.split_once('.')?;
        // A Pi 5 has a bus 10, which leads to its own boot memory.
        let (bus @ 0..=6, Ok(0)) = (bus.parse::<u8>().ok()?, select.parse::<u8>()) else {
            return None;
        };
        let device = format!("/dev/{name}");
        let label = if bus == 0 { "SPI0, data on pin 19".to_owned() } else { format!("SPI{bus}") };
        Some(json!({ "device": device, "label": label, "used_by": used_by(&device) }))
    });
    let (connectors, dpi_output) = (
        pi.list("/sys/class/drm"),
        config
            .outputs
            .iter()
            .find(|output| matches!(&output.kind, OutputKind::Dpi(dpi) if dpi.device.is_none())),
    );
    let drm = pi.list("/dev/dri").into_iter().filter(|name| name.starts_with("card")).map(|card| {
        let has_dpi = connectors.iter().any(|name| name.starts_with(&format!("{card}-DPI-")));
        let (device, label) = (
            format!("/dev/dri/{card}"),
            format!("{card}, {} DPI", if has_dpi { "with" } else { "without" }),
        );
        let used_by =
            used_by(&device).or(dpi_output.filter(|_| has_dpi).map(|output| &output.name));
        json!({ "device": device, "label": label, "dpi": has_dpi, "used_by": used_by })
    });
    json!({
        "serial": serial.collect::<Vec<_>>(),
        "spi": spi.collect::<Vec<_>>(),
        "drm": drm.collect::<Vec<_>>(),
        "blank_pico": !pi.pico_drives().is_empty(),
        "firmware": Vec::from_iter(image::load(Model::Pico, None).ok().map(|_| "pico.uf2")),
    })
}

/// Each port once, by its best name.
fn serial_ports(pi: &Pi) -> Vec<String> {
    let stable = STABLE_NAMES
        .iter()
        .flat_map(|folder| pi.list(folder).into_iter().map(move |name| format!("{folder}/{name}")));
    let is_port = |name: &String| {
        ["ttyACM", "ttyUSB"].iter().any(|kind| name.starts_with(kind)) || name == "serial0"
    };
    let plain = pi.list("/dev").into_iter().filter(is_port).map(|name| format!("/dev/{name}"));
    let mut seen = HashSet::new();
    stable
        .chain(plain)
        .filter(|device| pi.path(device).canonicalize().is_ok_and(|real| seen.insert(real)))
        .collect()
}

fn port_label(device: &str) -> String {
    match device.strip_prefix("/dev/serial/by-id/usb-") {
        Some(name) => printable(&name.split("-if").next().unwrap_or(name).replace('_', " ")),
        None if device == "/dev/serial0" => "The Pi's own UART".into(),
        None => "USB serial port".into(),
    }
}

#[cfg(test)]
mod tests {
    use std::fs;

    use super::*;

    #[test]
    fn each_device_is_offered_once_by_its_most_lasting_name_with_the_output_that_has_it() {
        let root = tempfile::tempdir().unwrap();
        let pi = Pi::under(root.path());
        let folders = ["/dev/dri", "/sys/class/drm/card1-DPI-1"].iter().chain(&STABLE_NAMES);
        folders.for_each(|folder| fs::create_dir_all(pi.path(folder)).unwrap());
        for device in [
            "ttyACM0",
            "ttyUSB0",
            "ttyUSB1",
            "ttyS0",
            "spidev0.0",
            "spidev0.1",
            "spidev10.0",
            "dri/card0",
            "dri/card1",
        ] {
            fs::write(pi.path("/dev").join(device), "").unwrap();
        }
        for (name, port) in [
            ("by-id/usb-pixelbridge_Pico_E661-if00", "ttyACM0"),
            ("by-id/usb-1a86_USB_Serial-if00-port0", "ttyUSB1"),
            ("by-path/usb-0:1.2", "ttyUSB0"),
            ("by-path/usb-0:1.3", "ttyUSB1"),
        ] {
            std::os::unix::fs::symlink(format!("../../{port}"), pi.path("/dev/serial").join(name))
                .unwrap();
        }
        let text = "[[output]]\nname = 'line'\ntype = 'dmx'\ndevice = '/dev/ttyUSB0'\nuniverse = 1";
        let found = list(&pi, &Config::parse(text, "").unwrap());
        let serial = json!([
            {"device": "/dev/serial/by-id/usb-1a86_USB_Serial-if00-port0", "label": "1a86 USB Serial", "model": null, "used_by": null},
            {"device": "/dev/serial/by-id/usb-pixelbridge_Pico_E661-if00", "label": "Raspberry Pi Pico", "model": "pico", "used_by": null},
            {"device": "/dev/serial/by-path/usb-0:1.2", "label": "USB serial port", "model": null, "used_by": "line"},
        ]);
        assert_eq!(found["serial"], serial);
        assert_eq!(
            found["spi"],
            json!([{"device": "/dev/spidev0.0", "label": "SPI0, data on pin 19", "used_by": null}])
        );
        assert_eq!(
            [&found["drm"][0]["dpi"], &found["drm"][1]["dpi"], &found["blank_pico"]],
            [false, true, false]
        );
    }
}

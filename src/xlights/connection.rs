//! A model's `ControllerConnection`: its port, its chip and its port settings.

use std::ops::RangeInclusive;

use anyhow::{Context, Result, bail};

use super::xml::Element;
use crate::chip::Chip;
use crate::text::printable;

const PORTS_PER_REMOTE: u64 = 4;
pub const BRIGHTNESS_RANGE: RangeInclusive<f64> = 0.0..=100.0;
pub const GAMMA_RANGE: RangeInclusive<f64> = 0.1..=10.0;

/// xLights' names for our chips, and for others that it treats as the same on the wire.
#[rustfmt::skip]
const EQUIVALENTS: [(&str, &[&str]); 8] = [
    ("ws2811", &[
        "apa104", "apa106", "cs8812", "gs8206", "gs8208", "gs820x", "gs8206/8", "sk6813", "sk6822",
        "sm16703", "tm1804", "tm1809", "tm1812", "tm18xx", "ucs1903", "ucs1904", "ucs2903",
        "ws2818", "ws281x", "ws2811v1.4",
    ]),
    ("ws2812b", &["ws2812"]),
    ("sk6812-rgbw", &["sk6812rgbw", "apa109", "sk6818", "sm16704", "ucs2904", "ws2814"]),
    ("ws2801", &["ws2803"]),
    ("lpd6803", &["d705", "lpd1101", "ucs6909", "ucs6912s"]),
    ("lpd8806", &["lpd8803", "lpd8809", "ucs8812"]),
    ("apa102", &["apa101", "apa102c", "hd107s"]),
    ("ge", &["gece"]),
];

/// How the names of protocols for things other than pixel strands begin.
const NOT_PIXELS: [&str; 9] = [
    "dmx",
    "opendmx",
    "lor",
    "renard",
    "generic",
    "pixelnet",
    "pwm",
    "virtual matrix",
    "led panel",
];

/// The settings that xLights leaves to the controller when they are absent.
#[derive(Clone, Default, PartialEq)]
pub struct Look {
    pub brightness: Option<f64>,
    pub gamma: Option<f64>,
    pub order: Option<String>,
    pub group: Option<u32>,
}

impl Look {
    /// Whether everything that this one sets is the same in `other`.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.brightness.is_none() || self.brightness == other.brightness)
            && (self.gamma.is_none() || self.gamma == other.gamma)
            && (self.order.is_none() || self.order == other.order)
            && (self.group.is_none() || self.group == other.group)
    }
}

#[derive(Clone, Default)]
pub struct Connection {
    /// 0 when the model is not wired.
    pub port: u32,
    /// In lower case.
    pub protocol: Option<String>,
    pub look: Look,
    pub nulls: u32,
    pub end_nulls: u32,
    pub reverse: bool,
    pub zigzag: u32,
    /// 1 is smart remote A; 0 is none.
    remote: u32,
    cascade: u32,
    cascade_on_port: bool,
    strings_per_port: u32,
}

impl Connection {
    pub fn of(model: &Element) -> Result<Self> {
        let Some(element) = model.children_named("ControllerConnection").next() else {
            return Self::from_old_attribute(
                model.text("ControllerConnection").unwrap_or_default(),
            );
        };
        let count = |names: &[&str]| element.number(names).map(Option::unwrap_or_default);
        let brightness = element.text("Brightness").or(element.text("brightness"));
        Ok(Self {
            port: count(&["Port"])?,
            protocol: element.text("Protocol").map(str::to_lowercase),
            look: Look {
                brightness: level("brightness", brightness, BRIGHTNESS_RANGE)?,
                gamma: level("gamma", element.text("gamma"), GAMMA_RANGE)?,
                order: element.text("colorOrder").map(str::to_uppercase),
                group: element.number(&["groupCount"])?.map(|group| group.max(1)),
            },
            nulls: count(&["nullNodes"])?,
            end_nulls: count(&["endNullNodes"])?,
            reverse: element.flag(if element.has("Reverse") { "Reverse" } else { "reverse" }),
            zigzag: count(&["ZigZag", "zigZag"])?,
            remote: count(&["SmartRemote"])?,
            cascade: count(&["SRMaxCascade"])?,
            cascade_on_port: element.flag("SRCascadeOnPort"),
            strings_per_port: count(&["ts"])?,
        })
    }

    /// Old files have only an attribute such as `WS2811:3`.
    fn from_old_attribute(text: &str) -> Result<Self> {
        let mut parts =
            text.split(':').map(str::trim).map(|part| (!part.is_empty()).then_some(part));
        let protocol = parts.next().flatten().map(str::to_lowercase);
        let port = parts.next().flatten().map_or(Some(0), |port| port.parse().ok());
        let port = port.with_context(|| format!("\"{}\" names no port", printable(text)))?;
        Ok(Self { port, protocol, ..Self::default() })
    }

    pub fn strings_per_port(&self) -> usize {
        self.strings_per_port.max(1) as usize
    }

    /// The port and the smart remote of the model's string `index`, from 0.
    pub fn socket(&self, index: u64) -> (u64, u64) {
        let (port, remote) = (u64::from(self.port), u64::from(self.remote));
        let cascade = u64::from(self.cascade.max(1));
        if remote == 0 {
            return (port + index, 0);
        }
        if self.cascade_on_port {
            return (port + index / cascade, remote + index % cascade);
        }
        // Strings fill a bank of four ports on each remote in turn, and then the next bank.
        let place_in_bank = (port - 1) % PORTS_PER_REMOTE;
        let (row, column) = (
            (place_in_bank + index) / PORTS_PER_REMOTE,
            (place_in_bank + index) % PORTS_PER_REMOTE,
        );
        (port - place_in_bank + row / cascade * PORTS_PER_REMOTE + column, remote + row % cascade)
    }

    /// The chip that the protocol names, `None` if it is absent or unknown to us.
    pub fn chip(&self) -> Result<Option<&'static Chip>> {
        let Some(protocol) = self.protocol.as_deref() else { return Ok(None) };
        if NOT_PIXELS.iter().any(|name| protocol.starts_with(name)) {
            bail!("its protocol, {}, is not for a pixel strand", printable(protocol));
        }
        let equivalent = EQUIVALENTS.iter().find(|(_, names)| names.contains(&protocol));
        Ok(Chip::named(equivalent.map_or(protocol, |&(chip, _)| chip)))
    }
}

/// A brightness or a gamma. xLights in some languages writes a decimal comma.
pub fn level(name: &str, text: Option<&str>, range: RangeInclusive<f64>) -> Result<Option<f64>> {
    let Some(text) = text else { return Ok(None) };
    let value = text.replace(',', ".").parse().ok().filter(|value| range.contains(value));
    let (least, most) = range.into_inner();
    let cause = || format!("its {name}, \"{}\", is not from {least} to {most}", printable(text));
    value.with_context(cause).map(Some)
}

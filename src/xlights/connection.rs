//! A model's `ControllerConnection`: its port, its chip and its port settings.

use anyhow::{Context, Result, bail};

use super::settings::{BRIGHTNESS_RANGE, GAMMA_RANGE, Look, Settings, level};
use super::xml::Element;
use crate::chip::Chip;
use crate::text::printable;

const PORTS_PER_REMOTE: u64 = 4;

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

#[derive(Clone, Default)]
pub struct Connection {
    /// 0 when the model is not wired.
    pub port: u32,
    /// In lower case.
    pub protocol: Option<String>,
    pub settings: Settings,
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
        let reverse = ["Reverse", "reverse"].into_iter().find(|name| element.has(name));
        Ok(Self {
            port: count(&["Port"])?,
            protocol: element.text("Protocol").map(str::to_lowercase),
            settings: Settings {
                look: Look {
                    brightness: level("brightness", brightness, BRIGHTNESS_RANGE)?,
                    gamma: level("gamma", element.text("gamma"), GAMMA_RANGE)?,
                    order: element.text("colorOrder").map(str::to_uppercase),
                    group: element.number(&["groupCount"])?.map(|group| group.max(1)),
                },
                nulls: element.number(&["nullNodes"])?,
                end_nulls: element.number(&["endNullNodes"])?,
                reverse: reverse.map(|name| element.flag(name)),
                zigzag: element.number(&["ZigZag", "zigZag"])?,
            },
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
        Ok(Chip::named(protocol))
    }
}

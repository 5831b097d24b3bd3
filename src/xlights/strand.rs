//! The part of a `[[strand]]` that xLights has a say in.

use std::ops::Range;

use toml_edit::Value;

use super::warnings::Warnings;
use crate::chip::{Chip, Order};
use crate::config::{self, White};
use crate::text::count;

#[derive(Clone)]
pub struct Strand {
    pub name: String,
    /// As xLights numbers it.
    pub port: u64,
    pub remote: u64,
    pub chip: &'static Chip,
    pub white: White,
    pub pixels: u64,
    /// Absolute, from 1.
    pub channels: Range<u64>,
    pub start: Option<UniverseStart>,
    pub ddp_channel: Option<u64>,
    pub order: Option<Order>,
    pub input_order: Option<Order>,
    pub nulls: u64,
    pub end_nulls: u64,
    pub reverse: bool,
    pub zigzag: u64,
    pub group: u64,
    pub brightness: f64,
    pub gamma: f64,
}

#[derive(Clone, Copy)]
pub struct UniverseStart {
    pub universe: i64,
    pub channel: u64,
    pub size: u64,
}

/// Where one of xLights' ports is on the node.
pub struct Socket {
    pub output: String,
    pub port: u64,
    pub clock_port: Option<u64>,
}

/// In the order that they are written. A key that has its default value is `None`.
pub type Keys = [(&'static str, Option<Value>); 20];

impl Strand {
    /// One that the configuration has, on xLights' port `port`.
    pub fn configured(strand: &config::Strand, port: u64) -> Self {
        let ddp_channel = strand.ddp_channel.map(|channel| u64::from(channel.0));
        let first = ddp_channel.unwrap_or(1);
        let has_colours = strand.chip.channels() > 1;
        Self {
            name: strand.name.clone(),
            port,
            remote: 0,
            chip: strand.chip,
            white: strand.white,
            pixels: strand.pixels as u64,
            channels: first..first + strand.channels() as u64,
            start: strand.start.map(|start| UniverseStart {
                universe: start.universe.0.into(),
                channel: start.channel.0.into(),
                size: start.universe_size as u64,
            }),
            ddp_channel,
            order: has_colours.then_some(strand.order),
            input_order: has_colours.then_some(strand.input_order),
            nulls: strand.nulls as u64,
            end_nulls: strand.end_nulls as u64,
            reverse: strand.reverse,
            zigzag: strand.zigzag as u64,
            group: strand.group as u64,
            brightness: strand.brightness,
            gamma: strand.gamma,
        }
    }

    /// The channels that a pixel takes from xLights.
    pub fn width(&self) -> u64 {
        width(self.chip, self.white)
    }

    pub fn pixels_in_channels(&self) -> u64 {
        (self.channels.end - self.channels.start).div_ceil(self.width()) * self.group
    }

    pub fn keys(&self, socket: &Socket) -> Keys {
        let whole = |number: u64| Value::from(number as i64);
        let above = |least: u64, number: u64| (number > least).then(|| whole(number));
        let letters = |order: Order| Value::from(order.to_string());
        let white = match self.white {
            White::Channel => None,
            White::Auto => Some("auto"),
            White::Off => Some("off"),
        };
        let brightness = match self.brightness.fract() == 0.0 {
            true => whole(self.brightness as u64),
            false => self.brightness.into(),
        };
        [
            ("name", Some(self.name.as_str().into())),
            ("output", Some(socket.output.as_str().into())),
            ("port", Some(whole(socket.port))),
            ("clock_port", socket.clock_port.map(whole)),
            ("chip", Some(self.chip.name.into())),
            ("white", white.map(Value::from)),
            ("pixels", Some(whole(self.pixels))),
            ("universe", self.start.map(|start| start.universe.into())),
            ("channel", self.start.map(|start| whole(start.channel))),
            ("universe_size", self.unusual_universe_size().map(whole)),
            ("ddp_channel", self.ddp_channel.map(whole)),
            ("order", self.order.map(letters)),
            ("input_order", self.input_order.filter(|o| !o.channels().is_sorted()).map(letters)),
            ("nulls", above(0, self.nulls)),
            ("end_nulls", above(0, self.end_nulls)),
            ("reverse", self.reverse.then(|| true.into())),
            ("zigzag", above(0, self.zigzag)),
            ("group", above(1, self.group)),
            ("brightness", (self.brightness != 100.0).then_some(brightness)),
            ("gamma", (self.gamma != 1.0).then(|| self.gamma.into())),
        ]
    }

    /// Its universes' size, if the usual one would give it other channels.
    fn unusual_universe_size(&self) -> Option<u64> {
        let start = self.start?;
        let usual = crate::address::UniverseStart::usual_size(self.width() as usize) as u64;
        let last = start.channel - 1 + self.pixels.div_ceil(self.group) * self.width();
        (start.size != usual && last > start.size.min(usual)).then_some(start.size)
    }
}

pub fn width(chip: &Chip, white: White) -> u64 {
    (chip.channels() - usize::from(white != White::Channel)) as u64
}

/// Puts the parts of one run of pixels, given in channel order, in their order on the wire.
pub fn lay_out(parts: &mut [Strand], nulls: u64, end_nulls: u64, warnings: &mut Warnings) {
    let Some((last, earlier)) = parts.split_last() else { return };
    let breaks_zigzag = |part: &Strand| !part.pixels_in_channels().is_multiple_of(2 * part.zigzag);
    if last.zigzag > 1 && earlier.iter().any(breaks_zigzag) {
        let what = "its zigzag begins afresh in each of its strands; check it with a chase";
        warnings.about(&earlier[0].name, what);
    }
    if last.reverse {
        parts.reverse();
        for part in parts.iter_mut() {
            (part.nulls, part.end_nulls) = (part.end_nulls, part.nulls);
        }
    }
    parts[0].nulls += nulls;
    parts[parts.len() - 1].end_nulls += end_nulls;
}

/// "12 strands on 8 ports, 1200 pixels". The strands are in port order.
pub fn summary(strands: &[Strand]) -> String {
    let ports = strands.chunk_by(|a, b| a.port == b.port).count();
    let pixels: u64 = strands.iter().map(|strand| strand.pixels).sum();
    let (strands, ports) = (count(strands.len(), "strand"), count(ports, "port"));
    format!("{strands} on {ports}, {}", count(pixels as usize, "pixel"))
}

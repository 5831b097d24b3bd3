//! A controller as xLights has it: its protocol, and its share of the show's channels.

use std::fmt;
use std::ops::Range;

use crate::text::printable;

#[derive(Clone, PartialEq, Eq)]
pub enum Protocol {
    E131,
    ArtNet,
    Ddp {
        keep_channel_numbers: bool,
    },
    /// One that the node does not receive: serial, null, ZCPP and so on.
    Other(String),
}

impl Protocol {
    pub fn has_universes(&self) -> bool {
        matches!(self, Self::E131 | Self::ArtNet)
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.write_str(match self {
            Self::E131 => "E1.31",
            Self::ArtNet => "Art-Net",
            Self::Ddp { .. } => "DDP",
            Self::Other(name) => name,
        })
    }
}

/// One universe, or a whole DDP range.
#[derive(Clone, PartialEq, Eq)]
pub struct Network {
    pub universe: Option<u32>,
    /// Absolute channels, from 1.
    pub channels: Range<u64>,
}

#[derive(Clone)]
pub struct Controller {
    pub name: String,
    pub vendor: String,
    pub model: String,
    pub address: String,
    pub protocol: Protocol,
    pub active: bool,
    pub networks: Vec<Network>,
    /// Absolute channels, from 1.
    pub channels: Range<u64>,
    /// Full xLights Control: a setting that a model leaves unset is reset, and not left as it is.
    pub has_full_control: bool,
    /// What a model that sets none gets, as xLights wrote it.
    pub default_brightness: Option<String>,
    pub default_gamma: Option<String>,
}

impl Controller {
    /// One that is known only by its channels. Without universes it takes every channel of the show.
    pub fn with_channels(protocol: Protocol, networks: Vec<Network>) -> Self {
        let networks = match networks.is_empty() {
            true => vec![Network { universe: None, channels: 1..u32::MAX.into() }],
            false => networks,
        };
        Self {
            name: String::new(),
            vendor: String::new(),
            model: String::new(),
            address: String::new(),
            protocol,
            active: true,
            channels: networks[0].channels.start..networks[networks.len() - 1].channels.end,
            networks,
            has_full_control: false,
            default_brightness: None,
            default_gamma: None,
        }
    }

    /// Its protocol, address and channels.
    pub fn description(&self) -> impl fmt::Display {
        fmt::from_fn(|f| self.describe(f))
    }

    fn describe(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.protocol)?;
        if !self.address.is_empty() {
            write!(f, " to {}", printable(&self.address))?;
        }
        let universes = self.networks.iter().filter_map(|network| network.universe);
        match (universes.clone().min(), universes.max()) {
            _ if !self.protocol.has_universes() => {}
            (Some(first), Some(last)) if first < last => write!(f, ", universes {first}-{last}")?,
            (Some(only), _) => write!(f, ", universe {only}")?,
            _ => {}
        }
        match self.channels {
            Range { start, end } if start == end => write!(f, ", no channels")?,
            Range { start, end } => write!(f, ", {} channels ({start}-{})", end - start, end - 1)?,
        }
        f.write_str(if self.active { "" } else { ", inactive" })
    }
}

/// One line that tells a controller from the others.
impl fmt::Display for Controller {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "\"{}\": {}", printable(&self.name), self.description())
    }
}

//! What xLights wants of one controller: its ports, and the strings on each. A show folder and an
//! upload both come to this.

use std::collections::BTreeMap;
use std::ops::Range;

use super::controller::Controller;
use super::settings::Settings;
use super::warnings::Warnings;
use crate::chip::{Chip, Order};

pub struct Plan {
    pub controller: Controller,
    /// The controller's universes are those that the node had, and xLights may have others by now.
    pub universes_are_assumed: bool,
    pub sync_universe: Option<u32>,
    pub chains: Chains,
    /// xLights knows of no port after this one, so strands there are left alone.
    pub last_port: u64,
}

/// Each port's links, nearest first. Ports count from 1.
pub type Chains = BTreeMap<u64, Vec<Link>>;

/// What one model puts on one port.
#[derive(Clone, PartialEq)]
pub struct Link {
    pub model: String,
    /// Each string's name and absolute channels, from 1. There are several when they share the port.
    pub strings: Vec<(String, Range<u64>)>,
    pub channels_per_node: u64,
    /// The order in which xLights sends a node's colours, if it is known.
    pub colours: Option<Order>,
    /// `None` if xLights does not say.
    pub chip: Option<&'static Chip>,
    pub settings: Settings,
    /// 1 is smart remote A; 0 is none.
    pub remote: u64,
}

impl Link {
    pub fn start(&self) -> u64 {
        self.strings.iter().map(|(_, channels)| channels.start).min().unwrap_or(0)
    }

    pub fn end(&self) -> u64 {
        self.strings.iter().map(|(_, channels)| channels.end).max().unwrap_or(0)
    }
}

pub fn warn_of_remotes(port: u64, chain: &[Link], warnings: &mut Warnings) {
    let mut remotes: Vec<u64> = chain.iter().map(|link| link.remote).filter(|&r| r > 0).collect();
    remotes.dedup();
    if !remotes.is_empty() {
        let letters: Vec<String> = remotes.into_iter().map(remote_letter).collect();
        warnings.add(format!(
            "port {port} has smart remotes ({}), which a node cannot address: their strings are \
             chained in that order; wire them so, or move some to other ports",
            letters.join(", ")
        ));
    }
}

pub fn remote_letter(remote: u64) -> String {
    let letter = ('A'..='Z').zip(1..).find(|&(_, number)| number == remote);
    letter.map_or_else(|| remote.to_string(), |(letter, _)| letter.into())
}

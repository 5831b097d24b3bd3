//! The strands that a configuration has now, seen by xLights' port numbers.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use super::controller::Network;
use super::plan::{Chains, Link};
use super::port_map::{Kind, PortMap, kind_of};
use super::settings::Settings;
use super::strand::Strand;
use crate::config::Config;

/// The port of a strand that xLights may take over, but that is on none of its ports.
const NO_PORT: u64 = 0;

#[derive(Default)]
pub struct Held {
    /// Those that xLights may change, port by port from the near end.
    pub strands: Vec<Strand>,
    by_name: HashMap<String, usize>,
    first_on_port: HashMap<u64, usize>,
    /// Of the strands that are not xLights' to change.
    pub other_names: Vec<String>,
    /// The clock port of each port that has one.
    pub clocks: BTreeMap<u64, u64>,
    pub universe_offset: i32,
}

impl Held {
    /// `also` names outputs that xLights' strands are leaving.
    pub fn of(config: &Config, map: &PortMap, also: &[&str]) -> Self {
        let mut held = Self { universe_offset: config.input.universe_offset, ..Self::default() };
        for output in &config.outputs {
            let stretch = map.0.iter().find(|stretch| stretch.output == output.name);
            // A strand that was tried out on a virtual output can always move to a real one.
            let is_virtual = matches!(kind_of(output), Some((Kind::Virtual, _)));
            if stretch.is_none() && !is_virtual && !also.contains(&output.name.as_str()) {
                held.other_names.extend(output.strands.iter().map(|strand| strand.name.clone()));
                continue;
            }
            let number = |port: u16| stretch.map(|stretch| stretch.first + u64::from(port) - 1);
            for strand in &output.strands {
                let port = number(strand.port).unwrap_or(NO_PORT);
                held.by_name.insert(strand.name.clone(), held.strands.len());
                held.first_on_port.entry(port).or_insert(held.strands.len());
                held.clocks.extend(strand.clock_port.and_then(number).map(|clock| (port, clock)));
                held.strands.push(Strand::configured(strand, port));
            }
        }
        held
    }

    pub fn named(&self, name: &str) -> Option<&Strand> {
        self.by_name.get(name).map(|&index| &self.strands[index])
    }

    pub fn on_port(&self, port: u64) -> Option<&Strand> {
        self.first_on_port.get(&port).map(|&index| &self.strands[index])
    }

    pub fn on_ports(&self) -> impl Iterator<Item = &Strand> {
        self.strands.iter().filter(|strand| strand.port != NO_PORT)
    }

    /// The ports after `last` that have data or a clock on them.
    pub fn ports_after(&self, last: u64) -> BTreeSet<u64> {
        let clocks = self.clocks.iter().filter(|(port, _)| **port > last).map(|(_, clock)| *clock);
        self.on_ports()
            .map(|strand| strand.port)
            .filter(|&port| port > last)
            .chain(clocks)
            .collect()
    }

    /// The strands as xLights would describe them, with every setting left as it is. `None` unless
    /// each has its place in the show's channels.
    pub fn chains(&self) -> Option<Chains> {
        let mut chains = Chains::new();
        for strand in self.on_ports() {
            strand.ddp_channel?;
            chains.entry(strand.port).or_default().push(Link {
                model: strand.name.clone(),
                strings: vec![(strand.name.clone(), strand.channels.clone())],
                channels_per_node: strand.width(),
                colours: None,
                chip: None,
                settings: Settings::default(),
                remote: 0,
            });
        }
        Some(chains)
    }

    /// Where the universes lie in the show's channels, as far as strands with both addresses tell.
    pub fn networks(&self) -> Vec<Network> {
        let mut by_start: BTreeMap<u64, Network> = BTreeMap::new();
        for strand in self.on_ports() {
            let (Some(start), Some(first)) = (strand.start, strand.ddp_channel) else { continue };
            let Some(origin @ 1..) = (first + 1).checked_sub(start.channel) else { continue };
            let starts = (origin..strand.channels.end).step_by(start.size as usize);
            for (universe, at) in (start.universe as u32..).zip(starts) {
                let new = Network { universe: Some(universe), channels: at..at };
                let channels = &mut by_start.entry(at).or_insert(new).channels;
                channels.end = channels.end.max(at + start.size);
            }
        }
        let mut networks: Vec<Network> = by_start.into_values().collect();
        for next in 1..networks.len() {
            let end = networks[next - 1].channels.end.min(networks[next].channels.start);
            networks[next - 1].channels.end = end;
        }
        networks
    }
}

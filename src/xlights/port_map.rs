//! How xLights' one run of port numbers goes through a node's outputs.

use std::collections::{BTreeMap, BTreeSet};

use anyhow::{Context, Result, ensure};
use serde::Serialize;

use super::strand::{Socket, Strand};
use crate::config::{Config, Model, Output, OutputKind};

const VIRTUAL_PORTS: u64 = u16::MAX as u64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Kind {
    Virtual,
    Spi,
    Dpi,
    /// `None` if the configuration does not say which.
    Board(Option<Model>),
}

/// The ports of xLights that one output has.
#[derive(Clone, Serialize)]
pub struct Stretch {
    pub output: String,
    pub first: u64,
    pub last: u64,
    #[serde(skip)]
    pub kind: Kind,
}

pub struct PortMap(pub Vec<Stretch>);

/// A DMX output has no ports.
pub fn kind_of(output: &Output) -> Option<(Kind, u64)> {
    Some(match &output.kind {
        OutputKind::Dmx(_) => return None,
        OutputKind::Virtual => (Kind::Virtual, VIRTUAL_PORTS),
        OutputKind::Spi(_) => (Kind::Spi, 1),
        OutputKind::Dpi(dpi) => (Kind::Dpi, dpi.ports().into()),
        OutputKind::Board(board) => {
            (Kind::Board(board.model), ports_of(board.model.unwrap_or(Model::Mega2560)))
        }
    })
}

pub fn ports_of(model: Model) -> u64 {
    model.description().port_count() as u64
}

impl PortMap {
    pub fn of(config: &Config) -> Self {
        let mut outputs = config.xlights_outputs();
        if config.xlights.outputs.is_none() {
            // A virtual output has ports without end, and would leave none for real ones.
            outputs.sort_by_key(|output| output.kind == OutputKind::Virtual);
        }
        let (mut stretches, mut first) = (Vec::new(), 1);
        for output in outputs {
            let Some((kind, ports)) = kind_of(output) else { continue };
            // An import names its boards `pico-1`, `pico-2`, and writes none that has no strands.
            if let Kind::Board(Some(model)) = kind
                && let Some(number) = output.name.strip_prefix(&format!("{}-", model.name()))
                && let Ok(number @ 1..) = number.parse::<u16>()
            {
                first = first.max(u64::from(number - 1) * ports + 1);
            }
            let output = output.name.clone();
            stretches.push(Stretch { output, first, last: first + ports - 1, kind });
            first += ports;
        }
        Self(stretches)
    }

    pub fn real(&self) -> impl Iterator<Item = &Stretch> {
        self.0.iter().filter(|stretch| stretch.kind != Kind::Virtual)
    }

    /// A node that has only one SPI bus takes a controller's only port, whatever its number.
    pub fn fit_lone_bus(&mut self, mut ports: impl Iterator<Item = u64>) {
        if let (Some(port), None, 1) = (ports.next(), ports.next(), self.real().count())
            && let [bus @ Stretch { kind: Kind::Spi, .. }, ..] = &mut self.0[..]
        {
            (bus.first, bus.last) = (port, port);
        }
    }

    pub fn stretch_of(&self, port: u64) -> Option<&Stretch> {
        self.0.iter().find(|stretch| (stretch.first..=stretch.last).contains(&port))
    }

    /// Each used port's socket. `clocks` has the clock port that one of xLights' ports has now, and
    /// `taken` the ports that stay in use; both are numbered as xLights would.
    pub fn sockets(
        &self,
        strands: &[Strand],
        clocks: &BTreeMap<u64, u64>,
        mut taken: BTreeSet<u64>,
    ) -> Result<BTreeMap<u64, Socket>> {
        let chips: BTreeMap<_, _> =
            strands.iter().map(|strand| (strand.port, strand.chip)).collect();
        taken.extend(chips.keys());
        let is_free = |(port, clock): &(&u64, &u64)| {
            chips.get(port).is_some_and(|chip| chip.is_clocked()) && !taken.contains(clock)
        };
        let clocks: BTreeMap<&u64, &u64> = clocks.iter().filter(is_free).collect();
        taken.extend(clocks.values().copied());
        let mut sockets = BTreeMap::new();
        for (&port, chip) in &chips {
            let stretch = self.find(port)?;
            let mut clock = clocks.get(&port).copied().copied();
            if clock.is_none() && chip.is_clocked() && matches!(stretch.kind, Kind::Board(_)) {
                clock = (stretch.first..=stretch.last).rev().find(|&free| taken.insert(free));
                ensure!(clock.is_some(), "port {port} needs a clock, and its board is full");
            }
            let own = |port: u64| port + 1 - stretch.first;
            let output = stretch.output.clone();
            sockets.insert(port, Socket { output, port: own(port), clock_port: clock.map(own) });
        }
        Ok(sockets)
    }

    fn find(&self, port: u64) -> Result<&Stretch> {
        let is_unknown = |stretch: &&Stretch| stretch.kind == Kind::Board(None);
        let mut real = self.real().skip_while(|stretch| !is_unknown(stretch));
        if let (Some(board), Some(next)) = (real.next(), real.next()) {
            ensure!(
                port < board.first + ports_of(Model::Pico),
                "there is no telling whether port {port} is on output `{}` or `{}`; give the first \
                 its `model`",
                board.output,
                next.output
            );
        }
        self.stretch_of(port).with_context(|| {
            let has = |s: &Stretch| match s.first == s.last {
                true => format!("`{}` has port {}", s.output, s.first),
                false => format!("`{}` has ports {} to {}", s.output, s.first, s.last),
            };
            let has: Vec<String> = self.0.iter().take(8).map(has).collect();
            let has = if has.is_empty() { "none is for pixels".into() } else { has.join(", ") };
            format!(
                "xLights uses port {port}, which no output of this node has ({has}); add an \
                 output, or move those models to another port"
            )
        })
    }
}

//! config.toml, read into settings that are known to be possible.

pub mod board;
mod dpi;
pub mod dpi_clash;
mod error;
mod file;
mod input;
mod loss;
mod node;
mod output;
mod player;
mod reader;
mod show;
mod strand;
mod web;
mod wiring;
mod xlights;

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::Range;

use toml::de::DeTable;

pub use board::{Board, Model};
pub use dpi::Dpi;
pub use error::ConfigError;
use error::Problem;
pub use file::{ConfigFile, MOST_FILE_BYTES};
pub use input::Input;
pub use loss::{Loss, OnLoss};
pub use node::Location;
pub use output::{Adapter, Dmx, Output, OutputKind, Spi};
pub use player::{MultiSync, Player};
use reader::Section;
pub use show::Show;
pub use strand::{Dimming, Strand, White};
pub use web::{Token, Web};
pub use wiring::Wire;
pub use xlights::Xlights;

use crate::address::{Span, Universe};

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// `None` stands for the host name.
    name: Option<String>,
    /// Percent, over every strand's own.
    pub brightness: f64,
    pub location: Option<Location>,
    pub player: Player,
    pub xlights: Xlights,
    pub input: Input,
    pub web: Web,
    pub outputs: Vec<Output>,
    pub show: Option<Show>,
}

impl Config {
    /// `origin` names the text in an error, as a path would.
    pub fn parse(text: &str, origin: &str) -> Result<Self, ConfigError> {
        Self::read(text).map_err(|problem| ConfigError::new(problem, text, origin))
    }

    fn read(text: &str) -> Result<Self, Problem> {
        let document = DeTable::parse(text).map_err(|error| Problem::syntax(&error, text))?;
        let config = Self::from_root(&Section::root(document.get_ref()))?;
        if config.outputs.iter().all(|output| output.channels_len() == 0) {
            return Err(Problem::in_file(
                "there is nothing to light: the file has no strand and no DMX output",
                "add an [[output]] with a name and a type, and a [[strand]] with a name, that \
                 output, a chip, pixels and a universe",
            ));
        }
        Ok(config)
    }

    /// What a node runs while it has no good file: the page, and nothing to light.
    pub fn without_strands(web: Web) -> Self {
        let defaults = Self::from_root(&Section::root(&DeTable::new()));
        Self { web, ..defaults.expect("no key outside a strand or an output is required") }
    }

    fn from_root(root: &Section<'_>) -> Result<Self, Problem> {
        let tables = ["node", "input", "web", "output", "strand", "show", "player", "xlights"];
        root.allow_only(&tables)?;
        let node = root.table("node")?;
        node.allow_only(&["name", "brightness", "latitude", "longitude"])?;
        let outputs = wiring::read(root)?;
        Ok(Self {
            name: node.optional("name", |field| field.name())?,
            brightness: node.optional("brightness", |f| f.number(0.0..=100.0))?.unwrap_or(100.0),
            location: Location::read(&node)?,
            player: Player::read(&root.table("player")?)?,
            xlights: Xlights::read(&root.table("xlights")?, &outputs)?,
            input: Input::read(&root.table("input")?)?,
            web: Web::read(&root.table("web")?)?,
            outputs,
            show: root.optional("show", |_| Show::read(&root.table("show")?))?,
        })
    }

    /// What consoles list the node as.
    pub fn node_name(&self) -> String {
        let host_name = || Some(crate::text::printable(nix::unistd::gethostname().ok()?.to_str()?));
        self.name.clone().or_else(host_name).unwrap_or_else(|| "pixelbridge".into())
    }

    /// The outputs that xLights' ports run through, in order.
    pub fn xlights_outputs(&self) -> Vec<&Output> {
        let named = |name: &String| self.outputs.iter().find(|output| output.name == *name);
        match &self.xlights.outputs {
            Some(names) => names.iter().filter_map(named).collect(),
            None => self.outputs.iter().filter(|o| !matches!(o.kind, OutputKind::Dmx(_))).collect(),
        }
    }

    pub fn strands(&self) -> impl Iterator<Item = &Strand> {
        self.outputs.iter().flat_map(|output| &output.strands)
    }

    /// Every part of a universe that a strand or a DMX line takes.
    pub fn spans(&self) -> impl Iterator<Item = Span> {
        let lines = self.outputs.iter().filter_map(|output| match &output.kind {
            OutputKind::Dmx(dmx) => Some(dmx.span()),
            _ => None,
        });
        self.strands().flat_map(Strand::spans).chain(lines)
    }

    pub fn universes(&self) -> BTreeSet<Universe> {
        self.spans().map(|span| span.universe).collect()
    }

    /// The channels of DDP and of a sequence file that strands take, from 0, in strand order.
    pub fn ddp_ranges(&self) -> impl Iterator<Item = Range<u64>> {
        self.strands().filter_map(Strand::ddp_range)
    }
}

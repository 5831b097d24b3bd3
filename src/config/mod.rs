//! config.toml, read into settings that are known to be possible.

pub mod board;
mod error;
mod file;
mod input;
mod loss;
mod output;
mod reader;
mod show;
mod strand;
mod web;
mod wiring;

#[cfg(test)]
mod tests;

use std::collections::BTreeSet;
use std::ops::Range;

use toml::de::DeTable;

pub use board::{Board, Model};
pub use error::ConfigError;
use error::Problem;
pub use file::{ConfigFile, MOST_FILE_BYTES};
pub use input::Input;
pub use loss::{Loss, OnLoss};
pub use output::{Adapter, Dmx, Output, OutputKind, Spi};
use reader::Section;
pub use show::Show;
pub use strand::{Dimming, Strand};
pub use web::Web;
pub use wiring::Wire;

use crate::address::{Span, Universe};

#[derive(Clone, Debug, PartialEq)]
pub struct Config {
    /// `None` stands for the host name.
    name: Option<String>,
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
        let root = Section::root(document.get_ref());
        root.allow_only(&["node", "input", "web", "output", "strand", "show"])?;
        let node = root.table("node")?;
        node.allow_only(&["name"])?;
        Ok(Self {
            name: node.optional("name", |field| field.name())?,
            input: Input::read(&root.table("input")?)?,
            web: Web::read(&root.table("web")?)?,
            outputs: wiring::read(&root)?,
            show: root.optional("show", |_| Show::read(&root.table("show")?))?,
        })
    }

    /// What consoles list the node as.
    pub fn node_name(&self) -> String {
        let host_name = || Some(crate::text::printable(nix::unistd::gethostname().ok()?.to_str()?));
        self.name.clone().or_else(host_name).unwrap_or_else(|| "pixelbridge".into())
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

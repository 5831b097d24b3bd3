//! All of the settings, read from a text.

use std::collections::{BTreeSet, HashMap};
use std::ops::Range;

use toml::de::DeTable;

use super::error::{ConfigError, Source};
use super::input::Input;
use super::node::{self, Location};
use super::output::{Output, OutputKind};
use super::place::Place;
use super::player::Player;
use super::problem::Problem;
use super::reader::Section;
use super::show::Show;
use super::strand::Strand;
use super::web::Web;
use super::xlights::Xlights;
use super::{explain, quotes, strand_keys, wiring};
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
    /// Where each strand comes in the file, by name.
    strand_indices: HashMap<String, usize>,
    pub shows: Vec<Show>,
}

impl Config {
    /// `origin` names the text in an error, as a path would.
    pub fn parse(text: &str, origin: &str) -> Result<Self, ConfigError> {
        Self::read(&Source { text: &quotes::straighten(text), origin, token: None })
    }

    pub(super) fn read(source: &Source<'_>) -> Result<Self, ConfigError> {
        let explained = match DeTable::parse(source.text) {
            Err(error) => Err(explain::syntax(&error, source.text)),
            Ok(document) => Self::with_lights(&Section::root(document.get_ref()))
                .map_err(|problem| explain::reading(problem, document.get_ref())),
        };
        explained.map_err(|(problem, place)| ConfigError::new(problem, place, source))
    }

    fn with_lights(root: &Section<'_>) -> Result<Self, Problem> {
        let config = Self::from_root(root)?;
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
        root.allow_with_tables(&[], &tables)?;
        let node = root.table("node")?;
        node.allow(node::KEYS)?;
        let outputs = wiring::read(root)?;
        let strands = root.tables("strand")?;
        let names = strands.iter().filter_map(|strand| strand.value(&strand_keys::NAME).ok());
        let location = Location::read(&node)?;
        Ok(Self {
            strand_indices: names.zip(0..).collect(),
            name: node.value_if_set(&node::NAME)?,
            brightness: node.value(&node::BRIGHTNESS)?,
            location,
            player: Player::read(&root.table("player")?)?,
            xlights: Xlights::read(&root.table("xlights")?, &outputs)?,
            input: Input::read(&root.table("input")?)?,
            web: Web::read(&root.table("web")?)?,
            outputs,
            shows: Show::read_all(root, location.is_some())?,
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

    /// Where one of a strand's keys is in the file.
    pub fn place_of(&self, strand: &Strand, key: &str) -> Place {
        Place::new("strand", self.strand_indices.get(&strand.name).copied(), key)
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

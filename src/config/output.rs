//! `[[output]]`.

use std::path::Path;

use super::board::Board;
use super::dmx::Dmx;
use super::dpi::Dpi;
use super::key::{Choice, Key, Kind};
use super::problem::Problem;
use super::reader::Section;
use super::spi::Spi;
use super::strand::Strand;
use super::strand_keys;
use super::wire::Wire;
use crate::address::UNIVERSE_SIZE;

/// Those that outputs of more than one type have.
pub const KEYS: &[&Key] = &[&NAME, &TYPE, &MAX_CURRENT];

const NAME: Key =
    Key::new("name", "Name", Kind::Name, "What its strands call it. No two outputs may share one.")
        .required("spi0");

const TYPE: Key = Key::new(
    "type",
    "Type",
    Kind::Choice(|| TYPES.iter().map(|t| Choice::new(t.name, t.label).or(t.other_names)).collect()),
    "How the lights are connected.",
)
.required("spi")
.refusing(Board::UNSUPPORTED)
.other_names(&["kind", "driver"]);

const MAX_CURRENT: Key = Key {
    help: "A limit in milliamps for all of its strands together, if they share a power supply.",
    ..strand_keys::MAX_CURRENT
}
.for_types(&["spi", "board", "dpi", "virtual"]);

pub struct Type {
    pub name: &'static str,
    label: &'static str,
    other_names: &'static [&'static str],
    /// Those of this type alone.
    pub keys: &'static [&'static Key],
    read: fn(&Section<'_>) -> Result<OutputKind, Problem>,
}

pub static TYPES: &[Type] = &[
    Type {
        name: "spi",
        label: "The Pi's SPI pins",
        other_names: &["spidev"],
        keys: Spi::KEYS,
        read: |section| Spi::read(section).map(OutputKind::Spi),
    },
    Type {
        name: "dpi",
        label: "A pixel hat, or the Pi's GPIO pins",
        other_names: &["dpipixels", "hat"],
        keys: Dpi::KEYS,
        read: |section| Dpi::read(section).map(OutputKind::Dpi),
    },
    Type {
        name: "board",
        label: "A Pico or an Arduino on USB",
        other_names: Board::TYPE_NAMES,
        keys: Board::KEYS,
        read: |section| Board::read(section).map(OutputKind::Board),
    },
    Type {
        name: "dmx",
        label: "A DMX512 line",
        other_names: &["dmx512"],
        keys: Dmx::KEYS,
        read: |section| Dmx::read(section).map(OutputKind::Dmx),
    },
    Type {
        name: "virtual",
        label: "Preview only",
        other_names: &["preview"],
        keys: &[],
        read: |_| Ok(OutputKind::Virtual),
    },
];

#[derive(Clone, Debug, PartialEq)]
pub struct Output {
    pub name: String,
    pub kind: OutputKind,
    /// For all of its strands together.
    pub max_current_ma: Option<u32>,
    /// Wire by wire, and along each wire from the near end.
    pub strands: Vec<Strand>,
    /// By port.
    pub wires: Vec<Wire>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OutputKind {
    Spi(Spi),
    Board(Board),
    Dmx(Dmx),
    Dpi(Dpi),
    Virtual,
}

impl Output {
    /// Leaves the strands and wires for `wiring` to add.
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let type_name = section.value::<String>(&TYPE);
        let own = TYPES.iter().find(|one| type_name.as_ref().is_ok_and(|name| name == one.name));
        // Its own type's come first, so that they are the ones suggested for a slip.
        let of_types = own.into_iter().chain(TYPES).flat_map(|one| one.keys);
        let any_keys: Vec<&Key> = KEYS.iter().chain(of_types).copied().collect();
        section.allow(&any_keys)?;

        let name = section.value(&NAME)?;
        let own = type_name.map(|_| own.expect("a type was chosen"))?;
        let kind = (own.read)(section)?;
        let is_for_it = |key: &&&Key| key.types.is_empty() || key.types.contains(&own.name);
        let applying: Vec<&str> =
            KEYS.iter().filter(is_for_it).chain(own.keys).map(|key| key.name).collect();
        for key in any_keys.into_iter().filter(|key| !applying.contains(&key.name)) {
            section.forbid(key.name, &format!("this output's type is {}", own.name))?;
        }
        let max_current_ma = section.value_if_set(&MAX_CURRENT)?;
        Ok(Self { name, kind, max_current_ma, strands: Vec::new(), wires: Vec::new() })
    }

    /// Bytes in a frame of console channels: each strand's in turn, or one universe.
    pub fn channels_len(&self) -> usize {
        match self.kind {
            OutputKind::Dmx(_) => UNIVERSE_SIZE,
            _ => self.strands.iter().map(Strand::channels).sum(),
        }
    }

    /// Bytes in a frame of levels: each wire's in turn, or one universe.
    pub fn levels_len(&self) -> usize {
        self.wires.last().map_or(self.channels_len(), |wire| wire.levels.end)
    }
}

impl OutputKind {
    pub fn name(&self) -> &'static str {
        match self {
            Self::Spi(_) => "spi",
            Self::Board(_) => "board",
            Self::Dmx(_) => "dmx",
            Self::Dpi(_) => "dpi",
            Self::Virtual => "virtual",
        }
    }

    pub fn device(&self) -> Option<&Path> {
        match self {
            Self::Spi(Spi { device, .. })
            | Self::Board(Board { device, .. })
            | Self::Dmx(Dmx { device, .. }) => Some(device),
            Self::Dpi(dpi) => Some(dpi.path()),
            Self::Virtual => None,
        }
    }
}

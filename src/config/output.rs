//! `[[output]]`.

use std::path::{Path, PathBuf};

use super::{Board, Dpi, Loss, Problem, Section, Strand, Wire};
use crate::address::{Span, UNIVERSE_SIZE, Universe};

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

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Spi {
    pub device: PathBuf,
    pub bus: u8,
    pub chip_select: u8,
    pub speed_hz: Option<u32>,
    pub invert: bool,
    pub keep_clocking: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Dmx {
    pub device: PathBuf,
    pub universe: Universe,
    pub adapter: Adapter,
    pub loss: Loss,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Adapter {
    Uart,
    EnttecPro,
}

type ReadKind = fn(&Section<'_>) -> Result<OutputKind, Problem>;

/// Each type's own keys, and its reader.
const TYPES: [(&str, (&[&str], ReadKind)); 5] = [
    ("spi", (Spi::KEYS, |section| Spi::read(section).map(OutputKind::Spi))),
    ("board", (Board::KEYS, |section| Board::read(section).map(OutputKind::Board))),
    ("dpi", (Dpi::KEYS, |section| Dpi::read(section).map(OutputKind::Dpi))),
    ("dmx", (Dmx::KEYS, |section| Dmx::read(section).map(OutputKind::Dmx))),
    ("virtual", (&["max_current_ma"], |_| Ok(OutputKind::Virtual))),
];

impl Output {
    /// Leaves the strands and wires for `wiring` to add.
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let mut any_keys: Vec<&str> =
            TYPES.iter().flat_map(|(_, (keys, _))| *keys).copied().collect();
        any_keys.sort_unstable();
        any_keys.dedup();
        section.allow_only(&[&["name", "type"], &any_keys[..]].concat())?;

        let name = section.required("name", "\"spi0\"")?.name()?;
        let (keys, read_kind) = section.required("type", "\"spi\"")?.choice(&TYPES)?;
        let kind = read_kind(section)?;
        for key in any_keys.into_iter().filter(|key| !keys.contains(key)) {
            section.forbid(key, &format!("this output's type is {}", kind.name()))?;
        }
        let max_current_ma = section.optional("max_current_ma", |f| f.integer(1..=u32::MAX))?;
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

impl Spi {
    const KEYS: &[&str] = &["device", "speed_hz", "invert", "keep_clocking", "max_current_ma"];

    fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let device = section.optional("device", |field| field.text())?.unwrap_or("/dev/spidev0.0");
        let numbers = device.strip_prefix("/dev/spidev").and_then(|rest| rest.split_once('.'));
        let numbers =
            numbers.and_then(|(bus, select)| Some((bus.parse().ok()?, select.parse().ok()?)));
        let Some((bus @ 0..=6, chip_select @ 0..=2)) = numbers else {
            let fix = "use \"/dev/spidev0.0\", or another bus up to \"/dev/spidev6.0\"";
            return Err(section.problem("device", "this is not one of the Pi's SPI devices", fix));
        };
        Ok(Self {
            device: device.into(),
            bus,
            chip_select,
            speed_hz: section.optional("speed_hz", |field| field.integer(10_000..=32_000_000))?,
            invert: section.flag("invert", false)?,
            keep_clocking: section.flag("keep_clocking", false)?,
        })
    }
}

impl Dmx {
    const KEYS: &[&str] = &["device", "universe", "adapter", "on_loss", "loss_timeout"];

    fn read(section: &Section<'_>) -> Result<Self, Problem> {
        let adapters = [("uart", Adapter::Uart), ("enttec-pro", Adapter::EnttecPro)];
        Ok(Self {
            device: section.required("device", "\"/dev/ttyAMA0\"")?.name()?.into(),
            universe: Universe(section.required("universe", "1")?.integer(0..=Universe::LAST.0)?),
            adapter: section.optional("adapter", |f| f.choice(&adapters))?.unwrap_or(Adapter::Uart),
            loss: Loss::read(section)?,
        })
    }

    pub fn span(&self) -> Span {
        Span { universe: self.universe, slots: 0..UNIVERSE_SIZE, at: 0 }
    }
}

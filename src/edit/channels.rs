//! Making one strand's channels follow another's.

use serde::Serialize;

use super::document::Document;
use super::mistake::Mistake;
use crate::address::{UNIVERSE_SIZE, UniverseStart};
use crate::config::{Config, OutputKind, Strand};

/// The keys that say where a strand's channels start.
pub(super) const START_KEYS: [&str; 3] = ["universe", "channel", "ddp_channel"];

/// The first channels after some strands. Each is `None` if none of them has that kind of address.
#[derive(Clone, Copy, Debug, Default)]
pub struct Next {
    slot: Option<Slot>,
    ddp_channel: Option<u64>,
}

/// `channel` may be one past `size`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
struct Slot {
    universe: u32,
    channel: usize,
    size: usize,
    /// Its strand has a `universe_size` of its own, to match the console.
    is_unusual: bool,
}

/// Where a strand is to start.
#[derive(Debug, PartialEq, Eq, Serialize)]
pub struct Start {
    universe: Option<u32>,
    channel: Option<usize>,
    universe_size: Option<usize>,
    ddp_channel: Option<u64>,
}

impl Next {
    pub(super) fn after(strand: &Strand) -> Self {
        let slot = strand.start.zip(strand.spans().last()).map(|(start, last)| Slot {
            universe: last.universe.0.into(),
            channel: last.slots.end + 1,
            size: start.universe_size,
            is_unusual: start.universe_size != UniverseStart::usual_size(strand.input_channels()),
        });
        Self { slot, ddp_channel: strand.ddp_range().map(|range| range.end + 1) }
    }

    pub fn after_all(config: &Config) -> Self {
        let lines = config.outputs.iter().filter_map(|output| match &output.kind {
            OutputKind::Dmx(dmx) => Some(dmx.universe.0),
            _ => None,
        });
        config.strands().map(Self::after).fold(Self::default(), Self::or_later).past(lines.max())
    }

    /// The same in the middle of a batch, when the text as a whole need not be valid.
    pub(super) fn in_document(document: &Document, except: usize) -> Self {
        let others = (0..document.len("strand")).filter(|&index| index != except);
        let strands = others.filter_map(|index| read_strand(document, index, true).ok());
        let next = strands.map(|strand| Self::after(&strand)).fold(Self::default(), Self::or_later);
        let universe_of =
            |output| document.whole("output", Some(output), "universe")?.try_into().ok();
        next.past((0..document.len("output")).filter_map(universe_of).max())
    }

    pub(super) fn or_later(self, other: Self) -> Self {
        Self {
            slot: self.slot.max(other.slot),
            ddp_channel: self.ddp_channel.max(other.ddp_channel),
        }
    }

    /// A DMX line takes the whole of its universe. A node's first strand has both kinds of address.
    fn past(self, dmx_universe: Option<u16>) -> Self {
        let whole = |universe: u16| Slot {
            universe: universe.into(),
            channel: UNIVERSE_SIZE + 1,
            size: UNIVERSE_SIZE,
            is_unusual: false,
        };
        match (self.slot, self.ddp_channel) {
            (None, None) => {
                Self { slot: Some(whole(dmx_universe.unwrap_or(0))), ddp_channel: Some(1) }
            }
            (None, _) => self,
            (slot, _) => Self { slot: slot.max(dmx_universe.map(whole)), ..self },
        }
    }

    /// For a strand whose pixels have `width` channels, and that may have a `universe_size`.
    pub fn start(self, width: usize, own_size: Option<usize>) -> Start {
        let place = self.slot.map(|slot| {
            let inherited = own_size.or(slot.is_unusual.then_some(slot.size));
            let size = inherited.unwrap_or(UniverseStart::usual_size(width));
            // A console cannot fill one universe to two sizes.
            match slot.channel <= size && size == slot.size {
                true => (slot.universe, slot.channel, inherited),
                false => (slot.universe + 1, 1, inherited),
            }
        });
        Start {
            universe: place.map(|place| place.0),
            channel: place.map(|place| place.1),
            universe_size: place.and_then(|place| place.2),
            ddp_channel: self.ddp_channel,
        }
    }

    /// Starts a strand here, and gives what comes after it. A strand that has an address already
    /// keeps to its kinds of address, as far as it can.
    pub(super) fn give_to(self, document: &mut Document, index: usize) -> Result<Self, Mistake> {
        let has = |key| document.get("strand", Some(index), key).is_some();
        let is_new = !has("universe") && !has("ddp_channel");
        let next = Self {
            slot: self.slot.filter(|_| is_new || has("universe")),
            ddp_channel: self.ddp_channel.filter(|_| is_new || has("ddp_channel")),
        };
        let own_size = document.whole("strand", Some(index), "universe_size");
        let width = read_strand(document, index, false)?.input_channels();
        let start = next.start(width, own_size.and_then(|size| size.try_into().ok()));
        let mut set = |key, number: Option<u64>| {
            document.set("strand", Some(index), key, number.map(|number| (number as i64).into()));
        };
        if let Some(universe) = start.universe {
            set("universe", Some(universe.into()));
            set(
                "channel",
                start.channel.filter(|&channel| channel > 1).map(|channel| channel as u64),
            );
            set("universe_size", start.universe_size.map(|size| size as u64));
        }
        if start.ddp_channel.is_some() {
            set("ddp_channel", start.ddp_channel);
        }
        Ok(Self::after(&read_strand(document, index, true)?))
    }
}

/// One strand's size and colours, and perhaps its address, as the configuration's reader has them.
pub(super) fn read_strand(
    document: &Document,
    index: usize,
    with_address: bool,
) -> Result<Strand, Mistake> {
    const SIZE_KEYS: [&str; 5] = ["chip", "pixels", "group", "white", "input_order"];
    let mut alone =
        "[[output]]\nname = \"o\"\ntype = \"virtual\"\n[[strand]]\nname = \"s\"\noutput = \"o\"\n"
            .to_owned();
    let address = START_KEYS.into_iter().chain(["universe_size"]).filter(|_| with_address);
    for key in SIZE_KEYS.into_iter().chain(address) {
        alone.extend(
            document
                .get("strand", Some(index), key)
                .map(|value| format!("{key} = {}\n", value.clone().decorated("", ""))),
        );
    }
    if !with_address {
        alone += "ddp_channel = 1\n";
    }
    let mut config = Config::parse(&alone, "").map_err(|error| {
        let key = error.place.as_ref().and_then(|place| place.key.clone()).unwrap_or_default();
        Mistake { line: None, ..Mistake::from(error).at("strand", Some(index), &key) }
    })?;
    Ok(config.outputs.swap_remove(0).strands.swap_remove(0))
}

//! `[input]` and its protocols.

use super::key::{Key, Kind};
use super::problem::Problem;
use super::reader::Section;
use crate::address::Universe;
use crate::protocol::Protocol;

pub const KEYS: &[&Key] = &[&INTERFACE, &SYNC];
pub const SACN_KEYS: &[&Key] = &[&ENABLED, &SACN_PORT, &SYNC_UNIVERSE];
pub const ART_NET_KEYS: &[&Key] = &[&ENABLED, &ART_NET_PORT, &UNIVERSE_OFFSET];
pub const DDP_KEYS: &[&Key] = &[&ENABLED, &DDP_PORT];

const INTERFACE: Key = Key::new(
    "interface",
    "Network interface",
    Kind::Name,
    "Takes data only from this interface, such as `\"eth0\"` or one of its addresses, and from \
     the node itself.",
)
.unset("all")
.advanced();

const SYNC: Key = Key::new(
    "sync",
    "Wait for sync packets",
    Kind::Flag,
    "Holds each frame until the console's sync packet comes. Turn it off on Wi-Fi that loses or \
     delays them.",
)
.default("true");

const ENABLED: Key = Key::new("enabled", "On", Kind::Flag, "Listens for this protocol.")
    .default("true")
    .other_names(&["enable"]);

const PORT: Key =
    Key::new("port", "UDP port", Kind::Whole(1, u16::MAX as i64), "The UDP port to listen on.")
        .advanced();
const SACN_PORT: Key = PORT.default("5568");
const ART_NET_PORT: Key = PORT.default("6454");
const DDP_PORT: Key = PORT.default("4048");

const SYNC_UNIVERSE: Key = Key::new(
    "sync_universe",
    "Sync universe",
    Kind::Whole(1, Universe::LAST.0 as i64),
    "Waits for sync packets on this universe when the data names none, as with xLights.",
)
.other_names(&["sync_address"]);

const UNIVERSE_OFFSET: Key = Key::new(
    "universe_offset",
    "Universe offset",
    Kind::Whole(-0x7FFF, Universe::LAST.0 as i64),
    "Added to an Art-Net address to give the universe. Use 1 if your console's first universe \
     is 0.",
)
.default("0")
.other_names(&["offset"]);

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Input {
    /// An interface's name or one of its addresses. `None` is all of them.
    pub interface: Option<String>,
    /// By protocol; `None` where it is switched off.
    ports: [Option<u16>; 3],
    /// Whether sync packets are obeyed.
    pub sync: bool,
    pub sync_universe: Option<Universe>,
    pub universe_offset: i32,
}

impl Input {
    pub fn port(&self, protocol: Protocol) -> Option<u16> {
        self.ports[protocol as usize]
    }

    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_with_tables(KEYS, &["sacn", "artnet", "ddp"])?;
        let (sacn, artnet, ddp) =
            (section.table("sacn")?, section.table("artnet")?, section.table("ddp")?);
        let mut ports = [None; 3];
        for (protocol, table, keys, port) in [
            (Protocol::Sacn, &sacn, SACN_KEYS, &SACN_PORT),
            (Protocol::ArtNet, &artnet, ART_NET_KEYS, &ART_NET_PORT),
            (Protocol::Ddp, &ddp, DDP_KEYS, &DDP_PORT),
        ] {
            table.allow(keys)?;
            let port: u16 = table.value(port)?;
            if table.value(&ENABLED)? {
                if let Some(other) =
                    Protocol::ALL.iter().find(|&&p| ports[p as usize] == Some(port))
                {
                    let cause = format!("{protocol} and {other} are both on port {port}");
                    return Err(table.problem("port", cause, "give each its own port"));
                }
                ports[protocol as usize] = Some(port);
            }
        }
        let interface: Option<String> = section.value_if_set(&INTERFACE)?;
        Ok(Self {
            interface: interface.filter(|name| !matches!(name.as_str(), "all" | "0.0.0.0")),
            ports,
            sync: section.value(&SYNC)?,
            sync_universe: sacn.value_if_set(&SYNC_UNIVERSE)?.map(Universe),
            universe_offset: artnet.value(&UNIVERSE_OFFSET)?,
        })
    }
}

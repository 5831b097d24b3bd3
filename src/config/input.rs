//! `[input]` and its protocols.

use super::{Problem, Section};
use crate::address::Universe;
use crate::protocol::Protocol;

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
        section.allow_only(&["interface", "sync", "sacn", "artnet", "ddp"])?;
        let (sacn, artnet, ddp) =
            (section.table("sacn")?, section.table("artnet")?, section.table("ddp")?);
        sacn.allow_only(&["enabled", "port", "sync_universe"])?;
        artnet.allow_only(&["enabled", "port", "universe_offset"])?;
        ddp.allow_only(&["enabled", "port"])?;

        let mut ports = [None; 3];
        for (protocol, table) in Protocol::ALL.into_iter().zip([&sacn, &artnet, &ddp]) {
            let port = table.optional("port", |field| field.integer(1..=u16::MAX))?;
            let port = port.unwrap_or(protocol.standard_port());
            if table.flag("enabled", true)? {
                if let Some(other) =
                    Protocol::ALL.iter().find(|&&p| ports[p as usize] == Some(port))
                {
                    let cause = format!("{protocol} and {other} are both on port {port}");
                    return Err(table.problem("port", cause, "give each its own port"));
                }
                ports[protocol as usize] = Some(port);
            }
        }
        let interface = section.optional("interface", |field| field.name())?;
        let offsets = -0x7FFF..=i32::from(Universe::LAST.0);
        Ok(Self {
            interface: interface.filter(|name| !matches!(name.as_str(), "all" | "0.0.0.0")),
            ports,
            sync: section.flag("sync", true)?,
            sync_universe: sacn
                .optional("sync_universe", |field| field.integer(1..=Universe::LAST.0))?
                .map(Universe),
            universe_offset: artnet
                .optional("universe_offset", |field| field.integer(offsets))?
                .unwrap_or(0),
        })
    }
}

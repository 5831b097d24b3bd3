//! The three protocols' packets: reading them, and writing the few that the node and `send` need.
//! Nothing here keeps track of senders or touches a socket.

pub mod artnet;
pub mod ddp;
pub mod sacn;

#[cfg(test)]
mod tests;

use std::fmt;
use std::ops::RangeInclusive;
use std::time::Duration;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash, clap::ValueEnum)]
pub enum Protocol {
    Sacn,
    #[value(name = "artnet")]
    ArtNet,
    Ddp,
}

impl Protocol {
    pub const ALL: [Self; 3] = [Self::Sacn, Self::ArtNet, Self::Ddp];

    pub fn standard_port(self) -> u16 {
        match self {
            Self::Sacn => 5568,
            Self::ArtNet => 6454,
            Self::Ddp => 4048,
        }
    }

    /// How long a source may be silent before it is lost.
    pub fn source_timeout(self) -> Duration {
        match self {
            Self::Sacn | Self::Ddp => Duration::from_millis(2500),
            // Its senders rest while nothing changes.
            Self::ArtNet => Duration::from_secs(10),
        }
    }

    /// Its name in the configuration.
    pub fn key(self) -> &'static str {
        match self {
            Self::Sacn => "sacn",
            Self::ArtNet => "artnet",
            Self::Ddp => "ddp",
        }
    }
}

impl fmt::Display for Protocol {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::Sacn => "sACN",
            Self::ArtNet => "Art-Net",
            Self::Ddp => "DDP",
        })
    }
}

/// An sACN sender's UUID. All zeros in the other protocols.
pub type Cid = [u8; 16];

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Packet<'a> {
    Universe(UniverseData<'a>),
    SacnSync {
        cid: Cid,
        address: u16,
        sequence: u8,
    },
    ArtSync,
    Ddp {
        offset: u32,
        data: &'a [u8],
        push: bool,
    },
    Query(Query),
    /// Well formed, and of no concern to a pixel node.
    Ignored,
}

/// One universe's worth of sACN or Art-Net.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UniverseData<'a> {
    pub protocol: Protocol,
    pub cid: Cid,
    /// As sent: outside text, in any encoding, padded with NULs.
    pub name: &'a [u8],
    /// The sACN universe or the Art-Net Port-Address.
    pub address: u16,
    pub priority: u8,
    pub sequence: u8,
    /// 0 is none.
    pub sync_address: u16,
    pub preview: bool,
    pub content: Content<'a>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Content<'a> {
    Levels(&'a [u8]),
    /// Start code 0xDD: a priority for each slot.
    Priorities(&'a [u8]),
    /// Any other start code. It still takes a sequence number.
    Other,
    Terminated,
}

/// A controller looking for nodes.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Query {
    ArtPoll { addresses: RangeInclusive<u16>, wants_changes: bool },
    DdpStatus,
    DdpConfig,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rejected {
    Malformed,
    DraftSacn,
    ArtAddress,
    /// Data for something other than the lights.
    DdpDestination,
}

/// Reads any of the protocols.
///
/// The `sacn` and `artnet_protocol` crates allocate for every data packet. So they judge the first
/// packet of each layout, and later ones whose fixed bytes are the same are read in place.
#[derive(Default)]
pub struct Parser {
    sacn: sacn::Parser,
    artnet: artnet::Parser,
}

impl Parser {
    pub fn parse<'a>(
        &mut self,
        protocol: Protocol,
        bytes: &'a [u8],
    ) -> Result<Packet<'a>, Rejected> {
        match protocol {
            Protocol::Sacn => self.sacn.parse(bytes),
            Protocol::ArtNet => self.artnet.parse(bytes),
            Protocol::Ddp => ddp::parse(bytes),
        }
    }
}

fn require(condition: bool) -> Result<(), Rejected> {
    if condition { Ok(()) } else { Err(Rejected::Malformed) }
}

fn bytes_at<const N: usize>(bytes: &[u8], at: usize) -> Result<[u8; N], Rejected> {
    bytes.get(at..).and_then(<[u8]>::first_chunk).copied().ok_or(Rejected::Malformed)
}

fn u16_at(bytes: &[u8], at: usize) -> Result<u16, Rejected> {
    bytes_at(bytes, at).map(u16::from_be_bytes)
}

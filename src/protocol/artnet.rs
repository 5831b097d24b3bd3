//! Art-Net 4.

use std::net::Ipv4Addr;

use artnet_protocol::{ArtCommand, Output, PollReply};

use super::sacn::DEFAULT_PRIORITY;
use super::{Content, Packet, Protocol, Query, Rejected, UniverseData, bytes_at, require, u16_at};
use crate::address::UNIVERSE_SIZE;

const LAST_ADDRESS: u16 = 0x7FFF;

/// The ID, the opcode and the version.
const HEADER_LEN: usize = 12;
const DMX_SEQUENCE: usize = 12;
const DMX_ADDRESS: usize = 14;
const DMX_LENGTH: usize = 16;
const DMX_LEVELS: usize = 18;
const POLL_FLAGS: usize = 12;
const POLL_TOP: usize = 14;
const POLL_BOTTOM: usize = 16;
const POLL_WANTS_CHANGES: u8 = 0x02;
const POLL_TARGETED: u8 = 0x20;

#[derive(Default)]
pub(super) struct Parser {
    accepted_dmx_header: Option<[u8; HEADER_LEN]>,
}

impl Parser {
    pub fn parse<'a>(&mut self, bytes: &'a [u8]) -> Result<Packet<'a>, Rejected> {
        let header = Some(bytes_at(bytes, 0)?);
        if header == self.accepted_dmx_header {
            return read_dmx(bytes);
        }
        match ArtCommand::from_buffer(bytes) {
            Ok(ArtCommand::Output(_)) => {
                self.accepted_dmx_header = header;
                read_dmx(bytes)
            }
            Ok(ArtCommand::Sync) => Ok(Packet::ArtSync),
            Ok(ArtCommand::Poll(_)) => Ok(Packet::Query(read_poll(bytes))),
            Ok(ArtCommand::Address) => Err(Rejected::ArtAddress),
            // Other nodes' replies come in many lengths, and newer editions add opcodes.
            Ok(_)
            | Err(artnet_protocol::Error::UnknownOpcode(_))
            | Err(artnet_protocol::Error::OpcodeError("PollReply", _)) => Ok(Packet::Ignored),
            Err(_) => Err(Rejected::Malformed),
        }
    }
}

/// Honours Length, which the crate does not. Odd lengths are against the standard, but common.
fn read_dmx(bytes: &[u8]) -> Result<Packet<'_>, Rejected> {
    let address = u16::from_le_bytes(bytes_at(bytes, DMX_ADDRESS)?);
    let len = usize::from(u16_at(bytes, DMX_LENGTH)?);
    require(address <= LAST_ADDRESS && (1..=UNIVERSE_SIZE).contains(&len))?;
    let levels = bytes.get(DMX_LEVELS..DMX_LEVELS + len).ok_or(Rejected::Malformed)?;
    Ok(Packet::Universe(UniverseData {
        protocol: Protocol::ArtNet,
        cid: [0; 16],
        name: &[],
        address,
        priority: DEFAULT_PRIORITY,
        sequence: bytes[DMX_SEQUENCE],
        sync_address: 0,
        preview: false,
        content: Content::Levels(levels),
    }))
}

/// Reads the targeted mode, which the crate drops. Fields that an old poll lacks are 0.
fn read_poll(bytes: &[u8]) -> Query {
    let flags = bytes[POLL_FLAGS];
    let field = |at: usize| u16_at(bytes, at).unwrap_or(0);
    let addresses = match flags & POLL_TARGETED {
        0 => 0..=LAST_ADDRESS,
        _ => field(POLL_BOTTOM)..=field(POLL_TOP),
    };
    Query::ArtPoll { addresses, wants_changes: flags & POLL_WANTS_CHANGES != 0 }
}

pub fn dmx(address: u16, sequence: u8, levels: &[u8]) -> anyhow::Result<Vec<u8>> {
    let (port_address, data) = (address.try_into()?, levels.to_vec().into());
    Ok(ArtCommand::Output(Output { sequence, port_address, data, ..Output::default() })
        .write_to_buffer()?)
}

/// What an ArtPollReply says of the node.
pub struct NodeDescription<'a> {
    pub name: &'a str,
    pub address: Ipv4Addr,
    pub mac: [u8; 6],
    pub has_web_page: bool,
    pub replies_sent: u32,
}

/// What it says of one universe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PortDescription {
    pub address: u16,
    pub outputting: bool,
    pub merging: bool,
    pub fed_by_sacn: bool,
    pub dark_on_loss: bool,
}

/// One universe's reply: xLights reads only the first port of each.
pub fn poll_reply(
    node: &NodeDescription<'_>,
    port: PortDescription,
    bind_index: u8,
) -> anyhow::Result<Vec<u8>> {
    const UNKNOWN_OEM: [u8; 2] = [0x00, 0xFF];
    const INDICATORS_NORMAL_AND_SET_BY_NETWORK: u8 = 0xE0;
    const PROTOTYPE_MAKER: u16 = 0x7FF0;
    const DMX_OUTPUT: u8 = 0x80;
    const WIDE_ADDRESSES_AND_DHCP_CAPABLE: u8 = 0x0C;
    const NO_RDM: u8 = 0x80;

    let bit = |on: bool, bit: u8| if on { bit } else { 0 };
    let [net, low] = port.address.to_be_bytes();
    let state = bit(port.outputting, 0x80) | bit(port.merging, 0x08) | bit(port.fed_by_sacn, 0x01);
    // The crate knows the fields from GoodOutputB on only as filler.
    let mut filler = [0; 26];
    filler[0] = NO_RDM;
    filler[4] = bit(port.dark_on_loss, 0x40);
    let version = [env!("CARGO_PKG_VERSION_MAJOR"), env!("CARGO_PKG_VERSION_MINOR")];
    let reply = PollReply {
        address: node.address,
        version: version.map(|number| number.parse().unwrap_or(0)),
        port_address: [net, low >> 4],
        oem: UNKNOWN_OEM,
        status_1: INDICATORS_NORMAL_AND_SET_BY_NETWORK,
        esta_code: PROTOTYPE_MAKER,
        short_name: c_string(node.name),
        long_name: c_string(node.name),
        node_report: c_string(&format!("#0001 [{:04}] pixelbridge", node.replies_sent % 10_000)),
        num_ports: [0, 1],
        port_types: [DMX_OUTPUT, 0, 0, 0],
        good_output: [state, 0, 0, 0],
        swout: [low & 0x0F, 0, 0, 0],
        mac: node.mac,
        bind_ip: node.address.octets(),
        bind_index,
        status_2: WIDE_ADDRESSES_AND_DHCP_CAPABLE | bit(node.has_web_page, 0x01),
        filler,
        ..PollReply::default()
    };
    Ok(ArtCommand::PollReply(Box::new(reply)).write_to_buffer()?)
}

fn c_string<const N: usize>(text: &str) -> [u8; N] {
    let len = text.floor_char_boundary(N - 1);
    let mut field = [0; N];
    field[..len].copy_from_slice(&text.as_bytes()[..len]);
    field
}

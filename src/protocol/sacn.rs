//! sACN (ANSI E1.31-2018).

use std::net::Ipv4Addr;

use sacn::packet::{
    AcnRootLayerProtocol, DataPacketDmpLayer, DataPacketFramingLayer, E131RootLayer,
    E131RootLayerData,
};

use super::{Cid, Content, Packet, Protocol, Rejected, UniverseData, bytes_at, require, u16_at};
use crate::address::{UNIVERSE_SIZE, Universe};

pub const DEFAULT_PRIORITY: u8 = 100;
pub const TOP_PRIORITY: u8 = 200;

const ROOT_LAYER: usize = 16;
const ROOT_VECTOR: usize = 18;
const CID: usize = 22;
const FRAMING_LAYER: usize = 38;
const NAME: usize = 44;
const PRIORITY: usize = 108;
const SYNC_ADDRESS: usize = 109;
const SEQUENCE: usize = 111;
const OPTIONS: usize = 112;
const UNIVERSE: usize = 113;
const DMP_LAYER: usize = 115;
const START_CODE: usize = 125;
const SLOTS: usize = 126;

const SYNC_LEN: usize = 49;
/// A full page of universe discovery.
const LONGEST_PACKET: usize = 1144;

const VECTOR_DRAFT: u32 = 3;
const VECTOR_DATA: u32 = 4;
const VECTOR_SYNC: u32 = 1;
const OPTION_TERMINATED: u8 = 0x40;
const OPTION_PREVIEW: u8 = 0x80;
const START_CODE_LEVELS: u8 = 0;
const START_CODE_PRIORITIES: u8 = 0xDD;

pub fn multicast_group(universe: Universe) -> Ipv4Addr {
    let [high, low] = universe.0.to_be_bytes();
    Ipv4Addr::new(239, 255, high, low)
}

/// The bytes of a data packet that depend only on its length.
type Layout = ([u8; CID], [u8; NAME - FRAMING_LAYER], [u8; START_CODE - DMP_LAYER]);

pub(super) struct Parser {
    /// By number of slots.
    accepted: Vec<Option<Layout>>,
}

impl Default for Parser {
    fn default() -> Self {
        Self { accepted: vec![None; UNIVERSE_SIZE + 1] }
    }
}

impl Parser {
    pub fn parse<'a>(&mut self, datagram: &'a [u8]) -> Result<Packet<'a>, Rejected> {
        let packet = guard_lengths(datagram)?;
        match u32::from_be_bytes(bytes_at(packet, ROOT_VECTOR)?) {
            VECTOR_DATA => self.parse_data(packet),
            VECTOR_DRAFT => Err(Rejected::DraftSacn),
            _ if bytes_at(packet, FRAMING_LAYER + 2)? == VECTOR_SYNC.to_be_bytes() => {
                parse_sync(packet)
            }
            // Universe discovery tells consoles about each other.
            _ => require(packet.len() > PRIORITY).map(|()| Packet::Ignored),
        }
    }

    fn parse_data<'a>(&mut self, packet: &'a [u8]) -> Result<Packet<'a>, Rejected> {
        let (header, slots) = packet.split_first_chunk::<SLOTS>().ok_or(Rejected::Malformed)?;
        let accepted = self.accepted.get_mut(slots.len()).ok_or(Rejected::Malformed)?;
        let layout =
            (bytes_at(header, 0)?, bytes_at(header, FRAMING_LAYER)?, bytes_at(header, DMP_LAYER)?);
        if *accepted != Some(layout) {
            require(layer_end(header, DMP_LAYER)? == packet.len())?;
            // The crate refuses a name that is unterminated or not UTF-8, and real senders have both.
            let mut nameless = packet.to_vec();
            nameless[NAME..PRIORITY].fill(0);
            require(AcnRootLayerProtocol::parse(&nameless).is_ok())?;
            *accepted = Some(layout);
        }

        let data = UniverseData {
            protocol: Protocol::Sacn,
            cid: bytes_at(header, CID)?,
            name: &header[NAME..PRIORITY],
            address: u16_at(header, UNIVERSE)?,
            priority: header[PRIORITY],
            sequence: header[SEQUENCE],
            sync_address: u16_at(header, SYNC_ADDRESS)?,
            preview: header[OPTIONS] & OPTION_PREVIEW != 0,
            content: match header[START_CODE] {
                _ if header[OPTIONS] & OPTION_TERMINATED != 0 => Content::Terminated,
                START_CODE_LEVELS => Content::Levels(slots),
                START_CODE_PRIORITIES => Content::Priorities(slots),
                _ => Content::Other,
            },
        };
        require(Universe(data.address).exists_in_sacn())?;
        require(data.priority <= TOP_PRIORITY && data.sync_address <= Universe::LAST.0)?;
        Ok(Packet::Universe(data))
    }
}

fn parse_sync(packet: &[u8]) -> Result<Packet<'static>, Rejected> {
    let parsed = AcnRootLayerProtocol::parse(packet).map_err(|_| Rejected::Malformed)?.pdu;
    let E131RootLayerData::SynchronizationPacket(sync) = parsed.data else {
        return Err(Rejected::Malformed);
    };
    Ok(Packet::SacnSync {
        cid: parsed.cid.into_bytes(),
        address: sync.synchronization_address,
        sequence: sync.sequence_number,
    })
}

/// The packet without trailing bytes. The crate panics on a length field that is too small.
fn guard_lengths(datagram: &[u8]) -> Result<&[u8], Rejected> {
    let len = layer_end(datagram, ROOT_LAYER)?;
    require(
        (SYNC_LEN..=LONGEST_PACKET).contains(&len) && layer_end(datagram, FRAMING_LAYER)? == len,
    )?;
    datagram.get(..len).ok_or(Rejected::Malformed)
}

fn layer_end(packet: &[u8], layer: usize) -> Result<usize, Rejected> {
    Ok(layer + usize::from(u16_at(packet, layer)? & 0x0FFF))
}

/// Who is sending, for `send`.
pub struct Sender {
    pub cid: Cid,
    pub name: &'static str,
    pub priority: u8,
}

impl Sender {
    pub fn data(
        &self,
        universe: Universe,
        sequence: u8,
        levels: &[u8],
        terminated: bool,
    ) -> anyhow::Result<Vec<u8>> {
        let data = E131RootLayerData::DataPacket(DataPacketFramingLayer {
            source_name: self.name.into(),
            priority: self.priority,
            synchronization_address: 0,
            sequence_number: sequence,
            preview_data: false,
            stream_terminated: terminated,
            force_synchronization: false,
            universe: universe.0,
            data: DataPacketDmpLayer {
                property_values: [&[START_CODE_LEVELS], levels].concat().into(),
            },
        });
        let pdu = E131RootLayer { cid: uuid::Uuid::from_bytes(self.cid), data };
        Ok(AcnRootLayerProtocol { pdu }.pack_alloc()?)
    }
}

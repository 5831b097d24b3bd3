//! DDP, the Distributed Display Protocol.

use serde_json::json;

use super::{Packet, Query, Rejected, bytes_at, require, u16_at};

/// What fits an Ethernet frame, in whole RGB and RGBW pixels.
pub const USUAL_DATA_LEN: usize = 1440;

const HEADER_LEN: usize = 10;
const TIMECODE_LEN: usize = 4;

const VERSION_MASK: u8 = 0xC0;
const VERSION_1: u8 = 0x40;
const TIMECODE: u8 = 0x10;
const STORAGE: u8 = 0x08;
const REPLY: u8 = 0x04;
const QUERY: u8 = 0x02;
const PUSH: u8 = 0x01;

/// Reserved, but WLED shows it, and so some senders use it.
const ID_UNSET: u8 = 0;
const ID_DISPLAY: u8 = 1;
const ID_CONTROL: u8 = 246;
const ID_CONFIG: u8 = 250;
const ID_STATUS: u8 = 251;
const ID_ALL: u8 = 255;

/// Ignores the data type, on which senders disagree: the configuration gives a pixel's width.
pub(super) fn parse(bytes: &[u8]) -> Result<Packet<'_>, Rejected> {
    let [flags, _sequence, _data_type, id] = bytes_at(bytes, 0)?;
    let offset = u32::from_be_bytes(bytes_at(bytes, 4)?);
    let len = usize::from(u16_at(bytes, 8)?);
    require(flags & VERSION_MASK == VERSION_1)?;
    Ok(match (flags & (STORAGE | REPLY | QUERY), id) {
        (QUERY, ID_STATUS) => Packet::Query(Query::DdpStatus),
        (QUERY, ID_CONFIG) => Packet::Query(Query::DdpConfig),
        (0, ID_UNSET | ID_DISPLAY | ID_ALL) => {
            let start = HEADER_LEN + if flags & TIMECODE == 0 { 0 } else { TIMECODE_LEN };
            let data = bytes.get(start..start + len).ok_or(Rejected::Malformed)?;
            Packet::Ddp { offset, data, push: flags & PUSH != 0 }
        }
        (0, ID_CONTROL | ID_CONFIG) => Packet::Ignored,
        (0 | STORAGE, _) => return Err(Rejected::DdpDestination),
        _ => Packet::Ignored,
    })
}

fn packet(flags: u8, id: u8, offset: u32, data: &[u8]) -> Vec<u8> {
    let len = (data.len() as u16).to_be_bytes();
    [&[VERSION_1 | flags, 0, 0, id][..], &offset.to_be_bytes(), &len, data].concat()
}

pub fn data(offset: u32, data: &[u8], push: bool) -> Vec<u8> {
    packet(if push { PUSH } else { 0 }, ID_DISPLAY, offset, data)
}

pub fn status_reply(name: &str) -> Vec<u8> {
    let version = env!("CARGO_PKG_VERSION");
    reply(
        ID_STATUS,
        &json!({"status": {"man": "pixelbridge", "mod": "Pi", "ver": version, "name": name}}),
    )
}

/// Lists no `ports`: given any, xLights makes a controller of 0 channels.
pub fn config_reply() -> Vec<u8> {
    reply(ID_CONFIG, &json!({"config": {}}))
}

fn reply(id: u8, body: &serde_json::Value) -> Vec<u8> {
    let mut reply = packet(REPLY | PUSH, id, 0, body.to_string().as_bytes());
    // xLights ignores the length, and reads a C string out of a buffer that it reuses.
    reply.push(0);
    reply
}

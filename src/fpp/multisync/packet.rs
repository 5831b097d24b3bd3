//! MultiSync's packets, in and out.

use std::net::Ipv4Addr;

use crate::config::{Config, MultiSync};
use crate::fpp::identity::{self, Identity};
use crate::show::{Action, Cue, FileCue};
use crate::text;

const SIGNATURE: &[u8; 4] = b"FPPD";
const SYNC: u8 = 1;
const BLANK: u8 = 3;
const PING: u8 = 4;
/// In the order of their codes.
const ACTIONS: [Action; 4] = [Action::Start, Action::Stop, Action::Sync, Action::Open];
const SEQUENCE: u8 = 0;
const MEDIA: u8 = 1;
/// A week, which no sequence reaches.
const MOST_SECONDS: f32 = 604_800.0;

const PING_VERSION: u8 = 3;
const ANNOUNCEMENT: u8 = 0;
const DISCOVERY: u8 = 1;
/// xLights sends no web requests to a device of this type.
const OTHER_SYSTEM: u8 = 0xC0;
const PLAYER: u8 = 2;
const SENDS_SYNC: u8 = 4;
const REMOTE: u8 = 8;
/// The room for each of a ping's texts, with its NUL, and the zeros after them.
const PING_FIELD_BYTES: [usize; 5] = [65, 41, 41, 121, 14];

#[derive(Debug, PartialEq)]
pub enum Packet {
    Cue(Cue),
    /// Asks every device to announce itself.
    Discovery,
}

/// `None` for all else. That includes FPP's commands, which anyone on the network could send.
pub fn parse(datagram: &[u8]) -> Option<Packet> {
    let (&[kind, low, high], rest) = datagram.strip_prefix(SIGNATURE)?.split_first_chunk()?;
    match (kind, rest.get(..u16::from_le_bytes([low, high]).into())?) {
        (SYNC, body) => parse_sync(body).map(Packet::Cue),
        (BLANK, _) => Some(Packet::Cue(Cue::Blank)),
        (PING, [_version, DISCOVERY, ..]) => Some(Packet::Discovery),
        _ => None,
    }
}

fn parse_sync(body: &[u8]) -> Option<Cue> {
    let (&[action, medium], rest) = body.split_first_chunk()?;
    let (&frame, rest) = rest.split_first_chunk()?;
    let (&seconds, rest) = rest.split_first_chunk()?;
    let seconds = Some(f32::from_le_bytes(seconds)).filter(|s| (0.0..MOST_SECONDS).contains(s))?;
    let name = rest.split(|&byte| byte == 0).next().filter(|name| !name.is_empty())?;
    let cue = FileCue {
        action: *ACTIONS.get(usize::from(action))?,
        file: text::decode(name).text.into(),
        frame: u32::from_le_bytes(frame),
        seconds: seconds.into(),
    };
    match medium {
        SEQUENCE => Some(Cue::Sequence(cue)),
        MEDIA => Some(Cue::Song(cue)),
        _ => None,
    }
}

/// `delay` is the seconds since the cue was made.
pub fn cue(cue: &Cue, delay: f64) -> Vec<u8> {
    let (medium, FileCue { action, file, frame, seconds }) = match cue {
        Cue::Blank => return packet(BLANK, &[]),
        Cue::Sequence(cue) => (SEQUENCE, cue),
        Cue::Song(cue) => (MEDIA, cue),
    };
    let code = ACTIONS.iter().position(|known| known == action).unwrap_or_default() as u8;
    let seconds = (seconds + if *action == Action::Sync { delay } else { 0.0 }) as f32;
    let (frame, seconds) = (frame.to_le_bytes(), seconds.to_le_bytes());
    packet(SYNC, &[&[code, medium], &frame[..], &seconds, file.as_bytes(), &[0]].concat())
}

/// `address` is the node's own, on the network that the packet is for.
pub fn announcement(config: &Config, address: Ipv4Addr) -> Vec<u8> {
    let kind = if config.xlights.upload { identity::TYPE_ID } else { OTHER_SYSTEM };
    let mut body = vec![PING_VERSION, ANNOUNCEMENT, kind];
    body.extend(
        [identity::API_LEVEL.0, identity::API_LEVEL.1].map(u16::to_be_bytes).as_flattened(),
    );
    body.push(match config.player.multisync {
        MultiSync::Off => PLAYER,
        MultiSync::Master => PLAYER | SENDS_SYNC,
        MultiSync::Remote => REMOTE,
    });
    body.extend(address.octets());
    let Identity { host_name, channel_ranges, .. } = Identity::of(config);
    let texts = [&host_name, identity::VERSION, identity::HARDWARE, &channel_ranges, ""];
    for (text, room) in texts.into_iter().zip(PING_FIELD_BYTES) {
        let end = body.len() + room;
        body.extend(&text.as_bytes()[..text.floor_char_boundary(room - 1)]);
        body.resize(end, 0);
    }
    packet(PING, &body)
}

fn packet(kind: u8, body: &[u8]) -> Vec<u8> {
    [SIGNATURE, &[kind][..], &(body.len() as u16).to_le_bytes(), body].concat()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn packets_that_fppd_sent_are_read_and_written_the_same() {
        let file = |action, file: &str, frame, seconds: f32| FileCue {
            action,
            file: file.into(),
            frame,
            seconds: seconds.into(),
        };
        for (bytes, meaning) in [
            (
                &b"FPPD\x01\x11\0\x03\0\0\0\0\0\0\0\0\0a.fseq\0"[..],
                Cue::Sequence(file(Action::Open, "a.fseq", 0, 0.0)),
            ),
            (
                b"FPPD\x01\x11\0\x02\0\x04\0\0\0\xcd\xcc\xcc\x3da.fseq\0",
                Cue::Sequence(file(Action::Sync, "a.fseq", 4, 0.1)),
            ),
            (
                b"FPPD\x01\x13\0\x01\x01\0\0\0\0\0\0\0\0song.wav\0",
                Cue::Song(file(Action::Stop, "song.wav", 0, 0.0)),
            ),
            (b"FPPD\x03\0\0", Cue::Blank),
        ] {
            assert_eq!(cue(&meaning, 0.0), bytes);
            assert_eq!(parse(bytes), Some(Packet::Cue(meaning)));
            assert!((0..bytes.len()).all(|length| parse(&bytes[..length]).is_none()));
        }
    }

    #[test]
    fn a_time_that_no_song_has_is_ignored() {
        for seconds in [f64::NAN, f64::INFINITY, -1.0, 1e9] {
            let sync = FileCue { action: Action::Sync, file: "a.fseq".into(), frame: 1, seconds };
            assert_eq!(parse(&cue(&Cue::Sequence(sync), 0.0)), None);
        }
    }
}

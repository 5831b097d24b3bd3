//! MultiSync's packets, written from the protocol and not from the node's code.

pub const PORT: u16 = 32320;
pub const GROUP: &str = "239.70.80.80";
pub const BLANK: &[u8] = b"FPPD\x03\0\0";

pub const START: u8 = 0;
pub const STOP: u8 = 1;
pub const SYNC: u8 = 2;
pub const OPEN: u8 = 3;

pub fn packet(kind: u8, body: &[u8]) -> Vec<u8> {
    [b"FPPD", &[kind, body.len() as u8, (body.len() >> 8) as u8][..], body].concat()
}

/// For a sequence of 40 frames a second.
pub fn cue(action: u8, file: &str, seconds: f64) -> Vec<u8> {
    let (frame, seconds) =
        (((seconds * 40.0) as u32).to_le_bytes(), (seconds as f32).to_le_bytes());
    packet(1, &[&[action, 0], &frame[..], &seconds, file.as_bytes(), b"\0"].concat())
}

/// As xLights sends it.
pub fn discover() -> Vec<u8> {
    let mut body = [0; 200];
    body[..3].copy_from_slice(&[2, 1, 0xC0]);
    packet(4, &body)
}

#[derive(Debug, PartialEq)]
pub struct Ping {
    pub kind: u8,
    pub version: [u8; 4],
    pub mode: u8,
    pub address: [u8; 4],
    pub name: String,
    pub hardware: String,
    pub ranges: String,
}

impl Ping {
    /// `None` unless it is an announcement of version 3.
    pub fn read(packet: &[u8]) -> Option<Self> {
        packet.strip_prefix(b"FPPD\x04\x26\x01\x03\0").filter(|_| packet.len() == 301)?;
        let text = |at: usize| {
            std::ffi::CStr::from_bytes_until_nul(&packet[at..]).unwrap().to_str().unwrap().into()
        };
        Some(Self {
            kind: packet[9],
            version: packet[10..14].try_into().unwrap(),
            mode: packet[14],
            address: packet[15..19].try_into().unwrap(),
            name: text(19),
            hardware: text(125),
            ranges: text(166),
        })
    }
}

//! Packets, written out byte by byte from the standards.

/// An sACN sender's settings.
#[derive(Clone)]
pub struct Sacn {
    pub cid: u128,
    pub name: Vec<u8>,
    pub priority: u8,
    pub sync_address: u16,
    pub options: u8,
    pub start_code: u8,
}

impl Default for Sacn {
    fn default() -> Self {
        Self {
            cid: 1,
            name: b"Desk".to_vec(),
            priority: 100,
            sync_address: 0,
            options: 0,
            start_code: 0,
        }
    }
}

fn layer(content: &[&[u8]]) -> Vec<u8> {
    let content = content.concat();
    [&(0x7000 | (content.len() as u16 + 2)).to_be_bytes()[..], &content].concat()
}

impl Sacn {
    pub const TERMINATED: u8 = 0x40;
    pub const PREVIEW: u8 = 0x80;

    fn root(&self, vector: u8, framing: &[u8]) -> Vec<u8> {
        let root = layer(&[&[0, 0, 0, vector], &self.cid.to_be_bytes(), framing]);
        [&b"\0\x10\0\0ASC-E1.17\0\0\0"[..], &root].concat()
    }

    pub fn data(&self, universe: u16, sequence: u8, slots: &[u8]) -> Vec<u8> {
        let count = (slots.len() as u16 + 1).to_be_bytes();
        let dmp = layer(&[&[0x02, 0xA1, 0, 0, 0, 1], &count, &[self.start_code], slots]);
        let mut name = self.name.clone();
        name.resize(64, 0);
        let sync = self.sync_address.to_be_bytes();
        let flags = [self.priority, sync[0], sync[1], sequence, self.options];
        self.root(4, &layer(&[&[0, 0, 0, 2], &name, &flags, &universe.to_be_bytes(), &dmp]))
    }

    pub fn sync(&self, address: u16, sequence: u8) -> Vec<u8> {
        self.root(8, &layer(&[&[0, 0, 0, 1, sequence], &address.to_be_bytes(), &[0, 0]]))
    }

    pub fn discovery(&self) -> Vec<u8> {
        self.root(8, &layer(&[&[0, 0, 0, 2], &[0; 68], &layer(&[&[0, 0, 0, 1, 0, 0, 0, 1]])]))
    }

    /// The format from before the standard.
    pub fn draft(&self, universe: u16, slots: &[u8]) -> Vec<u8> {
        let dmp = layer(&[&[0x02, 0xA1, 0, 0, 0, 1], &(slots.len() as u16).to_be_bytes(), slots]);
        self.root(
            3,
            &layer(&[&[0, 0, 0, 2], &[0; 32], &[self.priority, 0], &universe.to_be_bytes(), &dmp]),
        )
    }
}

/// From a sender with the usual settings.
pub fn sacn(universe: u16, sequence: u8, slots: &[u8]) -> Vec<u8> {
    Sacn::default().data(universe, sequence, slots)
}

pub fn art_net(opcode: u16, body: &[u8]) -> Vec<u8> {
    [&b"Art-Net\0"[..], &opcode.to_le_bytes(), &[0, 14], body].concat()
}

pub fn art_dmx(address: u16, sequence: u8, levels: &[u8]) -> Vec<u8> {
    let len = (levels.len() as u16).to_be_bytes();
    art_net(0x5000, &[&[sequence, 0], &address.to_le_bytes(), &len, levels].concat())
}

pub fn art_sync() -> Vec<u8> {
    art_net(0x5200, &[0, 0])
}

pub fn art_poll() -> Vec<u8> {
    art_net(0x2000, &[0, 0])
}

pub fn art_poll_targeted(bottom: u16, top: u16) -> Vec<u8> {
    art_net(0x2000, &[[0x20, 0], top.to_be_bytes(), bottom.to_be_bytes()].concat())
}

pub fn ddp_with(flags: u8, id: u8, offset: u32, data: &[u8]) -> Vec<u8> {
    [&[flags, 0, 0, id][..], &offset.to_be_bytes(), &(data.len() as u16).to_be_bytes(), data]
        .concat()
}

pub fn ddp(offset: u32, data: &[u8], push: bool) -> Vec<u8> {
    ddp_with(0x40 | u8::from(push), 1, offset, data)
}

/// One of each kind, with the port that it goes to.
pub fn samples() -> Vec<(u16, Vec<u8>)> {
    use crate::net::{ART_NET, DDP, SACN};
    let sender = Sacn { cid: 77, priority: 10, sync_address: 9, ..Sacn::default() };
    vec![
        (SACN, sender.data(1, 1, &[7; 512])),
        (SACN, sender.data(2, 1, &[])),
        (SACN, Sacn { start_code: 0xDD, ..sender.clone() }.data(1, 2, &[10; 30])),
        (SACN, sender.sync(9, 1)),
        (SACN, sender.discovery()),
        (SACN, sender.draft(1, &[7; 30])),
        (ART_NET, art_dmx(1, 1, &[7; 30])),
        (ART_NET, art_sync()),
        (ART_NET, art_poll_targeted(0, 9)),
        (ART_NET, art_net(0x2100, &[0; 227])),
        (ART_NET, art_net(0x9700, &[0; 7])),
        (DDP, ddp(0, &[7; 30], true)),
        (DDP, ddp_with(0x50, 1, u32::MAX - 9, &[7; 30])),
        (DDP, ddp_with(0x42, 251, 0, &[])),
    ]
}

/// Cuts it short, pads it, or changes a few bytes, mostly in its header.
pub fn damage(packet: &mut Vec<u8>, random: &mut crate::Random) {
    for _ in 0..=random.below(3) {
        let at = random.below(packet.len().clamp(1, 130));
        match random.below(8) {
            0 => packet.truncate(at),
            1 => packet.extend(random.bytes(at)),
            2 if at < packet.len() => packet[at] = 0,
            _ if at < packet.len() => packet[at] = random.below(256) as u8,
            _ => {}
        }
    }
}

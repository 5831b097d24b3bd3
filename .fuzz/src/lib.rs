//! What the three receivers' targets share.

use libfuzzer_sys::arbitrary::{self, Arbitrary};

/// A fuzzer would seldom find a whole header by chance, so most datagrams start as a good one.
#[derive(Arbitrary, Debug)]
pub enum Datagram {
    Raw(Vec<u8>),
    Edited { sample: u8, edits: Vec<(u8, u8)>, cut_at: Option<u8> },
}

/// Each datagram comes with its sender's number and the pause before it.
pub type Traffic = Vec<(u8, u8, Datagram)>;

pub fn receive(port: u16, traffic: Traffic) {
    let mut samples = kit::packet::samples();
    samples.retain(|sample| sample.0 == port);
    let bytes = |datagram: Datagram| match datagram {
        Datagram::Raw(bytes) => bytes,
        Datagram::Edited { sample, edits, cut_at } => {
            let mut bytes = samples[usize::from(sample) % samples.len()].1.clone();
            for (at, byte) in edits {
                let at = usize::from(at) % bytes.len();
                bytes[at] = byte;
            }
            bytes.truncate(cut_at.map_or(usize::MAX, usize::from));
            bytes
        }
    };
    let datagrams =
        traffic.into_iter().map(|(sender, pause, datagram)| (sender, pause, bytes(datagram)));
    pixelbridge::fuzzing::receive(port, datagrams);
}

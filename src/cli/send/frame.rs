//! A pattern, as the packets of one frame.

use std::collections::BTreeMap;
use std::time::Duration;

use crate::address::{Channel, Universe, UniverseStart};
use crate::config::Strand;
use crate::pattern::{Canvas, Pattern};
use crate::protocol::{Protocol, artnet, ddp, sacn};

/// A run of pixels to light.
#[derive(Clone, Copy)]
pub struct Target {
    pub canvas: Canvas,
    pub channels: usize,
    pub start: Option<UniverseStart>,
    pub ddp_channel: Option<Channel>,
}

impl From<&Strand> for Target {
    fn from(strand: &Strand) -> Self {
        let &Strand { start, ddp_channel, input_order, order, port, .. } = strand;
        let canvas = Canvas { input_order, order, port };
        Self { canvas, channels: strand.channels(), start, ddp_channel }
    }
}

impl Target {
    pub fn takes(&self, protocol: Protocol, universe_offset: i32) -> bool {
        let all_universes = |exists: &dyn Fn(Universe) -> bool| {
            self.start.is_some_and(|start| {
                let last = u16::try_from(start.last_universe(self.channels));
                exists(start.universe) && last.is_ok_and(|last| exists(Universe(last)))
            })
        };
        match protocol {
            Protocol::Sacn => all_universes(&Universe::exists_in_sacn),
            Protocol::ArtNet => {
                all_universes(&|universe| universe.art_net_address(universe_offset).is_some())
            }
            Protocol::Ddp => self
                .ddp_channel
                .is_some_and(|c| c.offset().checked_add(self.channels as u32).is_some()),
        }
    }
}

pub struct Packer {
    protocol: Protocol,
    targets: Vec<Target>,
    universe_offset: i32,
    sender: sacn::Sender,
    sequence: u8,
}

impl Packer {
    /// Leaves out the targets that `protocol` cannot reach.
    pub fn new(
        protocol: Protocol,
        mut targets: Vec<Target>,
        universe_offset: i32,
        priority: u8,
    ) -> Self {
        targets.retain(|target| target.takes(protocol, universe_offset));
        let sender = sacn::Sender {
            cid: uuid::Uuid::new_v4().into_bytes(),
            name: "pixelbridge send",
            priority,
        };
        Self { protocol, targets, universe_offset, sender, sequence: 0 }
    }

    pub fn pixels(&self) -> usize {
        self.targets.iter().map(|target| target.channels / target.canvas.width()).sum()
    }

    /// Each packet, with its universe. `is_last` asks for the goodbye, which only sACN has.
    pub fn frame(
        &mut self,
        pattern: Pattern,
        elapsed: Duration,
        is_last: bool,
    ) -> anyhow::Result<Vec<(Option<Universe>, Vec<u8>)>> {
        self.sequence = self.sequence.checked_add(1).unwrap_or(1);
        let drawn = self.targets.iter().map(|target| {
            let mut channels = vec![0; target.channels];
            pattern.draw(target.canvas, elapsed, &mut channels);
            (target, channels)
        });
        match self.protocol {
            Protocol::ArtNet | Protocol::Ddp if is_last => Ok(Vec::new()),
            Protocol::Ddp => {
                Ok(ddp_packets(drawn).into_iter().map(|packet| (None, packet)).collect())
            }
            protocol => universes(drawn)
                .into_iter()
                .map(|(universe, levels)| {
                    let packet = match universe.art_net_address(self.universe_offset) {
                        Some(address) if protocol == Protocol::ArtNet => {
                            artnet::dmx(address, self.sequence, &levels)
                        }
                        _ => self.sender.data(universe, self.sequence, &levels, is_last),
                    };
                    Ok((Some(universe), packet?))
                })
                .collect(),
        }
    }
}

fn universes<'a>(
    drawn: impl Iterator<Item = (&'a Target, Vec<u8>)>,
) -> BTreeMap<Universe, Vec<u8>> {
    let mut universes: BTreeMap<Universe, Vec<u8>> = BTreeMap::new();
    for (target, channels) in drawn {
        for span in target.start.iter().flat_map(|start| start.spans(channels.len())) {
            let levels = universes.entry(span.universe).or_default();
            levels.resize(levels.len().max(span.slots.end), 0);
            levels[span.slots.clone()].copy_from_slice(&channels[span.at..][..span.slots.len()]);
        }
    }
    universes
}

/// The last one pushes.
fn ddp_packets<'a>(drawn: impl Iterator<Item = (&'a Target, Vec<u8>)>) -> Vec<Vec<u8>> {
    let mut parts: Vec<(u32, Vec<u8>)> = Vec::new();
    for (target, channels) in drawn {
        let first = target.ddp_channel.map_or(0, Channel::offset);
        let chunks = (0..).zip(channels.chunks(ddp::USUAL_DATA_LEN));
        parts.extend(
            chunks.map(|(index, data)| (first + index * ddp::USUAL_DATA_LEN as u32, data.to_vec())),
        );
    }
    (1..)
        .zip(&parts)
        .map(|(number, (offset, data))| ddp::data(*offset, data, number == parts.len()))
        .collect()
}

//! The body of Upload Input: which universes carry which of the show's channels.

use anyhow::{Context, Result, bail, ensure};
use serde::Deserialize;

use crate::address::{UNIVERSE_SIZE, Universe};
use crate::xlights::{Controller, Network, Protocol};

#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Body {
    channel_inputs: Vec<Inputs>,
}

#[derive(Deserialize)]
struct Inputs {
    /// Empty or null for DDP.
    universes: Option<Vec<Run>>,
}

/// Universes of one size that follow each other.
#[derive(Deserialize)]
#[serde(rename_all = "camelCase")]
struct Run {
    #[serde(rename = "type")]
    kind: u32,
    id: u32,
    universe_count: Option<u32>,
    /// Absolute, from 1.
    start_channel: u32,
    /// Of each universe.
    channel_count: u32,
}

/// FPP's driver always has DDP keep the show's channel numbers.
pub const DDP: Protocol = Protocol::Ddp { keep_channel_numbers: true };

pub fn read(bytes: &[u8]) -> Result<Controller> {
    let body: Body =
        serde_json::from_slice(bytes).context("the inputs are not as xLights sends them")?;
    let mut runs: Vec<Run> =
        body.channel_inputs.into_iter().filter_map(|inputs| inputs.universes).flatten().collect();
    runs.sort_by_key(|run| run.start_channel);
    let (mut protocol, mut networks) = (DDP, Vec::<Network>::new());
    for run in runs {
        protocol = match run.kind {
            0 | 1 => Protocol::E131,
            2 | 3 | 9 => Protocol::ArtNet,
            _ => bail!("a node does not receive this protocol; choose DDP, E1.31 or Art-Net"),
        };
        let (first, size) = (u64::from(run.id), u64::from(run.channel_count));
        let count = u64::from(run.universe_count.unwrap_or(1));
        let last = u64::from(Universe::LAST.0);
        ensure!(
            first + count <= last + 1 && networks.len() as u64 + count <= last + 1,
            "universes from {first} run past {last}, which is the last; use lower ones"
        );
        ensure!(
            (1..=UNIVERSE_SIZE as u64).contains(&size),
            "universe {first} has {size} channels; give it 1 to {UNIVERSE_SIZE}"
        );
        let free = networks.last().map_or(1, |network| network.channels.end);
        let start = u64::from(run.start_channel);
        ensure!(start >= free, "universe {first} starts at channel {start}, which is not free");
        networks.extend((0..count).map(|n| Network {
            universe: Some((first + n) as u32),
            channels: start + n * size..start + (n + 1) * size,
        }));
    }
    Ok(Controller::with_channels(if networks.is_empty() { DDP } else { protocol }, networks))
}

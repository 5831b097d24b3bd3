//! `[player]`.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use super::{Problem, Section};

#[derive(Clone, Debug, PartialEq)]
pub struct Player {
    /// As written: a relative one is beside the configuration file.
    pub folder: Option<PathBuf>,
    pub multisync: MultiSync,
    /// Nodes that a master also sends to directly.
    pub remotes: Vec<Ipv4Addr>,
    /// An ALSA device. `None` plays no sound.
    pub audio: Option<String>,
    /// Percent.
    pub volume: f64,
    /// How much later the lights are than the sound.
    pub offset_ms: i32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum MultiSync {
    Off,
    Remote,
    Master,
}

impl Player {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_only(&["folder", "multisync", "remotes", "audio", "volume", "offset_ms"])?;
        let roles =
            [("off", MultiSync::Off), ("remote", MultiSync::Remote), ("master", MultiSync::Master)];
        let audio = section.optional("audio", |field| match field.flag() {
            Ok(is_on) => Ok(is_on.then(|| "default".into())),
            Err(_) => field.name().map(Some),
        })?;
        let address = |field: super::reader::Field<'_>| {
            let unreadable = |_| field.problem("this is not an address", "write \"192.168.1.50\"");
            field.text()?.parse().map_err(unreadable)
        };
        let remotes =
            section.optional("remotes", |f| f.items()?.into_iter().map(address).collect())?;
        Ok(Self {
            remotes: remotes.unwrap_or_default(),
            folder: section.optional("folder", |field| field.name())?.map(PathBuf::from),
            multisync: section
                .optional("multisync", |field| field.choice(&roles))?
                .unwrap_or(MultiSync::Off),
            audio: audio.unwrap_or(Some("default".into())),
            volume: section.optional("volume", |f| f.number(0.0..=100.0))?.unwrap_or(100.0),
            offset_ms: section.optional("offset_ms", |f| f.integer(-2000..=2000))?.unwrap_or(0),
        })
    }
}

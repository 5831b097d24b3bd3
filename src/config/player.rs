//! `[player]`.

use std::net::Ipv4Addr;
use std::path::PathBuf;

use serde::Deserialize;

use super::key::{Choice, Key, Kind, Mistake, Unit};
use super::problem::Problem;
use super::reader::Section;
use crate::text::printable;

const MOST_REMOTES: usize = 64;
const USUAL_SOUND_CARD: &str = "default";

pub const KEYS: &[&Key] = &[&AUDIO, &VOLUME, &OFFSET, &MULTISYNC, &REMOTES, &FOLDER];

const AUDIO: Key = Key::new(
    "audio",
    "Sound card",
    Kind::NameOrFlag("audio"),
    "The ALSA name of the sound card that plays the songs, or `false` for no sound.",
)
.default(USUAL_SOUND_CARD)
.other_names(&["sound", "audio_device", "sound_card"]);

const VOLUME: Key =
    Key::new("volume", "Volume", Kind::Number(0.0, 100.0), "How loud the songs are, in percent.")
        .default("100")
        .unit(Unit::Percent);

const OFFSET: Key = Key::new(
    "offset_ms",
    "Delay the lights",
    Kind::Whole(-2000, 2000),
    "How many milliseconds later the lights are than the sound. Raise it if the lights are ahead.",
)
.default("0")
.unit(Unit::Milliseconds)
.other_names(&["offset", "delay", "delay_ms", "latency"]);

const MULTISYNC: Key = Key::new(
    "multisync",
    "MultiSync",
    Kind::Choice(|| {
        vec![
            Choice::new("off", "Play alone").or(&["false", "none", "standalone"]),
            Choice::new("remote", "Follow a master").or(&["follow", "follower"]),
            Choice::new("master", "Lead other players").or(&["lead", "leader"]),
        ]
    }),
    "A `\"remote\"` plays in step with an FPP, xSchedule or pixelbridge master. A `\"master\"` \
     leads the remotes.",
)
.default("off")
.other_names(&["mode", "sync"]);

const REMOTES: Key = Key::new(
    "remotes",
    "Remotes' addresses",
    Kind::List(&Kind::Custom("host", address)),
    "The addresses of remotes that a master also sends to directly, for Wi-Fi that drops \
     multicast.",
)
.advanced();

const FOLDER: Key =
    Key::new("folder", "Folder", Kind::Name, "Where the sequences and the songs are kept.")
        .unset("/var/lib/pixelbridge/sequences for the service, else `sequences` beside the file")
        .other_names(&["directory", "path", "library"])
        .advanced();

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

#[derive(Clone, Copy, Debug, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum MultiSync {
    Off,
    Remote,
    Master,
}

impl Player {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow(KEYS)?;
        let remotes: Vec<Ipv4Addr> = section.value_if_set(&REMOTES)?.unwrap_or_default();
        if remotes.len() > MOST_REMOTES {
            let cause = format!("`remotes` has more than {MOST_REMOTES} addresses");
            return Err(section.problem("remotes", cause, "list only those that miss multicast"));
        }
        Ok(Self {
            folder: section.value_if_set(&FOLDER)?,
            multisync: section.value(&MULTISYNC)?,
            remotes,
            audio: match section.value(&AUDIO)? {
                toml::Value::String(card) => Some(card),
                flag => (flag == true.into()).then(|| USUAL_SOUND_CARD.to_owned()),
            },
            volume: section.value(&VOLUME)?,
            offset_ms: section.value(&OFFSET)?,
        })
    }
}

fn address(text: &str) -> Result<String, Mistake> {
    text.parse().map(|address: Ipv4Addr| address.to_string()).map_err(|_| {
        let cause = format!("`{}` is not an IPv4 address", printable(text));
        Mistake::new(cause, "write four numbers, as in \"192.168.1.50\"")
    })
}

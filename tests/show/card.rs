//! Puts card.c under a node, and reads what it has played.

use std::path::PathBuf;
use std::process::Command;

use kit::node::Machine;
use kit::process::output;

/// Longer than a frame, so lights that ignore it are seen to be early.
const LATENCY: f64 = 0.06;

pub struct Card {
    folder: PathBuf,
    speed: f64,
}

/// What the card was given between one start and the next.
#[derive(Default)]
pub struct Run {
    pub rate: f64,
    pub samples: Vec<[i16; 2]>,
    started: Option<f64>,
    stopped: Option<f64>,
}

impl Card {
    pub fn new(machine: &Machine, speed: f64) -> Self {
        let (source, plug_in) = (kit::repo("tests/show/card.c"), machine.path("card.so"));
        let mut compile = Command::new("cc");
        compile.args(["-shared", "-fPIC", "-Wall", "-Wextra", "-Werror"]).arg(source);
        output(compile.args(["-lasound", "-o"]).arg(&plug_in));
        let settings = format!("pcm_type.stand_in.lib {plug_in:?}\npcm.default.type stand_in\n");
        machine.write("asound.conf", settings);
        Self { folder: machine.root().to_owned(), speed }
    }

    pub fn attach(&self, command: &mut Command) {
        command.env("CARD_RECORDING", self.folder.join("card.recording"));
        command.env("CARD_PPM", ((self.speed - 1.0) * 1e6).to_string());
        command.env("CARD_LATENCY_MS", (LATENCY * 1e3).to_string());
        command.env("ALSA_CONFIG_PATH", self.folder.join("asound.conf"));
    }

    /// Those that have started.
    pub fn runs(&self) -> Vec<Run> {
        let recording = std::fs::read(self.folder.join("card.recording")).unwrap_or_default();
        let (mut rest, mut runs) = (&recording[..], vec![Run::default()]);
        while let Some((header, after)) = rest.split_first_chunk::<16>() {
            let at = u64::from_ne_bytes(header[..8].try_into().unwrap()) as f64 / 1e9;
            let word = |at: usize| u32::from_ne_bytes(header[at..at + 4].try_into().unwrap());
            let run = runs.last_mut().unwrap();
            rest = after;
            match word(8) {
                0 => runs.push(Run { rate: word(12).into(), ..Run::default() }),
                1 => run.started = Some(at),
                2 => run.stopped = run.stopped.or(Some(at)),
                _ => {
                    let Some((given, after)) = rest.split_at_checked(4 * word(12) as usize) else {
                        break;
                    };
                    let sample = |b: &[u8]| [[b[0], b[1]], [b[2], b[3]]].map(i16::from_ne_bytes);
                    run.samples.extend(given.chunks(4).map(sample));
                    rest = after;
                }
            }
        }
        runs.retain(|run| run.started.is_some());
        runs
    }

    /// The sample that is in the air at a time on the SPI stand-in's clock, and its run's number.
    pub fn heard_at(&self, runs: &[Run], at: f64) -> Option<(usize, [i16; 2])> {
        let at = at - LATENCY;
        let number = runs.iter().rposition(|run| run.started.unwrap() <= at)?;
        let run =
            Some(&runs[number]).filter(|run| run.stopped.is_none_or(|stopped| at < stopped))?;
        let index = (at - run.started.unwrap()) * self.speed * run.rate;
        Some((number, *run.samples.get(index as usize)?))
    }
}

impl Run {
    pub fn has_stopped(&self) -> bool {
        self.stopped.is_some()
    }
}

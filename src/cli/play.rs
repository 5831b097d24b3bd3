//! `pixelbridge play`.

use std::collections::HashSet;
use std::io::{self, IsTerminal, Write};
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::thread;
use std::time::{Duration, Instant};

use anyhow::{bail, ensure};
use tracing::{info, warn};

use super::ConfigOption;
use crate::audio::{Fault, Speaker};
use crate::library::Library;
use crate::log::Throttle;
use crate::node::{self, Handle, Listen};
use crate::show::{self, Event, Player, Playlist, Progress, shown};
use crate::text::count;

const PROGRESS_INTERVAL: Duration = Duration::from_millis(250);
const BAR_WIDTH: usize = 24;

#[derive(clap::Args)]
pub struct Args {
    /// The .fseq files, or folders of them, in the order to play
    #[arg(value_name = "FILE", required = true)]
    files: Vec<PathBuf>,
    /// Start again after the last one, until stopped
    #[arg(long = "loop")]
    repeats: bool,
}

pub(super) fn run(args: Args, config: &ConfigOption) -> anyhow::Result<()> {
    let file = config.load()?;
    let playlist = Playlist::new(args.files, Library::of(&file));
    let mut player = Player::new(playlist.clone(), args.repeats, &file.config);
    // Before any device is touched.
    if !player.cue() {
        let failures = player.take_events().filter_map(|event| match event {
            Event::Failure { message, .. } => Some(message),
            _ => None,
        });
        bail!(failures.collect::<Vec<_>>().join("\n"));
    }
    let unreached = show::unreached_strands(&file.config);
    if file.config.ddp_ranges().next().is_none() {
        bail!(
            "{}: {}",
            file.origin(),
            unreached.as_deref().unwrap_or("it has no strand to play on")
        );
    } else if let Some(what) = unreached {
        warn!("{what}");
    }

    let mut log = Log::default();
    // Now, so that a slip in the last name is not found an hour into the show.
    playlist.read_headers(|_, _| {}).into_iter().for_each(|failure| log.report(failure));
    let (has_failed, speaker) = (log.has_failed.clone(), Speaker::start(&file.config.player)?);
    node::run(file, Listen::No, |node| {
        crate::store::Store::start(node)?;
        let node = node.clone();
        thread::Builder::new().name("play".into()).spawn(move || {
            play(&node, player, speaker, log);
            node.stop();
        })?;
        Ok(())
    })?;
    draw_status_line("");
    ensure!(!has_failed.load(Relaxed), "not every sequence could be played; see above");
    Ok(())
}

fn play(node: &Handle, mut player: Player, mut speaker: Speaker, mut log: Log) {
    let mut running = node.running();
    let mut progress_at = Instant::now();
    while !node.has_stopped() {
        if !Arc::ptr_eq(&running, &node.running()) {
            running = node.running();
            player.configure(&running.file.config);
            speaker.configure(&running.file.config.player);
        }
        let next = player.poll(Instant::now(), &mut speaker, |frame| node.play(frame));
        player.take_events().for_each(|event| log.report(event));
        let Some(next) = next else { return };
        if let Some(progress) = player.progress().filter(|_| Instant::now() >= progress_at) {
            draw_status_line(&bar(&progress));
            progress_at = Instant::now() + PROGRESS_INTERVAL;
        }
        thread::sleep(next.saturating_duration_since(Instant::now()));
    }
}

#[derive(Default)]
struct Log {
    has_failed: Arc<AtomicBool>,
    /// A loop would repeat them.
    warnings: HashSet<String>,
    throttle: Throttle,
}

impl Log {
    fn report(&mut self, event: Event) {
        match event {
            Event::Failure { message, .. } => {
                self.has_failed.store(true, Relaxed);
                self.warn(message);
            }
            Event::Warning(finding) => self.warn(finding.message),
            Event::MissingSong(song) => self.warn(show::missing_song(&song, 0)),
            Event::NoSound(Fault::Song(why) | Fault::Card(why)) => self.warn(why),
            Event::Sounded | Event::Ended { skipped_frames: 0, .. } => {}
            // A short sequence on a loop would fill the log.
            _ if !self.throttle.allows(Instant::now()) => {}
            Event::Began { path, length } => {
                info!("playing {} ({})", shown(&path), minutes(length))
            }
            Event::Ended { path, skipped_frames } => {
                let frames = count(skipped_frames as usize, "frame");
                info!("skipped {frames} of {} to keep time", shown(&path));
            }
        }
    }

    fn warn(&mut self, what: String) {
        if self.warnings.insert(what.clone()) {
            warn!("{what}");
        }
    }
}

fn bar(Progress { title, seconds, .. }: &Progress) -> String {
    let (elapsed, length) = (Duration::from_secs_f64(*seconds).min(title.length), title.length);
    let done = "#".repeat((elapsed.div_duration_f64(length) * BAR_WIDTH as f64).round() as usize);
    let name = shown(title.name.as_ref().as_ref());
    format!("[{done:-<BAR_WIDTH$}] {} / {}  {name}", minutes(elapsed), minutes(length))
}

fn minutes(time: Duration) -> String {
    format!("{}:{:02}", time.as_secs() / 60, time.as_secs() % 60)
}

/// On a terminal only. It does not wrap and leaves the cursor at its start, for the log to overwrite.
fn draw_status_line(text: &str) {
    if io::stderr().is_terminal() {
        io::stderr().write_all(format!("\x1b[?7l\r{text}\x1b[K\r\x1b[?7h").as_bytes()).ok();
    }
}

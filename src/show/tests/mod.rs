//! The player in made-up time.

mod following;
mod hours;
mod playing;
mod sound;

use std::fs;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::civil::{Time, date};
use jiff::tz::TimeZone;
use tempfile::TempDir;

use super::director::{Director, Now};
use super::troubles::Troubles;
use super::*;
use crate::audio::{Fault, Heard, Sound};
use crate::fseq::file::{Format, Fseq};

const STEP: Duration = Duration::from_millis(25);

/// A sound card with a pace of its own.
#[derive(Default)]
struct Card {
    /// The song, the second that it began from, and when.
    playing: Option<(PathBuf, f64, Instant)>,
    speed_error: f64,
    start_up: Duration,
    /// At this second of the song, it falls silent for this long.
    underrun: Option<(f64, f64)>,
    fault: Option<Fault>,
}

impl Sound for Card {
    fn play(&mut self, song: &Path, from: f64, now: Instant) {
        self.playing = Some((song.to_owned(), from, now + self.start_up));
    }

    fn stop(&mut self) {
        self.playing = None;
    }

    fn heard(&mut self, now: Instant) -> Heard {
        if let Some(fault) = &self.fault {
            return Heard::Failed(fault.clone());
        }
        let Some(&(_, from, began)) = self.playing.as_ref().filter(|song| song.2 <= now) else {
            return Heard::NotYet;
        };
        let seconds = from + (now - began).as_secs_f64() * (1.0 + self.speed_error);
        let lost = self.underrun.map_or(0.0, |(at, length)| (seconds - at).clamp(0.0, length));
        Heard::At(seconds - lost)
    }
}

/// A show on one pixel. A frame is known by its first channel, or by its first two.
struct Stage {
    folder: TempDir,
    director: Option<Director<Card>>,
    zero: Instant,
    now: Instant,
    time: Timestamp,
    console_is_live: bool,
    troubles: Troubles,
    report: Report,
}

impl Stage {
    fn new() -> Self {
        let (folder, zero) = (TempDir::new().unwrap(), Instant::now());
        Self {
            folder,
            director: None,
            zero,
            now: zero,
            time: "2026-12-04T18:00Z".parse().unwrap(),
            console_is_live: false,
            troubles: Troubles::default(),
            report: Report::Silent(Silence::NoShow),
        }
    }

    fn with_one_song(keys: &str) -> Self {
        let mut stage = Self::new();
        stage.write("a.fseq", 1..=200);
        stage.configure(&format!("[show]\nsequences = ['a.fseq']\n{keys}"), 1);
        stage
    }

    fn path(&self, name: &str) -> PathBuf {
        let path = self.folder.path().join(name);
        fs::create_dir_all(path.parent().unwrap()).unwrap();
        path
    }

    /// Channels 1 to 3 have the level, and 4 to 6 have its complement.
    fn write(&self, name: &str, levels: impl IntoIterator<Item = u8>) {
        let frames: Vec<_> = levels.into_iter().map(|l| vec![l, l, l, !l, !l, !l]).collect();
        let silent = Fseq { song: None, ..Fseq::new(Format::Zlib) };
        fs::write(self.path(name), silent.bytes(&frames)).unwrap();
    }

    /// Each frame holds its own number, and the song is song.mp3.
    fn write_numbered(&self, name: &str, frames: u16) {
        let frames: Vec<_> = (0..frames).map(|n| vec![n as u8, (n >> 8) as u8, 0]).collect();
        fs::write(self.path(name), Fseq::new(Format::Plain).bytes(&frames)).unwrap();
    }

    fn configure(&mut self, tables: &str, ddp_channel: u32) {
        let (text, path) = (config(tables, ddp_channel), self.path("c.toml"));
        let file = Arc::new(ConfigFile::from_bytes(text.as_bytes(), Some(&path)).unwrap());
        match &mut self.director {
            Some(director) => director.configure(file),
            None => self.director = Some(Director::new(file, Card::default())),
        }
    }

    fn director(&mut self) -> &mut Director<Card> {
        self.director.as_mut().unwrap()
    }

    fn set_clock(&mut self, time: Time) {
        self.time = TimeZone::UTC.to_timestamp(date(2026, 12, 4).to_datetime(time)).unwrap();
    }

    /// When to poll again, and the frame that was shown.
    fn poll(&mut self) -> (Option<Instant>, Option<u16>) {
        let (director, mut shown) = (self.director.as_mut().unwrap(), None);
        let (instant, time, console_is_live) = (self.now, self.time, self.console_is_live);
        let now = Now { instant, time, zone: &TimeZone::UTC, console_is_live };
        let (report, next) = director.poll(&now, |frame| {
            shown = Some(u16::from_le_bytes([frame.window(0)[0], frame.window(0)[1]]));
        });
        self.report = report;
        for event in director.take_events() {
            self.troubles.note(event);
        }
        (next, shown)
    }

    fn silence(&mut self) -> Option<Silence> {
        let (next, shown) = self.poll();
        assert!(next.is_some() || shown.is_none());
        self.report.silence()
    }

    /// The next frames, with the thread waking this late each time.
    fn play_late(&mut self, frames: usize, lateness: Duration) -> Vec<u16> {
        let mut shown = Vec::new();
        for _ in 0..1000 + 10 * frames {
            let (Some(next), frame) = self.poll() else { panic!("stopped: {:?}", self.report) };
            shown.extend(frame);
            if shown.len() == frames {
                return shown;
            }
            if next > self.now {
                self.now = next + lateness;
            }
        }
        panic!("the show is stuck");
    }

    /// The first channel of the next frames.
    fn play(&mut self, frames: usize) -> Vec<u8> {
        self.play_late(frames, Duration::ZERO).into_iter().map(|frame| frame as u8).collect()
    }

    fn warnings(&self) -> Vec<&str> {
        self.troubles.findings().map(|finding| finding.message.as_str()).collect()
    }
}

fn config(tables: &str, ddp_channel: u32) -> String {
    format!(
        "output = [{{ name = 'o', type = 'virtual' }}]\n\
         strand = [{{ name = 's', output = 'o', chip = 'ws2811', pixels = 1, ddp_channel = {ddp_channel} }}]\n\
         {tables}"
    )
}

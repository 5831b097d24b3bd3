//! The thread that plays songs, and the clock that the lights read from it. Nothing here makes
//! the caller wait for a file or a card.

use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::alsa::Card;
use super::playback::{self, Playback, Reading};
use super::song::Song;
use crate::config;
use crate::text::printable;

const FEED_INTERVAL: Duration = Duration::from_millis(10);
/// The card stays open between songs, since some click when they are opened.
const IDLE_TIMEOUT: Duration = Duration::from_secs(3);
/// How long the lights wait for sound that does not start, or has stuck.
const STALL_TIMEOUT: Duration = Duration::from_secs(3);

/// What the lights need of the sound.
pub trait Sound {
    /// Plays from this many seconds into the song, in place of whatever was playing.
    fn play(&mut self, song: &Path, from: f64, now: Instant);
    fn stop(&mut self);
    fn heard(&mut self, now: Instant) -> Heard;
}

#[derive(Clone, Debug, PartialEq)]
pub enum Heard {
    NotYet,
    /// Seconds into the song.
    At(f64),
    Failed(Fault),
}

/// Each has the cause and the fix.
#[derive(Clone, Debug, PartialEq)]
pub enum Fault {
    Song(String),
    Card(String),
}

/// How the latest song is going.
enum State {
    AskedAt(Instant),
    Playing(Reading),
    Failed(Fault),
}

enum Order {
    Play { song: PathBuf, from: f64, state: Arc<Mutex<State>> },
    Stop,
    Set(Settings),
}

struct Settings {
    device: String,
    gain: f32,
}

pub struct Speaker {
    orders: Sender<Order>,
    state: Option<Arc<Mutex<State>>>,
    underruns_told: u32,
}

impl Speaker {
    pub fn start(settings: &config::Player) -> io::Result<Self> {
        let (orders, received) = mpsc::channel();
        let settings = Settings::of(settings);
        let work = move || Worker { settings, card: None, playing: None }.run(&received);
        std::thread::Builder::new().name("sound".into()).spawn(work)?;
        Ok(Self { orders, state: None, underruns_told: 0 })
    }

    /// The volume changes at once, and the card with the next song.
    pub fn configure(&self, settings: &config::Player) {
        self.order(Order::Set(Settings::of(settings)));
    }

    /// Whether the card has run out of sound since the last call.
    pub fn has_run_dry(&mut self) -> bool {
        let underruns = self.state.as_ref().map_or(0, |state| match *state.lock() {
            State::Playing(reading) => reading.underruns,
            _ => 0,
        });
        underruns > std::mem::replace(&mut self.underruns_told, underruns)
    }

    fn order(&self, order: Order) {
        // The thread lasts as long as the sender does.
        self.orders.send(order).ok();
    }
}

impl Sound for Speaker {
    fn play(&mut self, song: &Path, from: f64, now: Instant) {
        let state = self.state.insert(Arc::new(Mutex::new(State::AskedAt(now)))).clone();
        self.order(Order::Play { song: song.to_owned(), from, state });
    }

    fn stop(&mut self) {
        if self.state.take().is_some() {
            self.order(Order::Stop);
        }
    }

    fn heard(&mut self, now: Instant) -> Heard {
        let Some(state) = &self.state else { return Heard::NotYet };
        match *state.lock() {
            State::Failed(ref why) => Heard::Failed(why.clone()),
            State::AskedAt(at) | State::Playing(Reading { at, .. }) if now > at + STALL_TIMEOUT => {
                let why = "the sound card has stopped taking sound; check it and its cable";
                Heard::Failed(Fault::Card(why.into()))
            }
            State::AskedAt(_) => Heard::NotYet,
            State::Playing(Reading { at, heard, queued, .. }) => {
                let since = (now - at).as_secs_f64() - (at - now).as_secs_f64();
                Heard::At((heard + since).min(queued))
            }
        }
    }
}

impl Settings {
    fn of(settings: &config::Player) -> Self {
        // Squared, so that half the volume sounds about half as loud.
        let gain = (settings.volume / 100.0).powi(2) as f32;
        Self { device: settings.audio.clone().unwrap_or_default(), gain }
    }
}

struct Worker {
    settings: Settings,
    card: Option<OpenCard>,
    playing: Option<Playing>,
}

struct OpenCard {
    card: Card,
    device: String,
    rate: u32,
}

struct Playing {
    song: PathBuf,
    playback: Playback,
    state: Arc<Mutex<State>>,
}

impl Worker {
    fn run(mut self, orders: &Receiver<Order>) {
        loop {
            let order = match (&self.playing, &self.card) {
                (Some(_), _) => orders.recv_timeout(FEED_INTERVAL),
                (None, Some(_)) => orders.recv_timeout(IDLE_TIMEOUT),
                (None, None) => orders.recv().map_err(RecvTimeoutError::from),
            };
            match order {
                Ok(Order::Play { song, from, state }) => match self.begin(&song, from) {
                    Ok(playback) => self.playing = Some(Playing { song, playback, state }),
                    Err(why) => *state.lock() = State::Failed(why),
                },
                Ok(Order::Stop) => self.fall_silent(),
                Ok(Order::Set(settings)) => self.settings = settings,
                Err(RecvTimeoutError::Timeout) if self.playing.is_none() => self.card = None,
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => return,
            }
            self.feed();
        }
    }

    fn fall_silent(&mut self) {
        if self.playing.take().is_some() {
            self.card.take_if(|open| open.card.reset().is_err());
        }
    }

    fn begin(&mut self, path: &Path, from: f64) -> Result<Playback, Fault> {
        self.fall_silent();
        let song = Song::open(path).map_err(|error| unplayable(path, &error))?;
        let (device, rate) = (self.settings.device.clone(), song.rate());
        self.card.take_if(|open| open.device != device || open.rate != rate);
        if self.card.is_none() {
            let card = Card::open(&device, rate).map_err(Fault::Card)?;
            self.card = Some(OpenCard { card, device, rate });
        }
        Ok(Playback::new(song, from))
    }

    fn feed(&mut self) {
        let (Some(playing), Some(open)) = (&mut self.playing, &self.card) else { return };
        let why = match playing.playback.feed(&open.card, self.settings.gain) {
            Ok(None) => return,
            Ok(Some(reading)) => {
                let mut state = playing.state.lock();
                // Some cards count in coarse steps. Only a step's first reading has the right time.
                if !matches!(*state, State::Playing(last) if last.heard == reading.heard) {
                    *state = State::Playing(reading);
                }
                return;
            }
            Err(playback::Error::Song(error)) => unplayable(&playing.song, &error),
            Err(playback::Error::KeepsNoTime) => Fault::Card(format!(
                "`{}` swallows sound without playing it; choose a sound card as `audio` under \
                 [player], or set audio = false",
                printable(&open.device)
            )),
            Err(playback::Error::Card(error)) => Fault::Card(format!(
                "the sound card `{}` has failed ({error}); check it and its cable",
                printable(&open.device)
            )),
        };
        *playing.state.lock() = State::Failed(why);
        (self.playing, self.card) = (None, None);
    }
}

fn unplayable(song: &Path, error: &super::song::Error) -> Fault {
    let name = printable(&song.file_name().unwrap_or_default().to_string_lossy());
    Fault::Song(format!("the song `{name}` cannot be played: {error}"))
}

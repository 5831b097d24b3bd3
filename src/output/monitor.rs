//! What others can see of a writer. Reading it never makes the writer wait.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::time::{Duration, Instant};

use parking_lot::Mutex;

use super::device::Fault;
use crate::chip::Signal;
use crate::config::Strand;
use crate::mapping::Draw;
use crate::rate::Meter;

/// For this long after someone looks, every frame is copied into the picture.
const WATCHED_FOR: Duration = Duration::from_secs(3);
/// Otherwise only this often.
const UNWATCHED_INTERVAL: Duration = Duration::from_millis(500);

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum OutputState {
    Opening,
    Running,
    Failed(Fault),
}

#[derive(Default)]
pub struct Counter(AtomicU64);

impl Counter {
    pub fn add(&self, count: u64) {
        self.0.fetch_add(count, Relaxed);
    }

    pub fn get(&self) -> u64 {
        self.0.load(Relaxed)
    }
}

/// An output's latest frame, whether or not its device took it.
#[derive(Clone)]
pub struct Picture {
    levels: Vec<u8>,
    /// By strand.
    pub draws: Vec<Draw>,
    /// Of the frames that the device took.
    pub frames: Meter,
    watched_until: Instant,
    stale_at: Instant,
}

pub struct Monitor {
    /// Frames that the device took, refreshes included.
    pub frames: Counter,
    /// Messages that a board did not take the first time.
    pub retries: Counter,
    /// Failures to open the device or to send it a frame.
    pub errors: Counter,
    state: Mutex<OutputState>,
    picture: Mutex<Picture>,
}

impl Monitor {
    pub fn new(now: Instant) -> Self {
        Self {
            frames: Counter::default(),
            retries: Counter::default(),
            errors: Counter::default(),
            state: Mutex::new(OutputState::Opening),
            picture: Mutex::new(Picture {
                levels: Vec::new(),
                draws: Vec::new(),
                frames: Meter::new(now),
                watched_until: now,
                stale_at: now,
            }),
        }
    }

    pub fn state(&self) -> OutputState {
        self.state.lock().clone()
    }

    pub(super) fn set_state(&self, state: OutputState) {
        *self.state.lock() = state;
    }

    /// Keep `read` short: the picture is not brought up to date meanwhile.
    pub fn with_picture<T>(&self, read: impl FnOnce(&Picture) -> T) -> T {
        let mut picture = self.picture.lock();
        picture.watched_until = Instant::now() + WATCHED_FOR;
        read(&picture)
    }

    pub(super) fn publish(&self, levels: &[u8], draws: &[Draw], frames: Meter, now: Instant) {
        if let Some(mut picture) = self.picture.try_lock() {
            if now < picture.watched_until || now >= picture.stale_at {
                levels.clone_into(&mut picture.levels);
                picture.stale_at = now + UNWATCHED_INTERVAL;
            }
            draws.clone_into(&mut picture.draws);
            picture.frames = frames;
        }
    }
}

impl Picture {
    /// How a strand's lit pixel looks, as red, green and blue. Pixel 0 is the nearest.
    pub fn colour(&self, strand: &Strand, pixel: usize) -> [u8; 3] {
        const WALGREENS_BULBS: [[u32; 3]; 5] =
            [[255, 0, 0], [0, 255, 0], [0, 0, 255], [255, 96, 0], [255; 3]];
        let chip = strand.chip;
        let start = strand.levels_at + pixel * chip.level_bytes();
        let Some(bytes) = self.levels.get(start..start + chip.level_bytes()) else { return [0; 3] };
        let brightness = match chip.signal {
            Signal::Ge => 255 * u32::from(bytes[0]) / u32::from(strand.brightness_cap),
            _ => 255,
        };
        let mut light = [0; 4];
        for (&channel, level) in strand.order.channels().iter().zip(chip.colour_levels(bytes)) {
            // A console that swaps the colours itself has them in other channels.
            let colour = strand.input_order.channels().get(usize::from(channel));
            light[usize::from(*colour.unwrap_or(&channel))] =
                u32::from(level) * brightness / u32::from(chip.top_level());
        }
        let [red, green, blue, white] = light;
        let colour = match chip.signal {
            Signal::Walgreens => {
                WALGREENS_BULBS[(strand.nulls + pixel) % 5].map(|tint| tint * red / 255)
            }
            _ => [red + white, green + white, blue + white],
        };
        colour.map(|level| level.min(255) as u8)
    }
}

//! One song on its way to a card, and how much of it has been heard.

use std::io::{self, ErrorKind};
use std::time::{Duration, Instant};

use super::alsa::Card;
use super::song::{self, Sample, Song};

/// A reading that took longer was interrupted, and its time is not known well enough.
const SLOWEST_READING: Duration = Duration::from_millis(2);
/// No real card is ahead of the machine's clock by this factor and these seconds more.
const FASTEST_PACE: f64 = 1.1;
const MOST_LEAD: f64 = 0.3;
const SILENCE_SAMPLES: usize = 1024;

/// Where the sound was at one moment, in seconds of the song.
#[derive(Clone, Copy, Debug)]
pub struct Reading {
    pub at: Instant,
    pub heard: f64,
    /// The end of what the card has been given. Without more, the sound stops there.
    pub queued: f64,
    /// How often the card has run out of sound in this song.
    pub underruns: u32,
}

pub enum Error {
    Song(song::Error),
    Card(io::Error),
    /// The device takes sound as fast as it is given, as ALSA's `null` does.
    KeepsNoTime,
}

pub struct Playback {
    song: Song,
    has_ended: bool,
    /// The song's time at the first sample written.
    from: f64,
    began_at: Instant,
    written: u64,
    underruns: u32,
    /// Decoded, and not yet taken by the card.
    pending: Vec<Sample>,
}

impl Playback {
    /// A negative `from` puts that many seconds of silence first.
    pub fn new(mut song: Song, from: f64) -> Self {
        song.skip_to(from.max(0.0));
        let pending = vec![[0; 2]; (-from * f64::from(song.rate())).max(0.0) as usize];
        Self {
            song,
            has_ended: false,
            from,
            began_at: Instant::now(),
            written: 0,
            underruns: 0,
            pending,
        }
    }

    /// Tops up the card's queue. Gives a reading if the card is playing.
    pub fn feed(&mut self, card: &Card, gain: f32) -> Result<Option<Reading>, Error> {
        match self.fill(card, gain) {
            // All that was written has been heard, so the song goes on from there after a pause.
            Err(Error::Card(error)) if has_run_dry(&error) => {
                self.underruns += 1;
                card.reset().map(|()| None).map_err(Error::Card)
            }
            other => other,
        }
    }

    fn fill(&mut self, card: &Card, gain: f32) -> Result<Option<Reading>, Error> {
        let room = card.queue().map_err(Error::Card)?.room;
        while self.pending.len() < room {
            self.decode(gain).map_err(Error::Song)?;
        }
        let taken = card.write(&self.pending[..room]).map_err(Error::Card)?;
        self.pending.drain(..taken);
        self.written += taken as u64;
        if card.is_waiting_to_start() {
            card.start().map_err(Error::Card)?;
        }

        let at = Instant::now();
        let waiting = card.queue().map_err(Error::Card)?.waiting;
        let rate = f64::from(self.song.rate());
        let queued = self.from + self.written as f64 / rate;
        let reading = Reading {
            at,
            heard: queued - waiting as f64 / rate,
            queued,
            underruns: self.underruns,
        };
        if reading.heard - self.from > (at - self.began_at).as_secs_f64() * FASTEST_PACE + MOST_LEAD
        {
            return Err(Error::KeepsNoTime);
        }
        Ok(Some(reading).filter(|_| at.elapsed() < SLOWEST_READING))
    }

    /// Silence follows the song, so that the card keeps time for a sequence that is longer.
    fn decode(&mut self, gain: f32) -> Result<(), song::Error> {
        let old = self.pending.len();
        self.has_ended = self.has_ended || !self.song.read(&mut self.pending)?;
        if self.has_ended {
            self.pending.resize(old + SILENCE_SAMPLES, [0; 2]);
        }
        for level in self.pending[old..].as_flattened_mut() {
            *level = (f32::from(*level) * gain) as i16;
        }
        Ok(())
    }
}

fn has_run_dry(error: &io::Error) -> bool {
    error.kind() == ErrorKind::BrokenPipe || error.raw_os_error() == Some(libc::ESTRPIPE)
}

//! One sender's unsynced frame for one output, as it arrives. The frame ends when all of its packets
//! are in, when the next one starts, or when the rest is overdue.

use std::time::{Duration, Instant};

use super::habits::Habits;
use crate::rate::Meter;

/// As many universes as a configuration can have. DDP's offsets have no such bound of their own.
const MOST_PACKETS: usize = 8192;

/// One of the packets that make up a frame.
struct Packet {
    /// Its universe, or its DDP offset.
    place: u32,
    heard: Instant,
    /// The frame and the lap in which it last came.
    frame: u64,
    lap: u64,
}

pub(super) struct Assembly {
    /// In order of place.
    expected: Vec<Packet>,
    /// How long a packet is expected after it last came.
    timeout: Duration,
    missing: usize,
    frame: u64,
    lap: u64,
    /// The latest packet's place, and when it came.
    latest: Option<(u32, Instant)>,
    /// `None` between frames.
    due_at: Option<Instant>,
    habits: Habits,
}

impl Assembly {
    pub fn new(timeout: Duration) -> Self {
        Self {
            expected: Vec::new(),
            timeout,
            missing: 0,
            frame: 0,
            lap: 0,
            latest: None,
            due_at: None,
            habits: Habits::default(),
        }
    }

    fn find(&self, place: u32) -> Result<usize, usize> {
        self.expected.binary_search_by_key(&place, |packet| packet.place)
    }

    /// Whether a frame is under way, and this packet belongs to the next one.
    pub fn is_overtaken_by(&self, place: u32, now: Instant) -> bool {
        let Some((last, at)) = self.latest.filter(|_| self.due_at.is_some()) else { return false };
        self.habits.starts_frame(place.cmp(&last), at, now)
            || self.find(place).is_ok_and(|known| self.expected[known].frame == self.frame)
    }

    /// Takes a packet, and returns whether the frame is now whole. Ticks `laps` once a frame.
    pub fn arrive(&mut self, place: u32, now: Instant, laps: &mut Meter) -> bool {
        if self.due_at.is_none() {
            self.expected.retain(|packet| now < packet.heard + self.timeout);
            (self.frame, self.missing) = (self.frame + 1, self.expected.len());
        }
        if let Some((last, at)) = self.latest.replace((place, now)) {
            self.habits.note(place.cmp(&last), now - at);
        }
        let found = self.find(place);
        if found.is_ok_and(|known| self.expected[known].lap == self.lap) {
            self.lap += 1;
            self.habits.end_lap();
            laps.tick(now);
        }
        let packet = Packet { place, heard: now, frame: self.frame, lap: self.lap };
        let patience = self.habits.patience();
        match found {
            Ok(known) => {
                let is_new =
                    std::mem::replace(&mut self.expected[known], packet).frame != self.frame;
                self.missing -= usize::from(is_new);
                self.due_at = Some(now + patience);
                self.missing == 0
            }
            Err(vacancy) => {
                if self.expected.len() < MOST_PACKETS {
                    self.expected.insert(vacancy, packet);
                }
                // A newcomer's frame is of unknown size: it goes out with whatever has come with it.
                let is_waiting = self.due_at.is_some_and(|due_at| now < due_at);
                self.due_at = Some(if is_waiting { now + patience } else { now });
                false
            }
        }
    }

    /// Stops waiting for a universe whose stream has terminated.
    pub fn forget(&mut self, place: u32) {
        if let Ok(known) = self.find(place) {
            let was_missing = self.expected.remove(known).frame != self.frame;
            self.missing = self.missing.saturating_sub(was_missing.into());
        }
    }

    pub fn due_at(&self) -> Option<Instant> {
        self.due_at
    }

    pub fn end_frame(&mut self) {
        self.due_at = None;
    }
}

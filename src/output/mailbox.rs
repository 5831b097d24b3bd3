//! The one-frame handover from the frame loop to a writer.

use std::time::Instant;

use parking_lot::Mutex;

use crate::config::Wire;
use crate::engine::Cue;
use crate::mapping::Renderer;

/// What can change on a reload without the device noticing.
pub(super) struct Assignment {
    pub name: String,
    pub renderer: Renderer,
}

pub(super) enum Mail {
    /// With the core that it was posted from.
    Frame { cue: Option<Cue>, assignment: Option<Assignment>, core: Option<usize> },
    /// The master brightness has changed, and there is no new frame.
    Dimmed,
    /// With the wires that the device's next writer will drive.
    Stop(Vec<Wire>),
}

#[derive(Default)]
struct Slot {
    channels: Vec<u8>,
    has_frame: bool,
    core: Option<usize>,
    cue: Option<Cue>,
    /// Goes out with the first frame that was made for it.
    assignment: Option<Assignment>,
    stop: Option<Vec<Wire>>,
    /// Percent.
    brightness: Option<f64>,
    is_dimmed: bool,
}

/// Whoever leaves mail then unparks the writer's thread, which is the cheapest way to wake it.
#[derive(Default)]
pub(super) struct Mailbox {
    slot: Mutex<Slot>,
}

impl Mailbox {
    /// Replaces any frame that is still waiting, and leaves a spare buffer in `channels`.
    pub fn post(&self, channels: &mut Vec<u8>, cue: Option<Cue>) {
        let mut slot = self.slot.lock();
        std::mem::swap(&mut slot.channels, channels);
        (slot.has_frame, slot.cue, slot.core) = (true, cue, nix::sched::sched_getcpu().ok());
    }

    pub fn reassign(&self, assignment: Assignment) {
        let mut slot = self.slot.lock();
        (slot.has_frame, slot.assignment) = (false, Some(assignment));
    }

    /// Returns whether that is news.
    pub fn dim(&self, percent: f64) -> bool {
        let mut slot = self.slot.lock();
        let is_news = slot.brightness.replace(percent) != Some(percent);
        slot.is_dimmed |= is_news;
        is_news
    }

    pub fn stop(&self, next_wires: &[Wire]) {
        self.slot.lock().stop = Some(next_wires.to_vec());
    }

    /// Waits for mail until `deadline`. A frame is swapped into `channels`.
    pub fn take(&self, channels: &mut Vec<u8>, deadline: Instant) -> Option<Mail> {
        loop {
            if let Some(mail) = self.look(channels) {
                return Some(mail);
            }
            std::thread::park_timeout(deadline.checked_duration_since(Instant::now())?);
        }
    }

    fn look(&self, channels: &mut Vec<u8>) -> Option<Mail> {
        let mut slot = self.slot.lock();
        if let Some(next_wires) = slot.stop.take() {
            return Some(Mail::Stop(next_wires));
        }
        let is_dimmed = std::mem::take(&mut slot.is_dimmed);
        if !std::mem::take(&mut slot.has_frame) {
            return is_dimmed.then_some(Mail::Dimmed);
        }
        std::mem::swap(&mut slot.channels, channels);
        Some(Mail::Frame { cue: slot.cue, assignment: slot.assignment.take(), core: slot.core })
    }
}

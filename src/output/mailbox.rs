//! The one-frame handover from the frame loop to a writer.

use std::mem::take;
use std::sync::Arc;
use std::time::Instant;

use parking_lot::Mutex;

use crate::config::Output;
use crate::engine::Cue;
use crate::mapping::Renderer;

/// An output with its tables. These take a while to build, so the frame loop is given them ready.
pub struct Assignment {
    pub(super) output: Arc<Output>,
    pub(super) renderer: Renderer,
}

impl Assignment {
    pub fn new(output: &Output) -> Self {
        Self { output: Arc::new(output.clone()), renderer: Renderer::new(output) }
    }
}

pub(super) enum Mail {
    Frame {
        cue: Option<Cue>,
        assignment: Option<Box<Assignment>>,
        /// The master brightness, in percent.
        brightness: f64,
        /// The core that it was posted from.
        core: Option<usize>,
    },
    /// A new master brightness for the standing frame.
    Dimmed(f64),
    /// With what the device's next writer will drive.
    Stop(Option<Arc<Output>>),
}

#[derive(Default)]
struct Slot {
    channels: Vec<u8>,
    has_frame: bool,
    /// The writer has a frame that was made for its latest assignment.
    has_standing_frame: bool,
    core: Option<usize>,
    cue: Option<Cue>,
    /// Goes out with the first frame that was made for it.
    assignment: Option<Box<Assignment>>,
    brightness: f64,
    is_dimmed: bool,
    stop: Option<Mail>,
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
        (slot.has_frame, slot.has_standing_frame) = (false, false);
        slot.assignment = Some(Box::new(assignment));
    }

    /// Returns whether that is news.
    pub fn dim(&self, percent: f64) -> bool {
        let mut slot = self.slot.lock();
        slot.is_dimmed |= std::mem::replace(&mut slot.brightness, percent) != percent;
        slot.is_dimmed
    }

    pub fn stop(&self, successor: Option<Arc<Output>>) {
        self.slot.lock().stop = Some(Mail::Stop(successor));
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
        if slot.stop.is_some() {
            return slot.stop.take();
        }
        let (is_dimmed, brightness) = (take(&mut slot.is_dimmed), slot.brightness);
        if !take(&mut slot.has_frame) {
            return (is_dimmed && slot.has_standing_frame).then_some(Mail::Dimmed(brightness));
        }
        std::mem::swap(&mut slot.channels, channels);
        slot.has_standing_frame = true;
        let (cue, core) = (slot.cue, slot.core);
        Some(Mail::Frame { cue, assignment: slot.assignment.take(), brightness, core })
    }
}

//! The devices. Each has a writer thread with a one-frame mailbox: the newest frame wins, nothing
//! queues, and a slow or missing device delays no other.

pub mod board;
mod device;
mod dmx;
mod dpi;
mod follower;
mod kinds;
mod mailbox;
mod monitor;
mod serial;
mod spi;
mod worker;
mod writer;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use kinds::{pin_name, speed};
pub use mailbox::Assignment;
pub use monitor::{Monitor, OutputState};
pub use spi::Bus as SpiBus;
use writer::Writer;

use crate::engine::{Cue, OutputIndex, Sink};

/// A board that is waiting out its reset needs this long to notice that it is to stop.
const LONGEST_WAIT_TO_STOP: Duration = Duration::from_secs(4);

/// All of the node's writers, by output.
#[derive(Default)]
pub struct Outputs {
    writers: Vec<Writer>,
    /// Told to stop, and perhaps still holding their devices.
    retired: Vec<Writer>,
    boards: board::Shared,
}

impl Outputs {
    /// Starts and stops writers to match `outputs`. One whose device and wiring are unchanged goes on
    /// without a break. Each output needs a frame after this.
    pub fn configure(&mut self, outputs: Vec<Assignment>, brightness: f64) -> std::io::Result<()> {
        let is_first_start = self.writers.is_empty();
        self.retired.retain(|writer| !writer.has_finished());
        let mut old = std::mem::take(&mut self.writers);
        let kept: Vec<Option<Writer>> = outputs
            .iter()
            .map(|new| {
                Some(old.swap_remove(old.iter().position(|writer| writer.can_drive(&new.output))?))
            })
            .collect();
        for writer in old {
            let successor = outputs.iter().find(|new| writer.shares_device_with(&new.output));
            writer.stop(successor.map(|new| new.output.clone()));
            self.retired.push(writer);
        }
        for (new, kept) in outputs.into_iter().zip(kept) {
            self.writers.push(match kept {
                Some(writer) => writer.reassigned(new),
                None => {
                    let shares = |old: &mut Writer| old.shares_device_with(&new.output);
                    let predecessors = self.retired.extract_if(.., shares).collect();
                    Writer::start(new, predecessors, is_first_start, &self.boards)?
                }
            });
        }
        self.dim(brightness);
        Ok(())
    }

    /// Sets the master brightness. Each writer renders its standing frame again.
    pub fn dim(&self, percent: f64) {
        self.writers.iter().for_each(|writer| writer.dim(percent));
    }

    pub fn monitors(&self) -> Vec<Arc<Monitor>> {
        self.writers.iter().map(Writer::monitor).collect()
    }

    /// Darkens every strand, and waits for that unless a device hangs.
    pub fn stop(&mut self) {
        self.writers.iter().for_each(|writer| writer.stop(None));
        let deadline = Instant::now() + LONGEST_WAIT_TO_STOP;
        while !self.writers.iter().chain(&self.retired).all(Writer::has_finished)
            && Instant::now() < deadline
        {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Sink for Outputs {
    fn show(&mut self, output: OutputIndex, channels: &mut Vec<u8>, cue: Option<Cue>) {
        self.writers[output.0].post(channels, cue);
    }
}

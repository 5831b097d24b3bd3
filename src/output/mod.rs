//! The devices. Each has a writer thread with a one-frame mailbox: the newest frame wins, nothing
//! queues, and a slow or missing device delays no other.

pub mod board;
mod device;
mod dmx;
mod follower;
mod mailbox;
mod monitor;
mod serial;
mod spi;
mod writer;

use std::sync::Arc;
use std::time::{Duration, Instant};

pub use device::{Fault, Speed};
pub use monitor::{Monitor, OutputState};
use writer::Writer;

use crate::config::{Output, OutputKind};
use crate::engine::{Cue, Sink};

/// A board that is waiting out its reset needs this long to notice that it is to stop.
const LONGEST_WAIT_TO_STOP: Duration = Duration::from_secs(4);

/// How fast an output can go. `None` if nothing limits it, or it has nothing to drive.
pub fn speed(output: &Output) -> Option<Speed> {
    match &output.kind {
        _ if output.levels_len() == 0 => None,
        OutputKind::Spi(settings) => Some(spi::speed(settings, &output.wires[0])),
        OutputKind::Board(settings) => board::speed(settings, &output.wires),
        OutputKind::Dmx(settings) => Some(dmx::speed(settings)),
        OutputKind::Virtual => None,
    }
}

/// What a port is called on the hardware.
pub fn pin_name(output: &Output, port: u16) -> Option<String> {
    match &output.kind {
        OutputKind::Spi(settings) => spi::pin_name(settings),
        OutputKind::Board(settings) => board::pin_name(settings, port),
        OutputKind::Dmx(_) | OutputKind::Virtual => None,
    }
}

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
    pub fn configure(&mut self, outputs: &[Output]) -> std::io::Result<()> {
        let is_first_start = self.writers.is_empty();
        self.retired.retain(|writer| !writer.has_finished());
        let mut old = std::mem::take(&mut self.writers);
        let kept: Vec<Option<Writer>> = outputs
            .iter()
            .map(|output| {
                Some(old.swap_remove(old.iter().position(|writer| writer.can_drive(output))?))
            })
            .collect();
        for writer in old {
            let successor = outputs.iter().find(|output| writer.shares_device_with(output));
            writer.stop(successor.map_or(&[], |output| &output.wires));
            self.retired.push(writer);
        }
        for (output, kept) in outputs.iter().zip(kept) {
            self.writers.push(match kept {
                Some(writer) => writer.reassigned(output),
                None => {
                    let predecessors =
                        self.retired.extract_if(.., |old| old.shares_device_with(output));
                    Writer::start(output, predecessors.collect(), is_first_start, &self.boards)?
                }
            });
        }
        Ok(())
    }

    pub fn monitors(&self) -> Vec<Arc<Monitor>> {
        self.writers.iter().map(Writer::monitor).collect()
    }

    /// Darkens every strand, and waits for that unless a device hangs.
    pub fn stop(&mut self) {
        self.writers.iter().for_each(|writer| writer.stop(&[]));
        let deadline = Instant::now() + LONGEST_WAIT_TO_STOP;
        while !self.writers.iter().chain(&self.retired).all(Writer::has_finished)
            && Instant::now() < deadline
        {
            std::thread::sleep(Duration::from_millis(2));
        }
    }
}

impl Sink for Outputs {
    fn show(&mut self, output: usize, channels: &mut Vec<u8>, cue: Option<Cue>) {
        self.writers[output].post(channels, cue);
    }
}

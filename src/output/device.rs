//! What a writer needs of a device.

use std::time::Duration;

use crate::engine::Cue;

/// A strand that lost power recovers this soon, and Walgreens bulbs never start their own show.
pub const USUAL_REFRESH: Duration = Duration::from_secs(1);

/// What is wrong with a device, and the cure. The same fault must always have the same words.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("{0}")]
pub struct Fault(pub String);

/// The most frames that an output can show.
#[derive(Clone, Debug, PartialEq)]
pub struct Speed {
    pub frames_per_second: f64,
    /// Such as "the wire".
    pub limited_by: String,
}

pub trait Device: Send {
    /// Makes it ready for frames. Called at the start, and again after every fault.
    fn open(&mut self) -> Result<(), Fault>;

    /// Sends one frame of levels, and returns when the device can take another.
    fn show(&mut self, levels: &[u8], cue: Option<Cue>) -> Result<(), Fault>;

    /// How long an unchanged frame may stand before it is sent again.
    fn refresh_interval(&self) -> Duration {
        USUAL_REFRESH
    }

    /// The least time between two refreshes, even for dithering.
    fn shortest_refresh(&self) -> Duration {
        Duration::from_millis(1)
    }

    /// Waits until the last frame has reached the lights, before the device is closed.
    fn finish(&mut self) {}
}

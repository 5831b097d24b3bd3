//! Songs, from their files to a sound card.

mod priming;
mod song;

pub use song::{Song, check};

//! Songs, from their files to a sound card, whose pace is the show's clock.

mod alsa;
mod cards;
mod playback;
mod priming;
mod song;
mod speaker;

pub use cards::{SoundCard, sound_cards};
pub use song::{Song, check};
pub use speaker::{Fault, Heard, Sound, Speaker};

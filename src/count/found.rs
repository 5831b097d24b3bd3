//! What may be at the far end of the wire.

use super::jumper::JumperReport;

pub enum Found {
    Pixels(usize),
    /// A plain wire from MOSI to MISO.
    Jumper(JumperReport),
    /// Nothing came back from a frame of this many pixels, the longest that could be sent.
    NoEcho {
        tried: usize,
    },
    /// MISO changes while nothing is sent.
    Noise,
    /// GE bulbs that have their addresses pass on every frame.
    AlreadyNumbered,
}

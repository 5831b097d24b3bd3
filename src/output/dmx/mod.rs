//! A DMX512 line.

use super::device::{Device, Fault, Speed};
use crate::config::Dmx;
use crate::engine::Cue;

pub(super) fn new(_settings: &Dmx) -> Box<dyn Device> {
    Box::new(Unsupported)
}

pub(super) fn speed(_settings: &Dmx) -> Speed {
    Speed { frames_per_second: 44.0, limited_by: "the wire".into() }
}

struct Unsupported;

impl Device for Unsupported {
    fn open(&mut self) -> Result<(), Fault> {
        Err(Fault("this build cannot drive DMX".into()))
    }

    fn show(&mut self, _levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        self.open()
    }
}

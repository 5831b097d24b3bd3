//! A DMX512 line: one whole universe, sent over and over.

mod enttec;
mod packet;
mod uart;

use std::time::Duration;

use super::device::{Device, Fault, Speed};
use super::serial::Port;
use crate::config::{Adapter, Dmx};
use crate::engine::Cue;

pub(super) fn new(settings: &Dmx) -> Box<dyn Device> {
    Box::new(Line { settings: settings.clone(), port: None, packet: Vec::new() })
}

pub(super) fn speed(settings: &Dmx) -> Speed {
    let (period, limited_by) = match settings.adapter {
        Adapter::Uart => (uart::PERIOD, "the wire"),
        Adapter::EnttecPro => (enttec::PERIOD, "the adapter"),
    };
    Speed { frames_per_second: 1.0 / period.as_secs_f64(), limited_by: limited_by.into() }
}

struct Line {
    settings: Dmx,
    port: Option<Port>,
    packet: Vec<u8>,
}

impl Device for Line {
    fn open(&mut self) -> Result<(), Fault> {
        self.port = None;
        self.port = Some(match self.settings.adapter {
            Adapter::Uart => uart::open(&self.settings.device)?,
            Adapter::EnttecPro => enttec::open(&self.settings.device)?,
        });
        Ok(())
    }

    /// Takes a whole packet's time, so that the next one has the newest levels.
    fn show(&mut self, levels: &[u8], _cue: Option<Cue>) -> Result<(), Fault> {
        let port = self.port.take().ok_or_else(|| Fault("the line is not open".into()))?;
        self.packet.clear();
        let sent = match self.settings.adapter {
            Adapter::Uart => uart::send(&port, levels, &mut self.packet),
            Adapter::EnttecPro => enttec::send(&port, levels, &mut self.packet),
        };
        match sent {
            Ok(()) => self.port = Some(port),
            Err(_) => port.abandon(),
        }
        sent
    }

    /// A fixture that gets no packet for a second takes the line for dead.
    fn refresh_interval(&self) -> Duration {
        Duration::ZERO
    }
}

//! A card with the rules of the Pi's drivers.

use std::io;
use std::sync::Arc;

use kit::dpi::Picture;
use parking_lot::Mutex;

use crate::dpi::{Canvas, Mode};
use crate::output::dpi::card::{BUFFERS, Card};

const WIDTH: usize = 1152;
/// Drivers pad a line as they please.
const PITCH: usize = WIDTH + 32;
/// The Pi 3's.
const MOST_LINES: usize = 2048;

#[derive(Default)]
pub struct FakeCard {
    /// Each picture that has been scanned out, in order.
    pub shown: Arc<Mutex<Vec<Picture>>>,
    is_probed: bool,
    total_lines: usize,
    buffers: Vec<Vec<u32>>,
    showing: usize,
    /// The Pi 5 may still be reading it.
    just_shown: usize,
    queued: Option<usize>,
}

impl FakeCard {
    fn scan_out(&mut self) {
        let on_pins = |&pixel: &u32| match self.is_probed {
            true => pixel & 0xFF_FFFF,
            false => (0..3).map(|colour| (pixel >> (8 * colour + 2) & 0x3F) << (6 * colour)).sum(),
        };
        let lines = self.buffers[self.showing].chunks(PITCH);
        let pixels = lines.flat_map(|line| &line[..WIDTH]).map(on_pins).collect();
        self.shown.lock().push(Picture {
            width: WIDTH,
            total: (WIDTH + 1, self.total_lines),
            pixels,
        });
    }
}

impl Card for FakeCard {
    fn probe(&mut self) -> io::Result<()> {
        self.is_probed = self.buffers.is_empty();
        Ok(())
    }

    fn start(&mut self, mode: Mode) -> io::Result<()> {
        assert!(self.buffers.is_empty(), "a second mode would cut a frame short");
        if mode.height > MOST_LINES {
            return Err(io::Error::from_raw_os_error(libc::EINVAL));
        }
        self.total_lines = mode.total_lines();
        self.buffers = vec![vec![0; PITCH * mode.height]; BUFFERS];
        self.scan_out();
        Ok(())
    }

    fn canvas(&mut self, buffer: usize) -> Canvas<'_> {
        let is_in_use = [Some(self.showing), Some(self.just_shown), self.queued];
        assert!(!is_in_use.contains(&Some(buffer)), "drawing here would tear a frame");
        Canvas { ticks: &mut self.buffers[buffer], pitch: PITCH }
    }

    fn flip(&mut self, buffer: usize) -> io::Result<()> {
        match self.queued.replace(buffer) {
            Some(_) => Err(io::Error::from_raw_os_error(libc::EBUSY)),
            None => Ok(()),
        }
    }

    fn wait_for_flip(&mut self) -> io::Result<()> {
        let next = self.queued.take().ok_or(io::ErrorKind::TimedOut)?;
        self.just_shown = std::mem::replace(&mut self.showing, next);
        self.scan_out();
        Ok(())
    }
}

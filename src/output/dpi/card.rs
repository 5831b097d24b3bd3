//! What the DPI output needs of a graphics card.

use std::io;

use crate::dpi::{Canvas, Mode};

/// One is showing and one is being drawn. The third rests for a frame between the two, because the
/// Pi 5 reports a flip from its DMA, which may not be done with the old buffer.
pub const BUFFERS: usize = 3;

pub trait Card: Send {
    /// Asks the display what it is. Until then, its driver sends 18 bits, on the wrong pins.
    fn probe(&mut self) -> io::Result<()>;

    /// Makes the buffers, all low, and shows the first in this mode.
    fn start(&mut self, mode: Mode) -> io::Result<()>;

    fn canvas(&mut self, buffer: usize) -> Canvas<'_>;

    /// Shows this buffer from the start of the next frame. Only one flip can wait at a time.
    fn flip(&mut self, buffer: usize) -> io::Result<()>;

    fn wait_for_flip(&mut self) -> io::Result<()>;
}

//! Any chip's signal as SPI transfers.

use std::time::Duration;

use super::{Chip, Signal, ge, walgreens};

/// The Pi uses DMA from this length. A shorter transfer can stall while the FIFO is refilled.
const SHORTEST_DMA_TRANSFER: usize = 96;
/// A longer one is sent in parts, with gaps that only a clocked chip can bear.
pub const LONGEST_DMA_TRANSFER: usize = 65_532;

/// A transfer that is sent once, before the first frame.
pub struct StartUp {
    pub hz: u32,
    pub bytes: Vec<u8>,
    pub then_rest: Duration,
}

/// Turns the levels of one chain of pixels into one transfer. Its bytes rest low, even for a chip
/// that is inverted: whether they are turned over depends on the level shifter too.
pub struct Encoder {
    chip: &'static Chip,
    pixels: usize,
    hz: u32,
    table: Vec<[u8; 8]>,
    transfer: Vec<u8>,
}

impl Encoder {
    /// `speed_hz` replaces a clocked chip's usual clock.
    pub fn new(chip: &'static Chip, pixels: usize, speed_hz: Option<u32>) -> Self {
        let (hz, table) = match &chip.signal {
            Signal::OneWire(timing) => (timing.spi.hz, timing.spi.table()),
            Signal::Clocked { usual_hz, .. } => (speed_hz.unwrap_or(*usual_hz), Vec::new()),
            Signal::Ge => (ge::SPI_HZ, Vec::new()),
            Signal::Walgreens => (walgreens::SPI_HZ, Vec::new()),
        };
        let mut encoder = Self { chip, pixels, hz, table, transfer: Vec::new() };
        encoder.encode(&vec![0; pixels * chip.level_bytes()]);
        encoder
    }

    pub fn encode(&mut self, levels: &[u8]) -> &mut [u8] {
        let out = &mut self.transfer;
        out.clear();
        match &self.chip.signal {
            Signal::OneWire(timing) => timing.encode(&self.table, levels, out),
            Signal::Clocked { framing, .. } => framing.encode(levels, out),
            Signal::Ge => ge::encode(levels, out),
            Signal::Walgreens => walgreens::encode(levels, out),
        }
        if !self.chip.is_clocked() && out.len() < SHORTEST_DMA_TRANSFER {
            out.resize(SHORTEST_DMA_TRANSFER, 0);
        }
        out
    }

    pub fn start_up(&mut self) -> Vec<StartUp> {
        let hz = self.hz;
        let plain = |bytes: Vec<u8>| StartUp { hz, bytes, then_rest: Duration::ZERO };
        match self.chip.signal {
            Signal::Walgreens => {
                // The zeros at each end keep the line low, whatever the Pi idles at.
                let bytes = [&[0][..], &[0xFF; walgreens::WAKE_HIGH_BYTES], &[0]].concat();
                let wake =
                    StartUp { hz: walgreens::WAKE_HZ, bytes, then_rest: walgreens::WAKE_LOW };
                vec![wake, plain(self.encode(&vec![0; self.pixels]).to_vec())]
            }
            Signal::Clocked { framing, .. } => match framing.start_up_zeros(self.pixels) {
                0 => Vec::new(),
                zeros => vec![plain(vec![0; zeros])],
            },
            Signal::OneWire(_) | Signal::Ge => Vec::new(),
        }
    }

    pub fn hz(&self) -> u32 {
        self.hz
    }

    /// Bytes in every frame's transfer.
    pub fn transfer_len(&self) -> usize {
        self.transfer.len()
    }

    /// How long the bus must rest between two frames.
    pub fn latch(&self) -> Duration {
        match self.chip.signal {
            Signal::Clocked { framing, .. } => framing.latch(),
            _ => Duration::ZERO,
        }
    }

    pub fn frames_per_second(&self) -> f64 {
        let on_wire = 8.0 * self.transfer_len() as f64 / f64::from(self.hz);
        1.0 / (on_wire + self.latch().as_secs_f64())
    }
}

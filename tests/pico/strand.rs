//! A strand: what the console sends it in each frame, and what it makes of its port.

use kit::Random;
use kit::decode::{Wave, ge, one_wire, walgreens};

const GE_BRIGHTNESS: u8 = 0xCC;
/// A console's level for each of a bulb's sixteen.
const BULB_STEP: u8 = 17;
const WALGREENS_PULSES: usize = 7;

#[derive(Clone, Copy, Debug)]
pub struct Strand {
    pub board: usize,
    pub port: usize,
    pub chip: &'static str,
    pub pixels: usize,
    /// More of its configuration.
    pub keys: &'static str,
}

/// A frame that a strand received, as the console's channels.
pub struct Received {
    pub at_ns: u64,
    pub channels: Vec<u8>,
}

impl Strand {
    pub fn new(port: usize, chip: &'static str, pixels: usize) -> Self {
        Self { board: 0, port, chip, pixels, keys: "" }
    }

    pub fn channel_count(&self) -> usize {
        self.pixels
            * match self.chip {
                "walgreens" => 1,
                "sk6812-rgbw" | "ws2814" | "tm1814" | "ucs8904" => 4,
                _ => 3,
            }
    }

    /// Different for every frame and every strand.
    pub fn channels(&self, frame: usize) -> Vec<u8> {
        let seed = (frame << 16 | self.board << 8 | self.port) as u64;
        let bytes = Random(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15)).bytes(self.channel_count());
        match self.chip {
            "ge" | "walgreens" => bytes.iter().map(|byte| byte % 16 * BULB_STEP).collect(),
            _ => bytes,
        }
    }

    /// Every frame that has ended. Panics if a pulse is outside the chip's window.
    pub fn received(&self, wave: &Wave) -> Vec<Received> {
        let frames = match self.chip {
            "ge" => self.read_ge(wave),
            "walgreens" => self.read_walgreens(wave),
            _ => self.read_one_wire(wave),
        };
        frames.unwrap_or_else(|error| panic!("{self:?}: {error}"))
    }

    fn read_one_wire(&self, wave: &Wave) -> Result<Vec<Received>, String> {
        let read = |one_wire::Frame { at_ns, bytes: mut channels }| {
            let width = self.channel_count() / self.pixels;
            match self.chip {
                "ws2811" | "ws2811-400khz" | "ws2814" => {}
                "ucs8903" | "ucs8904" => {
                    // With no gamma or dimming, a 16-bit level is the console's times 257.
                    assert!(channels.chunks(2).all(|level| level[0] == level[1]), "{self:?}");
                    channels = channels.into_iter().step_by(2).collect();
                }
                "tm1814" => channels
                    .chunks_exact_mut(width)
                    .for_each(|white_first| white_first.rotate_left(1)),
                _ => {
                    channels.chunks_exact_mut(width).for_each(|green_first| green_first.swap(0, 1))
                }
            }
            Received { at_ns, channels }
        };
        Ok(one_wire::frames(self.chip, wave)?.into_iter().map(read).collect())
    }

    fn read_ge(&self, wave: &Wave) -> Result<Vec<Received>, String> {
        let read = |bulbs: &[ge::Frame]| {
            assert!(bulbs.iter().map(|bulb| bulb.address).eq(0..self.pixels as u8));
            let is_dark = |bulb: &ge::Frame| bulb.rgb == [0; 3];
            assert!(bulbs.iter().all(|bulb| bulb.brightness == GE_BRIGHTNESS || is_dark(bulb)));
            let channels = bulbs.iter().flat_map(|bulb| bulb.rgb).map(|level| level * BULB_STEP);
            Received { at_ns: bulbs[0].at_ns, channels: channels.collect() }
        };
        Ok(ge::frames(wave)?.chunks_exact(self.pixels).map(read).collect())
    }

    fn read_walgreens(&self, wave: &Wave) -> Result<Vec<Received>, String> {
        let after_wake = wave.edges_ns.iter().skip(2).copied().collect();
        let wave = Wave { edges_ns: after_wake, end_ns: wave.end_ns };
        let starts = wave.edges_ns.iter().step_by(2 * WALGREENS_PULSES * self.pixels);
        let read = |(farthest_first, &at_ns): (&[u8], _)| Received {
            at_ns,
            channels: farthest_first.iter().rev().map(|level| level * BULB_STEP).collect(),
        };
        Ok(walgreens::packets(&wave)?.chunks_exact(self.pixels).zip(starts).map(read).collect())
    }
}

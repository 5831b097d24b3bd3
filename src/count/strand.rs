//! The way to count each kind of chain. Each gives `None` if it finds a plain wire.

use anyhow::Result;

use super::bus::Loop;
use super::found::Found;
use crate::chip::spi::{Encoder, LONGEST_DMA_TRANSFER};
use crate::chip::{Chip, Signal, ge};

/// Longer than any strand that is sold, and short enough to search in seconds.
const MOST_PIXELS: usize = 8192;
/// How late an echo may be for each pixel that it has passed. A WS2811 takes up to 300 ns, and a
/// clocked chip up to one bit.
const ONE_WIRE_DELAY_NS: u64 = 500;
const PULSES_IN_A_GE_FRAME: usize = 27;
const WALGREENS_START_PULSES: usize = 3;
const WALGREENS_DATA_PULSES: usize = 4;

pub(super) struct Strand<'a, L> {
    pub bus: &'a mut L,
    pub chip: &'static Chip,
    pub speed_hz: Option<u32>,
}

/// MISO, sampled once for each bit that was sent.
struct Echo {
    /// Whether each sample differs from the line at rest.
    active: Vec<bool>,
    is_exact_copy: bool,
}

impl Echo {
    fn end(&self) -> Option<usize> {
        self.active.iter().rposition(|&is_active| is_active)
    }

    fn pulses_of_at_least(&self, samples: usize) -> usize {
        self.active.split(|&is_active| !is_active).filter(|pulse| pulse.len() >= samples).count()
    }
}

impl<L: Loop> Strand<'_, L> {
    fn encoder(&self, pixels: usize) -> Encoder {
        Encoder::new(self.chip, pixels, self.speed_hz)
    }

    pub fn start_up(&mut self) -> Result<()> {
        for step in self.encoder(self.most_pixels()).start_up() {
            self.bus.exchange(&step.bytes, step.hz)?;
            std::thread::sleep(step.then_rest);
        }
        Ok(())
    }

    /// Bytes of rest after a frame, in which the last of its echo arrives.
    fn tail(&self, pixels: usize, hz: u32) -> usize {
        match self.chip.signal {
            Signal::OneWire(_) => {
                (pixels as u64 * ONE_WIRE_DELAY_NS * u64::from(hz)).div_ceil(8_000_000_000) as usize
            }
            Signal::Clocked { .. } => pixels.div_ceil(8) + 1,
            // A bulb may hear a whole frame or packet before it passes it on.
            Signal::Ge | Signal::Walgreens => self.encoder(pixels).transfer_len(),
        }
    }

    /// The longest frame that fits one transfer.
    fn most_pixels(&self) -> usize {
        let room = self.bus.longest_transfer().min(LONGEST_DMA_TRANSFER);
        let fits = |pixels: &usize| {
            let encoder = self.encoder(*pixels);
            encoder.transfer_len() + self.tail(*pixels, encoder.hz()) <= room
        };
        Vec::from_iter(1..=MOST_PIXELS).partition_point(fits).max(1)
    }

    fn exchange(&mut self, sent: &[u8]) -> Result<Echo> {
        let encoder = self.encoder(0);
        let heard = self.bus.exchange(sent, encoder.hz())?;
        std::thread::sleep(encoder.latch());
        // The line rests by the end of the tail, high or low.
        let rest = heard.last().map_or(0, |byte| byte & 1);
        let samples = |byte: u8| (0..8).rev().map(move |bit| byte >> bit & 1 != rest);
        Ok(Echo {
            is_exact_copy: heard == sent,
            active: heard.into_iter().flat_map(samples).collect(),
        })
    }

    /// Sends `dark` pixels that are off, then `lit` that are fully on.
    fn send(&mut self, dark: usize, lit: usize) -> Result<Echo> {
        let (pixels, size) = (dark + lit, self.chip.level_bytes());
        let mut levels = vec![0; dark * size];
        levels.resize(pixels * size, u8::try_from(self.chip.top_level()).unwrap_or(u8::MAX));
        let mut encoder = self.encoder(pixels);
        let mut sent = encoder.encode(&levels).to_vec();
        sent.resize(sent.len() + self.tail(pixels, encoder.hz()), 0);
        self.exchange(&sent)
    }

    pub fn is_noisy(&mut self) -> Result<bool> {
        let rest = [0; 128];
        // The first ends whatever the line was left doing.
        self.exchange(&rest)?;
        Ok(self.exchange(&rest)?.end().is_some())
    }

    /// Looks for the first pixel whose data comes out of the far end. Only one is lit at a time, so
    /// a small power supply is enough.
    pub fn count_by_searching(&mut self) -> Result<Option<Found>> {
        if self.send(0, 1)?.is_exact_copy {
            return Ok(None);
        }
        let most = self.most_pixels();
        // A TM1814 passes on the start of every frame, however short. Only what follows counts.
        let one_pixel = 8 * (self.encoder(101).transfer_len() - self.encoder(100).transfer_len());
        let quiet_from = self.send(1, 0)?.end().map_or(0, |end| end + one_pixel / 2);
        let (mut kept, mut passed_on) = (0, most);
        while passed_on - kept > 1 {
            let pixel = kept.midpoint(passed_on);
            match self.send(pixel, 1)?.end().is_some_and(|end| end >= quiet_from) {
                true => passed_on = pixel,
                false => kept = pixel,
            }
        }
        self.send(most, 0)?;
        Ok(Some(if passed_on == most {
            Found::NoEcho { tried: most - 1 }
        } else {
            Found::Pixels(passed_on)
        }))
    }

    /// Each GE bulb keeps the first frame that reaches it after power-up, and passes on all others.
    pub fn count_by_numbering(&mut self) -> Result<Option<Found>> {
        // The last frame has the address of all bulbs, and is left over even from a full strand.
        let frames = ge::MOST_BULBS + 1;
        let echo = self.send(frames, 0)?;
        let passed_on =
            (echo.pulses_of_at_least(1) + PULSES_IN_A_GE_FRAME / 2) / PULSES_IN_A_GE_FRAME;
        Ok((!echo.is_exact_copy).then_some(match passed_on {
            0 => Found::NoEcho { tried: ge::MOST_BULBS },
            _ if passed_on >= frames => Found::AlreadyNumbered,
            _ => Found::Pixels(frames - passed_on),
        }))
    }

    /// A Walgreens bulb passes on its old packet for each new one. So as lit packets fill a dark
    /// strand, one dark packet comes out for each bulb.
    pub fn count_by_filling(&mut self) -> Result<Option<Found>> {
        let packets = self.most_pixels();
        self.send(packets, 0)?;
        let echo = self.send(0, packets)?;
        self.send(packets, 0)?;
        // A start pulse and a 1 last two samples or more, and a 0 is shorter.
        let ones = echo.pulses_of_at_least(2).saturating_sub(packets * WALGREENS_START_PULSES);
        Ok((!echo.is_exact_copy).then_some(match ones / WALGREENS_DATA_PULSES {
            0 => Found::NoEcho { tried: packets - 1 },
            lit if lit >= packets => Found::Noise,
            lit => Found::Pixels(packets - lit),
        }))
    }
}

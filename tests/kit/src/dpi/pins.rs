//! What a picture becomes on the pins, and behind latches, at each Pi's clock.

use crate::decode::{Wave, one_wire};

/// A 74AHCT573 needs its enable high for 5 ns, and its data steady for 3.5 ns before the enable falls
/// and 1.5 ns after. This allows for the skew between two of the Pi's pins as well.
const LATCH_MARGIN_NS: u64 = 15;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Picture {
    pub width: usize,
    /// Ticks in a line and lines in a frame, blanking included.
    pub total: (usize, usize),
    /// Red, green and blue from the top byte down, line after line.
    pub pixels: Vec<u32>,
}

/// How each model divides 38.4 MHz from a source. An edge can fall only on a cycle of that.
#[derive(Clone, Copy, Debug)]
pub enum Clock {
    Pi3,
    Pi4,
    Pi5,
}

impl Clock {
    pub const ALL: [Self; 3] = [Self::Pi3, Self::Pi4, Self::Pi5];

    fn ns(self, tick: usize) -> u64 {
        let (divisor_256ths, source_khz) = match self {
            Self::Pi3 => (3333, 500_000),
            Self::Pi4 => (360, 54_000),
            Self::Pi5 => (1024, 153_600),
        };
        tick as u64 * divisor_256ths / 256 * 1_000_000 / source_khz
    }
}

/// What the data pins do outside the picture. Raspberry Pi does not say.
#[derive(Clone, Copy, Debug)]
pub enum Blanking {
    Low,
    Held,
}

impl Blanking {
    pub const ALL: [Self; 2] = [Self::Low, Self::Held];
}

/// A hat. Its ports count through `pins` for each of its `latches` in turn.
#[derive(Clone, Debug)]
pub struct Scanner {
    pub pins: Vec<u8>,
    pub latches: Vec<u8>,
    pub clock: Clock,
    pub blanking: Blanking,
}

fn is_high(pixel: u32, gpio: u8) -> bool {
    pixel >> (gpio - 4) & 1 == 1
}

impl Scanner {
    pub fn new(pins: &[u8], latches: &[u8]) -> Self {
        Self {
            pins: pins.into(),
            latches: latches.into(),
            clock: Clock::Pi4,
            blanking: Blanking::Low,
        }
    }

    pub fn ports(&self) -> usize {
        self.pins.len() * self.latches.len().max(1)
    }

    /// The bytes that each port's chips take from the picture. `chips` are by port.
    pub fn decode(&self, picture: &Picture, chips: &[&str]) -> Result<Vec<Vec<u8>>, String> {
        let decode = |(index, (wave, chip)): (usize, (&Wave, &&str))| {
            let in_port = |error| format!("port {}, {chip}: {error}", index + 1);
            match &one_wire::frames(chip, wave).map_err(in_port)?[..] {
                [] if wave.edges_ns.is_empty() => Ok(Vec::new()),
                [frame] => Ok(frame.bytes.clone()),
                frames => Err(in_port(format!("one picture makes {} frames", frames.len()))),
            }
        };
        self.waves(picture)?.iter().zip(chips).enumerate().map(decode).collect()
    }

    /// Each port's line while the picture repeats: from the end of one showing, through a second, to
    /// the first pulse of a third.
    pub fn waves(&self, picture: &Picture) -> Result<Vec<Wave>, String> {
        let changes = self.changes(picture);
        let frame_ticks = picture.total.0 * picture.total.1;
        let start = picture.pixels.len() / picture.width * picture.total.0;
        let end = 2 * frame_ticks + changes.first().map_or(0, |&(tick, _)| tick);
        let ns = |tick: usize| self.clock.ns(tick) - self.clock.ns(start);

        let mut waves = vec![Wave::default(); self.ports()];
        let mut banks = vec![0; self.latches.len().max(1)];
        let mut show = |bank: usize, at_ns: u64, pixel: u32| {
            let waves = &mut waves[bank * self.pins.len()..];
            (self.pins.iter().zip(waves))
                .for_each(|(&pin, wave)| wave.set(at_ns, is_high(pixel, pin)));
        };
        for &(_, pixel) in &changes {
            self.open_banks(pixel).for_each(|bank| banks[bank] = pixel);
        }
        banks.iter().enumerate().for_each(|(bank, &pixel)| show(bank, 0, pixel));
        for &(tick, pixel) in &changes {
            self.open_banks(pixel).for_each(|bank| show(bank, ns(frame_ticks + tick), pixel));
        }
        self.check_latch_timing(&changes)?;
        waves.iter_mut().for_each(|wave| wave.end_ns = ns(end));
        Ok(waves)
    }

    /// The banks whose outputs follow the pins. A latch is transparent while its enable is high.
    fn open_banks(&self, pixel: u32) -> impl Iterator<Item = usize> {
        let is_open =
            move |&bank: &usize| self.latches.get(bank).is_none_or(|&e| is_high(pixel, e));
        (0..self.latches.len().max(1)).filter(is_open)
    }

    /// Each tick of one frame at which any pin changes, with the pins from then on.
    fn changes(&self, picture: &Picture) -> Vec<(usize, u32)> {
        let (mut changes, mut last) = (Vec::new(), 0);
        for (number, line) in picture.pixels.chunks(picture.width).enumerate() {
            let blank = matches!(self.blanking, Blanking::Low).then_some(&0);
            for (tick, &pixel) in (number * picture.total.0..).zip(line.iter().chain(blank)) {
                if pixel != std::mem::replace(&mut last, pixel) {
                    changes.push((tick, pixel));
                }
            }
        }
        changes
    }

    /// No other pin may change near an edge of an enable.
    fn check_latch_timing(&self, changes: &[(usize, u32)]) -> Result<(), String> {
        let enables = self.latches.iter().fold(0, |mask, gpio| mask | 1 << (gpio - 4));
        for three in changes.windows(3) {
            let moved = three[0].1 ^ three[1].1;
            let [before, at, after] = [0, 1, 2].map(|index| self.clock.ns(three[index].0));
            let is_crowded = (at - before).min(after - at) < LATCH_MARGIN_NS;
            if moved & enables != 0 && (moved.count_ones() > 1 || is_crowded) {
                return Err(format!("another pin changes with an enable at tick {}", three[1].0));
            }
        }
        Ok(())
    }
}

//! Estimating a strand's current from its levels, and scaling them down to a limit.

use crate::chip::Signal;
use crate::config::{Dimming, Strand};

/// A limited frame uses at least this much of its limit, if the chip's steps allow.
const CLOSE_ENOUGH: f64 = 0.9;

/// A strand's estimated draw in the latest frame.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Draw {
    pub milliamps: f64,
    /// The frame was scaled down, for the strand's limit or its output's.
    pub limited: bool,
}

/// Takes current to be in proportion to level, and alike for every colour.
pub(super) struct Load {
    shape: Shape,
    pixel_ma: f64,
    /// What `units` gives for one pixel at full white.
    full_white: f64,
}

#[derive(Clone, Copy)]
enum Shape {
    Plain { channels: usize },
    SixteenBits { channels: usize },
    Ge { dims_by_brightness: bool },
}

impl Load {
    pub fn new(strand: &Strand) -> Self {
        let channels = strand.chip.channels();
        let (shape, brightness) = match strand.chip.signal {
            Signal::Ge => (
                Shape::Ge { dims_by_brightness: strand.dimming == Dimming::Smooth },
                strand.brightness_cap,
            ),
            _ if strand.chip.channel_bytes() == 2 => (Shape::SixteenBits { channels }, 1),
            _ => (Shape::Plain { channels }, 1),
        };
        let full_white =
            channels as f64 * f64::from(strand.chip.top_level()) * f64::from(brightness);
        Self { shape, pixel_ma: strand.pixel_ma, full_white }
    }

    pub fn milliamps(&self, levels: &[u8]) -> f64 {
        self.to_milliamps(match self.shape {
            Shape::SixteenBits { .. } => wide_levels(levels).map(u64::from).sum(),
            _ => self.units(levels, |level| level),
        })
    }

    fn to_milliamps(&self, units: u64) -> f64 {
        units as f64 * self.pixel_ma / self.full_white
    }

    /// For levels of one byte: the draw if `scale` were applied to the bytes that dim.
    fn units(&self, levels: &[u8], scale: impl Fn(u8) -> u8) -> u64 {
        let Shape::Ge { dims_by_brightness } = self.shape else {
            // 256 levels cannot overflow 16 bits, and narrow sums vectorise best.
            let sum = |part: &[u8]| part.iter().map(|&level| u16::from(scale(level))).sum::<u16>();
            return levels.chunks(256).map(|part| u64::from(sum(part))).sum();
        };
        let bulb = |&[brightness, r, g, b]: &[u8; 4]| match dims_by_brightness {
            true => u64::from(scale(brightness)) * u64::from(r + g + b),
            false => u64::from(brightness) * u64::from(scale(r) + scale(g) + scale(b)),
        };
        levels.as_chunks().0.iter().map(bulb).sum()
    }

    /// Scales `levels` down if `draw` is over `limit`, and brings `draw` up to date.
    pub fn hold_to(&self, limit: f64, levels: &mut [u8], draw: &mut Draw) {
        if draw.milliamps <= limit {
            return;
        }
        let factor = (limit / draw.milliamps).max(0.0);
        match self.shape {
            Shape::Plain { channels } => self.scale_bytes(factor, limit, levels, channels, 0),
            Shape::Ge { .. } => self.scale_bytes(factor, limit, levels, 4, 1),
            Shape::SixteenBits { channels } => self.scale_wide(factor, limit, levels, channels),
        }
        *draw = Draw { milliamps: self.milliamps(levels), limited: true };
    }

    /// With few levels, rounding every pixel down wastes too much. Neighbours then share a step.
    fn must_share_steps(&self, floored_units: u64, limit: f64) -> bool {
        self.to_milliamps(floored_units) < CLOSE_ENOUGH * limit
    }

    fn scale_wide(&self, factor: f64, limit: f64, levels: &mut [u8], channels: usize) {
        let floored = wide_levels(levels).map(|level| (f64::from(level) * factor) as u64).sum();
        let shares_steps = self.must_share_steps(floored, limit);
        let mut owed = [0.0; 4];
        for pixel in levels.as_chunks_mut().0.chunks_exact_mut(channels) {
            for (bytes, owed) in pixel.iter_mut().zip(&mut owed) {
                let level = u16::from_be_bytes(*bytes);
                let exact = f64::from(level) * factor + *owed;
                let scaled = (exact as u16).min(level);
                *bytes = scaled.to_be_bytes();
                if shares_steps {
                    *owed = exact - f64::from(scaled);
                }
            }
        }
    }

    /// A pixel is `width` bytes, with its colours from `colours_from` on.
    fn scale_bytes(
        &self,
        factor: f64,
        limit: f64,
        levels: &mut [u8],
        width: usize,
        colours_from: usize,
    ) {
        let floors: [u8; 256] = std::array::from_fn(|level| (level as f64 * factor) as u8);
        let floored = self.units(levels, |level| floors[usize::from(level)]);
        let shares_steps = self.must_share_steps(floored, limit);
        let scale = |level: &mut u8, weight: u8, owed: &mut f64| {
            if !shares_steps {
                *level = floors[usize::from(*level)];
            } else if weight > 0 {
                let exact = f64::from(*level) * factor + *owed / f64::from(weight);
                *level = (exact as u8).min(*level);
                *owed = (exact - f64::from(*level)) * f64::from(weight);
            }
        };
        let mut owed = [0.0; 4];
        for pixel in levels.chunks_exact_mut(width) {
            if let (Shape::Ge { dims_by_brightness: true }, [brightness, r, g, b]) =
                (self.shape, &mut *pixel)
            {
                scale(brightness, *r + *g + *b, &mut owed[0]);
            } else {
                pixel[colours_from..]
                    .iter_mut()
                    .zip(&mut owed)
                    .for_each(|(level, owed)| scale(level, 1, owed));
            }
        }
    }
}

fn wide_levels(levels: &[u8]) -> impl Iterator<Item = u16> {
    levels.as_chunks().0.iter().map(|&bytes| u16::from_be_bytes(bytes))
}

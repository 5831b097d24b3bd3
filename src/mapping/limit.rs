//! Estimating a strand's current from its levels, and scaling them down to a limit.

use super::Draw;
use crate::chip::Signal;
use crate::config::{Dimming, Strand};

/// A limited frame uses at least this much of its limit, if the chip's steps allow.
const CLOSE_ENOUGH: f64 = 0.9;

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
            _ => (Shape::Plain { channels }, 1),
        };
        let full_white =
            channels as f64 * f64::from(strand.chip.top_level()) * f64::from(brightness);
        Self { shape, pixel_ma: strand.pixel_ma, full_white }
    }

    pub fn milliamps(&self, levels: &[u8]) -> f64 {
        self.to_milliamps(self.units(levels, |level| level))
    }

    fn to_milliamps(&self, units: u64) -> f64 {
        units as f64 * self.pixel_ma / self.full_white
    }

    /// The draw if `scale` were applied to the bytes that dim.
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
        let floors: [u8; 256] = std::array::from_fn(|level| (level as f64 * factor) as u8);
        let floored = self.to_milliamps(self.units(levels, |level| floors[usize::from(level)]));
        // With few levels, rounding every pixel down wastes too much. Neighbours then share a step.
        let shares_steps = floored < CLOSE_ENOUGH * limit;
        let scale = |level: &mut u8, weight: u8, owed: &mut f64| {
            if !shares_steps {
                *level = floors[usize::from(*level)];
            } else if weight > 0 {
                let exact = f64::from(*level) * factor + *owed / f64::from(weight);
                *level = (exact as u8).min(*level);
                *owed = (exact - f64::from(*level)) * f64::from(weight);
            }
        };
        let (width, colours_from) = match self.shape {
            Shape::Plain { channels } => (channels, 0),
            Shape::Ge { .. } => (4, 1),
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
        *draw = Draw { milliamps: self.milliamps(levels), limited: true };
    }
}

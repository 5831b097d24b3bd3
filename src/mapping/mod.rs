//! From a console's channels to the levels on the wire: layout, colour, dither and current limits.
//! All of it is compiled to tables when the configuration loads.

mod colour;
mod computed;
mod layout;
mod limit;
mod tone;

#[cfg(test)]
mod tests;

use std::ops::Range;

use colour::Painter;
pub use limit::Draw;
use limit::Load;

use crate::config::{Output, Strand};

/// Slower than this, dithering can be seen as flicker.
pub const UNSEEN_DITHER_HZ: f64 = 200.0;

/// Renders one output's frames.
pub struct Renderer {
    strands: Vec<StrandRenderer>,
    max_current_ma: Option<u32>,
    /// Black, which for a GE bulb is not all zeros.
    dark: Vec<u8>,
    draws: Vec<Draw>,
    /// Percent.
    master_brightness: f64,
}

struct StrandRenderer {
    channels: Range<usize>,
    levels: Range<usize>,
    /// For each pixel on the wire, the input pixel that it shows. `None` if they are in order.
    sources: Option<Vec<u32>>,
    painter: Painter,
    load: Load,
    max_current_ma: Option<u32>,
}

impl Renderer {
    pub fn new(output: &Output) -> Self {
        let mut next_channel = 0;
        let compile = |strand: &Strand| {
            next_channel += strand.channels();
            StrandRenderer {
                channels: next_channel - strand.channels()..next_channel,
                levels: strand.levels(),
                sources: layout::sources(strand),
                painter: Painter::new(strand),
                load: Load::new(strand),
                max_current_ma: strand.max_current_ma,
            }
        };
        let strands: Vec<StrandRenderer> = output.strands.iter().map(compile).collect();
        let mut dark = vec![0; output.levels_len()];
        for wire in &output.wires {
            if let Some(brightness) = wire.fixed_brightness {
                dark[wire.levels.clone()].iter_mut().step_by(4).for_each(|byte| *byte = brightness);
            }
        }
        let draws = vec![Draw::default(); strands.len()];
        Self {
            strands,
            max_current_ma: output.max_current_ma,
            dark,
            draws,
            master_brightness: 100.0,
        }
    }

    /// Dims every strand, over its own `brightness`, from the next frame that is rendered.
    pub fn set_master_brightness(&mut self, percent: f64) {
        let percent = percent.clamp(0.0, 100.0);
        if std::mem::replace(&mut self.master_brightness, percent) != percent {
            self.strands.iter_mut().for_each(|strand| strand.painter.dim_to(percent / 100.0));
        }
    }

    /// A frame of levels with every pixel off. Rendering leaves its nulls as they are.
    pub fn dark(&self) -> &[u8] {
        &self.dark
    }

    /// Returns whether rendering the same channels again would give other levels, as dithering does.
    pub fn render(&mut self, channels: &[u8], levels: &mut [u8]) -> bool {
        if self.strands.is_empty() {
            levels.copy_from_slice(channels);
        }
        let mut is_dithering = false;
        for (strand, draw) in self.strands.iter_mut().zip(&mut self.draws) {
            let levels = &mut levels[strand.levels.clone()];
            let channels = &channels[strand.channels.clone()];
            is_dithering |= strand.painter.paint(channels, strand.sources.as_deref(), levels);
            *draw = Draw { milliamps: strand.load.milliamps(levels), limited: false };
            if let Some(limit) = strand.max_current_ma {
                strand.load.hold_to(limit.into(), levels, draw);
            }
        }
        if let Some(limit) = self.max_current_ma {
            self.share(limit.into(), levels);
        }
        is_dithering
    }

    /// Scales every strand alike. What rounding leaves of one's share goes to those after it.
    fn share(&mut self, mut supply: f64, levels: &mut [u8]) {
        let mut demand: f64 = self.draws.iter().map(|draw| draw.milliamps).sum();
        if demand <= supply {
            return;
        }
        for (strand, draw) in self.strands.iter().zip(&mut self.draws) {
            let wanted = draw.milliamps;
            if wanted > 0.0 {
                let share = supply * (wanted / demand).min(1.0);
                strand.load.hold_to(share, &mut levels[strand.levels.clone()], draw);
                (supply, demand) = (supply - draw.milliamps, demand - wanted);
            }
        }
    }

    /// By strand.
    pub fn draws(&self) -> &[Draw] {
        &self.draws
    }
}

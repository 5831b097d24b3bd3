//! Levels that are worked out for each pixel: those of 16 bits, and those of an RGBW chip whose
//! console sends three channels, where a colour's level depends on the other two.

use super::tone::{self, Tone};
use crate::config::{Strand, White};

pub(super) struct Computed {
    curve: [f64; 256],
    /// For each place in a pixel on the wire, its colour and the level of its full light.
    places: Vec<(usize, f64)>,
    input_channels: usize,
    moves_white: bool,
    channel_bytes: usize,
    /// For each channel on the wire. Empty without dithering.
    errors: Vec<u16>,
}

impl Computed {
    pub fn is_needed(strand: &Strand) -> bool {
        strand.chip.channel_bytes() > 1 || strand.input_channels() != strand.chip.channels()
    }

    /// It needs `set_tone` before it paints.
    pub fn new(strand: &Strand) -> Self {
        Self {
            curve: [0.0; 256],
            places: strand.order.channels().iter().map(|&colour| (colour.into(), 0.0)).collect(),
            input_channels: strand.input_channels(),
            moves_white: strand.white == White::Auto,
            channel_bytes: strand.chip.channel_bytes(),
            errors: if strand.dither { tone::first_errors(strand) } else { Vec::new() },
        }
    }

    pub fn set_tone(&mut self, tone: &Tone) {
        self.curve = tone.curve();
        for ((_, full), gain) in self.places.iter_mut().zip(tone.gains()) {
            *full = gain * tone.top;
        }
    }

    /// Returns whether any level is being dithered.
    pub fn paint(&mut self, channels: &[u8], sources: Option<&[u32]>, levels: &mut [u8]) -> bool {
        let mut errors = std::mem::take(&mut self.errors);
        let (mut next_error, mut fractions) = (errors.iter_mut(), 0);
        let pixels = levels.chunks_exact_mut(self.places.len() * self.channel_bytes);
        for (index, pixel) in pixels.enumerate() {
            let source = sources.map_or(index, |sources| sources[index] as usize);
            let light = self.light(&channels[source * self.input_channels..]);
            for (place, &(colour, full)) in self.places.iter().enumerate() {
                let exact = light[colour] * full;
                let level = match next_error.next() {
                    None => tone::rounded(exact),
                    Some(error) => {
                        let exact = tone::with_fraction(exact);
                        fractions |= exact as u16;
                        tone::dithered(exact, error)
                    }
                };
                match self.channel_bytes {
                    1 => pixel[place] = level as u8,
                    _ => pixel[2 * place..][..2].copy_from_slice(&level.to_be_bytes()),
                }
            }
        }
        self.errors = errors;
        fractions != 0
    }

    /// Red, green, blue and white. The white is taken out after gamma, where light adds up, so
    /// that a pale colour keeps its hue and its brightness.
    fn light(&self, input: &[u8]) -> [f64; 4] {
        let light = |level: u8| self.curve[usize::from(level)];
        let [red, green, blue] = [input[0], input[1], input[2]];
        let common = if self.moves_white { light(red.min(green).min(blue)) } else { 0.0 };
        let white = if self.input_channels == 4 { light(input[3]) } else { common };
        [light(red) - common, light(green) - common, light(blue) - common, white]
    }
}

//! Gamma, brightness, white balance and colour order, rounded once to what the chip can show.

use crate::chip::Signal;
use crate::config::{Dimming, Strand};

/// For each place in a pixel on the wire, a value for each input level.
type Tables<T> = Vec<[T; 256]>;

/// 65,536 over the golden ratio. Stepping by it keeps any run of neighbours evenly out of phase.
const PHASE_STEP: u16 = 40_503;

pub(super) struct Painter {
    /// For each place in a pixel on the wire, the input channel that goes there.
    order: Vec<usize>,
    /// A GE bulb's brightness byte at its top.
    ge_brightness: Option<u8>,
    method: Method,
}

enum Method {
    /// An 8-bit chip that takes its channels as they come.
    Copy,
    Round(Tables<u8>),
    /// Levels with 16 bits of fraction, and what each channel's rounding has left over.
    Dither {
        tables: Tables<u32>,
        errors: Vec<u16>,
    },
    /// GE: fractions of full light, to be split between the brightness byte and the colours.
    Smooth(Tables<f32>),
}

impl Painter {
    pub fn new(strand: &Strand) -> Self {
        let order: Vec<usize> =
            strand.order.channels().iter().map(|&channel| channel.into()).collect();
        let top = f64::from(strand.chip.top_level());
        let method = if strand.dimming == Dimming::Smooth {
            Method::Smooth(tables(strand, |light| light as f32))
        } else if strand.dither {
            let phase = |index: usize| PHASE_STEP.wrapping_mul((index / order.len()) as u16);
            Method::Dither {
                tables: tables(strand, |light| (light * top * 65_536.0).round() as u32),
                errors: (0..strand.pixels * order.len()).map(phase).collect(),
            }
        } else {
            // The nudge keeps an exact half, such as 255 at 50%, from falling either way by chance.
            let rounded = tables(strand, |light| (light * top + 1e-9).round() as u8);
            let changes_nothing = |table: &[u8; 256]| table.iter().copied().eq(0..=u8::MAX);
            if order.is_sorted() && rounded.iter().all(changes_nothing) {
                Method::Copy
            } else {
                Method::Round(rounded)
            }
        };
        let ge_brightness = (strand.chip.signal == Signal::Ge).then_some(strand.brightness_cap);
        Self { order, ge_brightness, method }
    }

    /// Returns whether any level lies between two of the chip's steps and is being dithered.
    pub fn paint(&mut self, channels: &[u8], sources: Option<&[u32]>, levels: &mut [u8]) -> bool {
        if let (Method::Copy, None) = (&self.method, sources) {
            levels.copy_from_slice(channels);
            return false;
        }
        match (self.order.len(), self.ge_brightness) {
            (_, Some(_)) => self.paint_pixels::<3, 4>(channels, sources, levels),
            (1, None) => self.paint_pixels::<1, 1>(channels, sources, levels),
            (3, None) => self.paint_pixels::<3, 3>(channels, sources, levels),
            (_, None) => self.paint_pixels::<4, 4>(channels, sources, levels),
        }
    }

    /// With the widths known, each pixel is a few loads and stores and no inner loop.
    fn paint_pixels<const CHANNELS: usize, const BYTES: usize>(
        &mut self,
        channels: &[u8],
        sources: Option<&[u32]>,
        levels: &mut [u8],
    ) -> bool {
        let (inputs, outputs) =
            (channels.as_chunks::<CHANNELS>().0, levels.as_chunks_mut::<BYTES>().0);
        match sources {
            None => self.convert(inputs.iter().zip(outputs)),
            Some(sources) => {
                self.convert(sources.iter().map(|&at| &inputs[at as usize]).zip(outputs))
            }
        }
    }

    fn convert<'a, const CHANNELS: usize, const BYTES: usize>(
        &mut self,
        pixels: impl Iterator<Item = (&'a [u8; CHANNELS], &'a mut [u8; BYTES])>,
    ) -> bool {
        let order: [usize; CHANNELS] = std::array::from_fn(|at| self.order[at].min(CHANNELS - 1));
        let cap = self.ge_brightness.unwrap_or(0);
        let store = |output: &mut [u8; BYTES], brightness: u8, colours: [u8; CHANNELS]| {
            output[0] = brightness;
            output[BYTES - CHANNELS..].copy_from_slice(&colours);
        };
        let mut fractions = 0;
        match &mut self.method {
            Method::Copy => pixels.for_each(|(input, output)| store(output, cap, *input)),
            Method::Round(tables) => {
                let tables = &tables[..CHANNELS];
                pixels
                    .for_each(|(input, output)| store(output, cap, look_up(tables, order, input)));
            }
            Method::Dither { tables, errors } => {
                for ((input, output), errors) in pixels.zip(errors.as_chunks_mut::<CHANNELS>().0) {
                    let exact = look_up(tables, order, input);
                    let colours = std::array::from_fn(|at| {
                        fractions |= exact[at] as u16;
                        let owed = exact[at] + u32::from(errors[at]);
                        errors[at] = owed as u16;
                        (owed >> 16) as u8
                    });
                    store(output, cap, colours);
                }
            }
            Method::Smooth(tables) => pixels.for_each(|(input, output)| {
                let (brightness, colours) = split_brightness(look_up(tables, order, input), cap);
                store(output, brightness, colours);
            }),
        }
        fractions != 0
    }
}

fn tables<T>(strand: &Strand, convert: impl Fn(f64) -> T) -> Tables<T> {
    let curve: [f64; 256] = std::array::from_fn(|input| (input as f64 / 255.0).powf(strand.gamma));
    let table = |&channel: &u8| {
        let gain = strand.brightness / 100.0 * strand.white_balance[usize::from(channel)] / 100.0;
        curve.map(|light| convert(light * gain))
    };
    strand.order.channels().iter().map(table).collect()
}

fn look_up<T: Copy, const N: usize>(
    tables: &[[T; 256]],
    order: [usize; N],
    input: &[u8; N],
) -> [T; N] {
    std::array::from_fn(|at| tables[at][usize::from(input[order[at]])])
}

/// Gives the strongest colour all 15 steps, so that a dim pixel keeps its hue, and dims by the byte.
fn split_brightness<const N: usize>(light: [f32; N], cap: u8) -> (u8, [u8; N]) {
    let strongest = light.into_iter().fold(0.0, f32::max);
    match (strongest * f32::from(cap)).round() as u8 {
        0 => (0, [0; N]),
        brightness => (brightness, light.map(|light| (15.0 * light / strongest).round() as u8)),
    }
}

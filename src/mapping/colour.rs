//! Gamma, brightness, white balance and colour order, rounded once to what the chip can show.

use super::computed::Computed;
use super::tone::{self, Tone};
use crate::chip::Signal;
use crate::config::{Dimming, Strand};

/// For each place in a pixel on the wire, a value for each input level.
type Tables<T> = Vec<[T; 256]>;

pub(super) struct Painter {
    tone: Tone,
    way: Way,
}

enum Way {
    LookedUp(LookedUp),
    Computed(Box<Computed>),
}

impl Painter {
    pub fn new(strand: &Strand) -> Self {
        let way = match Computed::is_needed(strand) {
            true => Way::Computed(Box::new(Computed::new(strand))),
            false => Way::LookedUp(LookedUp::new(strand)),
        };
        let mut painter = Self { tone: Tone::new(strand), way };
        painter.dim_to(1.0);
        painter
    }

    /// Goes on at this much of the strand's own brightness. Dithering keeps its phase.
    pub fn dim_to(&mut self, master: f64) {
        self.tone.master = master;
        match &mut self.way {
            Way::LookedUp(way) => way.set_tone(&self.tone),
            Way::Computed(way) => way.set_tone(&self.tone),
        }
    }

    /// Returns whether any level lies between two of the chip's steps and is being dithered.
    pub fn paint(&mut self, channels: &[u8], sources: Option<&[u32]>, levels: &mut [u8]) -> bool {
        match &mut self.way {
            Way::LookedUp(way) => way.paint(channels, sources, levels),
            Way::Computed(way) => way.paint(channels, sources, levels),
        }
    }
}

/// The usual way: each level is one entry of a table.
struct LookedUp {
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

impl LookedUp {
    /// It needs `set_tone` before it paints.
    fn new(strand: &Strand) -> Self {
        let order: Vec<usize> =
            strand.order.channels().iter().map(|&channel| channel.into()).collect();
        let method = if strand.dimming == Dimming::Smooth {
            Method::Smooth(Tables::new())
        } else if strand.dither {
            Method::Dither { tables: Tables::new(), errors: tone::first_errors(strand) }
        } else {
            Method::Copy
        };
        let ge_brightness = (strand.chip.signal == Signal::Ge).then_some(strand.brightness_cap);
        Self { order, ge_brightness, method }
    }

    fn set_tone(&mut self, tone: &Tone) {
        let top = tone.top;
        match &mut self.method {
            Method::Smooth(lights) => *lights = tables(tone, |light| light as f32),
            Method::Dither { tables: levels, .. } => {
                *levels = tables(tone, |light| tone::with_fraction(light * top));
            }
            Method::Copy | Method::Round(_) => {
                let rounded = tables(tone, |light| tone::rounded(light * top) as u8);
                let changes_nothing = |table: &[u8; 256]| table.iter().copied().eq(0..=u8::MAX);
                let is_copy = self.order.is_sorted() && rounded.iter().all(changes_nothing);
                self.method = if is_copy { Method::Copy } else { Method::Round(rounded) };
            }
        }
    }

    fn paint(&mut self, channels: &[u8], sources: Option<&[u32]>, levels: &mut [u8]) -> bool {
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
                        tone::dithered(exact[at], &mut errors[at]) as u8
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

fn tables<T>(tone: &Tone, convert: impl Fn(f64) -> T) -> Tables<T> {
    let curve = tone.curve();
    tone.gains().map(|gain| curve.map(|light| convert(light * gain))).collect()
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

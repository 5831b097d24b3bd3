//! A strand's gamma, brightness and white balance, as fractions of full light.

use crate::config::Strand;

/// 65,536 over the golden ratio. Stepping by it keeps any run of neighbours evenly out of phase.
const PHASE_STEP: u16 = 40_503;

pub(super) struct Tone {
    gamma: f64,
    /// For each place in a pixel on the wire.
    gains: Vec<f64>,
    /// The node's brightness, from 0 to 1.
    pub master: f64,
    /// The chip's highest level.
    pub top: f64,
}

impl Tone {
    pub fn new(strand: &Strand) -> Self {
        let gain = |&channel: &u8| {
            strand.brightness / 100.0 * strand.white_balance[usize::from(channel)] / 100.0
        };
        Self {
            gamma: strand.gamma,
            gains: strand.order.channels().iter().map(gain).collect(),
            master: 1.0,
            top: strand.chip.top_level().into(),
        }
    }

    /// The light for each input level, before the gains.
    pub fn curve(&self) -> [f64; 256] {
        std::array::from_fn(|input| (input as f64 / 255.0).powf(self.gamma))
    }

    pub fn gains(&self) -> impl Iterator<Item = f64> {
        self.gains.iter().map(|gain| gain * self.master)
    }
}

/// To the nearest step. The nudge keeps an exact half, such as 255 at 50%, from falling either way
/// by chance.
pub(super) fn rounded(level: f64) -> u16 {
    (level + (0.5 + 1e-9)) as u16
}

/// With 16 bits of fraction, for dithering.
pub(super) fn with_fraction(level: f64) -> u32 {
    (level * 65_536.0 + 0.5) as u32
}

/// What each channel's rounding starts by owing.
pub(super) fn first_errors(strand: &Strand) -> Vec<u16> {
    let channels = strand.chip.channels();
    let phase = |index: usize| PHASE_STEP.wrapping_mul((index / channels) as u16);
    (0..strand.pixels * channels).map(phase).collect()
}

/// The step to show now. What that leaves out is carried in `error` to the next refresh.
pub(super) fn dithered(exact: u32, error: &mut u16) -> u16 {
    let owed = exact + u32::from(*error);
    *error = owed as u16;
    (owed >> 16) as u16
}

//! GE Color Effects.

use super::{Wave, within};

/// What one bulb is told.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Frame {
    pub at_ns: u64,
    pub address: u8,
    pub brightness: u8,
    pub rgb: [u8; 3],
}

/// Every whole frame.
pub fn frames(wave: &Wave) -> Result<Vec<Frame>, String> {
    let mut frames = Vec::new();
    for pulses in wave.pulses().chunks_exact(27) {
        within("a start pulse", pulses[0].high, 6_000..=10_500, &pulses[0])?;
        if !frames.is_empty() {
            within("the quiet", pulses[0].low_before, 30_000..=u64::MAX, &pulses[0])?;
        }
        let mut bits = 0u32;
        for pulse in &pulses[1..] {
            let is_one = pulse.low_before > 13_000;
            within(
                "a low",
                pulse.low_before,
                if is_one { 16_000..=25_000 } else { 6_000..=10_500 },
                pulse,
            )?;
            within("a high", pulse.high, 6_000..=25_000, pulse)?;
            within("a bit", pulse.low_before + pulse.high, 24_000..=31_000, pulse)?;
            bits = bits << 1 | u32::from(is_one);
        }
        frames.push(Frame {
            at_ns: pulses[0].at_ns,
            address: (bits >> 20) as u8,
            brightness: (bits >> 12) as u8,
            rgb: [0, 4, 8].map(|shift| (bits >> shift) as u8 & 15),
        });
    }
    Ok(frames)
}

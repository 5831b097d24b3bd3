//! Walgreens C9.

use super::{Wave, within};

/// The level in every whole packet, as sent: the farthest bulb's first.
pub fn packets(wave: &Wave) -> Result<Vec<u8>, String> {
    let mut levels = Vec::new();
    for pulses in wave.pulses().chunks_exact(7) {
        if !levels.is_empty() {
            within("a gap", pulses[0].low_before, 100_000..=u64::MAX, &pulses[0])?;
        }
        for pulse in &pulses[..3] {
            within("a start high", pulse.high, 5_800..=6_700, pulse)?;
            within("a start low", pulse.low_after, 5_800..=8_200, pulse)?;
        }
        let mut level = 0;
        for (bit, pulse) in pulses[3..].iter().enumerate() {
            let is_one = pulse.high > 2_300;
            within(
                "a high",
                pulse.high,
                if is_one { 3_000..=4_000 } else { 1_000..=1_700 },
                pulse,
            )?;
            if bit < 3 {
                within("a low", pulse.low_after, 3_000..=6_500, pulse)?;
            }
            level |= u8::from(is_one) << bit;
        }
        levels.push(level);
    }
    Ok(levels)
}

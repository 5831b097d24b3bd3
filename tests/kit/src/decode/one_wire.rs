//! WS281x and its kin.

use std::ops::RangeInclusive;

use super::{Wave, within};

const RESET: u64 = 300_000;
/// An old WS2812 latches after 9 µs.
const LONGEST_LOW: u64 = 5_000;

/// The window of the high, and the shortest low.
type Bit = (RangeInclusive<u64>, u64);

/// A 0 and a 1. WS2813 must suit both its early and its later datasheet.
fn windows(chip: &str) -> [Bit; 2] {
    match chip {
        "ws2811" | "ws2815" => [(220..=380, 580), (580..=1600, 220)],
        "ws2812b" => [(250..=550, 700), (650..=950, 300)],
        "ws2812b-v5" | "ws2814" => [(220..=380, 580), (580..=1000, 580)],
        "ws2813" => [(300..=380, 580), (750..=1000, 300)],
        "sk6812" | "sk6812-rgbw" => [(150..=450, 750), (450..=750, 450)],
        "ws2811-400khz" => [(350..=650, 1850), (1050..=1350, 1150)],
        "tm1814" => [(310..=410, 890), (720..=960, 340)],
        "ucs8903" | "ucs8904" => [(310..=470, 850), (720..=1000, 450)],
        _ => panic!("{chip} is not a one-wire chip"),
    }
}

#[derive(Clone, Debug)]
pub struct Frame {
    pub at_ns: u64,
    pub bytes: Vec<u8>,
}

/// Every frame that a reset has ended. For TM1814, the bytes are those after its currents.
pub fn frames(chip: &str, wave: &Wave) -> Result<Vec<Frame>, String> {
    if chip != "tm1814" {
        return frames_resting_low(chip, wave);
    }
    // The first rise takes the line to its rest, and must be a reset's time before any data.
    let Some((&rise, edges)) = wave.edges_ns.split_first() else { return Ok(Vec::new()) };
    if edges.first().is_some_and(|fall| fall - rise < RESET) {
        return Err(format!("the line does not rest high before its first bit, at {rise} ns"));
    }
    let turned_over = Wave { edges_ns: edges.to_vec(), end_ns: wave.end_ns };
    frames_resting_low(chip, &turned_over)?.into_iter().map(without_currents).collect()
}

/// Four currents of 0 to 63, then their complements.
fn without_currents(mut frame: Frame) -> Result<Frame, String> {
    let is_right =
        |opening: &[u8; 8]| (0..4).all(|at| opening[at] < 64 && opening[at + 4] == !opening[at]);
    if !frame.bytes.first_chunk().is_some_and(is_right) {
        return Err(format!("the frame at {} ns does not open with its currents", frame.at_ns));
    }
    frame.bytes.drain(..8);
    Ok(frame)
}

fn frames_resting_low(chip: &str, wave: &Wave) -> Result<Vec<Frame>, String> {
    let [zero, one] = windows(chip);
    let mut frames = Vec::new();
    for pulses in wave.pulses().split_inclusive(|pulse| pulse.low_after >= RESET) {
        if pulses[pulses.len() - 1].low_after < RESET {
            break;
        }
        if pulses.len() % 8 != 0 {
            return Err(format!("the frame at {} ns has {} bits", pulses[0].at_ns, pulses.len()));
        }
        let mut bytes = vec![0; pulses.len() / 8];
        for (index, pulse) in pulses.iter().enumerate() {
            let is_one = pulse.high > *zero.0.end();
            let (high, shortest_low) = if is_one { &one } else { &zero };
            within("a high", pulse.high, high.clone(), pulse)?;
            if index + 1 < pulses.len() {
                within("a low", pulse.low_after, *shortest_low..=LONGEST_LOW, pulse)?;
            }
            bytes[index / 8] |= u8::from(is_one) << (7 - index % 8);
        }
        frames.push(Frame { at_ns: pulses[0].at_ns, bytes });
    }
    Ok(frames)
}

//! What comes out of the far end of each kind of chain, by the rules in the chips' datasheets.

use kit::decode::{Wave, ge, walgreens};
use kit::spi::Transfer;

/// Takes a transfer, and the SPI source clock. Returns what MISO is sampled as.
pub type Chain = Box<dyn FnMut(&Transfer, u32) -> Vec<u8> + Send>;

fn bits(bytes: &[u8]) -> Vec<bool> {
    bytes.iter().flat_map(|byte| (0..8).rev().map(move |bit| byte >> bit & 1 == 1)).collect()
}

fn bytes(bits: &[bool]) -> Vec<u8> {
    bits.chunks(8).map(|byte| byte.iter().fold(0, |all, &bit| all << 1 | u8::from(bit))).collect()
}

/// Reads `far_end` in the middle of each bit of `transfer`.
fn sample(far_end: &Wave, transfer: &Transfer, source_hz: u32) -> Vec<u8> {
    let divider = u64::from(source_hz.div_ceil(transfer.hz).next_multiple_of(2));
    let at = |bit: u64| (2 * bit + 1) * divider * 500_000_000 / u64::from(source_hz);
    let mut edges = 0;
    let level = |bit| {
        edges += far_end.edges_ns[edges..].iter().take_while(|&&edge| edge <= at(bit)).count();
        edges % 2 == 1
    };
    bytes(&(0..8 * transfer.bytes.len() as u64).map(level).collect::<Vec<_>>())
}

fn add_pulse(wave: &mut Wave, at_ns: u64, high_ns: u64) {
    wave.set(at_ns, true);
    wave.set(at_ns + high_ns, false);
}

pub fn jumper() -> Chain {
    Box::new(|transfer, _| transfer.bytes.clone())
}

pub struct OneWire {
    pub bits_a_pixel: usize,
    /// Bits at the start of a frame that every pixel passes on.
    pub shared_bits: usize,
    /// The highs that it sends for a 0 and a 1. The shortest of its window are the hardest to hear.
    pub highs_ns: [u64; 2],
    /// It is behind an inverting level shifter, and the wire back has none.
    pub is_inverted: bool,
}

/// Each pixel keeps its bits, and sends the rest again with its own timing, 300 ns later.
pub fn one_wire(chip: OneWire, pixels: usize) -> Chain {
    Box::new(move |transfer, source_hz| {
        let kept = chip.shared_bits..chip.shared_bits + pixels * chip.bits_a_pixel;
        let mut far_end = Wave::default();
        for (index, pulse) in transfer.wave(source_hz, false).pulses().iter().enumerate() {
            if !kept.contains(&index) {
                let high = chip.highs_ns[usize::from(pulse.high >= chip.highs_ns[1])];
                add_pulse(&mut far_end, pulse.at_ns + 300 * pixels as u64, high);
            }
        }
        let mask = if chip.is_inverted { 0xFF } else { 0 };
        sample(&far_end, transfer, source_hz).iter().map(|byte| byte ^ mask).collect()
    })
}

/// Each pixel holds its output low for its own bits, then relays the rest `delay` half clocks later.
/// With `has_start_frame`, its bits begin at the first 1 after 32 zeros.
pub fn clocked(bits_a_pixel: usize, has_start_frame: bool, delay: usize, pixels: usize) -> Chain {
    Box::new(move |transfer, _| {
        let mut line = bits(&transfer.bytes);
        let first_one = line.iter().position(|&bit| bit).unwrap_or(line.len());
        assert!(!has_start_frame || first_one >= 32, "there is no start frame");
        let start = if has_start_frame { first_one } else { 0 };
        line.iter_mut().skip(start).take(pixels * bits_a_pixel).for_each(|bit| *bit = false);
        let len = line.len();
        line.splice(..0, vec![false; pixels * delay / 2]);
        bytes(&line[..len])
    })
}

/// Each LPD8806 keeps six bytes with their top bit set, until zeros reset it: one for 32 pixels.
pub fn lpd8806(pixels: usize) -> Chain {
    // As if an earlier program had stopped in mid-frame.
    let (mut kept, mut zeros) = (3 * pixels, 0);
    Box::new(move |transfer, _| {
        let pass = |&byte: &u8| {
            zeros = if byte == 0 { zeros + 1 } else { 0 };
            if zeros * 32 >= pixels {
                kept = 0;
            }
            kept += usize::from(byte >= 0x80);
            if kept > 3 * pixels { byte } else { 0 }
        };
        transfer.bytes.iter().map(pass).collect()
    })
}

/// A bulb with no address keeps a frame. One that has an address repeats it, 10 µs later.
pub fn ge(bulbs: usize) -> Chain {
    let mut unnumbered = bulbs;
    Box::new(move |transfer, source_hz| {
        let (near_end, mut far_end) = (transfer.wave(source_hz, false), Wave::default());
        let kept = ge::frames(&near_end).unwrap().len().min(unnumbered);
        unnumbered -= kept;
        for pulse in &near_end.pulses()[27 * kept..] {
            add_pulse(&mut far_end, pulse.at_ns + 10_000 * bulbs as u64, pulse.high);
        }
        sample(&far_end, transfer, source_hz)
    })
}

/// Each bulb keeps the new packet and sends its old one, with the stock controller's timing.
pub fn walgreens(bulbs: usize) -> Chain {
    let mut held = std::collections::VecDeque::from(vec![9; bulbs]);
    Box::new(move |transfer, source_hz| {
        let (near_end, mut far_end) = (transfer.wave(source_hz, false), Wave::default());
        let levels = walgreens::packets(&near_end).unwrap();
        for (level, packet) in levels.into_iter().zip(near_end.pulses().chunks(7)) {
            held.push_back(level);
            let old = held.pop_front().unwrap();
            let data = (0..4).map(|bit| (if old >> bit & 1 == 1 { 3_750 } else { 1_240 }, 4_330));
            let mut at_ns = packet[0].at_ns + 70_000 * bulbs as u64;
            for (high, low) in [(6_250, 6_670); 3].into_iter().chain(data) {
                add_pulse(&mut far_end, at_ns, high);
                at_ns += high + low;
            }
        }
        sample(&far_end, transfer, source_hz)
    })
}

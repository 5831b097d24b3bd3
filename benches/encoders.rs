//! Each SPI encoder's speed, beside a plain copy of its output.

use std::hint::black_box;
use std::time::{Duration, Instant};

// The library keeps its modules private, and this one needs no other.
#[allow(dead_code, unused_imports)]
#[path = "../src/chip/mod.rs"]
mod chip;

const RUN: Duration = Duration::from_millis(300);

fn times_a_second(mut work: impl FnMut()) -> f64 {
    let (started, mut times) = (Instant::now(), 0.0);
    while started.elapsed() < RUN {
        (0..100).for_each(|_| work());
        times += 100.0;
    }
    times / started.elapsed().as_secs_f64()
}

fn main() {
    println!(
        "{:14}{:>22}{:>16}{:>16}",
        "chip", "million pixels a second", "÷ a copy's", "÷ the wire's"
    );
    for chip in chip::CHIPS {
        let pixels = if chip.signal == chip::Signal::Ge { chip::ge::MOST_BULBS } else { 1000 };
        let mut levels = kit::Random(1).bytes(pixels * chip.level_bytes());
        levels.iter_mut().for_each(|level| *level &= chip.top_level() as u8);
        let mut encoder = chip::spi::Encoder::new(chip, pixels, None);
        let frames = times_a_second(|| _ = black_box(encoder.encode(black_box(&levels))));
        let (bytes, mut copy) = (encoder.encode(&levels).to_vec(), vec![0; encoder.transfer_len()]);
        let copies = times_a_second(|| black_box(&mut copy).copy_from_slice(black_box(&bytes)));
        let (millions, over_wire) =
            (frames * pixels as f64 / 1e6, frames / encoder.frames_per_second());
        println!("{:14}{millions:22.0}{:16.2}{over_wire:16.0}", chip.name, frames / copies);
    }
}

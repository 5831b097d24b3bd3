//! From a configuration to each port's pulses, through a fake card and models of the pins and latches.

mod fake_card;

use fake_card::FakeCard;
use kit::Random;
use kit::dpi::{Blanking, Clock, Picture, Scanner, config, direct_24, latched_48};

use super::screen::Screen;
use crate::chip::{CHIPS, Chip, Signal};
use crate::config::{Config, ConfigError, Output, OutputKind};
use crate::dpi::{Canvas, Encoder};

/// By port: the chip, and its pixels.
type Strands<'a> = [(&'a str, usize)];

fn output(scanner: &Scanner, strands: &Strands<'_>) -> Result<Output, ConfigError> {
    let strands: Vec<_> = strands.iter().map(|&(chip, pixels)| (chip, pixels, 4)).collect();
    Ok(Config::parse(&config(scanner, &strands), "test")?.outputs.remove(0))
}

fn encoder(output: &Output) -> Encoder {
    let OutputKind::Dpi(dpi) = &output.kind else { panic!("not a DPI output") };
    Encoder::new(dpi.plan(&output.wires).unwrap())
}

/// Every picture of a run: from setting the mode, through these frames, to the stop.
fn run(output: &Output, frames: &[Vec<u8>]) -> Vec<Picture> {
    let (card, mut encoder) = (FakeCard::default(), encoder(output));
    let shown = card.shown.clone();
    let mut screen = Screen::start(card, &encoder).unwrap();
    frames.iter().for_each(|levels| screen.show(&mut encoder, levels).unwrap());
    screen.stop(&encoder).unwrap();
    std::mem::take(&mut shown.lock())
}

#[track_caller]
fn assert_carries(scanner: &Scanner, picture: &Picture, output: &Output, levels: &[u8]) {
    let (mut chips, mut wanted) = (vec!["ws2811"; scanner.ports()], vec![&[][..]; scanner.ports()]);
    for wire in &output.wires {
        let port = usize::from(wire.port) - 1;
        (chips[port], wanted[port]) = (wire.chip.name, &levels[wire.levels.clone()]);
    }
    let decoded = scanner.decode(picture, &chips).unwrap_or_else(|e| panic!("{scanner:?}: {e}"));
    assert_eq!(decoded, wanted, "{scanner:?}");
}

#[track_caller]
fn assert_drives_on_every_pi(scanner: &Scanner, output: &Output) {
    let levels = Random(7).bytes(output.levels_len());
    let pictures = run(output, std::slice::from_ref(&levels));
    for (clock, blanking) in Clock::ALL.iter().flat_map(|&c| Blanking::ALL.map(|b| (c, b))) {
        let scanner = Scanner { clock, blanking, ..scanner.clone() };
        assert_carries(&scanner, &pictures[1], output, &levels);
    }
}

fn one_wire_chips() -> impl Iterator<Item = &'static Chip> + Clone {
    CHIPS.iter().filter(|chip| matches!(chip.signal, Signal::OneWire(_)))
}

#[test]
fn every_chip_keeps_its_windows_on_a_pin_of_its_own_beside_all_the_others() {
    let chips = || one_wire_chips().filter(|chip| !chip.is_inverted());
    let scanner = direct_24();
    for chip in chips() {
        assert_drives_on_every_pi(&scanner, &output(&scanner, &[(chip.name, 5)]).unwrap());
    }
    let all: Vec<_> = chips().cycle().zip(20..44).map(|(chip, n)| (chip.name, n)).collect();
    assert_drives_on_every_pi(&scanner, &output(&scanner, &all).unwrap());
}

#[test]
fn every_chip_keeps_its_windows_behind_one_two_or_three_banks() {
    for banks in 1..=3 {
        let scanner = Scanner::new(&[27, 4], &[5, 12, 20][..banks]);
        for chip in one_wire_chips() {
            let strands: Vec<_> = (1..=2 * banks).map(|pixels| (chip.name, pixels)).collect();
            assert_drives_on_every_pi(&scanner, &output(&scanner, &strands).unwrap());
        }
    }
}

#[test]
fn each_bank_may_have_a_timing_of_its_own() {
    let scanner = Scanner::new(&[9], &[25, 26, 27]);
    let chips = ["ws2812b", "ws2812b-v5", "tm1814", "ws2811-400khz"];
    for number in 0..4 * 4 * 4 {
        let strands = [1, 4, 16].map(|place| (chips[number / place % 4], 2));
        assert_drives_on_every_pi(&scanner, &output(&scanner, &strands).unwrap());
    }
}

#[test]
fn chips_share_a_bank_where_one_timing_suits_them_all() {
    let scanner = Scanner::new(&[4, 5, 6, 7, 8, 9, 10], &[11]);
    let manual = std::fs::read_to_string(kit::repo("docs/dpi.md")).unwrap();
    let promised: Vec<&str> = manual.lines().filter(|line| line.starts_with("- `ws")).collect();
    assert_eq!(promised.len(), 3);
    for line in promised {
        let strands: Vec<_> = line.split('`').skip(1).step_by(2).map(|chip| (chip, 30)).collect();
        assert_drives_on_every_pi(&scanner, &output(&scanner, &strands).unwrap());
    }
    for chips in [["sk6812", "ws2813"], ["ws2811", "ws2811-400khz"], ["ws2812b", "ws2812b-v5"]] {
        let error = output(&scanner, &chips.map(|chip| (chip, 1))).unwrap_err();
        assert!(error.cause.contains(&format!("none suits both {}", chips[1])), "{error}");
    }
}

#[test]
fn strands_of_any_lengths_on_any_ports_get_every_frame_and_nothing_more() {
    let mut random = Random(16);
    let widest = Scanner::new(&(7..=27).rev().collect::<Vec<_>>(), &[5, 6, 4]);
    for scanner in [direct_24(), latched_48(), widest] {
        let mut strand = |_| {
            let pixels = [0, 1, 24, 31, 32, 33, 64, random.below(100)][random.below(8)];
            (["ws2811", "sk6812-rgbw"][random.below(2)], pixels)
        };
        let strands: Vec<_> = (0..scanner.ports()).map(&mut strand).collect();
        let output = output(&scanner, &strands).unwrap();
        let mut frames: Vec<_> = (0..5).map(|_| random.bytes(output.levels_len())).collect();
        frames.insert(2, frames[1].clone());
        frames.extend([0xFF, 0].map(|level| vec![level; output.levels_len()]));
        let pictures = run(&output, &frames);
        assert_eq!(pictures.len(), frames.len() + 2);
        for (picture, levels) in pictures[1..].iter().zip(&frames) {
            assert_carries(&scanner, picture, &output, levels);
        }
        for picture in [&pictures[0], &pictures[frames.len() + 1]] {
            assert!(picture.pixels.iter().all(|&pixel| pixel == 0), "it starts and stops low");
        }
    }
}

#[test]
fn a_bank_with_no_strands_is_left_out() {
    let scanner = Scanner::new(&[4], &[5, 6, 7]);
    let strands = [("ws2811", 0), ("ws2811", 0), ("ws2811", 3)];
    assert_drives_on_every_pi(&scanner, &output(&scanner, &strands).unwrap());
}

#[test]
fn the_longest_strands_fit_the_oldest_card() {
    let scanner = Scanner::new(&[4], &[5]);
    for (chip, most) in [("ws2811", 1654), ("ws2811-400khz", 827), ("tm1814", 1238)] {
        let longest = output(&scanner, &[(chip, most)]).unwrap();
        let levels = Random(3).bytes(longest.levels_len());
        let pictures = run(&longest, std::slice::from_ref(&levels));
        assert_carries(&scanner, &pictures[1], &longest, &levels);
        let error = output(&scanner, &[(chip, most + 1)]).unwrap_err();
        assert!(error.cause.ends_with(&format!("at most {most}")), "{error}");
    }
}

#[test]
fn a_frame_writes_only_the_ticks_that_carry_values() {
    const UNTOUCHED: u32 = 0xFF00_0000;
    for (scanner, ticks) in [(direct_24(), 16..32), (latched_48(), 16..28)] {
        let output = output(&scanner, &vec![("ws2811", 63); scanner.ports()]).unwrap();
        let mut buffer = vec![UNTOUCHED; 64 * 1152];
        let canvas = Canvas { ticks: &mut buffer, pitch: 1152 };
        encoder(&output).draw(&Random(1).bytes(output.levels_len()), canvas);
        for (at, &tick) in buffer.iter().enumerate() {
            assert_eq!(tick != UNTOUCHED, at >= 1152 && ticks.contains(&(at % 48)), "tick {at}");
        }
    }
}

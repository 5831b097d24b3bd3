//! Each chip's bytes, decoded back to pulses and levels.

use std::process::Command;
use std::time::Duration;

use kit::decode::{Pulse, Wave, clocked, ge, one_wire, walgreens};
use kit::net::{Console, SACN};
use kit::node::{Node, spi_strand};
use kit::packet::sacn;
use kit::spi::Transfer;

/// What the SPI clock is divided from on a Pi 3, 4 and 5.
const SOURCE_CLOCKS: [u32; 3] = [250_000_000, 500_000_000, 200_000_000];

/// The line on each Pi, with and without an idle clock after each byte.
fn waves(transfer: &Transfer) -> impl Iterator<Item = Wave> {
    SOURCE_CLOCKS
        .into_iter()
        .flat_map(|hz| [false, true].map(|idle_clock| transfer.wave(hz, idle_clock)))
}

/// Starts a node, and returns its first frame and the one for `channels`.
fn dark_and_lit(chip: &str, pixels: usize, channels: &[u8]) -> (Node, Transfer, Transfer) {
    let node = Node::start(&spi_strand(0, chip, pixels, "universe = 1"));
    let bus = node.spi(0);
    let start_up = match chip {
        "lpd8806" => 1,
        "walgreens" => 2,
        _ => 0,
    };
    let dark = kit::wait_for("the first frame", || bus.transfers().get(start_up).cloned());
    Console::local().send(SACN, &sacn(1, 0, channels));
    let lit = bus.wait_until(|transfer| transfer.bytes != dark.bytes);
    assert_eq!(lit.mode, 0);
    (node, dark, lit)
}

fn reordered(channels: &[u8], order: &str) -> Vec<u8> {
    let places: Vec<usize> = order.chars().map(|letter| "RGBW".find(letter).unwrap()).collect();
    channels
        .chunks(order.len())
        .flat_map(|pixel| places.iter().map(|&place| pixel[place]))
        .collect()
}

fn at_depth(levels: &[u8], top: u32) -> Vec<u8> {
    levels.iter().map(|&level| ((u32::from(level) * top + 127) / 255) as u8).collect()
}

fn every_level(len: usize) -> Vec<u8> {
    (0..=255).cycle().take(len).collect()
}

#[test]
fn one_wire_chips_get_pulses_inside_their_windows() {
    for (chip, order) in [
        ("ws2811", "RGB"),
        ("ws2812b", "GRB"),
        ("ws2812b-v5", "GRB"),
        ("ws2813", "GRB"),
        ("ws2814", "RGBW"),
        ("ws2815", "GRB"),
        ("ws2811-400khz", "RGB"),
        ("ucs8903", "RGB"),
        ("ucs8904", "RGBW"),
        ("sk6812", "GRB"),
        ("sk6812-rgbw", "GRBW"),
    ] {
        let channels = every_level(90 * order.len());
        let (_node, dark, lit) = dark_and_lit(chip, 90, &channels);
        let mut levels = reordered(&channels, order);
        if chip.starts_with("ucs890") {
            levels =
                levels.iter().flat_map(|&level| (257 * u16::from(level)).to_be_bytes()).collect();
        }
        for (transfer, expected) in [(dark, vec![0; levels.len()]), (lit, levels)] {
            for wave in waves(&transfer) {
                let frames = one_wire::frames(chip, &wave).unwrap();
                assert!(
                    frames.len() == 1 && frames[0].at_ns >= 300_000,
                    "{chip} needs a reset at both ends"
                );
                assert_eq!(frames[0].bytes, expected, "{chip}");
            }
        }
    }
}

#[test]
fn tm1814_gets_its_currents_on_a_line_that_rests_high_and_is_never_left_long_enough_to_wander() {
    for has_inverting_shifter in [true, false] {
        let config = spi_strand(0, "tm1814", 2, "universe = 1\nwhite = 'auto'\nidle = '#ff8020'");
        let invert = format!("type = \"spi\"\ninvert = {has_inverting_shifter}");
        let node = Node::start(&config.replace("type = \"spi\"", &invert));
        let is_right = |transfer: &Transfer| {
            // What a Pi adds between bytes is its own low, which only an inverting shifter makes a rest.
            let clocks = SOURCE_CLOCKS.map(|hz| transfer.wave(hz, false));
            let waves =
                if has_inverting_shifter { waves(transfer).collect() } else { clocks.to_vec() };
            waves.into_iter().all(|mut wave| {
                if has_inverting_shifter {
                    wave.edges_ns.insert(0, 0);
                }
                one_wire::frames("tm1814", &wave).unwrap()[0].bytes
                    == [0x20, 0xDF, 0x60, 0].repeat(2)
            })
        };
        node.spi(0).wait_until(is_right);
        // A busy machine may hold the node up now and then.
        kit::wait_for("three refreshes in time", || {
            let transfers = node.spi(0).transfers();
            let is_soon = |pair: &[Transfer]| pair[1].at - pair[0].at < Duration::from_millis(300);
            transfers.last_chunk::<4>()?.windows(2).all(is_soon).then_some(())
        });
    }
}

#[test]
fn sigrok_reads_the_same_colours_from_ws2812b() {
    const SAMPLE_NS: usize = 50;
    let (node, _, lit) =
        dark_and_lit("ws2812b", 3, &[0x12, 0x34, 0x56, 0xFF, 0x00, 0x80, 0x01, 0xAA, 0x55]);
    // The chip tells a bit by the length of its high. sigrok tells it by whether the high is over half
    // of the period, and our 1 is exactly half. So each low is cut to give the datasheet's period.
    let bit = |pulse: &Pulse| {
        (0..1250).step_by(SAMPLE_NS).map(|ns| u8::from(ns < pulse.high)).collect::<Vec<u8>>()
    };
    let bits: Vec<u8> = lit.wave(SOURCE_CLOCKS[0], false).pulses().iter().flat_map(bit).collect();
    let reset = vec![0; 300_000 / SAMPLE_NS];
    node.machine.write("line.bin", [&reset[..], &bits, &reset].concat());
    let decoded = kit::process::output(
        Command::new("sigrok-cli")
            .args(["-I", "binary:numchannels=1:samplerate=20000000", "-P", "rgb_led_ws281x:din=0"])
            .args(["-A", "rgb_led_ws281x=rgb", "-i"])
            .arg(node.machine.path("line.bin")),
    );
    let colours: Vec<&str> =
        decoded.lines().filter_map(|line| line.split(' ').next_back()).collect();
    assert_eq!(colours, ["#123456", "#ff0080", "#01aa55"]);
}

#[test]
fn clocked_chips_get_their_framing_and_depth() {
    for (chip, order, top, megahertz) in [
        ("ws2801", "RGB", 255, 1),
        ("lpd6803", "RGB", 31, 1),
        ("lpd8806", "GRB", 127, 2),
        ("apa102", "BGR", 255, 4),
        ("sk9822", "BGR", 255, 4),
        ("p9813", "BGR", 255, 1),
    ] {
        let channels = every_level(3 * 97);
        let (node, dark, lit) = dark_and_lit(chip, 97, &channels);
        assert_eq!(clocked::levels(chip, 97, &dark.bytes).unwrap(), [0; 3 * 97]);
        assert_eq!(
            clocked::levels(chip, 97, &lit.bytes).unwrap(),
            at_depth(&reordered(&channels, order), top)
        );
        assert_eq!(lit.hz, megahertz * 1_000_000);
        if chip == "lpd8806" {
            assert_eq!(node.spi(0).transfers()[0].bytes, [0; 4]);
        }
    }
}

#[test]
fn every_ge_frame_is_a_sweep_that_numbers_the_bulbs() {
    for bulbs in [1, 63] {
        let channels: Vec<u8> =
            every_level(3 * bulbs).into_iter().map(|level| 255 - level).collect();
        let (node, dark, lit) = dark_and_lit("ge", bulbs, &channels);
        let refresh = node.spi(0).next(1).remove(0);
        assert!(lit.bytes.len() >= 96, "too short for DMA");
        let levels = at_depth(&channels, 15);
        for (transfer, expected) in
            [(dark, &vec![0; 3 * bulbs]), (lit, &levels), (refresh, &levels)]
        {
            for wave in waves(&transfer) {
                let frames = ge::frames(&wave).unwrap();
                assert!(frames.iter().map(|frame| frame.address).eq(0..bulbs as u8));
                assert!(frames.iter().all(|frame| frame.brightness == 0xCC));
                assert_eq!(
                    &frames.iter().flat_map(|frame| frame.rgb).collect::<Vec<u8>>(),
                    expected
                );
                assert!(wave.pulses().last().unwrap().low_after >= 45_000);
            }
        }
    }
}

#[test]
fn walgreens_bulbs_are_woken_and_get_sixteen_levels_farthest_first() {
    let (node, _, lit) =
        dark_and_lit("walgreens", 16, &(0..16).map(|level| 17 * level).collect::<Vec<u8>>());
    let [wake, zeros, ..] = &node.spi(0).transfers()[..] else { panic!("no start-up") };
    let [high] = wake.wave(SOURCE_CLOCKS[0], false).pulses()[..] else {
        panic!("not one long high")
    };
    assert_eq!(high.high, 150_000_000);
    assert!(zeros.at - wake.at >= Duration::from_millis(225));
    assert_eq!(walgreens::packets(&zeros.wave(SOURCE_CLOCKS[0], false)).unwrap(), [0; 16]);

    // The refreshes keep the bulbs from starting their own show.
    for transfer in [vec![lit], node.spi(0).next(2)].concat() {
        for wave in waves(&transfer) {
            assert!(walgreens::packets(&wave).unwrap().into_iter().eq((0..16).rev()));
        }
    }
}

//! Dithering, smooth GE dimming and the current limit, read back from the wire.

use kit::decode::{clocked, ge};
use kit::net::{Console, SACN};
use kit::node::{Machine, Node, spi_strand};
use kit::packet::sacn;
use kit::process::output;
use kit::spi::Transfer;

fn lpd6803(transfer: &Transfer) -> Vec<u8> {
    clocked::levels("lpd6803", 170, &transfer.bytes).unwrap()
}

/// Sends `channels` to 170 dithered LPD6803 pixels, and returns 200 refreshes: a second's worth at
/// the slowest rate that counts as unseen.
fn dithered(keys: &str, channels: &[u8]) -> Vec<Vec<u8>> {
    let node = Node::start(&spi_strand(
        0,
        "lpd6803",
        170,
        &format!("universe = 1\ndither = true\n{keys}"),
    ));
    Console::local().send(SACN, &sacn(1, 0, channels));
    let lit = node.spi(0).wait_until(|transfer| lpd6803(transfer).iter().any(|&level| level > 0));
    assert!(lit.hz as usize / (8 * lit.bytes.len()) >= 200, "the wire is too slow");
    node.spi(0).next(200)[..200].iter().map(lpd6803).collect()
}

/// A channel's average, in the console's 256 levels.
fn average(refreshes: &[Vec<u8>], channel: usize) -> f64 {
    refreshes.iter().map(|levels| f64::from(levels[channel])).sum::<f64>() / refreshes.len() as f64
        * 255.0
        / 31.0
}

#[test]
fn every_input_level_averages_to_itself_and_the_ends_stay_still() {
    let refreshes = dithered("", &(0..=255).collect::<Vec<u8>>());
    for level in 0..256 {
        assert!((average(&refreshes, level) - level as f64).abs() < 0.1, "level {level}");
    }
    assert!(refreshes.iter().all(|levels| levels[0] == 0 && levels[255] == 31));
}

#[test]
fn dithering_keeps_the_fractions_of_gamma_and_brightness() {
    let refreshes = dithered("gamma = 2.2\nbrightness = 50", &(0..=255).collect::<Vec<u8>>());
    for level in 0..256 {
        let exact = (level as f64 / 255.0).powf(2.2) * 127.5;
        assert!((average(&refreshes, level) - exact).abs() < 0.1, "level {level}");
    }
}

#[test]
fn neighbours_dither_out_of_phase_so_the_strand_does_not_pulse() {
    for levels in dithered("", &[4; 510]) {
        let lit: Vec<usize> = levels.iter().step_by(3).map(|&level| level.into()).collect();
        assert!((80..=85).contains(&lit.iter().sum::<usize>()), "82.7 are due");
        assert!(lit.windows(10).all(|run| (3..=7).contains(&run.iter().sum::<usize>())));
    }
}

#[test]
fn check_says_when_an_output_is_too_slow_to_dither() {
    let check = |chip, pixels| {
        output(
            &mut Machine::new(&spi_strand(0, chip, pixels, "universe = 1\ndither = true"))
                .command(&["check"]),
        )
    };
    assert!(
        check("ge", 50).contains("at most 26 times a second, which is too slow to dither unseen")
    );
    let fast = check("lpd6803", 170);
    assert!(fast.contains("up to 342 fps") && !fast.contains("too slow"), "{fast}");
}

/// What smooth GE bulbs are told for these colours.
fn smooth(keys: &str, colours: &[[u8; 3]]) -> Vec<ge::Frame> {
    let node =
        Node::start(&spi_strand(0, "ge", 63, &format!("universe = 1\ndimming = 'smooth'\n{keys}")));
    let (bus, console) = (node.spi(0), Console::local());
    let mut last = bus.wait_until(|_| true);
    let mut frames = Vec::new();
    for (sequence, colours) in (0..).zip(colours.chunks(63)) {
        console.send(SACN, &sacn(1, sequence, colours.as_flattened()));
        last = bus.wait_until(|transfer| transfer.bytes != last.bytes);
        frames.extend(&ge::frames(&last.wave(250_000_000, false)).unwrap()[..colours.len()]);
    }
    frames
}

#[test]
fn a_smooth_ge_fade_has_many_steps_and_never_goes_back() {
    let fade: Vec<[u8; 3]> = (0..=255).map(|level| [0, level, 0]).collect();
    for (keys, cap) in [("", 0xCC), ("gamma = 2.2", 0xCC), ("brightness_cap = 127", 127)] {
        let frames = smooth(keys, &fade);
        let mut light: Vec<u32> =
            frames.iter().map(|f| u32::from(f.brightness) * u32::from(f.rgb[1])).collect();
        assert!(light.is_sorted() && light[0] == 0 && light[255] == cap * 15);
        assert!(
            frames.iter().all(|f| u32::from(f.brightness) <= cap && f.rgb[0] == 0 && f.rgb[2] == 0)
        );
        light.dedup();
        assert!(light.len() >= 128, "{keys}: {} steps", light.len());
    }
}

#[test]
fn a_dim_mixed_colour_keeps_its_hue_on_ge() {
    let frames = smooth("", &[[240, 80, 160], [24, 8, 16], [6, 2, 4]]);
    let told: Vec<_> = frames.iter().map(|frame| (frame.brightness, frame.rgb)).collect();
    assert_eq!(told, [(192, [15, 5, 10]), (19, [15, 5, 10]), (5, [15, 5, 10])]);
}

/// At 20 mA for each colour at full.
fn milliamps(levels: &[u8]) -> f64 {
    levels.iter().map(|&level| f64::from(level)).sum::<f64>() * 20.0 / 255.0
}

#[test]
fn a_frame_over_the_limit_is_scaled_as_a_whole_and_one_under_it_is_untouched() {
    let node = Node::start(&spi_strand(0, "ws2801", 100, "universe = 1\nmax_current_ma = 1000"));
    let (bus, console) = (node.spi(0), Console::local());
    let under = [60, 40, 20].repeat(100);
    console.send(SACN, &sacn(1, 1, &under));
    bus.wait_for(&under);

    console.send(SACN, &sacn(1, 2, &[240, 120, 0].repeat(100)));
    let levels = bus.wait_until(|transfer| transfer.bytes != under).bytes;
    assert!((900.0..=1000.0).contains(&milliamps(&levels)));
    assert!(
        levels
            .chunks(3)
            .all(|pixel| pixel == &levels[..3] && pixel[0] / 2 == pixel[1] && pixel[2] == 0)
    );
}

#[test]
fn strands_share_an_outputs_limit_and_patterns_obey_it() {
    let second = "[[strand]]\nname = 'b'\noutput = 'spi0'\nchip = 'ws2801'\npixels = 50\nuniverse = 2\npixel_ma = 120";
    let config = spi_strand(
        0,
        "ws2801",
        50,
        &format!("universe = 1\nidle = 'white'\n{second}\nidle = 'white'"),
    );
    let node =
        Node::start(&config.replace("type = \"spi\"", "type = \"spi\"\nmax_current_ma = 3000"));
    let levels = node.spi(0).wait_until(|transfer| transfer.bytes[0] > 0).bytes;
    assert!(
        (2700.0..=3000.0).contains(&(milliamps(&levels[..150]) + 2.0 * milliamps(&levels[150..])))
    );
    assert!(levels[0].abs_diff(levels[150]) <= 1);
}

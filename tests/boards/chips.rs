//! What each chip is sent.

use std::collections::HashSet;

use kit::decode::ge;
use kit::node::Machine;
use kit::process::Signal;
use kit::{Random, wait_for};

use crate::rig::{Rig, is_lit, output};
use crate::simulator::FULL_SPEED;
use crate::strand::patch;

#[test]
fn every_chip_that_rests_low_takes_its_turn_on_one_mega() {
    #[rustfmt::skip]
    let strands = patch(&[
        ("ws2811", 1, 9), ("ws2812b", 2, 12), ("ws2812b-v5", 3, 12), ("ws2815", 4, 11),
        ("sk6812", 5, 10), ("sk6812-rgbw", 6, 9), ("ws2812b", 7, 1), ("ws2811", 8, 12),
        ("ws2813", 9, 20), ("ws2812b-v5", 10, 7), ("ws2801", 11, 10), ("lpd6803", 13, 9),
        ("lpd8806", 16, 33), ("apa102", 19, 17), ("sk9822", 21, 5), ("p9813", 40, 6),
        ("ge", 23, 3), ("ge", 25, 7), ("ge", 26, 2), ("ge", 48, 5),
        ("walgreens", 24, 4), ("walgreens", 33, 15), ("walgreens", 47, 9),
        ("ws2811-400khz", 29, 5), ("ws2814", 30, 4), ("ucs8903", 31, 3), ("ucs8904", 32, 2),
    ]);
    let mut rig = Rig::start("mega2560", FULL_SPEED, strands);
    rig.play(20);
    rig.wait_until_right();
    assert!(rig.board.waves[27 - 1].edges_ns.is_empty(), "a port that is not in use was driven");
}

#[test]
fn tm1814_rests_high_while_the_other_chips_of_its_bank_go_out() {
    #[rustfmt::skip]
    let strands = patch(&[
        ("tm1814", 1, 6), ("ws2812b", 2, 9), ("ws2801", 3, 4), ("ucs8904", 5, 3), ("ws2811-400khz", 6, 4),
        // Enough of them to go out together.
        ("tm1814", 7, 5), ("tm1814", 8, 5), ("tm1814", 9, 4), ("tm1814", 10, 5), ("tm1814", 11, 5),
        ("ws2814", 12, 2),
    ]);
    for model in ["uno", "mega2560"] {
        Rig::start(model, FULL_SPEED, strands.clone()).play(10);
    }
}

#[test]
fn a_bank_of_tm1814_goes_out_together_and_is_refreshed_too_often_to_start_its_own_show() {
    let strands: Vec<_> = (1..=8).map(|port| ("tm1814", port, 20 - port % 2)).collect();
    let mut rig = Rig::start("mega2560", FULL_SPEED, patch(&strands));
    let shown = rig.play(2);
    assert!(shown.iter().all(|strand| strand[0].at_ns == shown[0][0].at_ns));

    // A busy machine may hold the node up now and then.
    rig.desk.send(vec![0; rig.desk.sent[0].len()]);
    wait_for("four dark frames in time", || {
        rig.board.catch_up();
        let shown = rig.strands[0].shown(&rig.board.waves);
        let last = shown.last_chunk::<4>().filter(|last| !last.iter().any(is_lit))?;
        last.windows(2).all(|pair| pair[1].at_ns - pair[0].at_ns < 300_000_000).then_some(())
    });
}

#[test]
fn an_uno_drives_a_strand_on_each_of_its_18_ports() {
    let chip = |port| ["ws2812b", "ge", "walgreens"][(port - 1) / 6];
    let strands: Vec<_> = (1..=18).map(|port| (chip(port), port, 6 + port % 3)).collect();
    Rig::start("uno", FULL_SPEED, patch(&strands)).play(20);
}

#[test]
fn frames_of_all_zeros_or_none_are_decoded_while_ge_bulbs_are_sent() {
    // Each is a corner of the framing, for which the GE driver has a decoder of its own.
    let strands: Vec<_> = (1..=24).map(|port| ("ge", port, 24)).collect();
    let mut rig = Rig::start("mega2560", FULL_SPEED, patch(&strands));
    let len = rig.desk.sent[0].len();
    wait_for("twenty frames", || {
        let level = [255, 0, 17][rig.desk.sent.len() % 3];
        rig.desk.send(vec![level; len]);
        rig.board.has_shown(&rig.strands[0], 20).then_some(())
    });
    rig.wait_until_right();
    rig.strands.iter().for_each(|strand| drop(rig.desk.verify(strand, &rig.board.waves)));
    assert_eq!(rig.counter("retries"), 0);
}

#[test]
fn walgreens_bulbs_get_all_16_levels_farthest_first_and_keep_them_when_the_node_dies() {
    let strands = patch(&[
        ("walgreens", 1, 16),
        ("walgreens", 2, 15),
        ("walgreens", 8, 30),
        ("walgreens", 18, 5),
    ]);
    let mut rig = Rig::start("uno", &[], strands);
    rig.desk.send((0..66).map(|bulb| bulb % 16 * 17).collect());
    rig.wait_until_right();
    let shown = rig.strands[0].shown(&rig.board.waves);
    assert!(!is_lit(&shown[0]), "the start-up ends with a frame of zeros");
    assert_eq!(shown.last().unwrap().levels, (0..16).collect::<Vec<u8>>());

    rig.node.signal(Signal::SIGKILL);
    rig.node.wait();
    rig.board.catch_up();
    let died_ns = rig.board.now_ns;
    rig.wait_for("two repeats", |_, last| last.at_ns > died_ns + 2_500_000_000);
    for strand in &rig.strands {
        let shown = rig.desk.verify(strand, &rig.board.waves);
        assert!(shown.last().unwrap().at_ns > died_ns + 2_500_000_000, "the repeats are dark");
        assert!(shown.windows(2).all(|pair| pair[1].at_ns - pair[0].at_ns < 2_000_000_000));
    }
}

#[test]
fn each_ge_strand_has_its_own_brightness_cap() {
    // The short strands end first, which changes how the long one's brightness is laid out.
    let mut strands = patch(&[("ge", 1, 2), ("ge", 9, 63), ("ge", 10, 4), ("ge", 48, 9)]);
    strands[1].keys = "brightness_cap = 127";
    strands[3].keys = "brightness_cap = 33";
    let mut rig = Rig::start("mega2560", &[], strands);
    rig.play(3);
    for (strand, cap) in rig.strands.iter().zip([0xCC, 127, 0xCC, 33]) {
        let bulbs = ge::frames(&rig.board.waves[strand.port - 1]).unwrap();
        assert!(bulbs.iter().all(|bulb| bulb.brightness == cap), "port {}", strand.port);
    }
}

#[test]
fn smooth_ge_dimming_has_128_steps_that_never_go_backwards() {
    let mut strands =
        patch(&[("ge", 1, 62), ("ge", 2, 62), ("ge", 3, 62), ("ge", 4, 62), ("ge", 9, 8)]);
    strands.iter_mut().for_each(|strand| strand.keys = "dimming = 'smooth'");
    let mut rig = Rig::start("mega2560", &[], strands);
    rig.desk.send((0..=255).flat_map(|red| [red, 0, 0]).collect());
    rig.wait_for("the fade", |_, last| is_lit(last));

    let mut light = Vec::new();
    for strand in &rig.strands {
        let bulbs = ge::frames(&rig.board.waves[strand.port - 1]).unwrap();
        for bulb in bulbs.chunks_exact(strand.pixels).last().unwrap() {
            assert!(bulb.brightness <= 0xCC && bulb.rgb[1..] == [0, 0]);
            light.push(u32::from(bulb.brightness) * u32::from(bulb.rgb[0]));
        }
    }
    assert!(light.is_sorted() && light[0] == 0 && light[255] == 0xCC * 15, "{light:?}");
    assert!(light.iter().collect::<HashSet<_>>().len() >= 128);
}

#[test]
fn dithering_averages_to_the_levels_between_lpd6803_s_steps() {
    const REFRESHES: usize = 200;
    let mut strands = patch(&[("lpd6803", 1, 20)]);
    strands[0].keys = "dither = true";
    let mut rig = Rig::start("uno", &[], strands);
    let levels: Vec<u8> = (1..=60).collect();
    rig.desk.send(levels.clone());
    wait_for("the refreshes", || rig.board.has_shown(&rig.strands[0], REFRESHES).then_some(()));
    let shown = rig.strands[0].shown(&rig.board.waves);
    for (channel, &level) in levels.iter().enumerate() {
        let sum: f64 =
            shown.iter().rev().take(REFRESHES).map(|frame| f64::from(frame.levels[channel])).sum();
        let average = sum / REFRESHES as f64 * 255.0 / 31.0;
        assert!((average - f64::from(level)).abs() <= 1.0, "{level} averages {average}");
    }
}

#[test]
fn a_board_s_strands_together_keep_under_its_current_limit() {
    let strands = patch(&[("ws2812b", 1, 25), ("ws2812b", 2, 25)]);
    let mut rig =
        Rig::start_with(&output("board", "max_current_ma = 1000", &strands), "uno", &[], strands);
    rig.desk.send(vec![255; 150]);
    rig.wait_for("white", |_, last| is_lit(last));
    let levels =
        rig.strands.iter().flat_map(|strand| strand.shown(&rig.board.waves).pop().unwrap().levels);
    let ma: f64 = levels.map(|level| f64::from(level) / 255.0 * 20.0).sum();
    assert!((900.0..=1000.0).contains(&ma), "{ma} mA");
}

#[test]
fn a_reload_that_changes_only_colours_neither_resets_the_board_nor_darkens_it() {
    let mut rig = Rig::start("uno", &[], patch(&[("ws2812b", 1, 10)]));
    rig.desk.send(vec![200; 30]);
    rig.wait_until_right();
    let resets = rig.board.before_resets.len();

    rig.strands[0].keys = "brightness = 50";
    rig.node.reload(&output("board", "model = 'uno'", &rig.strands));
    rig.wait_for("half brightness", |_, last| last.levels == [100; 30]);
    assert_eq!(rig.board.before_resets.len(), resets);
    let shown = rig.strands[0].shown(&rig.board.waves);
    assert!(shown.iter().skip_while(|frame| !is_lit(frame)).all(is_lit));
}

#[test]
fn a_reload_that_changes_the_wiring_needs_no_new_firmware() {
    let mut rig = Rig::start("uno", &[], patch(&[("ws2812b", 1, 10)]));
    rig.play(2);
    rig.strands = patch(&[("ge", 2, 4), ("lpd6803", 7, 6)]);
    rig.node.reload(&output("board", "", &rig.strands));
    rig.play(4);
}

#[test]
fn the_strands_go_dark_when_the_node_stops() {
    let mut rig = Rig::start("mega2560", &[], patch(&[("ge", 1, 50), ("ws2812b", 9, 100)]));
    rig.play(3);
    rig.node.signal(Signal::SIGTERM);
    assert!(rig.node.wait().success());
    rig.wait_for("darkness", |_, last| !is_lit(last));
}

#[test]
fn a_bank_s_one_wire_strands_start_together_and_each_stops_at_its_own_length() {
    let strands: Vec<_> = (17..=24).map(|port| ("sk6812", port, 23 + port * 5 % 8)).collect();
    let shown = Rig::start("mega2560", &[], patch(&strands)).play(10);
    assert!(shown.iter().all(|strand| strand[0].at_ns == shown[0][0].at_ns));
}

#[test]
fn random_wirings_that_fit_are_shown_rightly() {
    const CHIPS: [&str; 6] = ["ws2812b", "ws2813", "ge", "walgreens", "sk6812-rgbw", "ws2801"];
    for seed in 1..=6 {
        let mut random = Random(seed * 0x9E37_79B9);
        let (model, ports) = [("uno", 18), ("mega2560", 48)][random.below(2)];
        let (longest, usual_chip) = (1 + random.below(60), random.below(CHIPS.len()));
        let mut strands = Vec::new();
        let mut port = 1 + random.below(3);
        while port < ports {
            let chip =
                CHIPS[if random.below(3) == 0 { random.below(CHIPS.len()) } else { usual_chip }];
            strands.push((chip, port, 3 + random.below(longest)));
            port += 1 + usize::from(chip == "ws2801") + random.below(8) / 6;
        }
        let fits = |strands: &[_]| {
            let machine =
                Machine::new(&output("board", &format!("model = '{model}'"), &patch(strands)));
            machine.command(&["check"]).output().unwrap().status.success()
        };
        while !fits(&strands) {
            strands.pop();
        }
        println!("seed {seed}: {model} {strands:?}");
        let mut rig = Rig::start(model, FULL_SPEED, patch(&strands));
        rig.play(8);
        assert_eq!(rig.counter("retries"), 0);
    }
}

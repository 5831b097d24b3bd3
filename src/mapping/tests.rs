use kit::Random;

use super::*;
use crate::config::Config;

fn output(output_keys: &str, strands: &[String]) -> Output {
    let strands = strands.iter().enumerate().map(|(index, keys)| {
        let keys = keys.replace("; ", "\n");
        format!(
            "[[strand]]\nname = 's{index}'\noutput = 'o'\nport = {}\nuniverse = 1\n{keys}\n",
            index + 1
        )
    });
    let text = format!(
        "[[output]]\nname = 'o'\ntype = 'virtual'\n{output_keys}\n{}",
        strands.collect::<String>()
    );
    Config::parse(&text, "test").unwrap().outputs.remove(0)
}

fn render_on(output: &Output, channels: &[u8]) -> (Vec<u8>, Vec<Draw>) {
    let mut renderer = Renderer::new(output);
    let mut levels = renderer.dark().to_vec();
    renderer.render(channels, &mut levels);
    (levels, renderer.draws().to_vec())
}

fn render(keys: &str, channels: &[u8]) -> Vec<u8> {
    render_on(&output("", &[keys.into()]), channels).0
}

#[test]
fn the_layout_keys_move_whole_pixels() {
    for (keys, expected) in [
        ("pixels = 3; nulls = 1; end_nulls = 2", &[0, 1, 2, 3, 0, 0][..]),
        ("pixels = 3; nulls = 1; reverse = true", &[0, 3, 2, 1]),
        ("pixels = 8; zigzag = 3", &[1, 2, 3, 6, 5, 4, 7, 8]),
        ("pixels = 5; zigzag = 3", &[1, 2, 3, 5, 4]),
        ("pixels = 5; group = 2", &[1, 1, 2, 2, 3]),
        ("pixels = 5; group = 2; reverse = true", &[3, 2, 2, 1, 1]),
        ("pixels = 6; zigzag = 3; reverse = true", &[4, 5, 6, 3, 2, 1]),
        ("pixels = 8; zigzag = 4; group = 2", &[1, 1, 2, 2, 4, 4, 3, 3]),
    ] {
        let pixel = |&number: &u8| [number, 2 * number, 3 * number];
        let channels: Vec<u8> = [1, 2, 3, 4, 5, 6, 7, 8].iter().flat_map(pixel).collect();
        let expected: Vec<u8> = expected.iter().flat_map(pixel).collect();
        assert_eq!(render(&format!("chip = 'ws2801'; {keys}"), &channels), expected, "{keys}");
    }
}

#[test]
fn white_balance_follows_the_colour_and_not_its_place_on_the_wire() {
    let keys = "chip = 'sk6812-rgbw'; pixels = 1; order = 'WBRG'; white_balance = [100, 50, 25]";
    assert_eq!(render(keys, &[200; 4]), [200, 50, 200, 100]);
}

#[test]
fn the_colour_steps_are_rounded_once_at_the_chips_depth() {
    for (chip, top) in [("ws2801", 255.0), ("lpd8806", 127.0), ("lpd6803", 31.0)] {
        let keys = format!(
            "chip = '{chip}'; pixels = 256; gamma = 2.2; brightness = 70; white_balance = [90, 90, 90]"
        );
        let levels = render(&keys, &(0..=255).flat_map(|input| [input; 3]).collect::<Vec<u8>>());
        for (input, pixel) in levels.chunks(3).enumerate() {
            let exact = (input as f64 / 255.0).powf(2.2) * 0.63 * top;
            assert!((f64::from(pixel[0]) - exact).abs() <= 0.5, "{chip}: {input} gave {pixel:?}");
        }
    }
    assert_eq!(render("chip = 'ws2801'; pixels = 1; brightness = 50", &[255, 1, 0]), [128, 1, 0]);
}

#[test]
fn a_ge_bulb_keeps_its_brightness_byte_even_as_a_null() {
    let keys = "chip = 'ge'; pixels = 1; nulls = 1; brightness_cap = 127";
    assert_eq!(render(keys, &[255, 136, 0]), [127, 0, 0, 0, 127, 0, 8, 15]);
}

#[test]
fn dithering_rests_when_every_level_is_a_step() {
    let mut renderer =
        Renderer::new(&output("", &["chip = 'lpd6803'; pixels = 1; dither = true".into()]));
    assert!(!renderer.render(&[0, 255, 0], &mut [0; 3]));
    assert!(renderer.render(&[0, 254, 0], &mut [0; 3]));
}

fn wide(levels: &[u8]) -> Vec<u16> {
    levels.chunks(2).map(|bytes| u16::from_be_bytes([bytes[0], bytes[1]])).collect()
}

#[test]
fn sixteen_bit_chips_keep_all_of_gamma_and_brightness() {
    let keys = "chip = 'ucs8903'; pixels = 256; gamma = 2.2; brightness = 10; nulls = 1";
    let levels = wide(&render(keys, &(0..=255).flat_map(|input| [input; 3]).collect::<Vec<u8>>()));
    for (input, pixel) in levels[3..].chunks(3).enumerate() {
        let exact = (input as f64 / 255.0).powf(2.2) * 0.1 * 65_535.0;
        assert!((f64::from(pixel[2]) - exact).abs() <= 0.5, "{input} gave {pixel:?}");
    }
    let keys = "chip = 'ucs8904'; pixels = 2; order = 'WBGR'; reverse = true";
    assert_eq!(wide(&render(keys, &[0, 0, 0, 0, 1, 2, 3, 255]))[..4], [65_535, 771, 514, 257]);
}

#[test]
fn white_takes_what_the_three_colours_have_in_common_or_stays_dark() {
    let channels = [200, 100, 50, 255, 255, 255];
    for (keys, expected) in [
        ("white = 'auto'", [150, 50, 0, 50, 0, 0, 0, 255]),
        ("white = 'off'", [200, 100, 50, 0, 255, 255, 255, 0]),
        ("white = 'auto'; reverse = true; order = 'WRGB'", [255, 0, 0, 0, 50, 150, 50, 0]),
        ("white = 'auto'; white_balance = [100, 50, 100, 20]", [150, 25, 0, 10, 0, 0, 0, 51]),
        // Without the white, gamma would give 157, 39 and 10.
        ("white = 'auto'; gamma = 2", [147, 29, 0, 10, 0, 0, 0, 255]),
    ] {
        assert_eq!(
            render(&format!("chip = 'ws2814'; pixels = 2; {keys}"), &channels),
            expected,
            "{keys}"
        );
    }
}

#[test]
fn the_master_brightness_is_the_same_as_dimming_each_strand_by_that_much() {
    let channels = Random(3).bytes(4 * 20);
    for keys in [
        "chip = 'ws2811'",
        "chip = 'ws2812b'; gamma = 2.2",
        "chip = 'lpd6803'; dither = true",
        "chip = 'ge'; dimming = 'smooth'",
        "chip = 'tm1814'; white = 'auto'; dither = true",
        "chip = 'ucs8904'",
    ] {
        for (own, master) in [(100, 50), (50, 50), (100, 0), (100, 100)] {
            let keys = |percent| format!("{keys}; pixels = 20; brightness = {percent}");
            let mut renderer = Renderer::new(&output("", &[keys(own)]));
            let mut levels = renderer.dark().to_vec();
            renderer.set_master_brightness(7.0);
            renderer.set_master_brightness(master.into());
            renderer.render(&channels, &mut levels);
            assert_eq!(
                levels,
                render(&keys(own * master / 100), &channels),
                "{} at {master}%",
                keys(own)
            );
        }
    }
}

#[test]
fn the_master_brightness_leaves_a_dmx_line_alone() {
    let text = "[[output]]\nname = 'o'\ntype = 'dmx'\ndevice = 'line'\nuniverse = 1";
    let mut renderer = Renderer::new(&Config::parse(text, "test").unwrap().outputs[0]);
    let mut levels = [0; 512];
    renderer.set_master_brightness(10.0);
    renderer.render(&[200; 512], &mut levels);
    assert_eq!(levels, [200; 512]);
}

/// From the bytes for the wire alone, at 60 mA for a pixel at full white.
fn milliamps(output: &Output, levels: &[u8]) -> f64 {
    let sum = |levels: &[u8]| levels.iter().map(|&level| f64::from(level)).sum::<f64>();
    let full_pixels = |strand: &Strand| {
        let levels = &levels[strand.levels()];
        match strand.chip.name {
            "ws2812b" => sum(levels) / (3.0 * 255.0),
            "sk6812-rgbw" => sum(levels) / (4.0 * 255.0),
            "lpd6803" => sum(levels) / (3.0 * 31.0),
            "walgreens" => sum(levels) / 15.0,
            "ucs8903" => wide(levels).into_iter().map(f64::from).sum::<f64>() / (3.0 * 65_535.0),
            "ge" => {
                levels.chunks(4).map(|bulb| sum(&bulb[..1]) / 204.0 * sum(&bulb[1..]) / 45.0).sum()
            }
            other => panic!("no rule for {other}"),
        }
    };
    60.0 * output.strands.iter().map(full_pixels).sum::<f64>()
}

#[test]
fn a_16_bit_strand_uses_even_a_tiny_limit() {
    let held = output("", &["chip = 'ucs8903'; pixels = 1000; max_current_ma = 3".into()]);
    let drawn = milliamps(&held, &render_on(&held, &[255, 255, 200].repeat(1000)).0);
    assert!((2.7..=3.0).contains(&drawn), "{drawn} mA");
}

#[test]
fn any_frame_is_held_under_its_limit_and_near_it() {
    let mut random = Random(8);
    let chips = [
        "ws2812b'",
        "sk6812-rgbw'",
        "sk6812-rgbw'; white = 'auto'",
        "ucs8903'",
        "lpd6803'",
        "lpd6803'; dither = true",
        "walgreens'",
        "ge'",
        "ge'; dimming = 'smooth'",
    ];
    let mut limited = 0;
    for _ in 0..1500 {
        let limit = 150 + random.below(3000);
        let is_shared = random.below(2) == 0;
        let key = format!("max_current_ma = {limit}");
        let strands: Vec<String> = (0..if is_shared { 3 } else { 1 })
            .map(|_| {
                format!(
                    "chip = '{}; pixels = {}",
                    chips[random.below(chips.len())],
                    1 + random.below(63)
                )
            })
            .collect();
        let free = output("", &strands);
        let held = if is_shared {
            output(&key, &strands)
        } else {
            output("", &[format!("{}; {key}", strands[0])])
        };
        let period = 1 + random.below(12);
        let channels: Vec<u8> =
            random.bytes(period).into_iter().cycle().take(free.channels_len()).collect();

        let (free_levels, (levels, drawn)) =
            (render_on(&free, &channels).0, render_on(&held, &channels));
        let (wanted, on_the_wire) = (milliamps(&free, &free_levels), milliamps(&held, &levels));
        let estimate: f64 = drawn.iter().map(|draw| draw.milliamps).sum();
        assert!((estimate - on_the_wire).abs() < 1e-6, "{estimate} mA shown for {on_the_wire}");
        if wanted < limit as f64 - 1e-6 {
            assert_eq!(levels, free_levels);
        } else if wanted > limit as f64 + 1e-6 {
            let share = on_the_wire / limit as f64;
            assert!((0.9..=1.0 + 1e-9).contains(&share), "{share} of {limit} mA on {strands:?}");
            assert!(drawn.iter().any(|draw| draw.limited));
            limited += 1;
        }
    }
    assert!((300..1200).contains(&limited));
}

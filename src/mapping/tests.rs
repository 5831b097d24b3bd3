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

#[test]
fn any_frame_is_held_under_its_limit_and_near_it() {
    let mut random = Random(8);
    let chips = [
        "ws2812b'",
        "sk6812-rgbw'",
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

        let total = |draws: &[Draw]| draws.iter().map(|draw| draw.milliamps).sum::<f64>();
        let ((free_levels, wanted), (levels, drawn)) =
            (render_on(&free, &channels), render_on(&held, &channels));
        if total(&wanted) <= limit as f64 {
            assert_eq!(levels, free_levels);
        } else {
            let share = total(&drawn) / limit as f64;
            assert!((0.9..=1.0 + 1e-12).contains(&share), "{share} of {limit} mA on {strands:?}");
            assert!(drawn.iter().any(|draw| draw.limited));
            limited += 1;
        }
    }
    assert!((300..1200).contains(&limited));
}

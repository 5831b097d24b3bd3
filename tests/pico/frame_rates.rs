//! Rates in emulated time, with USB held to 500 kB/s. `--nocapture` prints them.

use crate::show::Show;
use crate::strand::Strand;

/// Plays `frames` frames, all different, and holds `check` to their rate and to what limits it.
fn measure(name: &str, strands: &[Strand], frames: usize, limited_by: &str) -> f64 {
    // The first frames find the board idle.
    const WARM_UP: usize = 2;
    let mut show = Show::start(strands, &["--lockstep"]);
    show.play(WARM_UP + frames);
    if show.devices.len() == 1 {
        show.assert_in_step(WARM_UP + frames);
    }
    let shown = &show.shown(&strands[0])[WARM_UP..][..frames];
    let rate = (frames - 1) as f64 * 1e9 / (shown[frames - 1].at_ns - shown[0].at_ns) as f64;

    let report = kit::process::output(&mut show.node.machine.command(&["check"]));
    let (before, after) = report.split_once(" fps, limited by ").unwrap();
    let promised: f64 = before.rsplit(' ').next().unwrap().parse().unwrap();
    println!("{name}: {rate:.1} fps; check says {promised}, limited by {limited_by}");
    assert!(after.starts_with(limited_by), "{report}");
    assert!((rate / promised - 1.0).abs() < 0.05, "{rate} fps, but check says {promised}");
    rate
}

fn on_every_port(chip: &'static str, pixels: usize) -> Vec<Strand> {
    (1..=16).map(|port| Strand::new(port, chip, pixels)).collect()
}

#[test]
fn sixteen_ports_of_250_pixels_pass_40_fps() {
    let rate = measure("16 x 250 WS2812B", &on_every_port("ws2812b", 250), 12, "USB");
    assert!(rate >= 40.0, "{rate} fps");
}

#[test]
fn one_port_of_1024_pixels_is_within_5_percent_of_its_wire() {
    let wire_limit = 1e6 / (1024.0 * 24.0 * 1.25 + 300.0);
    let rate = measure("1 x 1,024 WS2812B", &[Strand::new(16, "ws2812b", 1024)], 8, "the wire");
    assert!((0.95 * wire_limit..=wire_limit).contains(&rate), "{rate} fps of {wire_limit}");
}

#[test]
fn the_largest_frame_goes_out_as_fast_as_check_says() {
    measure("16 x 1,024 SK6812 RGBW", &on_every_port("sk6812-rgbw", 1024), 2, "USB");
}

#[test]
fn ge_beside_ws2812b_costs_no_more_time_than_the_ge_alone() {
    let strands = [Strand::new(1, "ge", 24), Strand::new(2, "ws2812b", 500)];
    let rate = measure("24 GE beside 500 WS2812B", &strands, 8, "the wire");
    assert!(rate > 50.0, "{rate} fps");
}

#[test]
fn two_picos_on_one_bus_show_5760_pixels_at_40_fps() {
    let on_board = |board| {
        on_every_port("ws2811", 180).into_iter().map(move |strand| Strand { board, ..strand })
    };
    let strands: Vec<_> = (0..2).flat_map(on_board).collect();
    let rate = measure("2 Picos, each 16 x 180 WS2811", &strands, 6, "USB (on a bus");
    assert!(rate >= 40.0, "{rate} fps");
}

//! Frame rates, in simulated time. In lockstep the board's clock stops while the node is due to
//! send, so a busy machine changes nothing. `--nocapture` prints them.

use kit::process;

use crate::rig::{Rig, output};
use crate::strand::{Shown, Strand, patch};

const WARM_UP: usize = 5;
const FRAMES: usize = 30;

fn play_all_frames(rig: &mut Rig) {
    rig.desk.play_steadily_until(|| rig.board.has_shown(&rig.strands[0], WARM_UP + FRAMES + 1));
}

fn measure(name: &str, rig: &mut Rig) -> (f64, Vec<Vec<Shown>>) {
    play_all_frames(rig);
    let shown = rig.play(WARM_UP + FRAMES + 1);
    (rate(name, rig, &shown[0]), shown)
}

/// Also holds `check`'s estimate to the measurement.
fn rate(name: &str, rig: &Rig, shown: &[Shown]) -> f64 {
    let frames = &shown[WARM_UP..=WARM_UP + FRAMES];
    let changes = frames.windows(2).filter(|pair| pair[0].levels != pair[1].levels).count();
    let fps = changes as f64 * 1e9 / (frames[FRAMES].at_ns - frames[0].at_ns) as f64;

    let report = process::output(&mut rig.node.machine.command(&["check"]));
    let promise = report.lines().next().unwrap().split_once("up to ").unwrap().1;
    println!("{name}: {fps:.1} fps; check says {promise}");
    let promised: f64 = promise.split(' ').next().unwrap().parse().unwrap();
    assert!(
        (0.9..1.1).contains(&(promised / fps)),
        "check says {promise}, but it is {fps:.1}, with {changes} changes"
    );
    fps
}

fn assert_in_parallel(shown: &[Vec<Shown>]) {
    let starts = shown.iter().map(|strand| strand[WARM_UP].at_ns);
    assert!(starts.clone().max().unwrap() - starts.min().unwrap() < 1000);
}

fn lightboard() -> (String, Vec<Strand>) {
    let example = std::fs::read_to_string(kit::repo("examples/lightboard.toml")).unwrap();
    let (before_device, _) = example.rsplit_once("device = ").unwrap();
    let strand = |port: usize| {
        let (is_right, row) = (usize::from(port > 24), (port - 1) % 24);
        Strand {
            chip: "ge",
            port,
            pixels: 24 - is_right,
            offset: 3 * (47 * row + 24 * is_right),
            keys: "",
        }
    };
    (format!("{before_device}device = 'board'\n"), (1..=48).map(strand).collect())
}

#[test]
fn on_a_genuine_mega_the_lightboard_is_within_10_percent_of_its_bridge_s_36_fps() {
    let (config, strands) = lightboard();
    let mut rig = Rig::start_with(&config, "mega2560", &["--lockstep", "2"], strands);
    let (fps, _) = measure("Mega, the lightboard", &mut rig);
    assert!((0.9 * 36.0..=36.0).contains(&fps), "{fps}");
}

#[test]
fn with_a_ch340_the_lightboard_passes_50_fps_with_no_overrun() {
    let (config, strands) = lightboard();
    let config = config.replace("device = 'board'", "device = 'ttyUSB0'");
    let options = ["--lockstep", "3", "--bridge", "ch340"];
    let mut rig = Rig::start_with(&config, "mega2560", &options, strands);
    let (fps, shown) = measure("Mega with a CH340, the lightboard", &mut rig);
    assert!(fps >= 50.0, "{fps}");
    assert_in_parallel(&shown);
}

#[test]
fn an_uno_shows_171_lpd6803_pixels_at_60_fps() {
    let mut rig = Rig::start("uno", &["--lockstep", "2"], patch(&[("lpd6803", 4, 171)]));
    let (fps, _) = measure("Uno, 171 LPD6803", &mut rig);
    assert!(fps >= 60.0, "{fps}");
}

#[test]
fn a_mega_shows_8_strands_of_100_ws2812b_in_parallel_at_25_fps() {
    let strands: Vec<_> = (41..=48).map(|port| ("ws2812b", port, 100)).collect();
    let mut rig = Rig::start("mega2560", &["--lockstep", "2"], patch(&strands));
    let (fps, shown) = measure("Mega, 8 x 100 WS2812B", &mut rig);
    assert!(fps >= 25.0, "{fps}");
    assert_in_parallel(&shown);
}

#[test]
fn an_uno_that_is_filled_to_its_last_byte_still_shows_whole_frames() {
    let mut rig = Rig::start("uno", &["--lockstep", "1"], patch(&[("ws2812b", 18, 461)]));
    let (fps, _) = measure("Uno, 461 WS2812B", &mut rig);
    assert!(fps >= 20.0, "{fps}");
}

#[test]
fn a_genuine_mega_shows_500_ws2811_pixels_at_40_fps_and_an_uno_250() {
    for (model, ports, pixels) in [("mega2560", 8, 63), ("uno", 6, 42)] {
        let strands: Vec<_> = (1..=ports).map(|port| ("ws2811", port, pixels)).collect();
        let window = if model == "uno" { "1" } else { "2" };
        let mut rig = Rig::start(model, &["--lockstep", window], patch(&strands));
        let (fps, _) = measure(&format!("{model}, {ports} x {pixels} WS2811"), &mut rig);
        assert!(fps >= 40.0, "{fps}");
    }
}

#[test]
fn a_full_nano_passes_25_fps() {
    let strands = patch(&[("ws2812b", 18, 461)]);
    let config = output("ttyUSB0", "model = 'nano'", &strands);
    let mut rig =
        Rig::start_with(&config, "uno", &["--lockstep", "1", "--bridge", "ft232r"], strands);
    let (fps, _) = measure("Nano with an FT232R, 461 WS2812B", &mut rig);
    assert!(fps >= 25.0, "{fps}");
}

#[test]
fn a_mega_shows_48_walgreens_strands_in_parallel() {
    let strands: Vec<_> = (1..=48).map(|port| ("walgreens", port, 30)).collect();
    let mut rig = Rig::start("mega2560", &["--lockstep", "2"], patch(&strands));
    let (fps, shown) = measure("Mega, 48 x 30 Walgreens", &mut rig);
    assert!(fps >= 60.0, "{fps}");
    assert_in_parallel(&shown);
}

#[test]
fn the_lightboard_passes_20_fps_with_smooth_dimming() {
    let (config, strands) = lightboard();
    let config = config.replace("chip = \"ge\"", "chip = \"ge\", dimming = \"smooth\"");
    let mut rig = Rig::start_with(&config, "mega2560", &["--lockstep", "2"], strands);
    play_all_frames(&mut rig);
    let mut shown = rig.strands[0].shown(&rig.board.waves);
    shown.retain(crate::rig::is_lit);
    let fps = rate("Mega, the lightboard, smooth", &rig, &shown);
    assert!(fps >= 20.0, "{fps}");
    assert_eq!(rig.board.overruns, 0);
}

//! Damage, hangs and restarts.

use crate::emulator::Emulator;
use crate::show::Show;
use crate::strand::{Received, Strand};

const PIXELS: usize = 400;

/// Changes of the pins, for one strand, to some way into its third frame.
fn partway_through_the_third_frame() -> String {
    ((2 * PIXELS + 50) * 24 * 2).to_string()
}

/// What the strand has got from the one frame that was cut short on.
fn from_the_cut(show: &Show, strand: &Strand) -> Vec<Received> {
    let is_whole = |frame: &Received| frame.channels.len() == strand.channel_count();
    strand.received(show.wave(strand)).into_iter().skip_while(is_whole).collect()
}

/// Everything that the strand has got is darkness or a frame of the console's. One of them stops
/// early, between two pixels.
fn assert_only_one_was_cut(show: &Show, strand: &Strand) {
    let mut allowed: Vec<Vec<u8>> = show.sent(strand).into_keys().collect();
    allowed.push(vec![0; strand.channel_count()]);
    let received = strand.received(show.wave(strand));
    for Received { channels, at_ns } in &received {
        let is_right = allowed.iter().any(|whole| whole.starts_with(channels));
        assert!(is_right && channels.len() % 3 == 0, "a wrong frame at {at_ns} ns");
    }
    let cut = received.iter().filter(|frame| frame.channels.len() < strand.channel_count());
    assert_eq!(cut.count(), 1);
}

#[test]
fn corrupted_bytes_cost_frames_but_show_nothing_wrong() {
    let strands =
        [Strand::new(1, "ws2812b", 60), Strand::new(2, "ge", 5), Strand::new(3, "ws2812b", 35)];
    // This spoils more than half of the frames, and some of the answers.
    let mut show = Show::start(&strands, &["--corrupt", "400"]);
    show.play(20);
    show.assert_in_step(20);
    kit::wait_for("a count of the damage", || (show.retries() >= 5).then_some(()));

    let last = show.send_next_frame();
    show.watch_until("the last frame, which no other follows", |show| {
        show.shown(&strands[0]).last().unwrap().frame == last
    });
}

#[test]
fn the_watchdog_restarts_a_hung_board_and_the_node_picks_it_up() {
    let strand = Strand::new(1, "ws2812b", PIXELS);
    let mut show = Show::start(&[strand], &["--freeze-after", &partway_through_the_third_frame()]);
    show.play_until("frames after the restart", |show| from_the_cut(show, &strand).len() > 3);
    assert_only_one_was_cut(&show, &strand);
    assert_eq!(show.emulator.process.log().matches("restarted by the watchdog").count(), 1);
    let frames = from_the_cut(&show, &strand);
    assert!(show.sent(&strand).contains_key(&frames[3].channels));
    assert!(frames[1].at_ns - frames[0].at_ns > 900_000_000);
}

#[test]
fn a_frame_that_the_processor_was_late_for_starts_again_from_its_first_pixel() {
    let strand = Strand::new(1, "ws2812b", PIXELS);
    let freeze = ["--freeze-after", &partway_through_the_third_frame(), "--freeze-ms", "5"];
    let mut show = Show::start(&[strand], &freeze);
    show.play_until("frames after the pause", |show| from_the_cut(show, &strand).len() > 2);
    assert_only_one_was_cut(&show, &strand);
    let frames = from_the_cut(&show, &strand);
    assert!(frames[1].channels.starts_with(&frames[0].channels));
    assert!(!show.emulator.process.log().contains("watchdog"));
}

#[test]
fn a_pause_shorter_than_the_queue_leaves_no_trace() {
    let strand = Strand::new(1, "ws2812b", PIXELS);
    let freeze = ["--freeze-after", &partway_through_the_third_frame(), "--freeze-ms", "2"];
    let mut show = Show::start(&[strand], &freeze);
    show.play(4);
    assert!(show.emulator.process.log().contains("frozen"));
}

#[test]
fn a_board_that_is_plugged_in_again_carries_on() {
    let strands = [Strand::new(1, "ws2812b", 30), Strand::new(2, "ge", 8)];
    let mut show = Show::start(&strands, &[]);
    show.play(2);
    show.emulator.process.signal(kit::process::Signal::SIGTERM);
    assert!(show.emulator.process.wait().success());
    // The second time with no boot ROM, as rp2040js comes.
    show.emulator = Emulator::start(&show.devices, &["--no-rom"]);
    show.play(2);
    show.assert_in_step(2);
}

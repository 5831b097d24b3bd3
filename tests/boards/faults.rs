//! Noise, unplugging and resets. Times are the board's, which never run ahead of the node's.

use kit::process::Signal;

use crate::rig::{Rig, output};
use crate::simulator::Simulator;
use crate::strand::{Strand, patch};

const THREE_SECONDS_NS: u64 = 3_000_000_000;

fn ge_strands(ports: usize, bulbs: usize) -> Vec<Strand> {
    patch(&(1..=ports).map(|port| ("ge", port, bulbs)).collect::<Vec<_>>())
}

#[test]
fn with_one_byte_in_20000_corrupted_no_wrong_colour_is_shown() {
    let mut rig = Rig::start("mega2560", &["--corrupt", "20000"], ge_strands(48, 24));
    let shown = rig.play(80);
    assert!(shown[0].windows(2).all(|pair| pair[1].at_ns - pair[0].at_ns < THREE_SECONDS_NS));
    assert!(rig.counter("retries") > 0, "no frame was damaged");
    rig.wait_until_right();
}

#[test]
fn a_damaged_frame_is_sent_again_although_the_console_sends_no_more() {
    // Every other frame is damaged, and the board has room for only one.
    let mut rig = Rig::start("uno", &["--corrupt", "1500"], patch(&[("ws2812b", 1, 300)]));
    for _ in 0..10 {
        rig.desk.send_random();
        rig.wait_until_right();
    }
    rig.desk.verify(&rig.strands[0], &rig.board.waves);
    assert!(rig.counter("retries") > 0, "no frame was damaged");
}

#[test]
fn a_cable_that_damages_every_frame_is_reported() {
    let mut rig = Rig::start("uno", &["--corrupt", "100"], patch(&[("ws2812b", 1, 300)]));
    rig.desk
        .play_until(|| rig.node.log().contains("every frame reaches the board on board damaged"));
}

#[test]
fn a_board_unplugged_in_mid_frame_is_right_within_3_s_of_its_return() {
    let mut rig = Rig::start("uno", &["--unplug-after", "5000"], ge_strands(12, 12));
    rig.desk.play_until(|| !rig.board.process.is_running());
    rig.board.catch_up();
    for strand in &rig.strands {
        assert!(!rig.desk.verify(strand, &rig.board.waves).is_empty());
    }
    rig.node.wait_for_log("was unplugged");

    // The console has stopped, so the frame must be the node's own doing.
    rig.board = Simulator::plug_in("uno", &rig.device(), &["--boot-ms", "1000"]);
    rig.wait_until_right();
    for strand in &rig.strands {
        assert!(rig.desk.verify(strand, &rig.board.waves)[0].at_ns < THREE_SECONDS_NS);
    }
    rig.node.wait_for_log("is working");
}

#[test]
fn a_board_that_resets_is_configured_again_within_3_s() {
    let mut rig = Rig::start("uno", &["--boot-ms", "1000"], ge_strands(2, 12));
    rig.play(3);
    let resets = rig.board.before_resets.len();
    rig.board.process.signal(Signal::SIGUSR1);
    rig.desk.play_until(|| {
        rig.board.catch_up();
        rig.board.before_resets.len() > resets
    });
    let reset_ns = rig.board.before_resets[resets][0].end_ns;
    assert!(rig.play(3)[0][0].at_ns < reset_ns + THREE_SECONDS_NS);
    rig.node.wait_for_log("restarted");
}

#[test]
fn a_mega_that_resets_into_its_boot_loader_in_a_show_is_got_out_of_it() {
    // Its boot loader stays for as long as the node's bytes keep coming.
    let mut rig = Rig::start("mega2560", &["--boot-ms", "1000"], ge_strands(2, 12));
    rig.play(3);
    let resets = rig.board.before_resets.len();
    rig.board.process.signal(Signal::SIGUSR1);
    rig.desk.play_until(|| {
        rig.board.has_shown(&rig.strands[0], 3) && rig.board.before_resets.len() > resets
    });
}

#[test]
fn a_board_that_ignores_the_node_for_3_s_is_not_reset_over_and_over() {
    let mut rig = Rig::start("uno", &["--boot-ms", "3000"], ge_strands(1, 5));
    rig.play(2);
    assert_eq!(rig.board.before_resets.len(), 2);
}

#[test]
fn the_same_firmware_finds_a_lower_baud_rate() {
    for baud in [500_000, 250_000] {
        let strands = ge_strands(2, 10);
        Rig::start_with(&output("board", &format!("baud = {baud}"), &strands), "uno", &[], strands)
            .play(5);
    }
}

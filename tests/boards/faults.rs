//! Noise, unplugging and resets. Times are the board's, which never run ahead of the node's.

use kit::node::Machine;
use kit::process::Signal;
use kit::wait_for;

use crate::far_end::{FarEnd, start_spied_on};
use crate::rig::{Desk, Rig, output};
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

/// Presses reset, and returns how long the strand then goes without a lit frame.
fn outage_ns(rig: &mut Rig, is_console_sending: bool) -> u64 {
    let resets = rig.board.before_resets.len();
    rig.board.process.signal(Signal::SIGUSR1);
    wait_for("the lights", || {
        if is_console_sending {
            rig.desk.send_random();
        }
        let is_back = rig.board.has_shown(&rig.strands[0], 1);
        (is_back && rig.board.before_resets.len() > resets).then_some(())
    });
    let reset_ns = rig.board.before_resets[resets][0].end_ns;
    rig.desk.verify(&rig.strands[0], &rig.board.waves)[0].at_ns - reset_ns
}

#[test]
fn a_mega_that_resets_into_its_boot_loader_is_back_within_3_s() {
    // Its boot loader stays for as long as bytes keep coming, and here even a refresh reaches it.
    let mut rig = Rig::start("mega2560", &["--boot-ms", "1250"], ge_strands(2, 12));
    rig.play(3);
    for is_console_sending in [true, false] {
        rig.wait_until_right();
        // A busy machine may hold the node up while the board's time goes on, but not every time.
        let is_in_time = |_| {
            let outage_ns = outage_ns(&mut rig, is_console_sending);
            println!("back after {outage_ns} ns");
            outage_ns < THREE_SECONDS_NS
        };
        assert!((0..3).any(is_in_time));
    }
}

#[test]
fn bytes_that_the_bridge_kept_from_before_do_not_make_the_node_wake_the_boot_loader() {
    let strands = ge_strands(1, 5);
    let is_lit_at_its_first_opening = |_| {
        let machine = Machine::new(&output("board", "", &strands));
        let mut board =
            Simulator::plug_in("mega2560", &machine.path("board"), &["--boot-ms", "600"]);
        wait_for("the firmware to speak", || {
            board.catch_up();
            (board.now_ns > 650_000_000).then_some(())
        });
        let node = machine.start();
        Desk::new(&strands).play_until(|| board.has_shown(&strands[0], 1));
        board.before_resets.len() == 2 && !node.log().contains("ERROR")
    };
    // A simulator that is held up delivers those bytes later than a real bridge could.
    assert!((0..3).any(is_lit_at_its_first_opening));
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

#[test]
fn an_ft232r_is_told_not_to_hold_the_board_s_answers() {
    let machine = Machine::new(&output("board", "", &ge_strands(1, 5)));
    let _bridge = FarEnd::plug_in(&machine.path("board"), |_, _| {});
    let (_node, log) = start_spied_on(machine);
    wait_for("the request", || std::fs::read_to_string(&log).ok()?.find("low-latency"));
}

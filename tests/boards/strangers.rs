//! What the node says when the device is not the board that it wants.

use kit::node::Machine;
use pixelbridge_link::avr::UNO;
use pixelbridge_link::{Kind, Status, framing};

use crate::far_end::FarEnd;
use crate::rig::{Rig, output};
use crate::strand::patch;

/// The error for a device that gives `answer` to whatever it is sent.
fn complaint_about(answer: impl Fn(&[u8]) -> Vec<u8> + Send + 'static) -> String {
    let machine = Machine::new(&output("board", "", &patch(&[("ge", 1, 5)])));
    let _device = FarEnd::plug_in(&machine.path("board"), move |heard, port| {
        port.write_all(&answer(heard)).unwrap()
    });
    machine.start().wait_for_log("ERROR")
}

fn complaint_about_an_uno(keys: &str, strand: (&'static str, usize, usize)) -> String {
    let strands = patch(&[strand]);
    Rig::start_with(&output("board", keys, &strands), "uno", &[], strands)
        .node
        .wait_for_log("ERROR")
}

fn description(version: u8) -> Vec<u8> {
    let mut bytes = Vec::new();
    framing::encode(Kind::Description, 1, &[version, 9, 9], |byte| bytes.push(byte));
    bytes
}

#[track_caller]
fn assert_says(line: &str, words: &str) {
    assert!(line.contains(words), "{line:?} lacks {words:?}");
}

#[test]
fn silence() {
    assert_says(&complaint_about(|_| Vec::new()), "nothing answers on board");
}

#[test]
fn a_sketch_that_prints() {
    assert_says(
        &complaint_about(|_| b"Temperature: 21 C\r\n".to_vec()),
        "is running another sketch",
    );
}

#[test]
fn a_sketch_that_echoes() {
    assert_says(&complaint_about(<[u8]>::to_vec), "is running another sketch");
}

#[test]
fn garbage() {
    assert_says(&complaint_about(|_| vec![0x80, 0xF8, 0, 0xFE]), "garbage at 1000000 baud");
}

#[test]
fn a_baud_rate_that_the_firmware_does_not_try() {
    assert_says(
        &complaint_about_an_uno("baud = 115200", ("ge", 1, 5)),
        "does not listen at 115200",
    );
}

#[test]
fn an_old_link_version() {
    assert_says(&complaint_about(|_| description(0)), "old firmware: link version 0");
}

#[test]
fn a_newer_link_version() {
    assert_says(&complaint_about(|_| description(2)), "link version 2, which is newer");
}

#[test]
fn a_board_that_answers_but_never_finishes_a_frame() {
    let line = complaint_about(|heard| {
        let stuck = Status { window: 1, pending: 1, ..Status::default() };
        let mut answers = Vec::new();
        for message in heard.split(|&byte| byte == 0) {
            let &[_, kind, number, ..] = message else { continue };
            let (kind, payload) = match Kind::from_byte(kind) {
                Some(Kind::Hello) => (Kind::Description, &UNO.to_bytes()[..]),
                _ => (Kind::Status, &stuck.to_bytes()[..]),
            };
            framing::encode(kind, number, payload, |byte| answers.push(byte));
        }
        answers
    });
    assert_says(&line, "has stopped answering");
}

#[test]
fn another_model() {
    let line = complaint_about_an_uno("model = 'mega2560'", ("ge", 1, 5));
    assert_says(&line, "is an Uno, but `model` says that it is a Mega 2560");
}

#[test]
fn a_board_too_small_for_its_strands() {
    assert_says(
        &complaint_about_an_uno("", ("ws2812b", 1, 500)),
        "need 1515 bytes, and an Uno holds 1400",
    );
}

#[test]
fn a_missing_device_and_then_a_plain_file() {
    let node = Machine::new(&output("board", "", &patch(&[("ge", 1, 5)]))).start();
    node.wait_for_log("board does not exist");
    node.machine.write("board", "keep me");
    node.wait_for_log("board is not a serial port");
    assert_eq!(std::fs::read(node.machine.path("board")).unwrap(), b"keep me");
}

#[test]
fn a_board_that_another_node_has() {
    let mut rig = Rig::start("uno", &[], patch(&[("ge", 1, 5)]));
    rig.play(1);
    let second = Machine::new(&output("board", "", &rig.strands));
    std::os::unix::fs::symlink(rig.device(), second.path("board")).unwrap();
    kit::net::Host::create().run(|| second.start().wait_for_log("board is in use"));
    rig.play(5);
}

//! SIGHUP.

use kit::net::{ART_NET, Console};
use kit::node::{Node, spi_strand};
use kit::packet::{art_dmx, sacn};
use kit::process::Signal;

use crate::repeat_until;

fn lit(config: &str) -> Node {
    let node = Node::start(config);
    // An Art-Net source stays live for 10 s, long enough for a slow machine's reloads.
    Console::local().send(ART_NET, &art_dmx(1, 0, &[200; 9]));
    node.spi(0).wait_until(|transfer| transfer.bytes.contains(&200));
    node
}

fn strand(bus: u8, pixels: usize, keys: &str) -> String {
    spi_strand(bus, "ws2801", pixels, &format!("universe = 1\n{keys}"))
}

#[test]
fn a_good_file_applies_with_no_dark_frame_and_a_bad_one_changes_nothing() {
    let node = lit(&strand(0, 1, ""));
    node.reload(&strand(0, 1, "brightness = 50"));
    node.spi(0).wait_for(&[100; 3]);
    node.reload(&strand(0, 1, "brightnes = 10"));
    node.wait_for_log("did you mean `brightness`");
    node.spi(0).next(1);
    assert_eq!(node.spi(0).frames(), [[0; 3], [200; 3], [100; 3]]);
}

#[test]
fn only_the_pixels_that_are_no_longer_configured_go_dark() {
    let node = lit(&strand(0, 2, ""));
    node.reload(&strand(0, 3, ""));
    node.spi(0).wait_for(&[200; 9]);
    node.reload(&strand(0, 1, ""));
    node.spi(0).wait_for(&[200; 3]);
    node.reload(&strand(1, 1, ""));
    node.spi(1).wait_for(&[200; 3]);
    node.spi(0).wait_for(&[0; 3]);
    let shortened = [&[200; 3][..], &[0; 6]].concat();
    assert_eq!(
        node.spi(0).frames(),
        [&[0; 6][..], &[200; 6], &[200; 9], &shortened, &[200; 3], &[0; 3]]
    );
}

#[test]
fn new_universes_and_ports_are_listened_to() {
    let (node, console) = (lit(&strand(0, 1, "")), Console::local());
    let moved = spi_strand(0, "ws2801", 1, "universe = 7");
    node.reload(&moved);
    repeat_until(&node.spi(0), &[7; 3], |sequence| {
        console.multicast(7, &sacn(7, sequence, &[7; 3]))
    });
    node.reload(&format!("[input.sacn]\nport = 6000\n{moved}"));
    repeat_until(&node.spi(0), &[8; 3], |sequence| console.send(6000, &sacn(7, sequence, &[8; 3])));
}

#[test]
fn pixels_go_dark_when_the_new_strand_is_too_long_for_the_bus() {
    let mut node = lit(&strand(0, 3, ""));
    node.reload(&strand(0, 2000, ""));
    node.spi(0).wait_for(&[0; 9]);
    node.signal(Signal::SIGTERM);
    assert!(node.wait().success());
    assert_eq!(node.spi(0).frames(), [[0; 9], [200; 9], [0; 9]]);
}

#[test]
fn the_master_brightness_of_a_new_file_dims_the_standing_frame() {
    let node = lit(&format!("[node]\nbrightness = 100\n{}", strand(0, 1, "")));
    node.reload(&format!("[node]\nbrightness = 50\n{}", strand(0, 1, "")));
    node.spi(0).wait_for(&[100; 3]);
    assert_eq!(node.spi(0).frames(), [[0; 3], [200; 3], [100; 3]]);
}

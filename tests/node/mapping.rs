//! Channels to pixels, in the cases that have tripped other controllers. WS2801's bytes are its levels.

use kit::Random;
use kit::decode::one_wire;
use kit::net::{ART_NET, Console, DDP, SACN};
use kit::node::{Node, spi_strand};
use kit::packet::{art_dmx, ddp, sacn};

fn strand(pixels: usize, keys: &str) -> (Node, Console) {
    (Node::start(&spi_strand(0, "ws2801", pixels, keys)), Console::local())
}

#[test]
fn pixel_171_is_where_the_universe_size_says() {
    let (first, second) = (Random(1).bytes(512), [1, 2, 3]);
    for (key, size) in [("", 510), ("universe_size = 512", 512)] {
        let (node, console) = strand(171, &format!("universe = 1\n{key}"));
        console.send(SACN, &sacn(1, 0, &first));
        console.send(SACN, &sacn(2, 0, &second));
        node.spi(0).wait_for(&[&first[..size], &second].concat()[..513]);
    }
}

#[test]
fn all_340_pixels_light_from_510_slots_and_from_512() {
    let (node, console) = strand(340, "universe = 1");
    for (level, slots) in [(254, 510), (255, 512)] {
        (1..=2)
            .for_each(|universe| console.send(SACN, &sacn(universe, level, &vec![level; slots])));
        node.spi(0).wait_for(&[level; 1020]);
    }
}

#[test]
fn art_net_universe_zero_is_shown() {
    let (node, console) = strand(1, "universe = 0");
    console.send(ART_NET, &art_dmx(0, 0, &[1, 2, 3]));
    node.spi(0).wait_for(&[1, 2, 3]);
}

#[test]
fn universes_may_come_in_any_order() {
    let (node, console) = strand(7 * 170, "universe = 1");
    let picture = Random(2).bytes(7 * 510);
    for universe in [3, 1, 7, 2, 5, 4, 6] {
        console.send(SACN, &sacn(universe as u16, 0, &picture[(universe - 1) * 510..][..510]));
    }
    node.spi(0).wait_for(&picture);
}

#[test]
fn a_long_burst_is_shown_to_its_last_universe() {
    let (node, console) = strand(300, "universe = 1\nuniverse_size = 3");
    for frame in 1..=3 {
        let picture = Random(frame.into()).bytes(300 * 3);
        for (universe, pixel) in (1..).zip(picture.chunks(3)) {
            console.send(SACN, &sacn(universe, frame, pixel));
        }
        node.spi(0).wait_for(&picture);
    }
}

#[test]
fn chained_strands_each_keep_their_own_settings() {
    let second = "[[strand]]\nname = 'b'\noutput = 'spi0'\nchip = 'ws2801'\npixels = 2\nuniverse = 1\n\
                  reverse = true\norder = 'bgr'\nnulls = 1\nbrightness = 50";
    let (node, console) = strand(1, &format!("universe = 1\nchannel = 7\nend_nulls = 1\n{second}"));
    console.send(SACN, &sacn(1, 0, &[2, 4, 6, 8, 10, 12, 7, 8, 9]));
    node.spi(0).wait_for(&[7, 8, 9, 0, 0, 0, 0, 0, 0, 6, 5, 4, 3, 2, 1]);
}

#[test]
fn the_configuration_and_not_the_ddp_data_type_sets_the_pixel_width() {
    let node = Node::start(&spi_strand(0, "sk6812-rgbw", 2, "ddp_channel = 1"));
    Console::local().send(DDP, &ddp(0, &[255, 0, 0, 0, 255, 0, 0, 0], true));
    node.spi(0).wait_until(|transfer| {
        let frames = one_wire::frames("sk6812-rgbw", &transfer.wave(250_000_000, false)).unwrap();
        frames[0].bytes == [0, 255, 0, 0, 0, 255, 0, 0]
    });
}

#[test]
fn ddp_is_shown_without_a_push_and_in_a_datagram_of_any_length() {
    let (node, console) = strand(1300, "ddp_channel = 1");
    console.send(DDP, &ddp(0, &[9; 1440], false));
    node.spi(0).wait_for(&[&[9; 1440][..], &[0; 2460]].concat());
    console.send(DDP, &ddp(0, &[8; 20_000], false));
    node.spi(0).wait_for(&[8; 3900]);
}

#[test]
fn a_kept_channel_number_is_shown_or_explained() {
    let (node, console) = strand(1, "ddp_channel = 3001");
    console.send(DDP, &ddp(3000, &[1, 2, 3], true));
    node.spi(0).wait_for(&[1, 2, 3]);
    drop(node);

    let (node, console) = strand(1, "ddp_channel = 1");
    console.send(DDP, &ddp(3000, &[1, 2, 3], true));
    assert!(node.wait_for_log("Keep Channel Numbers").contains("ddp_channel = 3001"));
    assert_eq!(node.spi(0).frames(), [[0; 3]]);
}

#[test]
fn a_strand_goes_black_by_itself_when_its_data_stops() {
    let (node, console) = strand(1, "universe = 1\non_loss = 'black'\nloss_timeout = 1.5");
    let bus = node.spi(0);
    console.send(ART_NET, &art_dmx(1, 0, &[255, 0, 0]));
    kit::wait_for("red, then black", || {
        (bus.frames() == [[0; 3], [255, 0, 0], [0; 3]]).then_some(())
    });
}

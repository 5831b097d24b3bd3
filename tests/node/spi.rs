//! The SPI device, and what goes wrong with it.

use std::time::Duration;

use kit::decode::one_wire;
use kit::net::{Console, SACN};
use kit::node::{Machine, Node, spi_strand};
use kit::packet::sacn;
use kit::process::{Signal, output};

fn with_output_key(config: &str, key: &str) -> String {
    config.replace("type = \"spi\"", &format!("type = \"spi\"\n{key}"))
}

#[test]
fn a_missing_device_is_reported_once_delays_no_other_and_is_picked_up() {
    let machine =
        Machine::new(&[0, 1].map(|bus| spi_strand(bus, "ws2801", 1, "universe = 1")).concat());
    std::fs::remove_file(machine.path("dev/spidev0.0")).unwrap();
    let node = machine.start();
    assert!(node.wait_for_log("/dev/spidev0.0 does not exist").contains("dtparam=spi=on"));
    Console::local().send(SACN, &sacn(1, 0, &[1, 2, 3]));
    node.spi(1).wait_for(&[1, 2, 3]);
    node.spi(1).next(2);

    node.machine.write("dev/spidev0.0", "");
    node.spi(0).wait_for(&[1, 2, 3]);
    node.wait_for_log("`spi0` is working");
    assert_eq!(node.log().matches("does not exist").count(), 1);
}

#[test]
fn a_frame_past_bufsiz_is_never_split_and_the_error_gives_the_cure() {
    let machine = Machine::new(&spi_strand(0, "ws2812b", 900, "universe = 1"));
    let checked = output(&mut machine.command(&["check"]));
    let node = machine.start();
    for message in [checked, node.wait_for_log("bufsiz")] {
        assert!(
            message.contains("11016 bytes") && message.contains("`spidev.bufsiz=65536`"),
            "{message}"
        );
        assert!(message.contains("cmdline.txt"));
    }
    assert!(node.spi(0).transfers().is_empty());

    node.machine.set_spi_buffer(11_016);
    node.spi(0).wait_until(|transfer| transfer.bytes.len() == 11_016);
}

#[test]
fn an_unpinned_core_clock_is_named_at_start_up() {
    for (model, boot, chip, is_warned) in [
        ("3 Model B Rev 1.2", "dtparam=spi=on", "ws2812b", true),
        ("3 Model B Rev 1.2", "#core_freq=250\n[pi4]\ncore_freq=250", "ge", true),
        ("3 Model B Rev 1.2", "core_freq=250", "ws2812b", false),
        ("3 Model B Rev 1.2", "", "apa102", false),
        ("4 Model B Rev 1.4", "core_freq=500", "ws2812b", true),
        ("5 Model B Rev 1.0", "", "ws2812b", false),
    ] {
        let machine = Machine::new(&spi_strand(0, chip, 1, "universe = 1"));
        machine.write("proc/device-tree/model", format!("Raspberry Pi {model}\0"));
        machine.write("boot/firmware/config.txt", boot);
        assert_eq!(
            machine.start().log().contains("core_freq"),
            is_warned,
            "{model}, {boot}, {chip}"
        );
    }
}

#[test]
fn invert_turns_the_line_over() {
    let node = Node::start(&with_output_key(
        &spi_strand(0, "ws2811", 1, "universe = 1\nidle = '#010203'"),
        "invert = true",
    ));
    node.spi(0).wait_until(|transfer| {
        let mut shifted = transfer.clone();
        shifted.bytes.iter_mut().for_each(|byte| *byte = !*byte);
        one_wire::frames("ws2811", &shifted.wave(250_000_000, false)).unwrap()[0].bytes == [1, 2, 3]
    });
}

#[test]
fn speed_hz_sets_the_clock_and_keep_clocking_keeps_it_running() {
    let config = spi_strand(0, "lpd6803", 1, "universe = 1");
    let node = Node::start(&with_output_key(&config, "speed_hz = 250000\nkeep_clocking = true"));
    // At the usual refresh rate this many would never come.
    assert!(node.spi(0).next(200).iter().all(|transfer| transfer.hz == 250_000));
}

#[test]
fn ws2801_gets_its_latch_time_however_fast_frames_come() {
    let (node, console) =
        (Node::start(&spi_strand(0, "ws2801", 1, "universe = 1")), Console::local());
    for level in 1..=200 {
        console.send(SACN, &sacn(1, level, &[level; 3]));
        std::thread::sleep(Duration::from_micros(200));
    }
    node.spi(0).wait_for(&[200; 3]);
    assert!(
        node.spi(0)
            .transfers()
            .windows(2)
            .all(|pair| pair[1].at - pair[0].at >= Duration::from_millis(1))
    );
}

#[test]
fn sigterm_and_ctrl_c_darken_every_bus_and_exit_zero() {
    for signal in [Signal::SIGTERM, Signal::SIGINT] {
        let config =
            [0, 1, 3].map(|bus| spi_strand(bus, "ws2801", 1, "universe = 1\nidle = 'white'"));
        let mut node = Node::start(&config.concat());
        [0, 1, 3].into_iter().for_each(|bus| drop(node.spi(bus).wait_for(&[255; 3])));
        node.signal(signal);
        assert!(node.wait().success());
        for bus in [0, 1, 3] {
            assert_eq!(node.spi(bus).frames(), [[0; 3], [255; 3], [0; 3]]);
        }
    }
}

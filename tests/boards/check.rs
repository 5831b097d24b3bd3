//! What is known before a board is plugged in: `check`, and the firmware's own build.

use std::process::Command;

use kit::node::Machine;
use kit::process;

use crate::rig::output;
use crate::strand::patch;

type Strands<'a> = &'a [(&'static str, usize, usize)];

fn check(keys: &str, strands: Strands) -> String {
    process::output(&mut Machine::new(&output("b", keys, &patch(strands))).command(&["check"]))
}

#[test]
fn impossible_wiring_is_refused_at_its_line_with_the_numbers() {
    let cases: [(&str, Strands, &str, &str); 9] = [
        ("model = 'pico2'", &[("ge", 1, 5)], "model = 'pico2'", "a Pico 2 is not supported"),
        (
            "model = 'nano'",
            &[("ge", 1, 5), ("tm1814", 7, 5)],
            "chip = 'tm1814'",
            "an Uno cannot drive tm1814 beside ge bulbs",
        ),
        (
            "model = 'uno'",
            &[("ge", 19, 5)],
            "port = 19",
            "an Uno has ports 1 to 18, and no port 19",
        ),
        ("model = 'uno'", &[("ws2801", 18, 5)], "clock_port = 19", "no port 19"),
        (
            "model = 'uno'",
            &[("ws2812b", 1, 462)],
            "pixels = 462",
            "need 1401 bytes, and an Uno holds 1400",
        ),
        (
            "model = 'pico'",
            &[("apa102", 1, 5)],
            "chip = 'apa102'",
            "an SPI bus or a Mega 2560 or an Uno",
        ),
        ("model = 'pico'", &[("ws2811", 1, 30_000)], "pixels = 30000", "needs 90000 bytes"),
        ("model = 'uno'\nbaud = 9600", &[("ge", 1, 5)], "baud = 9600", "1000000, 500000 or 250000"),
        (
            "",
            &[("ge", 49, 5)],
            "port = 49",
            "no board can drive this: a Mega 2560 has ports 1 to 48",
        ),
    ];
    for (keys, strands, line, cause) in cases {
        let error = process::refusal(
            &mut Machine::new(&output("b", keys, &patch(strands))).command(&["check"]),
        );
        assert!(error.contains(line) && error.contains(cause), "{error}");
    }
}

#[test]
fn two_wires_cannot_share_a_clock() {
    let config = output("b", "", &patch(&[("ws2801", 1, 5), ("ws2801", 3, 5)]));
    let machine = Machine::new(&config.replace("clock_port = 4", "clock_port = 2"));
    let error = process::refusal(&mut machine.command(&["check"]));
    assert!(error.contains("port 2 is already the clock for port 1"), "{error}");
}

#[test]
fn each_strand_s_pin_is_named_as_on_the_board() {
    let cases = [
        ("mega2560", [(1, "D22"), (16, "D13"), (33, "A8"), (48, "D42")]),
        ("uno", [(1, "D8"), (7, "A0"), (13, "D2"), (18, "D7")]),
        ("pico", [(1, "GP0"), (8, "GP7"), (9, "GP8"), (16, "GP15")]),
    ];
    for (model, pins) in cases {
        let report = check(&format!("model = '{model}'"), &pins.map(|(port, _)| ("ge", port, 5)));
        let named = report.lines().skip(2).take(4).map(|row| row.rsplit(' ').next().unwrap());
        assert!(named.eq(pins.map(|(_, name)| name)), "{report}");
    }
}

#[test]
fn what_limits_the_frame_rate_is_named() {
    let sixteen: Vec<_> = (1..=16).map(|port| ("ws2812b", port, 250)).collect();
    let cases: [(&str, Strands, &str); 4] = [
        ("model = 'pico'", &sixteen, "41 fps, limited by USB\n"),
        ("model = 'pico'", &[("ws2812b", 1, 1024)], "32 fps, limited by the wire"),
        ("model = 'mega2560'", &[("ge", 1, 63)], "21 fps, limited by the wire"),
        (
            "model = 'mega2560'\nbaud = 250000",
            &[("ws2812b", 1, 100)],
            "81 fps, limited by the serial link",
        ),
    ];
    for (keys, strands, expected) in cases {
        let report = check(keys, strands);
        assert!(report.contains(expected), "{report}");
    }
}

#[test]
fn the_bridge_is_told_from_the_device_s_name_and_is_otherwise_taken_to_be_slow() {
    let strands = patch(&(1..=8).map(|port| ("ws2812b", port, 100)).collect::<Vec<_>>());
    for (device, expected) in [
        (
            "usb-Arduino__www.arduino.cc__0042_1-if00",
            "26 fps, limited by the serial link (through its 16U2 bridge)",
        ),
        ("ttyACM0", "26 fps, limited by the serial link (assuming a genuine Arduino's 16U2"),
        ("usb-1a86_USB_Serial-if00-port0", "41 fps, limited by the serial link\n"),
        ("link", "41 fps, limited by the serial link\n"),
    ] {
        let machine = Machine::new(&output(device, "model = 'mega'", &strands));
        machine.write("ttyUSB0", "");
        std::os::unix::fs::symlink("ttyUSB0", machine.path("link")).unwrap();
        let report = process::output(&mut machine.command(&["check"]));
        assert!(report.contains(expected), "{report}");
    }
}

#[test]
fn picos_that_are_not_plugged_in_are_taken_to_share_one_bus() {
    let strands = patch(&(1..=16).map(|port| ("ws2812b", port, 250)).collect::<Vec<_>>());
    let config = ["a", "b", "c"].map(|name| output(name, "model = 'pico'", &strands)).concat();
    let report = process::output(&mut Machine::new(&config).command(&["check"]));
    let promise = "21 fps, limited by USB (on a bus that it may share";
    assert_eq!(report.matches(promise).count(), 3, "{report}");
}

#[test]
fn the_build_fails_if_the_stack_could_reach_the_buffers() {
    // The variables fit in this much, and the stack does not.
    let mut command = Command::new("python3");
    command.arg(kit::repo("firmware/avr/check_ram.py")).arg(kit::repo("target/firmware/uno.elf"));
    let error = process::refusal(command.args(["--ram", "1700", "--return-address", "2"]));
    assert!(error.contains("of stack, in 1700 of RAM"), "{error}");
}

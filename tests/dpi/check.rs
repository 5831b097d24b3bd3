//! What `check` says of a DPI output.

use kit::node::{Machine, spi_strand};
use kit::process::{output, refusal};

pub fn hat(keys: &str, strands: &[&str]) -> String {
    let strand = |(index, keys): (usize, &&str)| {
        let unless_given = |key: &str, line| if keys.contains(key) { "" } else { line };
        format!(
            "[[strand]]\nname = \"s{index}\"\noutput = \"hat\"\nddp_channel = 1\n{}{}{keys}\n\n",
            unless_given("chip", "chip = \"ws2811\"\n"),
            unless_given("pixels", "pixels = 50\n"),
        )
    };
    let strands: String = strands.iter().enumerate().map(strand).collect();
    format!("[[output]]\nname = \"hat\"\ntype = \"dpi\"\n{keys}\n\n{strands}")
}

pub fn dmx(device: &str) -> String {
    format!("[[output]]\nname = \"fog\"\ntype = \"dmx\"\ndevice = \"{device}\"\nuniverse = 9\n\n")
}

#[track_caller]
fn assert_says(config: &str, words: &[&str]) {
    let said = output(&mut Machine::new(config).command(&["check"]));
    words.iter().for_each(|words| assert!(said.contains(words), "no {words:?} in:\n{said}"));
}

#[track_caller]
fn assert_refuses(config: &str, words: &[&str]) {
    let said = refusal(&mut Machine::new(config).command(&["check"]));
    words.iter().for_each(|words| assert!(said.contains(words), "no {words:?} in:\n{said}"));
}

#[test]
fn gives_each_ports_header_pin() {
    let two = ["port = 1", "port = 2"];
    assert_says(&hat("hat = \"PiHat\"", &two), &["GPIO18 (pin 12)", "GPIO19 (pin 35)"]);
    assert_says(&hat("hat = \"Pi_Zero_W_16\"", &["port = 24"]), &["GPIO19 (pin 35)"]);
    assert_says(&hat("hat = \"dpipixels-24\"", &two), &["GPIO14 (pin 8)", "GPIO23 (pin 16)"]);
    let latched = hat("pins = [4, 5]\nlatches = [27, 26]", &["port = 2", "port = 3"]);
    assert_says(&latched, &["GPIO5 (pin 29), bank 1", "GPIO4 (pin 7), bank 2"]);
}

#[test]
fn the_frame_rate_follows_the_longest_strand() {
    for (keys, rate) in [
        ("pixels = 800", 41),
        ("pixels = 821", 40),
        ("pixels = 1654", 20),
        ("pixels = 100", 300),
        ("pixels = 1", 450),
        ("pixels = 600\nchip = \"sk6812-rgbw\"", 41),
        ("pixels = 400\nchip = \"ucs8903\"", 41),
        ("pixels = 400\nchip = \"ws2811-400khz\"", 41),
    ] {
        let config = hat("hat = \"pihat\"", &[keys, "port = 2\npixels = 1"]);
        assert_says(&config, &[&format!("up to {rate} fps, limited by the longest strand")]);
    }
}

#[test]
fn refuses_wiring_that_cannot_be_with_its_cause_and_its_fix() {
    for (keys, strand, words) in [
        ("", "", ["does not say which pins", "hat = \"pihat\""]),
        ("hat = \"pihatt\"", "", ["pihatt", "`pins`"]),
        ("hat = \"pihat\"\npins = [4]", "", ["`pins` does not apply", "remove"]),
        ("hat = \"pihat\"\nlatches = [4]", "", ["`latches` does not apply", "remove"]),
        ("pins = []", "", ["`pins`", "[18, 19]"]),
        ("pins = [3]", "", ["3", "4 to 27"]),
        ("pins = [12, 35]", "", ["not places on the header", "for pin 35, write 19"]),
        ("pins = [4, 4]", "", ["GPIO4 (pin 7) is listed twice", "of its own"]),
        ("pins = [4]\nlatches = [4]", "", ["GPIO4 (pin 7) is listed twice", "of its own"]),
        ("pins = [4]\nlatches = [5, 6, 7, 8]", "", ["3 banks, not 4", "fewer"]),
        ("hat = \"pihat\"", "port = 3", ["no port 3: the last is 2", "lower port"]),
        ("hat = \"pihat\"", "pixels = 1655", ["at most 1654", "another port"]),
        ("hat = \"pihat\"", "chip = \"apa102\"", ["signal of apa102", "spi or a board"]),
        ("hat = \"pihat\"", "chip = \"ge\"", ["signal of ge", "spi or a board"]),
        ("hat = \"pihat\"", "chip = \"tm1814\"", ["rest high", "a board or an spi output"]),
    ] {
        assert_refuses(&hat(keys, &[strand]), &words);
    }
    let second =
        "[[output]]\nname = \"b\"\ntype = \"dpi\"\npins = [5]\ndevice = \"/dev/dri/card1\"\n";
    assert_refuses(&(hat("pins = [4]", &[""]) + second), &["one DPI, and output `hat` already"]);
}

#[test]
fn a_pin_that_spi_or_a_uart_needs_too_is_an_error_that_names_both() {
    let spi = |bus| spi_strand(bus, "ws2801", 10, "universe = 1");
    for (keys, other, words) in [
        ("pins = [4, 10]", spi(0), ["GPIO10 (pin 19) is port 2 of output `hat`", "`spi0`"]),
        ("pins = [7]", spi(0), ["GPIO7 (pin 26) is port 1", "SPI bus of output `spi0`"]),
        ("hat = \"pihat\"", spi(1), ["GPIO18 (pin 12) is port 1", "`spi1`"]),
        ("pins = [4]\nlatches = [14]", dmx("/dev/serial0"), ["GPIO14 (pin 8) is a latch", "`fog`"]),
        ("hat = \"dpipixels-24\"", dmx("/dev/ttyAMA0"), ["GPIO14", "UART of output `fog`"]),
    ] {
        assert_refuses(&(hat(keys, &[""]) + &other), &words);
    }
    // A hat's ports that have no strand leave their pins free.
    assert_says(&(hat("hat = \"rpi-28d\"", &[""]) + &spi(0)), &["is valid"]);
    assert_says(&(hat("hat = \"dpipixels-24\"", &[""]) + &dmx("/dev/ttyUSB0")), &["is valid"]);
}

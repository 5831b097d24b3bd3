mod errors;
mod reference;
mod values;

use super::*;
use crate::address::Universe;

const OUTPUT: &str = "[[output]]\nname = 'out'\ntype = 'virtual'\n";
const STRAND: &str =
    "[[strand]]\nname = 'roof'\noutput = 'out'\nchip = 'ws2812b'\npixels = 50\nuniverse = 1\n";

/// The usual file with one change. An empty `old` adds to the end.
fn edited(old: &str, new: &str) -> String {
    let text = format!("{OUTPUT}{STRAND}");
    assert!(text.contains(old));
    if old.is_empty() { text + new } else { text.replacen(old, new, 1) }
}

#[track_caller]
fn refused(text: &str, line: usize, words: &str) {
    let error = Config::parse(text, "show.toml").unwrap_err();
    let report = error.to_string();
    assert!(error.line == Some(line) && report.contains(words), "{report}");
    assert!(report.contains(&format!("show.toml:{line}:")) && report.contains("help:"), "{report}");
}

#[test]
fn a_slip_gets_its_line_and_the_nearest_right_name() {
    refused(&edited("pixels", "pixles"), 8, "did you mean `pixels`");
    refused(&edited("ws2812b", "ws2821b"), 7, "did you mean `ws2812b`");
    refused(&edited("'virtual'", "'virtaul'"), 3, "did you mean `virtual`");
    refused(&edited("output = 'out'", "output = 'outt'"), 6, "did you mean `out`");
    refused(&edited("[[strand]]", "[[strands]]"), 4, "did you mean `strand`");
    refused(&edited("", "[input.scan]"), 10, "did you mean `sacn`");
    refused(&edited("", "idle = 'rainbo'"), 10, "did you mean `rainbow`");
    refused(&edited("", "on_loss = 'blank'"), 10, "did you mean `black`");
}

#[test]
fn a_wrong_value_gets_the_range_or_the_type() {
    for (line, words) in [
        ("channel = 513", "from 1 to 512"),
        ("channel = 511", "universe_size = 512"),
        ("brightness = 101", "from 0 to 100"),
        ("brightness = 'half'", "must be a number"),
        ("gamma = nan", "from 0.1 to 10"),
        ("group = 0", "from 1 to"),
        ("nulls = -1", "from 0 to"),
        ("nulls = 1.5", "a whole number"),
        ("ddp_channel = 99999999999999999999", "from 1 to 4294967295"),
        ("reverse = 'maybe'", "true or false"),
        ("order = 'RGBW'", "each letter of \"GRB\" once"),
        ("order = 'RRB'", "each letter"),
        ("order = 'éééRGB'", "each letter"),
        ("white_balance = [100, 90]", "each colour"),
        ("dimming = 'smooth'", "for GE bulbs"),
        ("clock_port = 2", "for chips with a clock line"),
    ] {
        refused(&edited("", line), 10, words);
    }
    refused(&edited("pixels = 50\n", ""), 4, "has no `pixels`");
    refused(&edited("universe = 1", ""), 5, "add universe = 1");
    refused(&edited("'roof'", "\"a\\u001b[2J\""), 5, "control character");
    refused(&edited("'virtual'", "'virtual'\nbaud = 9600"), 4, "type is virtual");
    refused(&edited("'virtual'", "'spi'\ndevice = '/dev/ttyS0'"), 4, "/dev/spidev0.0");
    refused(&edited("", "[input.ddp]\nport = 5568"), 11, "both on port 5568");
}

#[test]
fn broken_toml_gets_a_hint() {
    refused(&edited("'roof'", "roof"), 5, "write name = \"roof\"");
    refused(&format!("```toml\n{}```", edited("", "")), 1, "remove the lines of ```");
    refused(&edited("", "pixels = 2"), 10, "each key once");
    refused(&edited("[[strand]]", "[strand]"), 4, "written as [[strand]]");
    refused(&edited("", "gamma = ["), 10, "not valid TOML");
}

#[test]
fn impossible_wiring_is_refused() {
    let second = |old, new| edited("", &STRAND.replace("roof", "tree").replace(old, new));
    refused(&second("ws2812b", "ws2811"), 13, "two chips on one wire");
    refused(&second("tree", "roof"), 11, "two strands are named");
    refused(&edited("", OUTPUT), 11, "two outputs are named");
    refused(&second("= 50", "= 13\nnulls = 1").replace("ws2812b", "ge"), 14, "64 GE bulbs");
    refused(&edited("ws2812b'", "ws2801'\nclock_port = 1"), 8, "already carries");
    refused(&edited("", "port = 2").replace("virtual", "spi"), 10, "only one port");
    refused(&edited("'virtual'", "'spi'\nspeed_hz = 1000000"), 4, "sets the clock");
    refused(&edited("= 50", "= 6000").replace("virtual", "spi"), 8, "at most 65532");
    refused(
        &edited("'virtual'", "'dmx'\ndevice = '/dev/ttyAMA0'\nuniverse = 1"),
        8,
        "takes no strands",
    );
    let same_bus =
        format!("{OUTPUT}{}", OUTPUT.replace("out'", "other'")).replace("virtual", "spi");
    refused(&same_bus, 4, "already uses /dev/spidev0.0");
}

#[test]
fn a_file_needs_a_strand_or_a_dmx_output() {
    for text in ["", OUTPUT] {
        assert!(
            Config::parse(text, "x").unwrap_err().cause.contains("no strand and no DMX output")
        );
    }
    let dmx = OUTPUT.replace("'virtual'", "'dmx'\ndevice = '/dev/ttyAMA0'\nuniverse = 4");
    assert_eq!(Config::parse(&dmx, "x").unwrap().universes(), [Universe(4)].into());
}

#[test]
fn each_limit_is_allowed_and_one_more_is_not() {
    let pixels = |count: usize| edited("= 50", &format!("= {count}"));
    assert_eq!(Config::parse(&pixels(8192 * 170), "x").unwrap().universes().len(), 8192);
    refused(&pixels(8192 * 170 + 1), 9, "at most 8192");
    let ddp = pixels(2_000_000).replace("universe", "ddp_channel");
    assert!(Config::parse(&ddp, "x").is_ok());
    refused(&(ddp + "nulls = 1"), 8, "at most 2000000");
    refused(&pixels(171).replace("universe = 1", "universe = 63999"), 9, "past universe 63999");

    let mut padded = edited("", "#").into_bytes();
    padded.resize(MOST_FILE_BYTES, b' ');
    assert!(ConfigFile::from_bytes(&padded, None).is_ok());
    padded.push(b' ');
    assert!(ConfigFile::from_bytes(&padded, None).unwrap_err().cause.contains("4 MiB"));
}

#[test]
fn names_of_chips_types_and_orders_ignore_letter_case() {
    let lower = Config::parse(&edited("", "order = 'bgr'"), "x").unwrap();
    let upper =
        edited("", "order = 'BGR'").replace("ws2812b", "WS2812B").replace("virtual", "Virtual");
    assert_eq!(Config::parse(&upper, "x").unwrap(), lower);
}

#[test]
fn a_file_reads_the_same_however_it_was_saved() {
    let text = edited("roof", "Façade €");
    let windows = text.replace('\n', "\r\n");
    let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| {
        text.encode_utf16().flat_map(bytes).collect::<Vec<u8>>()
    };
    let marked = format!("\u{FEFF}{windows}");
    let legacy = encoding_rs::WINDOWS_1252.encode(&windows).0.into_owned();
    for bytes in [
        marked.clone().into_bytes(),
        text.replace('\n', "\r").into_bytes(),
        utf16(&marked, u16::to_le_bytes),
        utf16(&marked, u16::to_be_bytes),
        utf16(&windows, u16::to_le_bytes),
        legacy.clone(),
    ] {
        let file = ConfigFile::from_bytes(&bytes, None).unwrap();
        assert_eq!(file.config, Config::parse(&text, "x").unwrap());
        assert_eq!(file.encoding_guessed, bytes == legacy);
    }
}

#[test]
fn no_damage_to_a_file_panics_the_reader_or_reaches_the_terminal() {
    let mut random = kit::Random(7);
    let example = edited("", "white_balance = [1, 2, 3] # é\n[web]\nlisten = \"0.0.0.0:80\"");
    let mut refusals = 0;
    for _ in 0..5000 {
        let mut bytes = example.clone().into_bytes();
        bytes.rotate_left(example.find("[[strand").unwrap() * random.below(2));
        kit::packet::damage(&mut bytes, &mut random);
        if let Err(error) = ConfigFile::from_bytes(&bytes, None) {
            assert!(!error.to_string().contains('\x1b'), "{:?}", error.to_string());
            refusals += 1;
        }
    }
    assert!(refusals > 2500);
}

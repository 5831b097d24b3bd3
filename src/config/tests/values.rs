//! Values as people type them.

use std::time::Duration;

use super::{edited, refused};
use crate::config::*;

#[track_caller]
fn read(text: &str) -> Config {
    Config::parse(text, "x").unwrap_or_else(|error| panic!("{error}"))
}

#[test]
fn a_value_with_one_clear_meaning_is_taken() {
    for (typed, plain) in [
        ("brightness = '50%'", "brightness = 50"),
        ("brightness = ' 12,5 % '", "brightness = 12.5"),
        ("channel = '7'", "channel = 7"),
        ("channel = 7.0", "channel = 7"),
        ("ddp_channel = '1,000'", "ddp_channel = 1000"),
        ("ddp_channel = '1,801'", "ddp_channel = 1801"),
        ("ddp_channel = '1.801'", "ddp_channel = 1801"),
        ("ddp_channel = '1.000.000'", "ddp_channel = 1000000"),
        ("ddp_channel = '12\u{202F}345'", "ddp_channel = 12345"),
        ("nulls = '１２'", "nulls = 12"),
        ("on_loss = 'ｆａｄｅ'", "on_loss = 'fade'"),
        ("gamma = '2,2'", "gamma = 2.2"),
        ("gamma = '2.200'", "gamma = 2.2"),
        ("max_current_ma = '1.1 A'", "max_current_ma = 1100"),
        ("max_current_ma = '5 amps'", "max_current_ma = 5000"),
        ("max_current_ma = '2,500mA'", "max_current_ma = 2500"),
        ("loss_timeout = '500 ms'", "loss_timeout = 0.5"),
        ("loss_timeout = '2 minutes'", "loss_timeout = 120"),
        ("nulls = '2 px'", "nulls = 2"),
        ("reverse = 'Yes'", "reverse = true"),
        ("reverse = 1", "reverse = true"),
        ("dither = 'off'", "dither = false"),
        ("order = 'b, g, r'", "order = 'BGR'"),
        ("on_loss = 'Blackout'", "on_loss = 'black'"),
        ("white_balance = '100%, 90%, 80%'", "white_balance = [100, 90, 80]"),
        ("white_balance = ['100', 90, '80%']", "white_balance = [100, 90, 80]"),
        ("[node]\nname = 7", "[node]\nname = '7'"),
        (
            "[node]\nlatitude = '33.9° S'\nlongitude = '-70,6 W'",
            "[node]\nlatitude = -33.9\nlongitude = -70.6",
        ),
        (
            "[node]\nlatitude = '51,507'\nlongitude = '−0.128'",
            "[node]\nlatitude = 51.507\nlongitude = -0.128",
        ),
        ("[web]\nlisten = 'http://localhost:81/'", "[web]\nlisten = '127.0.0.1:81'"),
        ("[web]\nlisten = '0.0.0.0'", "[web]\nlisten = '0.0.0.0:8080'"),
        ("[web]\nhosts = 'a.example, b.example'", "[web]\nhosts = ['a.example', 'b.example']"),
        ("[player]\naudio = 'off'", "[player]\naudio = false"),
        ("[player]\noffset_ms = '-0.25 s'", "[player]\noffset_ms = -250"),
        ("[player]\nmultisync = false", ""),
    ] {
        assert_eq!(read(&edited("", typed)), read(&edited("", plain)), "{typed}");
    }
    assert_eq!(read(&edited("universe = 1", "universe = \"1\"")), read(&edited("", "")));
}

#[test]
fn a_phones_quotes_and_a_web_pages_spaces_are_taken() {
    for (typed, name) in [
        ("“roof”", "roof"),
        ("”roof”  # the “front”", "roof"),
        ("\"roof”", "roof"),
        ("“roof\" # \"front\"", "roof"),
        ("„Dach“", "Dach"),
        ("‘Mom’s tree’", "Mom’s tree"),
        ("“the “big” no. #1”", "the “big” no. #1"),
        ("\u{A0}\"a\u{A0}b\"\u{200B}", "a\u{A0}b"),
    ] {
        let file = ConfigFile::from_bytes(edited("'roof'", typed).as_bytes(), None).unwrap();
        assert_eq!(file.config.strands().next().unwrap().name, name, "{typed}");
        assert!(file.text.parse::<toml_edit::DocumentMut>().is_ok(), "{}", file.text);
    }
    let text = edited("'roof'", "\"the “big”, tree\" # it’s “big”") + "idle = “red”\n";
    assert_eq!(text_of(text.as_bytes()), text.replace("“red”", "\"red\""));
    let hosts = read(&edited("", "[web]\nhosts = [\"a”, “b”]")).web.hosts;
    assert_eq!(hosts, ["a", "b"]);
}

#[test]
fn any_other_value_gets_its_cause_and_the_line_as_it_should_be() {
    for (line, cause, fix) in [
        ("brightness = 50%", "plain number", "write brightness = 50"),
        ("brightness = 50 % # half", "plain number", "write brightness = 50"),
        ("ddp_channel = 1,000", "comma", "write ddp_channel = 1000"),
        ("ddp_channel = 1.000", "whole number", "write ddp_channel = 1000"),
        ("ddp_channel = '1.000'", "could mean 1 or 1000", "write ddp_channel = 1, or 1000"),
        ("pixel_ma = '1,500'", "could mean 1500 or 1.5", "write pixel_ma = 1500, or 1.5"),
        ("channel = '1,000'", "cannot be 1,000", "from 1 to 512"),
        ("channel = '1,00,0'", "must be a number", "from 1 to 512"),
        ("channel = 007", "plain number", "write channel = 7"),
        ("gamma = 2,2", "comma", "write gamma = 2.2"),
        ("gamma = .5", "plain number", "write gamma = 0.5"),
        ("gamma = 2.2;", "end with its value", "write gamma = 2.2"),
        ("gamma: 2.2", "needs an =", "write gamma = 2.2"),
        ("gamma =", "no value", "remove the line"),
        ("max_current_ma = 5A", "plain number", "write max_current_ma = 5000"),
        ("max_current_ma = '60 W'", "must be a number", "(mA)"),
        ("reverse = True", "small letters", "write reverse = true"),
        ("order = GRB", "a quote at each end", "write order = \"GRB\""),
        ("order = \"GRB", "a quote at each end", "write order = \"GRB\""),
        ("colour_order = GRB", "a quote at each end", "write order = \"GRB\""),
        ("idle = #ff8800", "a quote at each end", "write idle = \"#ff8800\""),
        ("white_balance = 100, 90, 80", "list", "write white_balance = [100, 90, 80]"),
    ] {
        let error = Config::parse(&edited("", line), "x").unwrap_err();
        let is_right = error.cause.contains(cause) && error.fix.contains(fix);
        assert!(is_right && error.line == Some(10), "{error}");
    }
    refused(&edited("= 50", "= 1,000"), 8, "write pixels = 1000");
    refused(&edited("= 50", "= 5O"), 8, "a letter in place of a digit");
    refused(&edited("= 50", "= '5O'"), 8, "write pixels = 50");
    for range in ["1-3", "'1 to 3'", "1 – 3"] {
        let text = edited("universe = 1", &format!("universe = {range}"));
        refused(&text, 9, "write universe = 1. Its first universe");
    }
    refused(&edited("", "[web]\nlisten = 81"), 11, "listen = \"0.0.0.0:81\"");
    refused(&edited("", "[web]\ntoken = false"), 11, "must be text");
}

#[test]
fn chips_boards_and_types_are_known_by_their_other_names() {
    for (typed, chip) in [
        ("WS2812", "ws2812b"),
        ("neopixel", "ws2812b"),
        ("G35", "ge"),
        ("dotstar", "apa102"),
        ("UCS1903", "ws2811"),
        ("SK6812 RGBW", "sk6812-rgbw"),
    ] {
        assert_eq!(read(&edited("ws2812b", typed)), read(&edited("ws2812b", chip)), "{typed}");
    }
    let board = |keys: &str| edited("'virtual'", &format!("{keys}\ndevice = '/dev/ttyACM0'"));
    assert_eq!(read(&board("'Pico'")), read(&board("'board'\nmodel = 'pico'")));
    assert_eq!(read(&board("'arduino'\nmodel = 'nano'")), read(&board("'board'\nmodel = 'uno'")));
    refused(&board("'pico'\nmodel = 'uno'"), 3, "`model` says uno, but `type` says pico");
    for (keys, line) in [("'board'\nmodel = 'pico2'", 4), ("'Pico 2 W'", 3)] {
        refused(&board(keys), line, "a Pico 2 is not supported");
    }
}

#[test]
fn another_controllers_name_for_a_key_gets_ours_and_no_list() {
    for (text, fix) in [
        (edited("", "color_order = 'grb'"), "did you mean `order`? Write order = \"GRB\""),
        (edited("pixels", "leds"), "did you mean `pixels`? Write pixels = 50"),
        (edited("pixels", "Pixels"), "did you mean `pixels`? Write pixels = 50"),
        (edited("", "start_channel = 4"), "did you mean `channel`? Write channel = 4"),
        (edited("universe", "start_channel"), "did you mean `ddp_channel`? Write ddp_channel = 1"),
        (edited("", "colorOrdr = 5"), "did you mean `order`?"),
        (edited("", "[web]\npassword = 'abc'"), "did you mean `token`?"),
        (edited("", "latitude = 51"), "move this line to below [node]"),
        (edited("", "[input.e131]"), "write [input.sacn]"),
        (edited("", "[artnet]"), "write [input.artnet]"),
    ] {
        assert_eq!(Config::parse(&text, "x").unwrap_err().fix, fix);
    }
}

#[test]
fn white_decides_how_many_channels_the_console_sends() {
    let strand = |line: &str| {
        let text = edited("", line).replace("ws2812b", "sk6812-rgbw");
        let strand = read(&text).outputs.remove(0).strands.remove(0);
        (strand.input_channels(), strand.channels(), strand.start.unwrap().universe_size)
    };
    assert_eq!(strand(""), (4, 200, 512));
    assert_eq!([strand("white = 'auto'"), strand("white = false")], [(3, 150, 510); 2]);
    refused(&edited("", "white = 'auto'"), 10, "it is for RGBW chips");
}

#[test]
fn the_other_tables_are_checked_against_each_other() {
    refused(&edited("", "[node]\nlatitude = 51"), 10, "needs both");
    refused(&edited("", "[xlights]\noutputs = ['outt']"), 11, "did you mean `out`");
    refused(&edited("", "[xlights]\noutputs = ['out', 'out']"), 11, "twice");
    refused(&edited("", "[player]\nremotes = ['fpp.local']"), 11, "not an IPv4 address");
}

#[test]
fn every_key_of_the_first_release_means_what_it_did() {
    let config = read(include_str!("../../../tests/settings/released/every-key.toml"));
    assert_eq!(config.node_name(), "Façade “north”");
    let Config { input, web, outputs, .. } = &config;
    assert_eq!((&input.interface, input.sync, input.universe_offset), (&None, true, -1));
    assert_eq!(input.sync_universe.unwrap().0, 31);
    let ports = crate::protocol::Protocol::ALL.map(|protocol| input.port(protocol));
    assert_eq!(ports, [Some(5569), Some(6454), None]);
    assert_eq!(
        (web.listen.to_string(), &*web.hosts[0]),
        ("[::1]:8081".into(), "lights.example.com")
    );
    assert!(web.token.as_ref().unwrap().matches(b"1,000"));
    assert!(format!("{config:?}").contains("[\"carols, loud.fseq\"]"));
    assert_eq!((config.brightness, config.xlights.upload), (100.0, false));

    let [OutputKind::Spi(spi), OutputKind::Board(board), OutputKind::Dmx(dmx)] =
        [0, 1, 2].map(|at| &outputs[at].kind)
    else {
        panic!("{outputs:?}")
    };
    assert_eq!((spi.speed_hz, spi.invert, spi.keep_clocking), (Some(2_000_000), true, true));
    assert_eq!((board.baud, board.model), (500_000, Some(Model::Mega2560)));
    let fade = Loss { action: OnLoss::Fade, timeout: Some(Duration::from_millis(1500)) };
    assert_eq!((dmx.adapter, dmx.loss), (Adapter::EnttecPro, fade));

    let named = |name: &str| config.strands().find(|strand| strand.name == name).unwrap();
    let (roof, tree) = (named("roof"), named("tree"));
    assert_eq!([roof.nulls, roof.end_nulls, roof.zigzag, roof.group], [1, 2, 50, 2]);
    assert_eq!([roof.gamma, roof.brightness, roof.pixel_ma], [2.2, 50.0, 1.25]);
    assert_eq!(roof.white_balance, [100.0, 90.5, 80.0, 100.0]);
    assert_eq!([outputs[0].max_current_ma, roof.max_current_ma], [Some(4000), Some(3000)]);
    assert!(roof.reverse && roof.dither && roof.order.to_string() == "BGR");
    assert_eq!(roof.idle, Some(crate::pattern::Pattern::Chase([255, 136, 0, 0])));
    assert_eq!((tree.dimming, tree.brightness_cap), (Dimming::Smooth, 176));
    assert_eq!([tree.gamma, tree.brightness, tree.pixel_ma], [1.0, 100.0, 60.0]);
}

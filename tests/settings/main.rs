//! config.toml through the real binary: the files of the first release, slips, and the token.

use std::fs;

use kit::node::{Machine, Node, spi_strand};
use kit::process::{output, refusal};

fn check(config: &str) -> String {
    output(&mut Machine::new(config).command(&["check"]))
}

fn warnings(config: &str) -> Vec<String> {
    check(config)
        .lines()
        .filter_map(|line| line.strip_prefix("warning: "))
        .map(Into::into)
        .collect()
}

#[track_caller]
fn warns(config: &str, words: &[&str]) {
    let warnings = warnings(config);
    let [only] = &warnings[..] else { panic!("not one warning: {warnings:#?}") };
    assert!(words.iter().all(|words| only.contains(words)), "{only}");
}

/// Strands on a virtual output, named a, b and on, each with these keys.
fn strands(keys: &[&str]) -> String {
    let strands = ('a'..).zip(keys).map(|(name, keys)| {
        format!("[[strand]]\nname = '{name}'\noutput = 'out'\nchip = 'ws2811'\n{keys}\n")
    });
    format!("[[output]]\nname = 'out'\ntype = 'virtual'\n{}", strands.collect::<String>())
}

/// Beside each file is the patch that release 0.1.0 printed for it.
#[test]
fn the_files_of_the_first_release_give_the_same_patch() {
    for name in ["example", "package", "lightboard", "three-picos", "every-key"] {
        let folder = kit::repo("tests/settings/released");
        let mut command = Machine::new("").command(&["check", "--config", &format!("{name}.toml")]);
        let printed = output(command.current_dir(&folder));
        let patch = fs::read_to_string(folder.join(format!("{name}.patch.txt"))).unwrap();
        let missing = patch.lines().find(|line| !printed.lines().any(|one| one == *line));
        assert!(patch.lines().count() > 2 && missing.is_none(), "{missing:?} is not in\n{printed}");
    }
}

#[test]
fn a_strand_that_grows_into_the_next_is_told_where_that_should_start() {
    let pair = |pixels: usize, next: &str| {
        strands(&[&format!("pixels = {pixels}\nuniverse = 1\nddp_channel = 1"), next])
    };
    let by_universe = "pixels = 100\nuniverse = 4\nchannel = 271";
    assert_eq!(warnings(&pair(600, by_universe)), [""; 0]);
    warns(&pair(650, by_universe), &["`a` and `b` overlap", "universe = 4 and channel = 421"]);
    assert_eq!(warnings(&pair(650, &by_universe.replace("271", "421"))), [""; 0]);

    assert_eq!(warnings(&pair(600, "pixels = 10\nddp_channel = 1801")), [""; 0]);
    warns(&pair(650, "pixels = 10\nddp_channel = 1801"), &["`b` just after `a`", "= 1951"]);
    warns(&pair(171, "pixels = 500\nuniverse = 2"), &["`b` just after `a`", "channel = 4"]);
    warns(&pair(50, "pixels = 60\nuniverse = 1"), &["overlap"]);
}

#[test]
fn strands_that_take_exactly_the_same_channels_are_mirrors() {
    let keys = "pixels = 600\nuniverse = 1\nddp_channel = 1";
    let grouped = keys.replace("600", "1200\ngroup = 2\nreverse = true");
    assert_eq!(warnings(&strands(&[keys, keys, &grouped])), [""; 0]);
}

#[test]
fn a_value_in_the_wrong_unit_is_a_warning_that_names_the_right_one() {
    for (line, words) in [
        ("brightness = 0.5", ["strand `a`", "percent", "write 50"]),
        ("brightness = 1.0", ["strand `a`", "percent", "write 100"]),
        ("white_balance = [1, 0.9, 0.8]", ["strand `a`", "percent", "white_balance"]),
        ("max_current_ma = 5", ["strand `a`", "mA", "max_current_ma = 5000"]),
        ("pixel_ma = 0.06", ["strand `a`", "milliamps", "pixel_ma = 60"]),
        ("gamma = 0.45", ["strand `a`", "below 1", "gamma = 2.2"]),
        ("universe_size = 170", ["strand `a`", "not pixels", "universe_size = 510"]),
        ("zigzag = 51", ["strand `a`", "zigzag", "only 50 pixels"]),
        ("[node]\nbrightness = 0.3", ["[node]", "percent", "write 30"]),
        ("[web]\ntoken = 'a long secret of your own'", ["token", "example", "Change it"]),
        ("[web]\ntoken = 'out'", ["token", "also the name", "Change it"]),
    ] {
        warns(&strands(&[&format!("pixels = 50\nuniverse = 1\n{line}")]), &words);
    }
    let plain = strands(&["pixels = 50\nuniverse = 1"]);
    warns(&plain.replace("'virtual'", "'virtual'\nmax_current_ma = 20"), &["`out`", "= 20000"]);
    for line in
        ["brightness = 0", "brightness = 2", "max_current_ma = '5 A'", "node.brightness = 1"]
    {
        let config = if line.starts_with("node") {
            format!("{line}\n{plain}")
        } else {
            plain.clone() + line
        };
        assert_eq!(warnings(&config), [""; 0], "{line}");
    }
}

#[test]
fn a_chip_that_rests_high_needs_an_inverter_on_spi() {
    let config = spi_strand(0, "tm1814", 10, "universe = 1");
    warns(&config, &["tm1814", "invert = true"]);
    assert_eq!(warnings(&config.replace("\"spi\"", "\"spi\"\ninvert = true")), [""; 0]);
}

#[test]
fn a_strand_needs_no_protocol_if_sequence_files_light_it() {
    let config = strands(&["pixels = 5\nddp_channel = 1\n[input.ddp]\nenabled = false"]);
    warns(&config, &["no protocol", "strand `a`"]);
    assert!(!check(&(config + "[player]\nmultisync = 'remote'")).contains("no protocol"));
}

#[test]
fn the_same_slip_on_many_strands_does_not_flood_the_report() {
    let warnings = warnings(&strands(&["pixels = 5\nuniverse = 1\nbrightness = 0.5"; 20]));
    assert_eq!(warnings.len(), 3);
    assert!(warnings[2].ends_with("(and 17 more like this)"), "{warnings:?}");
}

#[test]
fn a_token_pasted_as_a_value_reaches_neither_the_log_nor_check() {
    const WEB: &str = "[web]\ntoken = \"open-sesame-42\"\n";
    let good = spi_strand(0, "ws2801", 1, "universe = 1");
    let node = Node::start(&(good.clone() + WEB));
    // The second file has lost its [web], so only the running node knows the token.
    for web in [WEB, ""] {
        node.reload(&(good.replace("ws2801", "open-sesame-42") + web));
    }
    let log = node.log();
    assert!(log.contains("the token is in it") && !log.contains("sesame"), "{log}");

    node.machine.write("config.toml", good.replace("ws2801", "open-sesame-42") + WEB);
    let errors = refusal(&mut node.machine.command(&["check"]));
    assert!(errors.contains("config.toml:9:") && !errors.contains("sesame"), "{errors}");
}

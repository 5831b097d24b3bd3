//! `run`, `check` and `send`, as a user types them.

use std::process::Command;

use kit::net::{Console, Host, SACN, bring_up, ip};
use kit::node::{Machine, Node, binary, spi_strand};
use kit::packet::sacn;
use kit::process::{Process, output, refusal};

fn send(node: &Node, arguments: &str) {
    let arguments: Vec<&str> =
        ["send", "--seconds", "0.1"].into_iter().chain(arguments.split(' ')).collect();
    output(&mut node.machine.command(&arguments));
}

#[test]
fn send_lights_the_configured_strands_over_each_protocol() {
    let config = spi_strand(0, "ws2801", 600, "universe = 3\nchannel = 4\nddp_channel = 100");
    for protocol in ["sacn", "artnet", "ddp"] {
        let node =
            Node::start(&format!("[input.artnet]\nuniverse_offset = 1\nport = 7000\n{config}"));
        send(&node, &format!("#010203 --protocol {protocol}"));
        node.spi(0).wait_for(&[1, 2, 3].repeat(600));
    }
}

#[test]
fn send_can_be_told_where_the_pixels_are() {
    let node = Node::start(
        &(spi_strand(0, "ws2801", 3, "universe = 5")
            + &spi_strand(1, "ws2801", 1, "ddp_channel = 1")),
    );
    send(&node, "red --universe 5 --channel 4 --pixels 1");
    node.spi(0).wait_for(&[0, 0, 0, 255, 0, 0, 0, 0, 0]);
    send(&node, "blue --strand strand1");
    node.spi(1).wait_for(&[0, 0, 255]);
    node.wait_for_log("\"pixelbridge send\" at 127.0.0.1 was lost");
}

#[test]
fn send_reaches_another_machine_directly_and_by_multicast() {
    let desk = Host::create();
    desk.plug_in("lan", "10.9.0.2");
    bring_up("lan", "10.9.0.1");
    let node = Node::start(&spi_strand(0, "ws2801", 1, "universe = 1"));
    desk.run(|| ip("route add default dev eth0"));
    for (arguments, levels) in
        [("red --to 10.9.0.1", [255, 0, 0]), ("green --multicast", [0, 255, 0])]
    {
        crate::repeat_until(&node.spi(0), &levels, |_| desk.run(|| send(&node, arguments)));
    }
}

#[test]
fn send_refuses_what_cannot_work() {
    let machine = Machine::new(&spi_strand(0, "ws2801", 1, "universe = 1"));
    for (arguments, words) in [
        (&["send", "rainbo"][..], "did you mean `rainbow`"),
        (&["send", "--protocol", "ddp"], "`ddp_channel`"),
        (&["send", "--universe", "0", "--protocol", "sacn"], "from 1 to 63999"),
        (&["send", "--strand", "strand"], "did you mean `strand0`"),
        (&["send", "--seconds", "nan"], "number of seconds"),
    ] {
        let errors = refusal(&mut machine.command(arguments));
        assert!(errors.contains(words), "{errors}");
    }
}

#[test]
fn check_prints_the_patch_and_the_rate_and_touches_no_device() {
    let machine = Machine::new(&spi_strand(0, "ws2812b", 300, "universe = 1\nddp_channel = 11"));
    let printed = output(&mut machine.command(&["check"]));
    for words in
        ["up to 94 fps", "strand0", "1:1 to 2:390", "11 to 910", "GPIO10 (pin 19)", "2 universes"]
    {
        assert!(printed.contains(words), "{printed}");
    }
    assert!(machine.spi(0).transfers().is_empty());
}

#[test]
fn a_mistake_or_a_missing_file_stops_run_and_check() {
    let machine = Machine::new(&spi_strand(0, "ws2821b", 1, "universe = 1"));
    for command in [&[][..], &["run"], &["check"]] {
        let errors = refusal(&mut machine.command(command));
        assert!(
            errors.contains("config.toml:9:") && errors.contains("did you mean `ws2812b`"),
            "{errors}"
        );
        let errors = refusal(machine.command(command).args(["--config", "other.toml"]));
        assert!(errors.contains("other.toml: cannot be read"), "{errors}");
    }
    assert!(
        refusal(&mut machine.command(&["--config", "/dev/zero"])).contains("larger than 4 MiB")
    );
}

#[test]
fn every_example_passes_check() {
    let examples =
        std::fs::read_dir(kit::repo("examples")).unwrap().map(|entry| entry.unwrap().path());
    for path in examples
        .chain([kit::repo("config.toml")])
        .filter(|path| path.extension().is_some_and(|e| e == "toml"))
    {
        let printed = output(Command::new(binary()).arg("check").arg("--config").arg(&path));
        assert!(!printed.contains("warning"), "{printed}");
    }
}

#[test]
fn help_and_version_answer() {
    assert!(output(Command::new(binary()).arg("--help")).contains("import-xlights"));
    let version = output(Command::new(binary()).arg("--version"));
    assert_eq!(version, concat!("pixelbridge ", env!("CARGO_PKG_VERSION"), "\n"));
}

#[test]
fn the_example_is_drawn_in_colour_on_a_terminal_and_not_in_a_pipe() {
    let machine = Machine::new(include_str!("../../config.toml"));
    let mut terminal = Command::new("script");
    terminal
        .args(["--quiet", "--flush", "--command"])
        .arg(binary())
        .arg("/dev/null")
        .current_dir(machine.root());
    let console = Console::local();
    let screen = Process::start(&mut terminal, &machine.path("screen"));
    screen.wait_for_log("send chase");
    console.send(SACN, &sacn(1, 0, &[12, 34, 56]));
    assert!(screen.wait_for_log("\x1b[38;2;12;34;56m●").contains("roof"));
    // Closing the terminal must not leave the node running unseen.
    drop(screen);
    kit::wait_for("the node to stop", || std::net::UdpSocket::bind(("0.0.0.0", SACN)).ok());

    let node = machine.start();
    console.send(SACN, &sacn(1, 0, &[12, 34, 56]));
    node.wait_for_log("appeared");
    assert!(!node.log().contains('\x1b'));
}

#[test]
fn cargo_install_finds_one_package_with_a_binary() {
    let tracked = output(
        Command::new("git")
            .args(["-c", "safe.directory=*", "ls-files", "*Cargo.toml"])
            .current_dir(kit::repo("")),
    );
    let with_binaries = tracked.lines().filter(|path| !path.starts_with('.')).filter(|path| {
        let mut cargo = Command::new(env!("CARGO"));
        cargo.args(["read-manifest", "--offline", "--manifest-path"]).arg(kit::repo(path));
        output(&mut cargo).contains(r#""kind":["bin"]"#)
    });
    assert_eq!(with_binaries.collect::<Vec<_>>(), ["Cargo.toml"]);
}

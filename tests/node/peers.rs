//! Senders that we did not write.

use std::process::Command;

use kit::net::{Host, bring_up};
use kit::node::{Machine, Node, spi_strand};
use kit::process::{Process, output};

use crate::repeat_until;

/// Bus 0 takes universe 1, and bus 1 universe 2.
fn node() -> Node {
    Node::start(
        &[0, 1]
            .map(|bus| spi_strand(bus, "ws2801", 1, &format!("universe = {}", bus + 1)))
            .concat(),
    )
}

#[test]
fn pythons_sacn_and_stupidartnet_light_strands() {
    let node = node();
    let mut python = Command::new(kit::repo("target/venv/bin/python"));
    let _sender = Process::start(
        python.arg(kit::repo("tests/node/senders.py")),
        &node.machine.path("python.log"),
    );
    node.spi(0).wait_for(&[10, 20, 30]);
    node.spi(1).wait_for(&[40, 50, 60]);
}

#[test]
fn qlc_plus_lights_strands_over_sacn_and_art_net() {
    let node = node();
    let mut qlc = Command::new("qlcplus");
    qlc.args(["--nowm", "--nogui", "--operate", "--open"])
        .arg(kit::repo("tests/node/two_universes.qxw"));
    qlc.env("QT_QPA_PLATFORM", "offscreen").env("HOME", node.machine.root());
    let _qlc = Process::start(&mut qlc, &node.machine.path("qlcplus.log"));
    node.spi(0).wait_for(&[10, 20, 30]);
    node.spi(1).wait_for(&[40, 50, 60]);
    node.wait_for_log("sACN source \"Q Light Controller Plus");
    node.wait_for_log("Art-Net source");
}

#[test]
fn olad_finds_the_node_by_art_poll_and_lights_strands_over_both() {
    let desk = Host::create();
    desk.plug_in("lan", "10.9.0.2");
    bring_up("lan", "10.9.0.1");
    let (node, home) = (node(), Machine::new(""));
    desk.run(|| {
        // Not broadcasting, olad sends Art-Net only to a node that has answered its poll.
        let plugins = [("e131", ""), ("artnet", "always_broadcast = false")];
        // Plugin 11 is E1.31, and 2 is Art-Net.
        let _olad = kit::ola::start(&home, &plugins, "11-1-O-0 = 1\n2-1-O-0 = 2\n");
        for (bus, universe, levels) in [(0, "1", [10, 20, 30]), (1, "2", [40, 50, 60])] {
            let dmx = levels.map(|level: u8| level.to_string()).join(",");
            repeat_until(&node.spi(bus), &levels, |_| {
                output(Command::new("ola_set_dmx").args(["--universe", universe, "--dmx", &dmx]));
            });
        }
    });
    node.wait_for_log("Art-Net source at 10.9.0.2");
}

//! Being found by a controller.

use std::process::Command;
use std::time::Duration;

use kit::net::{ART_NET, Console, DDP, Host, SACN, bring_up, ip};
use kit::node::{Node, spi_strand};
use kit::packet::{art_dmx, art_net, art_poll, art_poll_targeted, ddp_with, sacn};
use kit::process::output;

const NODE: &str = "10.9.0.1";
/// Only spent in full when no more replies are expected.
const QUIET: Duration = Duration::from_millis(500);

struct Lan {
    node: Node,
    /// Listens on Art-Net's port.
    controller: Console,
    /// Sends from any other.
    poller: Console,
}

fn lan(top: &str, universes: std::ops::RangeInclusive<usize>) -> Lan {
    let desk = Host::create();
    desk.plug_in("lan", "10.9.0.2");
    ip("link set lan address 02:00:00:00:00:07");
    bring_up("lan", NODE);
    let keys = format!("universe = {}\nuniverse_size = 3\non_loss = 'black'", universes.start());
    let strand = spi_strand(0, "ws2801", universes.count(), &keys);
    let node =
        Node::start(&format!("[node]\nname = 'Front yard, left of the porch'\n{top}\n{strand}"));
    desk.run(|| Lan {
        node,
        controller: Console::at("10.9.0.2", ART_NET),
        poller: Console::at("10.9.0.2", 0),
    })
}

impl Lan {
    fn replies(&self, count: usize) -> Vec<Vec<u8>> {
        let replies = (0..count)
            .map(|_| self.controller.receive(kit::PATIENCE).expect("too few replies"))
            .collect();
        assert_eq!(self.controller.receive(QUIET), None, "too many replies");
        replies
    }

    /// Each reply's bind index and Port-Address.
    fn poll(&self, poll: &[u8], count: usize) -> Vec<(u8, u16)> {
        self.poller.send_to("10.9.0.255", ART_NET, poll);
        let address = |reply: &[u8]| {
            u16::from(reply[18]) << 8 | u16::from(reply[19]) << 4 | u16::from(reply[190])
        };
        self.replies(count).iter().map(|reply| (reply[211], address(reply))).collect()
    }
}

#[test]
fn five_universes_get_five_replies() {
    assert_eq!(lan("", 0..=4).poll(&art_poll(), 5), [(1, 0), (2, 1), (3, 2), (4, 3), (5, 4)]);
}

#[test]
fn all_universes_are_listed_across_a_sub_net_and_a_targeted_poll_gets_its_own() {
    let lan = lan("", 10..=25);
    assert!(lan.poll(&art_poll(), 16).into_iter().eq((1..).zip(10..=25)));
    assert_eq!(lan.poll(&art_poll_targeted(15, 16), 2), [(6, 15), (7, 16)]);
    assert_eq!(lan.poll(&art_poll_targeted(30, 40), 0), []);
}

#[test]
fn replies_give_the_address_on_the_wire_and_stop_at_255() {
    let lan = lan("[input.artnet]\nuniverse_offset = 1", 1..=300);
    assert!(lan.poll(&art_poll(), 255).into_iter().eq((1..=255).zip(0..)));
    assert_eq!(lan.poll(&art_poll_targeted(299, 999), 1)[0].1, 299);
}

#[test]
fn a_controller_that_asks_is_told_of_changes() {
    let lan = lan("", 1..=2);
    lan.poll(&art_net(0x2000, &[0x02, 0]), 2);
    lan.poller.send_to(NODE, ART_NET, &art_dmx(2, 0, &[1; 3]));
    let reply = lan.replies(1).remove(0);
    assert_eq!((reply[190], reply[182]), (2, 0x80));
}

#[test]
fn tshark_finds_no_malformed_field_in_a_reply() {
    let lan = lan("", 291..=291);
    lan.poller.send_to(NODE, SACN, &sacn(291, 0, &[1; 3]));
    lan.node.spi(0).wait_for(&[1; 3]);
    lan.poller.send_to(NODE, ART_NET, &art_poll());
    let reply = lan.replies(1).remove(0);
    assert_eq!((reply.len(), reply[217]), (239, 0x40));

    let machine = &lan.node.machine;
    machine.write(
        "reply.hex",
        reply.iter().fold("0000".to_owned(), |text, byte| format!("{text} {byte:02x}")) + "\n",
    );
    output(
        Command::new("text2pcap")
            .args(["-u", "6454,6454", "reply.hex", "reply.pcap"])
            .current_dir(machine.root()),
    );
    let text = output(
        Command::new("tshark").args(["-V", "-n", "-r", "reply.pcap"]).current_dir(machine.root()),
    );
    assert!(!text.contains("Malformed") && !text.contains("Expert Info"), "{text}");
    for field in [
        "ArtPollReply (0x2100)",
        "IP Address: 10.9.0.1",
        "Port number: 6454",
        "Short Name: Front yard, left \n",
        "Long Name: Front yard, left of the porch\n",
        "Node Report: #0001 [0001] ",
        "Number of Ports: 1",
        "Universe of output port 1: 291",
        "Output status of Port 1: 0x81",
        "MAC: 02:00:00:00:00:07",
    ] {
        assert!(text.contains(field), "no {field:?} in {text}");
    }
}

#[test]
fn ddp_queries_are_answered_as_xlights_reads_them() {
    let lan = lan("", 1..=1);
    let ask = |id: u8| {
        lan.poller.send_to("10.9.0.255", DDP, &ddp_with(0x42, id, 0, &[]));
        let reply = lan.poller.receive(kit::PATIENCE).unwrap();
        let (0, json) = reply[10..].split_last().unwrap() else { panic!("no NUL at the end") };
        assert_eq!(reply[..10], ddp_with(0x45, id, 0, json)[..10]);
        lan.poller.send_to(NODE, DDP, &reply);
        serde_json::from_slice::<serde_json::Value>(json).unwrap()
    };
    let status = &ask(251)["status"];
    assert_eq!(
        [&status["man"], &status["mod"], &status["ver"]],
        ["pixelbridge", "Pi", env!("CARGO_PKG_VERSION")]
    );
    assert_eq!(ask(250), serde_json::json!({"config": {}}));
    assert_eq!(lan.poller.receive(QUIET), None, "a reply was answered");
}

#[test]
fn a_storm_of_polls_gets_few_replies() {
    let (lan, started) = (lan("", 1..=4), std::time::Instant::now());
    for _ in 0..1000 {
        lan.poller.send_to(NODE, ART_NET, &art_poll());
        lan.poller.send_to(NODE, DDP, &ddp_with(0x42, 251, 0, &[]));
    }
    let count = |socket: &Console| std::iter::from_fn(|| socket.receive(2 * QUIET)).count();
    let answers = count(&lan.controller) / 4 + count(&lan.poller);
    let allowed = 8 + 2 * (started.elapsed().as_secs() as usize + 1);
    assert!((1..=allowed).contains(&answers), "{answers} answers");
}

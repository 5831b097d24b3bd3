//! Multicast, shared ports, and networks that come and go.

use std::net::UdpSocket;

use kit::net::{ART_NET, Console, Host, SACN, bring_up, ip, isolate, sysctl};
use kit::node::{Machine, Node, spi_strand};
use kit::packet::{Sacn, art_dmx, sacn};
use kit::process::Signal;

use crate::repeat_until;

fn pixel(top: &str) -> String {
    format!("{top}\n{}", spi_strand(0, "ws2801", 1, "universe = 1"))
}

fn console_on(host: &Host, address: &str) -> Console {
    host.run(|| Console::at(address, 0))
}

#[test]
fn sixty_one_multicast_universes_need_no_sysctl() {
    let desk = Host::create();
    desk.plug_in("lan", "10.9.0.2");
    bring_up("lan", "10.9.0.1");
    sysctl("net.ipv4.igmp_max_memberships", 20);
    let node = Node::start(&spi_strand(0, "ws2801", 61, "universe = 1\nuniverse_size = 3"));
    let console = console_on(&desk, "10.9.0.2");
    repeat_until(
        &node.spi(0),
        &(1..=61).flat_map(|level| [level; 3]).collect::<Vec<u8>>(),
        |sequence| {
            (1..=61).for_each(|universe| {
                console.multicast(universe, &sacn(universe, sequence, &[universe as u8; 3]))
            });
        },
    );
}

#[test]
fn the_most_universes_that_a_node_takes_are_all_joined() {
    let node = Node::start(&spi_strand(0, "ws2801", 1, "universe = 8192").replace(
        "[[strand]]",
        "[[output]]\nname = 'v'\ntype = 'virtual'\n[[strand]]\nname = 'rest'\noutput = 'v'\nchip = 'walgreens'\n\
         pixels = 8191\nuniverse = 1\nuniverse_size = 1\n[[strand]]",
    ));
    Console::local().multicast(8192, &sacn(8192, 0, &[1, 2, 3]));
    node.spi(0).wait_for(&[1, 2, 3]);
}

#[test]
fn the_node_follows_a_network_that_comes_and_goes() {
    for top in ["", "[input]\ninterface = 'lan'"] {
        std::thread::spawn(move || {
            let (desk, node) = (Host::create(), Node::start(&pixel(top)));
            let mut level = 0;
            let mut is_received_from = |address| {
                level += 1;
                let (console, sender) =
                    (console_on(&desk, address), Sacn { priority: level, ..Sacn::default() });
                // Sending fails for a moment while a link comes up.
                let send = |sequence: u8| {
                    let packet =
                        sender.data(1, sequence.wrapping_mul(21).wrapping_add(level), &[level; 3]);
                    console.0.send_to(&packet, ("239.255.0.1", SACN)).ok();
                };
                repeat_until(&node.spi(0), &[level; 3], send);
            };

            desk.plug_in("lan", "10.9.0.2");
            bring_up("lan", "10.9.0.1");
            is_received_from("10.9.0.2");

            ip("link set lan down");
            node.spi(0).next(2);
            ip("link set lan up");
            is_received_from("10.9.0.2");

            ip("address flush dev lan");
            bring_up("lan", "10.9.0.7");
            is_received_from("10.9.0.2");

            ip("link delete lan");
            desk.plug_in("lan", "10.8.0.2");
            bring_up("lan", "10.8.0.1");
            is_received_from("10.8.0.2");
            assert_eq!(node.log().contains("waiting for interface `lan`"), !top.is_empty());
        })
        .join()
        .unwrap();
    }
}

#[test]
fn only_the_chosen_interface_is_heard() {
    let (show, office) = (Host::create(), Host::create());
    for (host, name, net) in [(&show, "show", "10.9.0"), (&office, "office", "10.8.0")] {
        host.plug_in(name, &format!("{net}.2"));
        bring_up(name, &format!("{net}.1"));
    }
    let node = Node::start(&pixel("[input]\ninterface = '10.9.0.1'"));
    console_on(&office, "10.8.0.2").send_to("10.8.0.1", SACN, &sacn(1, 0, &[255; 3]));
    node.wait_for_log("10.8.0.2 sends on another interface");
    console_on(&show, "10.9.0.2").send_to("10.9.0.255", ART_NET, &art_dmx(1, 0, &[1, 2, 3]));
    node.spi(0).wait_for(&[1, 2, 3]);
}

#[test]
fn two_nodes_take_one_multicast_show_and_hold_each_frame_until_its_sync() {
    isolate();
    ip("link add switch type bridge mcast_snooping 0");
    bring_up("switch", "10.9.0.1");
    let nodes = [1, 2].map(|number| {
        let host = Host::create();
        host.plug_in(&format!("port{number}"), &format!("10.9.0.1{number}"));
        ip(&format!("link set port{number} master switch"));
        host.run(|| Node::start(&spi_strand(0, "ws2801", 1, &format!("universe = {number}"))))
    });
    let (console, sender) =
        (Console::at("10.9.0.1", 0), Sacn { sync_address: 999, ..Sacn::default() });
    let (mut data_sequence, mut sync_sequence) = (0u8, 0u8);
    let mut send = |level, with_sync| {
        data_sequence = data_sequence.wrapping_add(1);
        (1..=2).for_each(|universe| {
            console.multicast(universe, &sender.data(universe, data_sequence, &[level; 3]))
        });
        if with_sync {
            sync_sequence = sync_sequence.wrapping_add(1);
            console.multicast(999, &sender.sync(999, sync_sequence));
        }
    };
    // A node joins the sync's group when the data first names it.
    for node in &nodes {
        let groups = || std::fs::read_to_string(format!("/proc/{}/net/igmp", node.id())).unwrap();
        kit::wait_for("the sync group", || {
            send(1, true);
            (groups().matches("E703FFEF").count() == 2).then_some(())
        });
    }
    for level in [2, 3] {
        send(level - 1, true);
        nodes.iter().for_each(|node| drop(node.spi(0).wait_for(&[level - 1; 3])));
        send(level, false);
        // Long enough for a refresh, and well short of the sync's timeout.
        std::thread::sleep(std::time::Duration::from_millis(1200));
        let synced_at = kit::spi::now();
        send(level, true);
        for node in &nodes {
            node.spi(0).wait_for(&[level; 3]);
            let first = node
                .spi(0)
                .transfers()
                .into_iter()
                .find(|transfer| transfer.bytes == [level; 3])
                .unwrap();
            assert!(first.at > synced_at, "frame {level} did not wait for its sync");
        }
    }
}

#[test]
fn ports_are_shared_with_a_console_and_one_that_is_not_is_retried() {
    let _sharing = Console::at("0.0.0.0", ART_NET);
    let selfish = UdpSocket::bind(("0.0.0.0", SACN)).unwrap();
    let (node, console) = (Node::start(&pixel("")), Console::local());
    assert!(node.wait_for_log("cannot listen for sACN on port 5568").contains("[input.sacn]"));
    console.send(ART_NET, &art_dmx(1, 0, &[1, 0, 0]));
    node.spi(0).wait_for(&[1, 0, 0]);
    drop(selfish);
    repeat_until(&node.spi(0), &[2; 3], |sequence| console.send(SACN, &sacn(1, sequence, &[2; 3])));
}

#[test]
fn a_protocol_can_be_moved_or_switched_off() {
    let node = Node::start(&pixel("[input.sacn]\nport = 6000\n[input.artnet]\nenabled = false"));
    UdpSocket::bind(("0.0.0.0", ART_NET)).expect("Art-Net's port is free");
    Console::local().send(6000, &sacn(1, 0, &[1, 2, 3]));
    node.spi(0).wait_for(&[1, 2, 3]);
}

#[test]
fn ipv6_is_named_as_unsupported() {
    let node = Node::start(&pixel(""));
    UdpSocket::bind("[::1]:0").unwrap().send_to(&sacn(1, 0, &[9; 3]), ("::1", SACN)).unwrap();
    node.wait_for_log("::1 sends over IPv6, which is unsupported");
}

#[test]
fn drops_in_the_kernels_buffer_are_named() {
    let (node, console) = (Machine::new(&pixel("")).start(), Console::local());
    node.signal(Signal::SIGSTOP);
    (0..10_000).for_each(|_| console.send(SACN, &sacn(2, 0, &[0; 512])));
    node.signal(Signal::SIGCONT);
    repeat_until(&node.spi(0), &[1; 3], |sequence| console.send(SACN, &sacn(1, sequence, &[1; 3])));
    node.wait_for_log("the kernel dropped packets");
}

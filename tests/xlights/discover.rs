//! xLights' Discover button, from another machine on the node's cable.

use std::net::{Ipv4Addr, UdpSocket};
use std::time::Duration;

use kit::Node;
use kit::net::{self, Host};
use serde_json::Value;
use socket2::{Domain, Socket, Type};

use crate::client::*;
use crate::rig::*;

const NODE: Ipv4Addr = Ipv4Addr::new(10, 7, 0, 9);
const COMPUTER: Ipv4Addr = Ipv4Addr::new(10, 7, 0, 5);
const PING_PORT: u16 = 32320;
const PING_GROUP: Ipv4Addr = Ipv4Addr::new(239, 70, 80, 80);
const MDNS_PORT: u16 = 5353;
const MDNS_GROUP: Ipv4Addr = Ipv4Addr::new(224, 0, 0, 251);
/// How long xLights may listen for.
const LISTENING: Duration = Duration::from_secs(1);

/// The computer that xLights runs on. The node's network is this thread's.
pub fn computer() -> Host {
    let computer = Host::create();
    computer.plug_in("eth0", &COMPUTER.to_string());
    net::bring_up("eth0", &NODE.to_string());
    computer
}

fn shared_socket(port: u16, group: Ipv4Addr, interface: Ipv4Addr) -> UdpSocket {
    let socket = Socket::new(Domain::IPV4, Type::DGRAM, None).unwrap();
    socket.set_reuse_address(true).unwrap();
    socket.set_broadcast(true).unwrap();
    socket.bind(&std::net::SocketAddr::from((Ipv4Addr::UNSPECIFIED, port)).into()).unwrap();
    socket.join_multicast_v4(&group, &interface).unwrap();
    socket.set_multicast_if_v4(&interface).unwrap();
    socket.set_multicast_loop_v4(false).unwrap();
    socket.set_read_timeout(Some(LISTENING)).unwrap();
    socket.into()
}

/// Asks again and again, until a datagram comes that `read` can use.
fn ask<T>(
    socket: &UdpSocket,
    to: (Ipv4Addr, u16),
    query: &[u8],
    read: impl Fn(&[u8]) -> Option<T>,
) -> T {
    let mut buffer = [0; 2048];
    kit::wait_for("an answer", || {
        socket.send_to(query, to).unwrap();
        (0..20)
            .map_while(|_| socket.recv(&mut buffer).ok().map(|len| read(&buffer[..len])))
            .flatten()
            .next()
    })
}

/// The address and the name of the FPP-like device that answers.
pub fn ping(to: Ipv4Addr) -> (Ipv4Addr, String) {
    let mut discover = [0; 207];
    discover[..14].copy_from_slice(b"FPPD\x04\xC8\x00\x02\x01\xC0\x07\xEA\x00\x0F");
    discover[84..91].copy_from_slice(b"2026.15");
    let socket = shared_socket(PING_PORT, PING_GROUP, COMPUTER);
    ask(&socket, (to, PING_PORT), &discover, |reply| {
        let address = Ipv4Addr::from(<[u8; 4]>::try_from(reply.get(15..19)?).unwrap());
        if !reply.starts_with(b"FPPD\x04") || address.is_unspecified() {
            return None;
        }
        assert!((1..0x80).contains(&reply[9]), "xLights would not go on to HTTP");
        let name = reply[19..84].split(|&byte| byte == 0).next().unwrap();
        Some((address, String::from_utf8(name.to_vec()).unwrap()))
    })
}

pub fn broadcast_ping() -> (Ipv4Addr, String) {
    ping(Ipv4Addr::new(10, 7, 0, 255))
}

/// What xLights asks of an address that it has found. Gives the system's information.
pub fn look_at(xlights: &XLights) -> Value {
    let stranger = XLights { password: None, ..xlights.clone() };
    let systems = stranger.get_json("/api/fppd/multiSyncSystems").unwrap();
    stranger.get("/api/system/info").expect(401);
    let (system, info) = (&systems["systems"][0], xlights.get_json("/api/system/info").unwrap());
    assert_eq!(system["address"], xlights.address.to_string());
    assert!((1..0x80).contains(&system["typeId"].as_u64().unwrap()));
    assert_eq!([&system["hostname"], &system["uuid"]], [&info["HostName"], &info["uuid"]]);
    assert!(
        !info["uuid"].as_str().unwrap().is_empty() && info["Version"].as_str().unwrap().len() > 2
    );
    assert!(info["multisync"].is_boolean() && info.get("zip").is_none());
    for shown in [&info["Platform"], &info["HostDescription"], &system["type"]] {
        assert_eq!(shown, "pixelbridge");
    }
    let outputs = xlights.get_json(OUTPUTS).expect("without it, no variant is chosen");
    assert!(outputs["channelOutputs"][0]["enabled"].is_u64());
    assert_eq!(outputs["channelOutputs"][0]["subType"], info["capeInfo"]["id"]);
    for harmless in
        ["/api/channel/output/channelOutputsJSON", "/api/channel/output/co-other", "/api/cape"]
    {
        xlights.get(harmless).expect(404);
    }
    assert!(
        ["/api/playlists", "/api/proxies"].iter().all(|p| xlights.get_json(p).unwrap().is_array())
    );
    info
}

#[test]
fn a_ping_by_any_road_finds_the_node_with_its_name() {
    let computer = computer();
    let _node = start(&format!("[node]\nname = \"Front yard\"\n{FIRST_STRAND}"));
    computer.run(|| {
        for found in [broadcast_ping(), ping(PING_GROUP), ping(NODE)] {
            assert_eq!(found, (NODE, "Front yard".to_owned()));
        }
        let info = look_at(&XLights { address: NODE, ..XLights::with(&[]) });
        assert_eq!(
            [&info["HostName"], &info["Mode"], &info["channelRanges"]],
            ["Front yard", "player", "0-149"]
        );
    });
}

#[test]
fn the_variant_follows_the_outputs() {
    let node = start(FIRST_STRAND);
    let output = |keys: &str| format!("\n[[output]]\nname = \"o\"\n{keys}\n");
    for (outputs, variant) in [
        (String::new(), "Any"),
        (pico("a"), "Pico"),
        (pico("a") + &pico("b") + &pico("c"), "Pico x3"),
        (output("type = \"spi\""), "SPI"),
        (output("type = \"spi\"") + &pico("a"), "Any"),
        (output("type = \"dpi\"\nhat = \"dpipixels-24\""), "DPI 24"),
        (pico("a").replace("\"pico\"", "\"uno\""), "Uno"),
    ] {
        node.reload(&configuration(&(FIRST_STRAND.to_owned() + &outputs)));
        let id = look_at(&XLights::with(&[]))["capeInfo"]["id"].take();
        let definition = kit::http::get("/pixelbridge.xcontroller").text();
        assert!(definition.contains(&format!("<Variant Name=\"{variant}\" ID={id}")), "{id}");
        assert_eq!(kit::http::get("/api/xlights").json()["variant"], variant);
    }
}

#[test]
fn a_node_with_no_sequence_channels_gives_no_ranges_rather_than_empty_ones() {
    let _node = start(&FIRST_STRAND.replace("ddp_channel = 1", ""));
    assert_eq!(look_at(&XLights::with(&[])).get("channelRanges"), None);
}

fn mdns_sockets(node: &Node) -> usize {
    let sockets = std::fs::read_to_string(format!("/proc/{}/net/udp", node.id())).unwrap();
    sockets.matches(&format!(":{MDNS_PORT:04X} ")).count()
}

#[test]
fn mdns_finds_the_node_beside_another_responder_and_only_while_upload_is_on() {
    const QUERY: &[u8] = b"\0\0\0\0\0\x01\0\0\0\0\0\0\x05_fppd\x04_udp\x05local\0\0\x0C\0\x01";
    let computer = computer();
    // Bound as avahi-daemon binds it.
    let avahi = shared_socket(MDNS_PORT, MDNS_GROUP, NODE);
    let on = configuration(&format!("[node]\nname = \"Front yard\"\n{FIRST_STRAND}"));
    let off = on.replace("upload = true", "upload = false");
    let node = Node::start(&off);
    assert_eq!(mdns_sockets(&node), 1);

    node.reload(&on);
    let has = |packet: &[u8], part: &[u8]| packet.windows(part.len()).any(|window| window == part);
    let address_record = [&[0, 4][..], &NODE.octets()].concat();
    computer.run(|| {
        let socket = shared_socket(MDNS_PORT, MDNS_GROUP, COMPUTER);
        ask(&socket, (MDNS_GROUP, MDNS_PORT), QUERY, |packet| {
            let is_answer = packet[2] & 0x80 != 0 && has(packet, b"\x05_fppd\x04_udp");
            (is_answer && has(packet, b"\x0AFront yard") && has(packet, &address_record))
                .then_some(())
        });
    });
    let mut heard = [0; 2048];
    kit::wait_for("the other responder to hear the query", || {
        avahi.recv(&mut heard).ok().filter(|&len| &heard[..len] == QUERY)
    });

    node.reload(&off);
    kit::wait_for("the socket to close", || (mdns_sockets(&node) == 1).then_some(()));
}

//! What no amount of traffic may do to the node.

use std::time::Duration;

use kit::Random;
use kit::net::{ART_NET, Console, DDP, SACN};
use kit::node::{Machine, Node, spi_strand};
use kit::packet::{self, Sacn};
use kit::spi::ALLOCATION_COUNTER;

/// Waits until the node has read its sockets, so that the kernel drops nothing.
fn wait_until_read(node: &Node) {
    let is_empty = |line: &str| {
        line.split_whitespace().nth(4).is_none_or(|queues| queues.ends_with(":00000000"))
    };
    for _ in 0..kit::PATIENCE.as_millis() {
        let sockets = std::fs::read_to_string(format!("/proc/{}/net/udp", node.id())).unwrap();
        let ours = |line: &&str| {
            [SACN, ART_NET, DDP].iter().any(|port| line.contains(&format!(":{port:04X} ")))
        };
        if sockets.lines().filter(ours).all(is_empty) {
            return;
        }
        std::thread::sleep(Duration::from_millis(1));
    }
    panic!("the node has stopped reading");
}

#[test]
fn a_million_damaged_packets_and_ten_thousand_sources_leave_the_console_in_control() {
    let config = spi_strand(0, "ws2801", 1, "universe = 500")
        + &spi_strand(1, "ws2801", 400, "universe = 1\nuniverse_size = 3\nddp_channel = 1");
    let (mut node, console) = (Node::start(&config), Console::local());
    let real = Sacn { cid: u128::MAX, priority: 200, ..Sacn::default() };
    let mut sequence = 0u8;
    let mut show = |level: u8| {
        sequence = sequence.wrapping_add(1);
        console.send(SACN, &real.data(500, sequence, &[level; 3]));
    };
    show(1);
    node.spi(0).wait_for(&[1; 3]);
    let memory_before = node.memory_kib("VmRSS");

    let (mut random, samples) = (Random(4), packet::samples());
    let vandals: Vec<Console> =
        (1..=100).map(|host| Console::at(&format!("127.0.1.{host}"), 0)).collect();
    for round in 0..10_000 {
        let vandal = &vandals[round % vandals.len()];
        for _ in 0..100 {
            let (port, mut datagram) = samples[random.below(samples.len())].clone();
            packet::damage(&mut datagram, &mut random);
            vandal.send(port, &datagram);
        }
        let invented = Sacn {
            cid: 1000 + round as u128,
            name: random.bytes(64),
            priority: random.below(200) as u8,
            sync_address: random.below(64_000) as u16,
            ..Sacn::default()
        };
        for universe in [500, 1 + random.below(400) as u16] {
            vandal.send(SACN, &invented.data(universe, 0, &[255; 512]));
        }
        if round % 5 == 0 {
            show(1);
            wait_until_read(&node);
        }
    }

    show(2);
    node.spi(0).wait_for(&[2; 3]);
    assert_eq!(node.spi(0).frames(), [[0; 3], [1; 3], [2; 3]]);
    assert!(node.is_running());
    let (growth, log) = (node.memory_kib("VmHWM") - memory_before, node.log());
    assert!(growth < 4096, "memory grew by {growth} KiB");
    assert!(log.lines().count() < 80, "{} lines of log", log.lines().count());
    assert!(!log.contains(|c: char| c.is_control() && c != '\n'));
}

#[test]
fn a_steady_frame_allocates_nothing() {
    let colour = "gamma = 2.2\nreverse = true\nmax_current_ma = 500\non_loss = 'fade'";
    let machine = Machine::new(
        &[
            spi_strand(0, "ws2801", 1, "universe = 1"),
            spi_strand(1, "ws2812b", 300, &format!("universe = 2\n{colour}")),
            spi_strand(2, "lpd6803", 100, "universe = 4\ndither = true"),
            spi_strand(3, "ge", 50, "ddp_channel = 1\ndimming = 'smooth'"),
        ]
        .concat(),
    );
    machine.write("allocations", [0; 8]);
    let counter = machine.path("allocations");
    let node = machine.start_with(|command| {
        command.env("LD_PRELOAD", format!("{} {ALLOCATION_COUNTER}", kit::spi::STAND_IN));
        // That thread lists the interfaces on a timer, frames or no frames.
        command.env("ALLOCATIONS", &counter).env("ALLOCATIONS_IGNORE", "network");
    });
    let allocations = || u64::from_ne_bytes(std::fs::read(&counter).unwrap().try_into().unwrap());

    let console = Console::local();
    let (synced, second) =
        (Sacn { sync_address: 9, ..Sacn::default() }, Sacn { cid: 2, ..Sacn::default() });
    let play = |frames: std::ops::RangeInclusive<u8>| {
        for frame in frames.clone() {
            for universe in [2, 3] {
                console.send(SACN, &synced.data(universe, frame, &[frame; 510]));
                console.send(SACN, &second.data(universe, frame, &[!frame; 510]));
            }
            console.send(SACN, &synced.sync(9, frame));
            console.send(ART_NET, &packet::art_dmx(4, frame, &[frame; 300]));
            console.send(ART_NET, &packet::art_sync());
            console.send(DDP, &packet::ddp(0, &[frame; 150], true));
            console.send(SACN, &packet::sacn(1, frame, &[frame; 3]));
            std::thread::sleep(Duration::from_millis(10));
        }
        node.spi(0).wait_for(&[*frames.end(); 3]);
    };
    play(1..=80);
    let before = allocations();
    play(81..=250);
    assert!(before > 0, "the counter is not counting");
    assert_eq!(allocations() - before, 0);
}

//! A remote, a master, and the ping.

use std::net::UdpSocket;
use std::time::Duration;

use kit::Random;
use kit::net::{Console, DDP, Host, bring_up};
use kit::node::{Machine, Node};

use crate::packets::*;
use crate::rig::*;

const REMOTE: &str = "[player]\nmultisync = 'remote'";
const HERE: &str = "10.7.0.1";
const THERE: &str = "10.7.0.2";

fn now() -> f64 {
    kit::spi::now().as_secs_f64()
}

fn sleep_until(time: f64) {
    std::thread::sleep(Duration::from_secs_f64((time - now()).max(0.0)));
}

fn with_songs(tables: &str, frames: u16) -> Machine {
    let machine = machine(tables);
    machine.write("sequences/a.fseq", sequence(1, frames, Some("a.mp3")));
    machine.write("sequences/b.fseq", sequence(2, frames, None));
    machine
}

/// Another machine, at `THERE`, on a cable from `HERE`.
fn neighbour() -> Host {
    let host = Host::create();
    host.plug_in("lan", THERE);
    bring_up("lan", HERE);
    host
}

/// Sends a cue again and again until `check` passes, since any one may be sent too soon.
#[track_caller]
fn send_until(node: &Node, send: impl Fn(), check: impl Fn(&Light) -> bool) {
    kit::wait_for("the remote to follow", || {
        send();
        lights(&node.machine).last().is_some_and(&check).then_some(())
    });
}

#[test]
fn a_remote_is_within_a_frame_of_a_fast_master_on_a_bad_network_and_plays_on_without_it() {
    const SPEED: f64 = 1.02;
    let node = with_songs(REMOTE, 2000).start();
    let (master, mut random) = (Console::local(), Random(14));
    let (joined, began) = (now(), now() - 20.0);
    let position = |at: f64| (at - began) * SPEED;
    for report in 0..28 {
        let delay = random.below(30) as f64 / 1000.0;
        sleep_until(joined + f64::from(report) * 10.0 * STEP / SPEED + delay);
        // Read from the clock, so that a busy machine adds nothing to the 30 ms.
        let packet = cue(SYNC, "a.fseq", position(now() - delay));
        for _ in 0..[2, 1, 0, 1, 1][report as usize % 5] {
            master.send(PORT, &packet);
            sleep_until(now() + (0.03 - delay) / 2.0);
        }
    }
    let silent_from = now();
    let player = player_when(|player| player["playing"]["why"] == "multisync");
    assert_eq!(player["playing"]["master"], "127.0.0.1");
    wait_for_light(&node.machine, |light| light.at > silent_from + 1.0);

    let lights = lights(&node.machine);
    assert!(lights.is_sorted_by_key(|light| light.frame), "it stepped back");
    let settled = lights.iter().filter(|light| (joined + 2.0..silent_from).contains(&light.at));
    assert_within_a_frame(
        settled.map(|light| (light.seconds(), position(light.at) - light.seconds())),
        5,
    );
}

#[test]
fn a_remote_follows_multicast_broadcast_and_unicast_on_a_cable_that_comes_later() {
    let node = with_songs(REMOTE, 4000).start();
    let master = neighbour().run(|| Console::at(THERE, PORT));
    for (to, file, mark) in
        [(GROUP, "a.fseq", 1), ("10.7.0.255", r"C:\Show\B.fseq", 2), (HERE, "a.fseq", 1)]
    {
        let began = now() - 50.0;
        let send = || master.send_to(to, PORT, &cue(SYNC, file, now() - began));
        send_until(&node, send, |light| light.mark == mark && light.frame >= 2000);
    }
    assert!(lights(&node.machine).iter().all(|light| light.mark != 0), "it blinked");
}

#[test]
fn a_remote_does_not_blink_between_songs_gives_way_to_a_console_and_obeys_a_blank() {
    let node = with_songs(REMOTE, 4000).start();
    let master = Console::local();
    let send = |cues: &[(u8, &str)]| {
        cues.iter().for_each(|&(action, file)| master.send(PORT, &cue(action, file, 0.0)))
    };
    send(&[(OPEN, "a.fseq"), (START, "a.fseq")]);
    wait_for_light(&node.machine, |light| light.frame > 20);
    send(&[(STOP, "a.fseq")]);
    std::thread::sleep(Duration::from_millis(55));
    send(&[(OPEN, "b.fseq"), (START, "b.fseq")]);
    wait_for_light(&node.machine, |light| light.mark == 2);
    assert!(lights(&node.machine).is_sorted_by_key(|light| light.mark), "it blinked");

    send_until(
        &node,
        || master.send(DDP, &kit::packet::ddp(0, &[9; 3], true)),
        |light| light.mark == 9,
    );
    wait_for_light(&node.machine, |light| light.mark == 2 && light.frame > 20);
    master.send(PORT, BLANK);
    wait_for_light(&node.machine, |light| light.mark == 0);
    wait_for_silence("waiting_for_master");
}

#[test]
fn packets_reach_nothing_outside_the_library_run_no_command_and_open_few_files() {
    let machine = with_songs(REMOTE, 4000);
    machine.write("outside.fseq", sequence(7, 4000, None));
    let (node, master) = (machine.start(), Console::local());
    let absolute = node.machine.path("outside.fseq").display().to_string();
    master.send(PORT, &packet(6, b"\x01\0Start Playlist\0a.fseq\0"));
    for name in [&absolute, "../outside.fseq", "..\\outside.fseq", "gone\n.fseq"] {
        master.send(PORT, &cue(START, name, 0.0));
    }
    wait_for_finding("multisync", &["`gone\u{FFFD}.fseq`, which is not in the library"]);
    assert!(lights(&node.machine).is_empty());

    // Opening a sequence reads its header, and a whole file of this size is read at once.
    let bytes_read = || {
        let counts = std::fs::read_to_string(format!("/proc/{}/io", node.id())).unwrap();
        counts.split_whitespace().nth(1).unwrap().parse::<f64>().unwrap()
    };
    let (before, file_bytes) = (bytes_read(), sequence(1, 4000, None).len() as f64);
    let (mut random, began) = (Random(3), now());
    for round in 0..1000 {
        let mut damaged = cue(SYNC, &format!("{round}.fseq"), 1.0);
        let at = random.below(damaged.len());
        damaged[at] = random.bytes(1)[0];
        [damaged, cue(START, ["a.fseq", "b.fseq"][round % 2], 0.0)]
            .iter()
            .for_each(|packet| master.send(PORT, packet));
        std::thread::sleep(Duration::from_micros(500));
    }
    let (opened, allowed) = ((bytes_read() - before) / file_bytes, 12.0 + 6.0 * (now() - began));
    assert!(opened <= allowed && node.log().lines().count() < 60, "{opened} files were opened");
    send_until(
        &node,
        || master.send(PORT, &cue(SYNC, "b.fseq", now() - began + 50.0)),
        |light| light.frame >= 2000,
    );
}

#[test]
fn two_nodes_on_a_cable_are_within_a_frame_of_each_other_from_song_to_song() {
    let remote = neighbour().run(|| with_songs(REMOTE, 120).start());
    let master = with_songs("[show]\n[player]\nmultisync = 'master'\naudio = false", 120).start();
    wait_for_light(&remote.machine, |light| light.mark == 2 && light.frame > 100);
    kit::http::as_owner("DELETE /api/play", "").expect(204);
    wait_for_light(&remote.machine, |light| light.mark == 0);

    let (led, mut followed) = (lights(&master.machine), lights(&remote.machine));
    followed.pop();
    assert!(followed.iter().all(|light| light.mark != 0), "it blinked");
    followed.truncate(followed.iter().rposition(|light| light.mark == 2).unwrap());
    let errors = followed.iter().filter_map(|light| {
        let same = led.iter().find(|led| (led.mark, led.frame) == (light.mark, light.frame))?;
        Some((light.seconds() + 3.0 * f64::from(light.mark), light.at - same.at))
    });
    assert_within_a_frame(errors, 6);
}

#[test]
fn a_master_sends_fpps_packets_to_the_remotes_that_it_is_given() {
    // Bound to its own address, it gets no multicast.
    let remote = neighbour().run(|| Console::at(THERE, PORT));
    let _master =
        with_songs(&format!("[player]\nmultisync = 'master'\nremotes = ['{THERE}']"), 40).start();
    play("a.fseq").expect(204);
    let packets = std::iter::from_fn(|| remote.receive(kit::PATIENCE));
    let packets: Vec<_> = packets.take_while(|packet| packet != BLANK).collect();
    let of_song = |action| {
        let mut packet = cue(action, "a.mp3", 0.0);
        packet[8] = 1;
        packet
    };
    let opening =
        [of_song(OPEN), cue(OPEN, "a.fseq", 0.0), cue(START, "a.fseq", 0.0), of_song(START)];
    assert!(
        packets.starts_with(&opening)
            && packets.ends_with(&[of_song(STOP), cue(STOP, "a.fseq", 0.0)])
    );
    let reports: Vec<_> = packets.iter().filter(|packet| packet[7..9] == [SYNC, 0]).collect();
    assert!(reports.len() >= 3);
    for packet in reports {
        let frame = f64::from(u32::from_le_bytes(packet[9..13].try_into().unwrap()));
        let seconds = f64::from(f32::from_le_bytes(packet[13..17].try_into().unwrap()));
        assert!((-0.001..0.5).contains(&(seconds - frame * STEP)) && packet.ends_with(b"a.fseq\0"));
    }
}

#[test]
fn the_ping_tells_what_the_node_is_and_the_port_is_shut_when_nothing_needs_it() {
    let asker = neighbour().run(|| Console::at(THERE, PORT));
    let node = machine("").start();
    let in_the_way = UdpSocket::bind(("0.0.0.0", PORT)).unwrap();
    node.reload(&config(REMOTE));
    wait_for_finding("multisync", &["port 32320"]);
    drop(in_the_way);
    wait_for_no_finding("multisync");

    for (tables, kind, mode) in [
        (REMOTE, 0xC0, 8),
        ("[player]\nmultisync = 'master'", 0xC0, 6),
        ("[xlights]\nupload = true", 1, 2),
    ] {
        node.reload(&config(&format!("[node]\nname = 'Yard'\n{tables}")));
        let ping = kit::wait_for("an answer", || {
            asker.send_to(GROUP, PORT, &discover());
            Ping::read(&asker.receive(Duration::from_millis(200))?).filter(|ping| ping.mode == mode)
        });
        let (name, hardware, ranges) = ("Yard".into(), "pixelbridge".into(), "0-2".into());
        assert_eq!(
            ping,
            Ping {
                kind,
                version: [0, 9, 0, 0],
                mode,
                address: [10, 7, 0, 1],
                name,
                hardware,
                ranges
            }
        );
    }
    node.reload(&config(""));
    kit::wait_for("the port to close", || UdpSocket::bind(("0.0.0.0", PORT)).ok());
}

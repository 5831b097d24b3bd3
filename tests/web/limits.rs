//! Large bodies, and clients that are many or slow.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::time::Instant;

use kit::Node;
use kit::net::{Console, SACN};
use kit::packet::sacn;

use crate::http::{Answer, PORT, as_owner, bearer, connect, get, head, put};
use crate::{TOKEN, saved, with_token};

const MOST_BYTES: usize = 4 << 20;

fn padded_to(len: usize) -> String {
    let config = with_token("");
    format!("{config}#{}", "-".repeat(len - config.len() - 1))
}

#[test]
fn a_file_may_be_4_mib_and_no_more() {
    let node = Node::start(&with_token(""));
    put(padded_to(MOST_BYTES + 1)).expect(413).saying("4 MiB");
    as_owner("POST /api/test", " ".repeat(5000)).expect(413);

    let mut stream = connect(PORT);
    let (token, body) = (bearer(TOKEN), padded_to(MOST_BYTES + 1));
    let head = format!("PUT /api/config HTTP/1.1\r\n{token}\r\nTransfer-Encoding: chunked");
    write!(stream, "{head}\r\n\r\n{:x}\r\n{body}\r\n0\r\n\r\n", body.len()).unwrap();
    Answer::read(&mut stream).expect(413);

    put(padded_to(MOST_BYTES)).expect(200);
    assert_eq!(saved(&node, "config.toml").len(), MOST_BYTES);
}

#[test]
fn an_upload_that_is_cut_short_saves_nothing() {
    let node = Node::start(&with_token(""));
    let (mut stream, body) = (connect(PORT), with_token("reverse = true"));
    write!(stream, "{}{body}", head("PUT /api/config", &[&bearer(TOKEN)], body.len() + 1)).unwrap();
    stream.shutdown(std::net::Shutdown::Write).unwrap();
    Answer::read(&mut stream).saying("cut short");
    assert_eq!(saved(&node, "config.toml"), with_token(""));
}

#[test]
fn idle_and_slow_clients_hold_up_neither_the_owner_nor_a_frame() {
    let node = Node::start(&padded_to(MOST_BYTES));
    let open_files = || std::fs::read_dir(format!("/proc/{}/fd", node.id())).unwrap().count();
    get("/api/config");
    let (files_before, memory_before) = (open_files(), node.memory_kib("VmRSS"));
    let never_read = head("GET /api/config", &[], 0).repeat(4);
    let stall = |start: &str| {
        let mut stream = connect(PORT);
        stream.write_all(start.as_bytes()).unwrap();
        stream
    };
    let starts = ["", "GET / HTTP/1.1\r\nHost", &never_read];
    let _crowd: Vec<_> = starts.into_iter().cycle().take(150).map(stall).collect();

    as_owner("GET /api/auth", "").expect(204);
    Console::local().send(SACN, &sacn(1, 0, &[9; 6]));
    node.spi(0).wait_for(&[9; 6]);
    assert!(open_files() <= files_before + 65);
    assert!(node.memory_kib("VmRSS") < memory_before + 8 * 1024);

    let mut unfinished = stall("GET / HTTP/1.1\r\nHost");
    assert_eq!(unfinished.read(&mut [0]).unwrap(), 0, "it is closed in the end");
}

#[test]
fn however_often_it_is_asked_the_status_is_taken_five_times_a_second_at_most() {
    let _node = Node::start(&with_token(""));
    let (console, start) = (Console::local(), Instant::now());
    // A packet between every two requests makes each fresh status differ from the last.
    let count = |sequence| {
        console.send(SACN, &sacn(1, sequence, &[1]));
        get("/api/status").json()["packets"]["sacn"].as_u64()
    };
    let seen: BTreeSet<_> = (0..=255).map(count).collect();
    assert!(seen.len() as f64 <= 1.0 + 5.0 * start.elapsed().as_secs_f64(), "{seen:?}");
}

#[test]
fn the_server_gives_way_to_the_frame_loop() {
    let node = Node::start(&with_token(""));
    get("/");
    let niceness = |thread: &str| {
        let tasks = std::fs::read_dir(format!("/proc/{}/task", node.id())).unwrap();
        let mut stats =
            tasks.flat_map(|task| std::fs::read_to_string(task.unwrap().path().join("stat")));
        let stat = stats.find(|stat| stat.contains(&format!("({thread})"))).unwrap();
        stat.split(' ').nth(18).unwrap().parse::<i32>().unwrap()
    };
    assert_eq!(niceness("web"), (niceness("pixelbridge") + 10).min(19));
}

#[test]
fn the_port_for_xlights_serves_the_page_only_to_those_whom_web_lets_in() {
    let with_web = |keys: &str| format!("{}{keys}\n[xlights]\nupload = true\n", with_token(""));
    let node = Node::start(&with_web(""));
    kit::net::ip("address add 192.168.1.9/32 dev lo");
    let ask = |address: &str, path: &str| {
        let mut stream = std::net::TcpStream::connect((address, 80)).ok()?;
        stream.write_all(head(&format!("GET {path}"), &[], 0).as_bytes()).ok()?;
        // A port that is moving hangs up.
        stream.peek(&mut [0]).ok().filter(|&len| len > 0)?;
        Some(Answer::read(&mut stream).status)
    };
    for (keys, expected) in [
        ("", [200, 404, 200]),
        ("listen = \"0.0.0.0:8080\"", [200, 200, 200]),
        ("enabled = false", [404, 404, 200]),
        ("listen = \"0.0.0.0:80\"", [200, 200, 200]),
    ] {
        node.reload(&with_web(keys));
        let asked = [
            ("127.0.0.1", "/api/config"),
            ("192.168.1.9", "/api/config"),
            ("192.168.1.9", "/api/fppd/multiSyncSystems"),
        ];
        kit::wait_for(keys, || {
            (asked.map(|(address, path)| ask(address, path)) == expected.map(Some)).then_some(())
        });
    }
}

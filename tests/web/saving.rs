//! `PUT /api/config`, and following a change to `[web]`.

use std::fs::{self, Permissions};
use std::io::Write;
use std::net::{TcpListener, TcpStream};
use std::os::unix::fs::{MetadataExt, PermissionsExt, symlink};

use kit::net::{Console, SACN};
use kit::node::Machine;
use kit::packet::sacn;
use kit::{Node, wait_for};

use crate::http::{Answer, PORT, bearer, connect, get, head, is_open, put, send_to};
use crate::{TOKEN, saved, strand, with_token};

fn config_files(node: &Node) -> Vec<String> {
    let entries = fs::read_dir(node.machine.root()).unwrap();
    let names = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap());
    let mut names: Vec<String> = names.filter(|name| name.contains("config")).collect();
    names.sort();
    names
}

#[test]
fn a_good_file_applies_with_no_dark_frame_and_the_one_before_is_kept() {
    let node = Node::start(&with_token(""));
    fs::set_permissions(node.machine.path("config.toml"), Permissions::from_mode(0o640)).unwrap();
    let inode = || fs::metadata(node.machine.path("config.toml")).unwrap().ino();
    let before = inode();
    node.machine.write("config.toml.saving", "left by a power cut");
    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    node.spi(0).wait_for(&[200; 6]);

    // The second has nothing to save, so it must not replace the previous file.
    for _ in 0..2 {
        put(with_token("brightness = 50")).expect(200);
    }
    node.spi(0).wait_for(&[100; 6]);
    assert_eq!(node.spi(0).frames(), [[0; 6], [200; 6], [100; 6]]);
    assert_eq!(saved(&node, "config.toml"), with_token("brightness = 50"));
    assert_eq!(saved(&node, "config.toml.previous"), with_token(""));
    assert_ne!(inode(), before, "it was written in place");
    assert_eq!(config_files(&node), ["config.toml", "config.toml.history", "config.toml.previous"]);
    let mode = |ending| {
        fs::metadata(node.machine.path(&format!("config.toml{ending}"))).unwrap().mode() & 0o777
    };
    assert_eq!(
        ["", ".previous", ".history/2.toml", ".history"].map(mode),
        [0o640, 0o640, 0o640, 0o750]
    );
}

#[test]
fn a_bad_file_is_refused_at_its_line_and_nothing_changes() {
    let node = Node::start(&with_token(""));
    let refusal = put(with_token("gama = 2")).expect(400).saying("did you mean `gamma`").json();
    assert_eq!(refusal["line"], 12);
    for body in [&b""[..], b"\0\xFF\xFE\x01", b"{}"] {
        put(body).expect(400);
    }
    assert_eq!(config_files(&node), ["config.toml"]);
    assert_eq!(saved(&node, "config.toml"), with_token(""));
    Console::local().send(SACN, &sacn(1, 0, &[9; 6]));
    node.spi(0).wait_for(&[9; 6]);
}

#[test]
fn a_file_is_taken_however_an_editor_saved_it() {
    let node = Node::start(&with_token(""));
    let text = with_token("# Café");
    let windows = format!("\u{FEFF}{}", text.replace('\n', "\r\n"));
    for bytes in [
        windows.clone().into_bytes(),
        windows.encode_utf16().flat_map(u16::to_le_bytes).collect(),
        text.encode_utf16().flat_map(u16::to_be_bytes).collect(),
        text.chars().map(|latin| latin as u8).collect(),
    ] {
        put(with_token("")).expect(200);
        put(bytes).expect(200);
        assert_eq!(saved(&node, "config.toml"), text);
    }
}

#[test]
fn a_link_stays_a_link_and_its_target_is_saved() {
    let machine = Machine::new("");
    machine.write("shows/winter.toml", with_token(""));
    fs::remove_file(machine.path("config.toml")).unwrap();
    symlink("shows/winter.toml", machine.path("config.toml")).unwrap();
    let node = machine.start();
    put(with_token("reverse = true")).expect(200);
    assert!(node.machine.path("config.toml").is_symlink());
    assert_eq!(saved(&node, "shows/winter.toml"), with_token("reverse = true"));
    assert_eq!(saved(&node, "shows/winter.toml.previous"), with_token(""));
}

#[test]
fn a_file_that_cannot_be_saved_is_not_applied_either() {
    let node = Node::start(&with_token(""));
    let (path, before) = (node.machine.path("config.toml"), get("/api/config").text());
    fs::set_permissions(&path, Permissions::from_mode(0o444)).unwrap();
    put(with_token("reverse = true")).expect(409).saying("read-only");

    fs::set_permissions(&path, Permissions::from_mode(0o644)).unwrap();
    fs::create_dir(node.machine.path("config.toml.previous")).unwrap();
    put(with_token("reverse = true")).expect(500).saying("nothing was changed");
    assert_eq!(config_files(&node), ["config.toml", "config.toml.previous"]);
    assert_eq!((saved(&node, "config.toml"), get("/api/config").text()), (with_token(""), before));
}

#[test]
fn if_match_lets_one_of_many_saves_through_and_protects_an_edit_on_disk() {
    let node = Node::start(&with_token(""));
    let start_saving = |tag: &str, number: usize| {
        let (body, mut stream) = (with_token(&format!("# {number}")), connect(PORT));
        let head =
            head("PUT /api/config", &[&bearer(TOKEN), &format!("If-Match: {tag}")], body.len());
        stream.write_all((head + &body).as_bytes()).unwrap();
        stream
    };
    let tag = || get("/api/config").header("etag").unwrap().to_owned();
    let first = tag();
    let mut saves: Vec<_> = (0..8).map(|number| start_saving(&first, number)).collect();
    let statuses: Vec<u16> = saves.iter_mut().map(|save| Answer::read(save).status).collect();
    assert_eq!(statuses.iter().filter(|&&status| status == 412).count(), 7, "{statuses:?}");
    let winner = statuses.iter().position(|&status| status == 200).unwrap();
    assert_eq!(saved(&node, "config.toml"), with_token(&format!("# {winner}")));

    node.machine.write("config.toml", with_token("# by hand"));
    Answer::read(&mut start_saving(&tag(), 9)).expect(412).saying("not in force");
    assert_eq!(saved(&node, "config.toml"), with_token("# by hand"));
}

#[test]
fn the_page_moves_and_closes_with_a_reload_but_a_save_cannot_move_it_out_of_reach() {
    let node = Node::start(&with_token(""));
    let listening_on = |address: &str| format!("{}listen = \"{address}\"\n", with_token(""));
    let _taken = TcpListener::bind("127.0.0.1:8090").unwrap();
    put(listening_on("127.0.0.1:8090")).expect(400).saying("has the port");
    put(listening_on("192.0.2.1:8080")).expect(400).saying("this machine's addresses");

    put(listening_on("127.0.0.1:8081")).expect(200).saying("http://127.0.0.1:8081/");
    node.wait_for_log("the web page is at http://127.0.0.1:8081/");
    assert!(!is_open(PORT));
    send_to(8081, "GET /", &[], "").expect(200);

    kit::net::ip("address add 192.168.1.9/32 dev lo");
    node.reload(&listening_on("0.0.0.0:8081"));
    node.wait_for_log("the web page is at http://192.168.1.9:8081/");
    node.reload(&(with_token("") + "enabled = false"));
    wait_for("the port to close", || (!is_open(8081)).then_some(()));
    node.reload(&with_token(""));
    wait_for("the port to open", || is_open(PORT).then_some(()));
}

#[test]
fn a_file_with_no_web_table_leaves_the_page_where_it_is() {
    let way_in = "listen = \"0.0.0.0:8080\"\nhosts = [\"a.example.com\", \"b.example.com\"]\n";
    let node = Node::start(&(with_token("") + way_in));
    put(strand("gamma = 2.0")).expect(200);
    assert!(saved(&node, "config.toml").contains(way_in));
    kit::net::ip("address add 192.168.1.9/32 dev lo");
    TcpStream::connect(("192.168.1.9", PORT)).unwrap();
    send_to(PORT, "GET /api/auth", &["Host: b.example.com", &bearer(TOKEN)], "").expect(204);
}

#[test]
fn a_port_in_use_is_one_warning_and_the_page_comes_when_it_is_free() {
    kit::net::isolate();
    let taken = TcpListener::bind(("127.0.0.1", PORT)).unwrap();
    let node = Node::start(&with_token(""));
    Console::local().send(SACN, &sacn(1, 0, &[9; 6]));
    node.spi(0).wait_for(&[9; 6]);
    // Refreshes are a second apart, as are the attempts.
    node.spi(0).next(3);
    drop(taken);
    node.wait_for_log("the web page is at");
    get("/");
    assert_eq!(node.log().matches("cannot listen on 127.0.0.1:8080").count(), 1);
}

//! The last ten versions, undo, and taking turns with SIGHUP.

use std::io::Write;

use kit::Node;
use kit::node::Machine;
use kit::process::Signal;
use serde_json::{Value, json};

use crate::http::{Answer, PORT, as_owner, bearer, connect, get, head, put};
use crate::{TOKEN, edit, post, saved, set, with_token};

fn with_pixels(pixels: usize) -> String {
    with_token("# kept").replace("pixels = 2", &format!("pixels = {pixels}"))
}

fn versions() -> Vec<Value> {
    as_owner("GET /api/history", "").expect(200).json()["versions"].as_array().unwrap().clone()
}

#[test]
fn the_last_ten_changes_can_be_undone_one_by_one_even_after_a_restart() {
    let mut node = Node::start(&with_pixels(1));
    post("/api/undo", json!({})).expect(409).saying("nothing to undo");
    for pixels in 2..=13 {
        edit(json!([set(json!({"pixels": pixels}))])).expect(200);
    }
    assert_eq!(std::fs::read_dir(node.machine.path("config.toml.history")).unwrap().count(), 11);
    let newest = versions().remove(0);
    assert_eq!(
        (&newest["what"], &newest["current"]),
        (&json!("Changed pixels of strand strand0"), &json!(true))
    );
    let age = newest["when"]
        .as_str()
        .unwrap()
        .parse::<jiff::Timestamp>()
        .unwrap()
        .duration_until(jiff::Timestamp::now());
    assert!((0..3600).contains(&age.as_secs()), "{newest}");

    for pixels in (3..=12).rev() {
        if pixels == 8 {
            node.signal(Signal::SIGTERM);
            node.wait();
            *node = node.machine.start_process(|_| {});
        }
        as_owner("POST /api/undo", "").expect(200);
        assert_eq!(saved(&node, "config.toml"), with_pixels(pixels));
        assert_eq!(get("/api/status").json()["strands"][0]["pixels"], pixels);
    }
    as_owner("POST /api/undo", "").expect(409);

    as_owner(&format!("GET /api/history/{}", newest["id"]), "").expect(200).saying("pixels = 13");
    post("/api/undo", json!({"to": newest["id"]})).expect(200);
    assert_eq!(saved(&node, "config.toml"), with_pixels(13));
    as_owner("POST /api/undo", "").expect(200);
    assert_eq!(saved(&node, "config.toml"), with_pixels(3));
    post("/api/undo", json!({"to": 999})).expect(404);
}

#[test]
fn the_one_backup_that_an_earlier_release_kept_is_the_first_version() {
    let machine = Machine::new(&with_pixels(5));
    machine.write("config.toml.previous", with_pixels(4).replace('\n', "\r\n"));
    let node = machine.start();
    put(with_pixels(6)).expect(200);
    for pixels in [5, 4] {
        as_owner("POST /api/undo", "").expect(200);
        assert_eq!(saved(&node, "config.toml"), with_pixels(pixels));
    }
}

#[test]
fn a_damaged_history_costs_only_its_damaged_versions() {
    let machine = Machine::new(&with_pixels(5));
    machine.write(
        "config.toml.history/1.toml",
        format!("# 2026-12-01T17:00:00Z Good\n{}", with_pixels(1)),
    );
    machine.write("config.toml.history/2.toml", "# 2026-12-02T17:00:00Z Cut short\n[[str");
    machine.write("config.toml.history/3.toml", b"\0\xFF");
    machine.write("config.toml.history/notes.txt", "mine");
    let node = machine.start();
    as_owner("POST /api/undo", "").expect(200);
    assert_eq!(saved(&node, "config.toml"), with_pixels(1));
    assert_eq!(saved(&node, "config.toml.history/notes.txt"), "mine");
}

#[test]
fn an_edit_on_disk_is_not_overwritten_unawares_and_is_kept_if_it_is() {
    let node = Node::start(&with_pixels(1));
    node.machine.write("config.toml", with_pixels(7));
    let edits = json!([set(json!({"pixels": 2}))]);
    assert_eq!(edit(edits.clone()).expect(412).json()["confirm"], "overwrite");
    post("/api/edit", json!({"edits": edits, "confirm": ["overwrite"]})).expect(200);
    as_owner(&format!("GET /api/history/{}", versions()[1]["id"]), "").saying("pixels = 7");

    node.machine.write("config.toml", with_pixels(8));
    assert_eq!(
        post("/api/reload", json!({})).expect(200).json()["settings"]["strands"][0]["channels"],
        24
    );
    for pixels in [2, 1] {
        as_owner("POST /api/undo", "").expect(200);
        assert_eq!(saved(&node, "config.toml"), with_pixels(pixels));
    }
}

#[test]
fn a_reload_that_has_read_the_old_file_cannot_apply_it_over_a_save() {
    let node = Node::start(&with_pixels(1));
    // A pipe in the file's place holds the reload in the middle of its reading.
    let path = node.machine.path("config.toml");
    std::fs::remove_file(&path).unwrap();
    kit::process::output(std::process::Command::new("mkfifo").arg(&path));
    node.signal(Signal::SIGHUP);
    let mut pipe = std::fs::File::options().write(true).open(&path).unwrap();
    std::fs::remove_file(&path).unwrap();
    node.machine.write("config.toml", with_pixels(1));

    let (body, mut save) = (with_pixels(2), connect(PORT));
    write!(save, "{}{body}", head("PUT /api/config", &[&bearer(TOKEN)], body.len())).unwrap();
    // Time enough for a save that did not wait its turn.
    node.spi(0).next(2);
    pipe.write_all(with_pixels(1).as_bytes()).unwrap();
    drop(pipe);
    Answer::read(&mut save).expect(200);
    kit::wait_for("both", || (node.log().matches("reloaded").count() == 2).then_some(()));
    assert_eq!(saved(&node, "config.toml"), body);
    assert_eq!(get("/api/status").json()["strands"][0]["pixels"], 2);
}

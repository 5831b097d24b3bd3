//! `run --recover`, and a node that is killed in the middle of a save.

use std::collections::BTreeSet;
use std::io::{Read, Write};
use std::process::Command;

use kit::Node;
use kit::net::{Console, SACN};
use kit::node::Machine;
use kit::packet::sacn;
use kit::process::{Signal, output, refusal};
use serde_json::json;

use crate::http::{PORT, as_owner, bearer, connect, get, head, put, send_to};
use crate::{TOKEN, edit, post, saved, set, with_token};

fn recover(command: &mut Command) {
    command.arg("--recover");
}

fn restart_with(node: &mut Node, config: &str) {
    node.signal(Signal::SIGKILL);
    node.wait();
    node.machine.write("config.toml", config);
    **node = node.machine.start_process(recover);
}

#[test]
fn after_a_slip_and_a_reboot_the_last_good_file_runs_and_the_page_mends_the_slip() {
    let mut node = Machine::new(&with_token("")).start_with(recover);
    let good = with_token("brightness = 50\n# token = \"an-old-secret\"");
    node.reload(&good);
    as_owner("GET /api/config/broken", "").expect(404);
    let broken = good.replace("pixels = 2", "pixels = 5O");
    restart_with(&mut node, &broken);
    assert!(refusal(&mut node.machine.command(&["run"])).contains("5O"));

    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    node.spi(0).wait_for(&[100; 6]);
    let status = get("/api/status").json();
    assert_eq!(
        (&status["broken"]["line"], &status["broken"]["running"]),
        (&json!(10), &json!("last_good"))
    );
    assert_eq!(status["findings"][0]["kind"], "reload_refused");
    edit(json!([set(json!({"gamma": 2}))])).expect(412);
    assert_eq!(saved(&node, "config.toml"), broken);

    let shown = as_owner("GET /api/config/broken", "").expect(200).json()["text"]
        .as_str()
        .unwrap()
        .to_owned();
    assert_eq!(shown, broken.replace(TOKEN, "<hidden>").replace("an-old-secret", "<hidden>"));
    put(shown.replace("5O", "50")).expect(200);
    assert_eq!(saved(&node, "config.toml"), broken.replace("5O", "50"));
    let status = get("/api/status").json();
    assert_eq!((&status["broken"], &status["findings"]), (&json!(null), &json!([])));
}

#[test]
fn a_file_that_is_empty_or_gone_is_put_back_from_the_page() {
    let mut node = Machine::new(&with_token("")).start_with(recover);
    for is_gone in [false, true] {
        restart_with(&mut node, "");
        if is_gone {
            std::fs::remove_file(node.machine.path("config.toml")).unwrap();
        }
        post("/api/edit", json!({"edits": [], "confirm": ["overwrite"]})).expect(200);
        assert_eq!(saved(&node, "config.toml"), with_token(""));
        assert_eq!(get("/api/status").json()["broken"], json!(null));
    }
}

#[test]
fn with_no_good_file_the_page_is_still_at_its_address_and_takes_its_token() {
    let good = with_token("gamma = 2").replace("[web]", "[web]\nlisten = \"127.0.0.1:8099\"");
    for (right, wrong) in [
        ("= 2\n", "= 5O\n"),
        ("gamma = 2", "gamma = ["),
        ("gamma = 2", "gamma = '''"),
        ("[web]", "[web"),
        ("8099\"", "8099"),
    ] {
        let node = Machine::new(&good.replace(right, wrong)).start_with(recover);
        let ask =
            |request: &str, body: &str| send_to(8099, request, &[&bearer(TOKEN)], body).expect(200);
        let status = ask("GET /api/status", "").json();
        assert_eq!(
            (&status["broken"]["running"], &status["strands"]),
            (&json!("nothing"), &json!([]))
        );
        assert_eq!(ask("GET /api/settings", "").json()["outputs"], json!([]));

        let shown = ask("GET /api/config/broken", "").json()["text"].as_str().unwrap().to_owned();
        assert!(!shown.contains(TOKEN));
        ask("PUT /api/config", &shown.replace(wrong, right));
        assert_eq!(saved(&node, "config.toml"), good);
        node.spi(0).wait_for(&[0; 6]);
    }
}

#[test]
fn a_node_that_is_killed_at_any_step_of_a_save_or_an_undo_starts_again_with_a_whole_file() {
    let tools = tempfile::tempdir().unwrap();
    let killer = tools.path().join("kill_at_step.so");
    let source = kit::repo("tests/web/kill_at_step.c");
    output(
        Command::new("cc").args(["-shared", "-fPIC", "-o"]).arg(&killer).arg(source).arg("-ldl"),
    );
    let [old, new] = ["", "gamma = 2"].map(|keys| {
        with_token(keys).replace("\"spi\"\ndevice = \"/dev/spidev0.0\"", "\"virtual\"")
    });
    let is_answered = |request: &str, body: &str| {
        let mut stream = connect(PORT);
        write!(stream, "{}{body}", head(request, &[&bearer(TOKEN)], body.len())).unwrap();
        stream.read(&mut [0]).is_ok_and(|len| len > 0)
    };

    let mut outcomes = BTreeSet::new();
    for step in 1.. {
        let mut node = Machine::in_memory(&old).start_with(|command| {
            command.env("LD_PRELOAD", &killer).env("KILL_AT_STEP", step.to_string());
        });
        let is_saved = is_answered("PUT /api/config", &new);
        if is_saved && is_answered("POST /api/undo", "") {
            assert!(step > 40, "only {step} steps were seen");
            break;
        }
        node.wait();
        let left = saved(&node, "config.toml");
        assert!(left == old || left == new, "step {step} left {left}");
        outcomes.insert((is_saved, left == new));

        *node = node.machine.start_process(|_| {});
        put(format!("{left}# once more\n")).expect(200);
        as_owner("POST /api/undo", "").expect(200);
        assert_eq!(saved(&node, "config.toml"), left, "step {step}");
        if left == new {
            as_owner("POST /api/undo", "").expect(200);
            assert_eq!(saved(&node, "config.toml"), old, "step {step}");
        }
    }
    assert_eq!(
        outcomes.len(),
        4,
        "each of the two was killed both before and after it took effect"
    );
}

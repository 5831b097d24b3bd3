//! Who may upload, what a body may hold, and the port.

use std::net::TcpListener;

use kit::http::{self, TOKEN};
use kit::node::Machine;
use kit::{Node, Random};
use serde_json::{Value, json};

use crate::client::*;
use crate::made_up_show::assert_says;
use crate::rig::*;

fn arch() -> XLights {
    XLights::with(&[prop("Arch", 1, 10, 1)])
}

#[test]
fn an_upload_needs_the_token_as_its_password_and_that_opens_nothing_else() {
    let node = start(FIRST_STRAND);
    let before = stamp(&node);
    for (password, why) in [(None, "no password"), (Some("falcon".to_owned()), "wrong password")] {
        let stranger = XLights { password, ..arch() };
        assert!(!stranger.sign_in());
        let challenge = stranger.get("/api/system/info").expect(401);
        assert!(challenge.header("www-authenticate").unwrap().starts_with("Basic "));
        stranger.post(OUTPUTS, &stranger.outputs(&Value::Null)).expect(401);
        assert_refused(&[why, "Discover", "admin"]);
    }
    let stranger = XLights { password: None, ..arch() };
    stranger.send("PATCH /api/file/music", &[], b"").expect(401);
    stranger.post("/api/playlist/Show", &json!({})).expect(401);
    arch().send("PUT /api/config", &[], FIRST_STRAND.as_bytes()).expect(401);
    http::as_owner("GET /api/system/info", "").expect(404);
    assert_eq!(stamp(&node), before);
    assert!(!node.log().contains(TOKEN));
}

#[test]
fn a_node_with_no_token_is_found_but_takes_nothing() {
    let _node = Node::start(&configuration(FIRST_STRAND).replace("token =", "# token ="));
    arch().get("/api/system/info").expect(200);
    assert!(!arch().sign_in());
    arch().post(OUTPUTS, &arch().outputs(&Value::Null)).expect(403);
    assert_refused(&["read-only", "token"]);
}

#[test]
fn a_browser_that_remembers_the_password_cannot_be_made_to_use_it() {
    let node = start(FIRST_STRAND);
    let (before, body) = (stamp(&node), arch().outputs(&Value::Null).to_string());
    let json = "Content-Type: application/json";
    for headers in [
        &["Content-Type: text/plain"][..],
        &["Content-Type: text/plain; application/json"],
        &[],
        &[json, "Origin: http://elsewhere.example"],
        &[json, "Origin: null"],
        &[json, "Sec-Fetch-Site: cross-site"],
    ] {
        arch().send(&format!("POST {OUTPUTS}"), headers, body.as_bytes()).expect(403);
    }
    let asking =
        arch().send(&format!("OPTIONS {OUTPUTS}"), &["Origin: http://elsewhere.example"], b"");
    assert_eq!(asking.header("access-control-allow-origin"), None);
    assert_eq!((stamp(&node), last_upload()), (before, Value::Null));
}

#[test]
fn a_models_name_stays_text() {
    let node = start(FIRST_STRAND);
    let name = "a\"\n[web]\ntoken = 'x' # \\ <b>\x1b[2J";
    let xlights = XLights::with(&[prop(name, 1, 5, 1), prop("", 16, 5, 2), prop("", 31, 5, 2)]);
    xlights.upload();
    assert_eq!(
        saved(&node).strands("name"),
        ["a\"�[web]�token = 'x' # \\ <b>�[2J", "Port 2", "Port 2_1"]
    );
    xlights.upload();
    assert_eq!(last_upload()["outcome"], "unchanged");
    assert!(!node.log().contains('\x1b'));
}

#[test]
fn a_body_that_is_too_large_or_foreign_is_refused() {
    let node = start(FIRST_STRAND);
    let before = saved(&node).text;
    let run = |changes: Value| {
        let mut run =
            json!({"type": 1, "id": 1, "universeCount": 1, "startChannel": 1, "channelCount": 510});
        changes.as_object().unwrap().iter().for_each(|(key, value)| run[key] = value.clone());
        json!({"channelInputs": [{"universes": [run]}]})
    };
    for (body, words) in [
        (json!(null), "not as xLights sends"),
        (run(json!({"universeCount": 4_000_000_000u32})), "run past 63999"),
        (run(json!({"channelCount": 0})), "0 channels"),
        (run(json!({"startChannel": 0})), "channel 0"),
        (run(json!({"type": 8})), "does not receive"),
    ] {
        arch().post(INPUTS, &body).expect(400);
        assert_refused(&[words]);
    }
    let head =
        arch().begin(&format!("POST {INPUTS}"), &["Content-Type: application/json"], 1 << 30);
    http::Answer::read(&mut { head }).expect(400);
    assert_refused(&["larger than 2 MiB"]);
    assert_eq!(saved(&node).text, before);
}

#[test]
fn no_odd_value_in_an_upload_stops_the_node_or_spoils_its_file() {
    let mut node = start(FIRST_STRAND);
    let odd = [
        json!(0),
        json!(1),
        json!(-1),
        json!(7),
        json!(65_535),
        json!(u32::MAX),
        json!(1e30),
        json!(""),
        json!("W"),
        json!("RGBWW"),
        json!("é"),
        json!(null),
        json!([]),
        json!({}),
    ];
    let mut xlights = XLights::with(&[prop("a", 1, 10, 1), prop("b", 31, 10, 1)]);
    (xlights.ports, xlights.inputs) = (2, Inputs::Universes(E131, 1, vec![(1, 40), (3, 40)]));
    xlights.upload();
    let mut random = Random(15);
    for _ in 0..80 {
        let mut body = xlights.outputs(&Value::Null);
        let port = &mut body["channelOutputs"][0]["outputs"][0];
        let table = if random.below(6) == 0 { port } else { &mut port["virtualStrings"][0] };
        let fields = table.as_object_mut().unwrap();
        let chosen = random.below(fields.len());
        *fields.values_mut().nth(chosen).unwrap() = odd[random.below(odd.len())].clone();
        xlights.upload_input();
        let answer = xlights.post(OUTPUTS, &body);
        assert!([200, 400].contains(&answer.status), "{body}: {}", answer.text());
    }
    assert!(node.is_running());
    kit::process::output(&mut node.machine.command(&["check"]));
}

#[test]
fn port_80_is_open_only_while_upload_is_on_and_serves_the_page_too() {
    let on = configuration(FIRST_STRAND);
    let off = on.replace("[xlights]\nupload = true\n", "");
    let node = Node::start(&off);
    assert!(!http::is_open(80));
    node.reload(&on);
    kit::wait_for("the port", || http::is_open(80).then_some(()));
    http::send_to(80, "GET /", &[], "").expect(200).saying("pixelbridge");
    node.reload(&off);
    kit::wait_for("the port to close", || (!http::is_open(80)).then_some(()));
}

#[test]
fn if_port_80_is_taken_that_is_a_warning_and_it_is_opened_when_it_is_free() {
    kit::net::isolate();
    let other = TcpListener::bind("127.0.0.1:80").unwrap();
    let node = Machine::new(&configuration(FIRST_STRAND)).start();
    assert_says(&node.log(), &["WARN", "xLights", "0.0.0.0:80"]);
    http::status_when(|status| status["findings"].to_string().contains("0.0.0.0:80"));
    drop(other);
    http::status_when(|status| !status["findings"].to_string().contains("0.0.0.0:80"));
    arch().upload();
    assert_eq!(saved(&node).strands("name"), ["Arch"]);
}

#[test]
fn the_filler_on_an_unused_port_may_have_fields_of_any_type() {
    let node = start(FIRST_STRAND);
    let mut body = arch().outputs(&Value::Null);
    let filler = json!({"description": [], "pixelCount": 0, "colorOrder": [82, 71, 66]});
    body["channelOutputs"][0]["outputs"][1]["virtualStrings"][0] = filler;
    arch().post(OUTPUTS, &body).expect(200);
    assert_eq!(saved(&node).strands("name"), ["Arch"]);
}

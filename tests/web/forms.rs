//! The routes behind the page's forms.

use kit::Node;
use kit::net::{Console, Host, SACN, bring_up};
use kit::packet::sacn;
use serde_json::{Value, json};

use crate::http::{Answer, PORT, as_owner, bearer, get, head, put, send, status_when};
use crate::{TOKEN, edit, post, saved, set, with_token, written_at};

const PICO: &str = "[[output]]\nname = \"pico\"\ntype = \"board\"\nmodel = \"pico\"\ndevice = \"/dev/null/pico\"\n";

#[test]
fn a_batch_is_one_save_and_the_settings_give_each_port() {
    let node = Node::start(&(with_token("") + PICO));
    let fill = json!({"op": "fill", "output": "pico", "ports": [1, 3], "values": {"chip": "WS2812", "pixels": "1,000"}});
    let virtual_output =
        json!({"op": "add", "table": "output", "values": {"name": "v", "type": "virtual"}});
    let clocked = json!({"op": "add", "table": "strand", "values": {"output": "v", "port": 4, "clock_port": 5, "chip": "apa102", "pixels": 5}});
    let answer = edit(json!([fill, virtual_output, clocked])).expect(200).json();
    assert_eq!(saved(&node, "config.toml.previous"), with_token("") + PICO);

    let settings = get("/api/settings").json();
    assert_eq!(answer["settings"], settings);
    assert_eq!(settings["revision"], get("/api/status").json()["config_revision"]);
    assert_eq!(settings["undo"], "Filled 2 ports of output pico, and 2 more changes");
    let (pico, ports) = (&settings["outputs"][1], &settings["outputs"][1]["ports"]);
    assert_eq!((&pico["port_count"], ports.as_array().unwrap().len()), (&json!(16), 16));
    let rate = &pico["frames_per_second"];
    // 1,000 pixels take 30 ms on the wire.
    assert!((25.0..33.4).contains(&rate.as_f64().unwrap()), "{rate}");
    let third = json!({"port": 3, "pin": "GP2", "strands": [2], "pixels": 1000, "channels": 3000, "clock_for": null, "frames_per_second": rate});
    assert_eq!(
        (&ports[2], &ports[1]["strands"], &settings["outputs"][2]["ports"][1]["clock_for"]),
        (&third, &json!([]), &json!(4))
    );
    assert_eq!(settings["strands"][1]["universes"], json!({"first": [1, 7], "last": [6, 456]}));
    assert_eq!(settings["strands"][1]["effective"]["order"], "GRB");
    assert_eq!(settings["tables"]["web"], json!({"written": {}, "effective": {"has_token": true}}));
}

#[test]
fn the_settings_have_a_value_as_it_is_written_and_as_it_is_understood_and_a_slip_at_its_field() {
    let _node = Node::start(&with_token("brightness = \"0.5%\""));
    let settings = get("/api/settings").json();
    let strand = &settings["strands"][0];
    assert_eq!(
        [&strand["written"]["brightness"], &strand["effective"]["brightness"]],
        [&json!("0.5%"), &json!(0.5)]
    );
    assert_eq!(
        settings["warnings"][0]["at"],
        json!({"table": "strand", "index": 0, "key": "brightness"})
    );
    let keys = get("/api/keys").json();
    assert!(keys["chips"].as_array().unwrap().iter().any(|chip| chip["name"] == "ws2801"));
}

#[test]
fn a_dry_run_a_mistake_and_an_edit_that_changes_nothing_write_nothing() {
    let node = Node::start(&with_token(""));
    let (before, revision) = (written_at(&node), get("/api/settings").json()["revision"].clone());
    let longer = json!([set(json!({"pixels": 3}))]);
    let dry = post("/api/edit", json!({"edits": longer, "dry_run": true})).expect(200).json();
    assert_eq!(
        (&dry["changed"], &dry["settings"]["strands"][0]["channels"]),
        (&json!(true), &json!(9))
    );
    post("/api/edit", json!({"edits": longer, "dryrun": true})).expect(400).saying("dry_run");
    post("/api/edit", json!({"edits": longer, "revision": "old"})).expect(412);
    as_owner("PUT /api/config?dry_run=true", with_token("gamma = 2")).expect(200);
    let refusal = edit(json!([longer[0], set(json!({"gamma": "steep"}))])).expect(400).json();
    assert_eq!(refusal["at"], json!({"table": "strand", "index": 0, "key": "gamma"}));
    assert_eq!(edit(json!([set(json!({"pixels": "2"}))])).expect(200).json()["changed"], false);

    assert_eq!((written_at(&node), &get("/api/settings").json()["revision"]), (before, &revision));
    assert!(!node.machine.path("config.toml.history").exists() && !node.log().contains("reloaded"));
}

#[test]
fn dragging_the_brightness_shows_at_once_and_the_release_writes_once() {
    let node = Node::start(&with_token(""));
    let before = written_at(&node);
    Console::local().send(SACN, &sacn(1, 0, &[200; 6]));
    for (percent, level) in [(75, 150), (50, 100), (25, 50)] {
        post("/api/lights", json!({"brightness": percent})).expect(204);
        node.spi(0).wait_for(&[level; 6]);
    }
    assert_eq!(
        (written_at(&node), &get("/api/status").json()["brightness"]),
        (before, &json!(25.0))
    );
    post("/api/lights", json!({"brightness": 10, "save": true})).expect(204);
    node.spi(0).wait_for(&[20; 6]);
    assert_eq!(
        saved(&node, "config.toml"),
        format!("[node]\nbrightness = 10\n\n{}", with_token(""))
    );
    assert_eq!(saved(&node, "config.toml.previous"), with_token(""));

    for (on, level) in [(false, 0), (true, 20)] {
        post("/api/lights", json!({"on": on})).expect(204);
        kit::wait_for("the lights", || (node.spi(0).frames().pop()? == [level; 6]).then_some(()));
        assert_eq!(get("/api/status").json()["lights_on"], on);
    }
    for body in [json!({}), json!({"brightness": 101}), json!({"on": true, "save": true})] {
        post("/api/lights", body).expect(400);
    }
    post("/api/lights", json!({"brightness": 90})).expect(204);
    status_when(|status| status["brightness"] == 10.0);
}

#[test]
fn a_save_that_would_put_the_page_out_of_a_phones_reach_is_questioned_first() {
    let open = with_token("") + "listen = \"0.0.0.0:8080\"\nhosts = [\"lights.example.com\"]\n";
    let node = Node::start(&open);
    let phone = Host::create();
    phone.plug_in("lan", "192.168.1.20");
    bring_up("lan", "192.168.1.9");
    let ask = |request: &str, body: &str| {
        let mut stream = phone.run(|| std::net::TcpStream::connect(("192.168.1.9", PORT)).unwrap());
        let head = head(request, &[&bearer(TOKEN), "Host: lights.example.com"], body.len());
        std::io::Write::write_all(&mut stream, (head + body).as_bytes()).unwrap();
        Answer::read(&mut stream)
    };
    let change = |values: Value, confirm: Value| {
        let edits = json!([{"op": "set", "table": "web", "values": values}]);
        ask("POST /api/edit", &json!({"edits": edits, "confirm": confirm}).to_string())
    };
    for (key, value) in [
        ("listen", json!(null)),
        ("listen", json!("0.0.0.0:8081")),
        ("enabled", json!(false)),
        ("hosts", json!(null)),
    ] {
        let refusal = change(json!({key: value}), json!([])).expect(409).json();
        assert_eq!([&refusal["confirm"], &refusal["at"]["key"]], ["reach", key]);
    }
    // These are the lines that a read-only page suggests.
    ask("PUT /api/config?guard=reach", &with_token("")).expect(409).saying("only the node itself");
    assert_eq!(saved(&node, "config.toml"), open);

    change(json!({"listen": "192.168.1.9:8080"}), json!([])).expect(200);
    node.wait_for_log("reloaded");
    kit::wait_for("the move", || {
        (node.log().matches("the web page is at").count() == 2).then_some(())
    });
    change(json!({"hosts": null}), json!(["reach"])).expect(200);
    ask("GET /api/auth", "").expect(403);
}

#[test]
fn the_token_can_be_changed_and_an_undo_does_not_bring_the_old_one_back() {
    let node = Node::start(&with_token(&format!("# curl -H 'Authorization: Bearer {TOKEN}'")));
    edit(json!([set(json!({"gamma": 2}))])).expect(200);
    for token in ["short", "<hidden>", "two\nlong lines"] {
        post("/api/token", json!({"token": token})).expect(400);
    }
    let made =
        post("/api/token", json!({})).expect(200).json()["token"].as_str().unwrap().to_owned();
    assert_eq!(made.len(), 32);
    put(with_token("")).expect(401);
    send("POST /api/undo", &[&bearer(&made)], "").expect(200).saying("Undid: Changed gamma");
    assert_eq!(
        saved(&node, "config.toml"),
        with_token(&format!("# curl -H 'Authorization: Bearer {TOKEN}'")).replace(TOKEN, &made)
    );
    send("POST /api/token", &[&bearer(&made)], r#"{"token": " one of my own "}"#).expect(200);
    send("GET /api/auth", &[&bearer("one of my own")], "").expect(204);
}

#[test]
fn the_log_the_checks_the_devices_and_a_picos_image_need_no_terminal() {
    let node = Node::start(&(with_token("") + PICO));
    as_owner("GET /api/log", "").expect(200).saying("the web page is at");
    let report = as_owner("GET /api/doctor", "").expect(200).json();
    let is_about_pico = |check: &Value| {
        check["verdict"] == "problem"
            && check["message"].as_str().unwrap().contains("/dev/null/pico")
    };
    assert!(report["checks"].as_array().unwrap().iter().any(is_about_pico), "{report}");
    let devices = as_owner("GET /api/devices", "").expect(200).json();
    assert_eq!(devices["spi"][0]["device"], "/dev/spidev0.0");

    // The image that was built with the binary comes first, and else one in the node's folder.
    let mut block = [0; 512];
    block[..8].copy_from_slice(b"UF2\n\x57\x51\x5D\x9E");
    block[24..32].copy_from_slice(&[1, 0, 0, 0, 0x56, 0xFF, 0x8B, 0xE4]);
    block[508..].copy_from_slice(&[0x30, 0x6F, 0xB1, 0x0A]);
    node.machine.write("target/firmware/pico.uf2", block);
    let built =
        std::fs::read(kit::node::binary().ancestors().nth(2).unwrap().join("firmware/pico.uf2"));
    let image = get("/api/firmware/pico.uf2");
    assert!(image.body == built.unwrap_or(block.into()));
    assert_eq!(image.header("content-disposition"), Some("attachment; filename=\"pico.uf2\""));
}

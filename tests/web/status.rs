//! What the node reports, and test patterns.

use std::collections::BTreeSet;
use std::process::Command;

use kit::Node;
use kit::net::{Console, SACN};
use kit::node::spi_strand;
use kit::packet::{Sacn, sacn};
use serde_json::{Value, json};

use crate::http::{as_owner, get, send, status_when};
use crate::{large_show, strand, with_token};

/// The samples as `[name, labels, value]`, read by Prometheus's own parser.
fn metrics(node: &Node) -> Vec<Value> {
    const READ: &str = "import json, sys\n\
        from prometheus_client.openmetrics.parser import text_string_to_metric_families as read\n\
        families = read(open(sys.argv[1], encoding='utf-8').read())\n\
        print(json.dumps([sample[:3] for family in families for sample in family.samples]))";
    node.machine.write("metrics", get("/metrics").body);
    let mut python = Command::new(kit::repo("target/venv/bin/python"));
    let json = kit::process::output(python.args(["-c", READ]).arg(node.machine.path("metrics")));
    serde_json::from_str(&json).unwrap()
}

/// Sends `packets` of a sequence number until the status passes `check`.
fn send_until(packets: impl Fn(u8) -> Vec<Vec<u8>>, check: impl Fn(&Value) -> bool) -> Value {
    let (console, sequence) = (Console::local(), std::cell::Cell::new(0_u8));
    status_when(|status| {
        let number = sequence.replace(sequence.get().wrapping_add(1));
        packets(number).iter().for_each(|packet| console.send(SACN, packet));
        check(status)
    })
}

#[test]
fn the_status_names_the_sources_and_says_who_is_winning() {
    let _node = Node::start(&strand(""));
    let spare = Sacn { cid: 2, name: b"Spare".into(), priority: 50, ..Sacn::default() };
    let status = send_until(
        |n| vec![sacn(1, n, &[255; 6]), spare.data(1, n, &[1; 6])],
        |status| {
            status["sources"][1]["frames_per_second"].as_f64() > Some(0.0)
                && status["outputs"][0]["frames_per_second"].as_f64() > Some(0.0)
        },
    );
    let brief = |at: usize| {
        json!(
            ["name", "address", "protocol", "priority", "winning"]
                .map(|key| &status["sources"][at][key])
        )
    };
    assert_eq!(brief(0), json!(["Desk", "127.0.0.1", "sacn", 100, true]));
    assert_eq!(brief(1), json!(["Spare", "127.0.0.1", "sacn", 50, false]));
    assert_eq!(status["findings"][0]["kind"], "outranked");
    assert_eq!(
        status["strands"],
        json!([{
            "name": "strand0", "output": "spi0", "port": 1, "chip": "ws2801", "pixels": 2,
            "universe": 1, "channel": 1, "ddp_channel": null, "state": "live",
            "current_ma": 120, "max_current_ma": null, "limited": false,
        }])
    );
    status_when(|status| status["strands"][0]["state"] == "lost" && status["source_count"] == 0);
}

#[test]
fn a_missing_device_is_a_failed_output_and_the_first_finding() {
    let machine = kit::node::Machine::new(&strand(""));
    std::fs::remove_file(machine.path("dev/spidev0.0")).unwrap();
    let node = machine.start();
    let status = status_when(|status| status["findings"][0]["kind"] == "output_failed");
    let output = &status["outputs"][0];
    assert!(output["state"] == "failed" && output["errors"].as_u64() > Some(0), "{output}");
    assert!(output["error"].as_str().unwrap().contains("/dev/spidev0.0"));
    assert!(metrics(&node).contains(&json!(["pixelbridge_output_up", {"output": "spi0"}, 0.0])));
}

#[test]
fn the_draw_that_is_reported_is_the_draw_on_the_wire_and_a_limit_shows() {
    let config = spi_strand(0, "ws2801", 100, "universe = 1");
    let node = Node::start(&config.replace("type =", "max_current_ma = 3000\ntype ="));
    Console::local().send(SACN, &sacn(1, 0, &[51; 300]));
    let status = status_when(|status| status["strands"][0]["current_ma"] == 1200);
    assert_eq!([&status["strands"][0]["limited"], &status["outputs"][0]["limited"]], [false; 2]);

    Console::local().send(SACN, &sacn(1, 1, &[255; 300]));
    let wire = node.spi(0).wait_until(|transfer| transfer.bytes[0] > 51).bytes;
    let milliamps =
        (wire.iter().map(|&level| f64::from(level)).sum::<f64>() * 20.0 / 255.0).round();
    let status = status_when(|status| status["strands"][0]["limited"] == true);
    let output = &status["outputs"][0];
    assert_eq!([&output["current_ma"], &output["max_current_ma"]], [milliamps, 3000.0]);
    let (samples, at) = (metrics(&node), json!({"strand": "strand0", "output": "spi0"}));
    for sample in [
        json!(["pixelbridge_strand_current_amperes", at, milliamps / 1000.0]),
        json!(["pixelbridge_strand_limited", at, 1.0]),
        json!(["pixelbridge_output_limited", {"output": "spi0"}, 1.0]),
        json!(["pixelbridge_output_max_current_amperes", {"output": "spi0"}, 3.0]),
        json!(["pixelbridge_packets_total", {"protocol": "sacn"}, 2]),
    ] {
        assert!(samples.contains(&sample), "no {sample} in {samples:?}");
    }
}

#[test]
fn an_odd_name_stays_a_label_and_invented_sources_add_no_series() {
    const NAME: &str = r#"a"} 1 \n é"#;
    let node = Node::start(&strand("").replace("\"strand0\"", &format!("'{NAME}'")));
    let series = || {
        let samples =
            metrics(&node).into_iter().filter(|sample| sample[0] != "pixelbridge_findings");
        samples.map(|sample| format!("{}{}", sample[0], sample[1])).collect::<BTreeSet<_>>()
    };
    let before = series();
    assert!(metrics(&node).iter().any(|sample| sample[1]["strand"] == NAME));
    let invented = |cid| Sacn { cid, name: format!("desk {cid}").into(), ..Sacn::default() };
    send_until(
        |n| (0..40).map(|cid| invented(cid).data(1, n, &[1])).collect(),
        |status| status["source_count"] == 16,
    );
    assert_eq!(series(), before);
}

#[test]
fn the_manual_lists_every_field_and_metric() {
    fn keys(value: &Value) -> Vec<String> {
        match value {
            Value::Object(map) => map.keys().cloned().chain(map.values().flat_map(keys)).collect(),
            Value::Array(items) => items.iter().flat_map(keys).collect(),
            _ => Vec::new(),
        }
    }
    let config = strand("max_current_ma = 9").replace("type =", "max_current_ma = 9\ntype =");
    let node = Node::start(&config);
    let status = send_until(
        |n| vec![sacn(1, n, &[1]), sacn(7, n, &[1])],
        |status| status["source_count"] == 1 && status["findings"][0].is_object(),
    );
    let metrics = metrics(&node).into_iter().map(|sample| sample[0].as_str().unwrap().to_owned());
    let manual = std::fs::read_to_string(kit::repo("docs/api.md")).unwrap();
    for name in keys(&status).into_iter().chain(keys(&get("/api/pixels").json())).chain(metrics) {
        assert!(manual.contains(&format!("`{name}`")), "docs/api.md lacks {name}");
    }
}

#[test]
fn a_test_pattern_lights_one_strand_and_ends_by_itself() {
    let node = Node::start(&(spi_strand(1, "ws2801", 1, "universe = 2") + &with_token("")));
    Console::local().send(SACN, &sacn(1, 0, &[7; 6]));
    node.spi(0).wait_for(&[7; 6]);
    as_owner("POST /api/test", r#"{"pattern": "blue", "strand": "strand0", "seconds": 2}"#)
        .expect(204);
    let frames = kit::wait_for("the test to end", || {
        Some(node.spi(0).frames()).filter(|frames| frames.len() == 4)
    });
    assert_eq!(frames[2..], [[0, 0, 255, 0, 0, 255], [7; 6]]);
    assert_eq!(node.spi(1).frames(), [[0; 3]]);

    as_owner("POST /api/test", r##"{"pattern": "#102030"}"##).expect(204);
    node.spi(1).wait_for(&[0x10, 0x20, 0x30]);
    let expected = json!({"strands": [{"name": "strand0", "pixels": 2, "rgb": "102030102030"}]});
    kit::wait_for("the picture", || {
        (get("/api/pixels?strand=strand0").json() == expected).then_some(())
    });
    as_owner("DELETE /api/test?strand=strand1", "").expect(204);
    let strands = &get("/api/status").json()["strands"];
    assert_eq!([&strands[0]["state"], &strands[1]["state"]], ["waiting", "test"]);
}

#[test]
fn a_bad_request_is_told_the_cause_and_the_fix() {
    let _node = Node::start(&with_token(""));
    for (body, status, words) in [
        (r#"{"pattern": "rainbo"}"#, 400, "did you mean `rainbow`"),
        (r#"{"pattern": "red", "seconds": 1e300}"#, 400, "3600"),
        (r#"{"pattern": "red", "seconds": -1}"#, 400, "3600"),
        (r#"{"pattern": "red", "strands": "roof"}"#, 400, "unknown field"),
        (r#"{"pattern": "red", "strand": "roof"}"#, 404, "no strand `roof`"),
        ("red", 400, "send JSON"),
    ] {
        as_owner("POST /api/test", body).expect(status).saying(words);
    }
    send("GET /api/pixels?strand=roof", &[], "").expect(404).saying("no strand `roof`");
    send("GET /api/pixels?name=%ff", &[], "").expect(400).saying("?strand=NAME");
    send("GET /page/../config.toml", &[], "").expect(404).saying("no route");
    send("POST /api/config", &[], "").expect(405).saying("no route POST");
}

#[test]
fn a_large_show_gives_a_thinned_picture_and_a_status_without_pixels() {
    let _node = Node::start(&large_show());
    let strands = kit::wait_for("the picture", || {
        let strands = get("/api/pixels").json()["strands"].take();
        (strands[499]["rgb"] == "0000ff".repeat(24)).then_some(strands)
    });
    assert_eq!(strands[499]["pixels"], 680);
    assert_eq!(get("/api/pixels?strand=prop+7").json()["strands"][0]["rgb"], "0000ff".repeat(300));
    assert!(get("/api/status").body.len() < 500 * 250);
}

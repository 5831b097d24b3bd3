//! What an edit makes of outputs and strands.

use serde_json::{Value, json};

use super::{NODE, config, edit, try_edit};
use crate::config::Place;

/// "name port universe:channel ddp", by output and port.
fn patch(text: &str) -> Vec<String> {
    let describe = |strand: &crate::config::Strand| {
        let start = strand.start.map_or("-".into(), |at| format!("{}:{}", at.universe, at.channel));
        let ddp = strand.ddp_channel.map_or("-".into(), |channel| channel.to_string());
        format!("{} {} {start} {ddp}", strand.name, strand.port)
    };
    config(text).strands().map(describe).collect()
}

fn add(values: Value) -> Value {
    json!({"op": "add", "table": "strand", "values": values})
}

fn set(table: &str, values: Value) -> Value {
    json!({"op": "set", "table": table, "index": 0, "values": values})
}

#[test]
fn a_new_strands_channels_follow_the_last_ones() {
    let edits = json!([
        add(json!({"name": "a", "port": 2, "pixels": 120})),
        add(json!({"name": "b", "port": 3, "pixels": 200})),
        add(json!({"name": "c", "port": 4, "chip": "sk6812-rgbw", "pixels": 10})),
        add(json!({"name": "d", "port": 5, "universe": 9})),
        add(json!({"name": "e", "port": 6})),
    ]);
    let expected = [
        "roof 1 1:1 1",
        "a 2 1:151 151",
        "b 3 2:1 511",
        "c 4 4:1 1111",
        "d 5 9:1 -",
        "e 6 9:41 1151",
    ];
    assert_eq!(patch(&edit(NODE, edits)), expected);
}

#[test]
fn a_new_strand_keeps_to_the_consoles_ways_and_clear_of_a_dmx_line() {
    let next = |text: &str| patch(&edit(text, add(json!({"name": "new", "port": 2})))).remove(1);
    assert_eq!(next(&NODE.replace("universe = 1\n", "")), "new 2 - 151");
    let full = NODE.replace("ddp_channel = 1", "universe_size = 512\nchannel = 361");
    assert_eq!(next(&full), "new 2 1:511 -");
    let dmx =
        "[[output]]\nname = \"dmx\"\ntype = \"dmx\"\ndevice = \"/dev/ttyAMA0\"\nuniverse = 2\n";
    assert_eq!(next(&format!("{NODE}{dmx}")), "new 2 3:1 151");
}

#[test]
fn a_copy_is_next_to_its_original_with_a_name_and_channels_of_its_own() {
    let copy = |name: &str| json!({"op": "copy", "table": "strand", "name": name});
    let edited = edit(&format!("{NODE}gamma = 2.2\n"), json!([copy("roof"), copy("roof 2")]));
    assert_eq!(patch(&edited), ["roof 1 1:1 1", "roof 2 1 1:151 151", "roof 3 1 1:301 301"]);
    assert!(config(&edited).strands().all(|strand| strand.gamma == 2.2));
    assert_eq!(edited.matches("counted twice").count(), 1);

    let output =
        json!({"op": "copy", "table": "output", "index": 0, "values": {"device": "/dev/ttyACM1"}});
    let outputs = config(&edit(NODE, output)).outputs;
    assert_eq!(
        outputs.iter().map(|o| (&*o.name, o.strands.len())).collect::<Vec<_>>(),
        [("pico", 1), ("pico 2", 0)]
    );
}

#[test]
fn filling_makes_strands_on_empty_ports_and_changes_those_on_the_others() {
    let fill =
        |values| json!({"op": "fill", "output": "pico", "ports": [1, 2, 3], "values": values});
    let filled = edit(NODE, fill(json!({"name": "Arch", "pixels": "100"})));
    assert_eq!(patch(&filled), ["roof 1 1:1 1", "Arch 2 2 1:301 301", "Arch 3 3 2:91 601"]);
    let moved = edit(&filled, fill(json!({"pixels": 170, "universe": 10, "ddp_channel": 1001})));
    assert_eq!(patch(&moved), ["roof 1 10:1 1001", "Arch 2 2 11:1 1511", "Arch 3 3 12:1 2021"]);

    let follow = json!({"op": "follow", "strands": [0, 1, 2]});
    let grown = edit(&filled, json!([set("strand", json!({"pixels": 170})), follow]));
    assert_eq!(patch(&grown), ["roof 1 1:1 1", "Arch 2 2 2:1 511", "Arch 3 3 2:301 811"]);
}

#[test]
fn an_outputs_name_is_followed_wherever_it_is_used() {
    let text = format!(
        "{NODE}[[output]]\nname = \"b\"\ntype = \"virtual\"\n[xlights]\noutputs = [\"b\", \"pico\"]\n"
    );
    let renamed = edit(&text, set("output", json!({"name": "yard"})));
    assert_eq!(
        renamed,
        text.replace("model = \"pico\"", "MODEL")
            .replace("\"pico\"", "\"yard\"")
            .replace("MODEL", "model = \"pico\"")
    );
    try_edit(&text, set("output", json!({"name": "b"}))).unwrap_err();

    let remove = json!({"op": "remove", "table": "output", "name": "pico"});
    let removed = edit(&text, json!([add(json!({"name": "new", "output": "b"})), remove]));
    assert_eq!(patch(&removed), ["new 1 1:151 151"]);
    assert_eq!(config(&removed).xlights.outputs.unwrap(), ["b"]);
}

#[test]
fn keys_that_a_form_has_just_hidden_are_dropped_but_one_that_is_asked_for_is_refused() {
    let ge = NODE.replace("ws2811", "ge") + "dimming = \"smooth\"\norder = \"RGB\"\ngamma = 2\n";
    let rgbw = edit(&ge, set("strand", json!({"chip": "sk6812-rgbw"})));
    assert_eq!(rgbw, NODE.replace("ws2811", "sk6812-rgbw") + "gamma = 2\n");
    let spi = edit(NODE, set("output", json!({"type": "spi"})));
    assert!(!spi.contains("model") && !spi.contains("ttyACM"), "{spi}");
    let by_ddp = edit(&format!("{NODE}channel = 4\n"), set("strand", json!({"universe": null})));
    assert_eq!(patch(&by_ddp), ["roof 1 - 1"]);

    let refused = try_edit(&ge, set("strand", json!({"chip": "ws2811", "dimming": "smooth"})));
    assert_eq!(refused.unwrap_err().at.as_deref(), Some(&Place::new("strand", Some(0), "dimming")));
}

#[test]
fn a_mistake_is_at_its_field() {
    for (edits, table, index, key) in [
        (set("strand", json!({"pixels": "5O"})), "strand", 0, "pixels"),
        (set("strand", json!({"gama": 2})), "strand", 0, "gama"),
        (add(json!({"port": 17})), "strand", 1, "port"),
        (add(json!({"name": "roof"})), "strand", 1, "name"),
        (add(json!({"chip": "ge"})), "strand", 1, "chip"),
        (json!({"op": "copy", "table": "output", "index": 0}), "output", 1, "device"),
    ] {
        let mistake = try_edit(NODE, edits).unwrap_err();
        assert_eq!(mistake.at.as_deref(), Some(&Place::new(table, Some(index), key)), "{mistake}");
    }
    for edits in [
        json!({"op": "remove", "table": "strand", "index": 0}),
        json!({"op": "move", "table": "strand", "index": 0, "to": 1}),
        json!({"op": "remove", "table": "web"}),
        json!({"op": "set", "table": "strand", "values": {"pixels": 1}}),
        json!({"op": "set", "table": "web", "values": {"token": "x"}}),
        json!({"op": "follow", "strands": [0, 7]}),
    ] {
        assert!(try_edit(NODE, edits.clone()).is_err(), "{edits}");
    }
}

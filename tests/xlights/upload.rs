//! Upload Input and Upload Output.

use kit::http;
use kit::net::{self, Console};
use kit::node::{Machine, spi_strand};
use kit::packet;
use serde_json::json;

use crate::client::*;
use crate::made_up_show::assert_says;
use crate::rig::*;

const ADDRESS: &str = "name universe channel universe_size ddp_channel";

fn universes(kind: u8, start: u64, first: u32, count: u32) -> Inputs {
    Inputs::Universes(kind, start, (first..first + count).map(|universe| (universe, 510)).collect())
}

#[test]
fn each_protocol_lights_the_wire_at_once_whichever_half_comes_first() {
    let node = start(&spi_strand(0, "ws2801", 9, "universe = 1"));
    let arch = prop("Arch", 3004, 2, 1).of_chip("ws2801", 3).with(json!({"nullNodes": 1}));
    let (console, mut level) = (Console::local(), 0);
    for upload in [XLights::upload, XLights::auto_upload] {
        for inputs in [universes(E131, 3001, 7, 2), universes(ART_NET, 3001, 0, 1), Inputs::Ddp] {
            upload(&XLights {
                inputs: inputs.clone(),
                ..XLights::with(std::slice::from_ref(&arch))
            });
            level += 1;
            let channels = [9, 9, 9, level, 2, 3, 4, 5, 6];
            let (port, packet) = match inputs {
                Inputs::Universes(E131, ..) => (net::SACN, packet::sacn(7, level, &channels)),
                Inputs::Universes(..) => (net::ART_NET, packet::art_dmx(0, level, &channels)),
                Inputs::Ddp => (net::DDP, packet::ddp(3000, &channels, true)),
            };
            kit::wait_for("the wire", || {
                console.send(port, &packet);
                (node.spi(0).frames().last()? == &[0, 0, 0, level, 2, 3, 4, 5, 6]).then_some(())
            });
            assert_eq!(saved(&node).strands("ddp_channel"), ["3004"], "so that sequences play");
        }
    }
}

#[test]
fn every_setting_arrives_and_the_ports_run_through_the_real_outputs() {
    let node = start(&(FIRST_STRAND.to_owned() + &pico("left") + &pico("right")));
    let all = json!({"groupCount": 2, "reverse": 1, "colorOrder": "BRG", "nullNodes": 1,
        "endNulls": 3, "zigZag": 4, "brightness": 30, "gamma": "2.2"});
    XLights::with(&[
        prop("Arch", 1, 10, 16).with(all),
        prop("Tree-str-2", 31, 5, 17).of_chip("ws2811 slow", 3),
        prop("Strip", 46, 5, 18).of_chip("ws2811", 4),
    ])
    .upload();
    let keys =
        "name output port chip pixels group reverse order nulls end_nulls zigzag brightness gamma";
    assert_eq!(
        saved(&node).strands(keys),
        [
            "Arch left 16 ws2811 20 2 true BRG 1 3 4 30 2.2",
            "Tree #2 right 1 ws2811-400khz 5 - - RGB - - - - -",
            "Strip right 2 sk6812-rgbw 5 - - RGBW - - - - -"
        ]
    );
    let upload = last_upload();
    assert_eq!([&upload["outcome"], &upload["from"]], ["applied", "127.0.0.1"]);
    assert_eq!(upload["summary"], "3 strands on 3 ports, 30 pixels");
    assert_eq!(
        upload["changes"][0]["text"],
        "Strand \"Arch\" is added: 20 pixels on port 16 of left."
    );
    assert_eq!(upload["changes"][3]["kind"], "removed");
}

const TUNED: &str = r#"
[[strand]]
# The one by the gate.
name = "Tree #2"
output = "pico"
chip = "WS2812"  # bought in 2024
pixels = 10
ddp_channel = 1
brightness = "37%"
nulls = 1
max_current_ma = 2000
dither = true
on_loss = "black"
"#;

#[test]
fn a_strand_that_moves_keeps_what_xlights_does_not_know() {
    let node = start(&(pico("pico") + TUNED));
    let before = saved(&node).text;
    let old_xlights = |props: &[Prop]| XLights { sends_chips: false, ..XLights::with(props) };
    old_xlights(&[prop("Tree-str-2", 31, 20, 3)]).upload();
    let expected =
        before.replace("pixels = 10", "pixels = 20").replace("channel = 1", "channel = 31");
    assert_eq!(saved(&node).text.replace("port = 3\n", ""), expected);
    assert_eq!(saved(&node).strands("port"), ["3"]);

    old_xlights(&[prop("New", 1, 5, 3), prop("Other", 16, 5, 4)]).upload();
    assert_eq!(saved(&node).strands("name chip dither"), ["New ws2812b -", "Other ws2811 -"]);
    assert_says(&saved(&node).text, &["# The one by the gate."]);
}

#[test]
fn full_control_resets_what_a_model_leaves_unset_and_nothing_else() {
    let node = start(&(pico("pico") + TUNED));
    XLights { full_control: true, ..XLights::with(&[prop("Tree-str-2", 1, 10, 1)]) }.upload();
    let keys = "chip order brightness nulls max_current_ma dither";
    assert_eq!(saved(&node).strands(keys), ["ws2811 RGB - - 2000 true"]);
}

#[test]
fn a_stock_variant_leaves_the_chips_and_the_ports_after_its_last() {
    let far = "[[strand]]\nname = \"far\"\noutput = \"b\"\nport = 9\nchip = \"ge\"\npixels = 5\nddp_channel = 901\n";
    let node = start(&(pico("pico") + &pico("b") + TUNED + far));
    let props = [prop("Arch", 1, 10, 1), prop("Cane", 31, 10, 24)];
    XLights { variant: "DPIPixels-24".into(), ports: 24, ..XLights::with(&props) }.upload();
    let mut strands = saved(&node).strands("name output port chip");
    strands.sort();
    assert_eq!(strands, ["Arch pico 1 ws2812b", "Cane b 8 ws2811", "far b 9 ge"]);
}

#[test]
fn an_upload_that_changes_nothing_writes_nothing_even_after_a_restart() {
    let machine = Machine::new(&configuration(FIRST_STRAND));
    let props = [
        prop("Arch", 511, 200, 1).with(json!({"reverse": 1, "nullNodes": 2})),
        prop("Bulbs", 1111, 20, 2).of_chip("gece", 3),
        prop("Strip", 1171, 100, 3).of_chip("sk6812rgbw", 4),
    ];
    let xlights = XLights { inputs: universes(E131, 511, 5, 3), ..XLights::with(&props) };
    let first = machine.start_process(|_| {});
    xlights.upload();
    drop(first);
    let node = machine.start();
    let before = stamp(&node);
    for upload in [XLights::auto_upload, XLights::upload, XLights::upload_output] {
        upload(&xlights);
        assert_eq!((stamp(&node), &last_upload()["outcome"]), (before, &json!("unchanged")));
    }
}

#[test]
fn both_halves_are_one_step_of_undo() {
    let node = start(FIRST_STRAND);
    let at = |start, first, nodes| XLights {
        inputs: universes(E131, start, first, 2),
        ..XLights::with(&[prop("Arch", start, nodes, 1)])
    };
    at(1, 1, 100).upload();
    for (upload, xlights, strand) in [
        (XLights::upload as fn(&XLights), at(1, 20, 200), "Arch 20 1 - 1"),
        (XLights::auto_upload, at(4001, 30, 300), "Arch 30 1 - 4001"),
    ] {
        let before = saved(&node).text;
        upload(&xlights);
        assert_eq!(saved(&node).strands(ADDRESS), [strand]);
        http::as_owner("POST /api/undo", "").expect(200);
        assert_eq!(saved(&node).text, before);
    }
}

#[test]
fn either_half_alone_keeps_what_the_other_last_said() {
    let node = start(FIRST_STRAND);
    let mut xlights = XLights::with(&[prop("Arch", 1, 200, 1), prop("Cane", 601, 10, 2)]);
    xlights.inputs = universes(E131, 1, 7, 2);
    xlights.upload();
    let forget = |mark: &str| node.reload(&(saved(&node).text + mark));

    forget("# one\n");
    xlights.props[1].start = 631;
    xlights.props.push(prop("Star", 5001, 10, 3));
    xlights.upload_output();
    assert_eq!(
        saved(&node).strands(ADDRESS),
        ["Arch 7 1 - 1", "Cane 8 121 - 631", "Star - - - 5001"]
    );
    assert_says(&last_upload()["ignored"].to_string(), &["Upload Input"]);

    forget("# two\n");
    xlights.inputs = Inputs::Universes(E131, 1, (40..50).map(|universe| (universe, 512)).collect());
    xlights.upload_input();
    assert_eq!(
        saved(&node).strands(ADDRESS),
        ["Arch 40 1 512 1", "Cane 41 119 - 631", "Star 49 393 - 5001"]
    );
}

#[test]
fn a_refused_upload_changes_nothing_and_the_page_says_why() {
    let node = start(&(pico("pico") + TUNED));
    let before = saved(&node).text;
    for (bad, words) in [
        (prop("Arch", 1, 10, 17), ["port 17", "`pico` has ports 1 to 16"]),
        (prop("Bulbs", 1, 70, 1).of_chip("gece", 3), ["\"Bulbs\"", "70 GE bulbs"]),
        (prop("Arch", 1, 10, 1).of_chip("tls3001", 3), ["tls3001", "port 1"]),
        (prop("Arch", 1, 10, 1).with(json!({"gamma": "much"})), ["\"Arch\"", "gamma"]),
        (prop("Arch", 1, 4_000_000_000, 1), ["too many", "pixels"]),
        (prop("Arch", 1, 0, 1), ["no pixels", "Visualise"]),
    ] {
        let xlights = XLights { inputs: universes(E131, 1, 7, 2), ..XLights::with(&[bad]) };
        for upload in [XLights::upload, XLights::auto_upload] {
            upload(&xlights);
            assert_refused(&words);
            assert_eq!(saved(&node).text, before);
        }
    }
    assert_eq!(http::get("/api/settings").json()["undo"], json!(null));
}

#[test]
fn a_chain_is_put_in_its_new_order_and_another_outputs_strands_are_left_alone() {
    let tables =
        pico("pico") + &spi_strand(0, "ws2801", 5, "universe = 99").replace("strand0", "Star");
    let node = kit::Node::start(
        &configuration(&tables).replace("upload = true", "upload = true\noutputs = [\"pico\"]"),
    );
    XLights::with(&[prop("a", 1, 5, 1), prop("b", 16, 5, 1), prop("c", 31, 5, 1)]).upload();
    let again =
        [prop("new", 1, 5, 1), prop("c", 16, 5, 1), prop("a", 31, 5, 1), prop("Star", 46, 5, 1)];
    XLights::with(&again).upload();
    assert_eq!(
        saved(&node).strands("name output"),
        ["Star spi0", "new pico", "c pico", "a pico", "Star_1 pico"]
    );
    assert_says(&last_upload()["changes"].to_string(), &["Port 1 of pico is chained anew"]);
}

#[test]
fn an_rgbw_strip_that_makes_its_own_white_goes_on_taking_three_channels() {
    let strip = "[[strand]]\nname = \"Strip\"\noutput = \"pico\"\nchip = \"tm1814\"\nwhite = \"auto\"\npixels = 5\nddp_channel = 1\n";
    let node = start(&(pico("pico") + strip));
    XLights::with(&[prop("Strip", 1, 8, 1)]).upload();
    assert_eq!(saved(&node).strands("chip white order pixels"), ["tm1814 auto - 8"]);
}

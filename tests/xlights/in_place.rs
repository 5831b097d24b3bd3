//! An import over a working file: `import-xlights --in-place`, and the page's route.

use std::fs;

use kit::http::{self, Answer, TOKEN};
use kit::net::{Console, DDP};
use kit::node::spi_strand;
use serde_json::json;

use crate::made_up_show::*;
use crate::rig::{self, FIRST_STRAND};

const WORKING: &str = r#"# The front yard.
[node]
name = "Front"

[[output]]
name = "garage"
type = "board"
model = "pico"
device = "/dev/serial/by-id/usb-pixelbridge_Pico_1-if00"
max_current_ma = 20000  # the big supply

# Mind the gutter.
[[strand]]
name = "Arch"
output = "garage"
port = 2
chip = "ws2811"
pixels = 10
ddp_channel = 1
order = "BRG"
max_current_ma = 3000

[[strand]]
name = "Old"
output = "garage"
port = 3
chip = "ws2811"
pixels = 10
ddp_channel = 31

[show]
sequences = ["/var/lib/pixelbridge/sequences"]
start = "17:00"
end = "22:30"
"#;

fn yard() -> Show {
    Show::new(YARD, &[line("Arch", "1", 20, 2, ""), line("Star", "61", 5, 4, r#"brightness="40""#)])
}

#[test]
fn an_import_over_a_working_file_keeps_its_show_name_devices_limits_and_comments() {
    let show = yard();
    let (import, said) = show.import_over(WORKING, &[]);
    let old = "name = \"Old\"\noutput = \"garage\"\nport = 3\nchip = \"ws2811\"\npixels = 10\nddp_channel = 31\n";
    let new = "name = \"Star\"\noutput = \"garage\"\nport = 4\nchip = \"ws2811\"\npixels = 5\nddp_channel = 61\norder = \"RGB\"\nbrightness = 40\n";
    assert_eq!(import.text, WORKING.replace(old, new).replace("pixels = 10", "pixels = 20"));
    assert_says(&said, &["\"Arch\": pixels 10 to 20"]);
    assert_says(&said, &["\"Star\" is added"]);
    assert_says(&said, &["\"Old\" is removed"]);
    assert_eq!(fs::read_to_string(show.path().join("config.toml.previous")).unwrap(), WORKING);
    assert_says(&show.import_over(&import.text, &[]).1, &["already agrees"]);
}

#[test]
fn a_mistyped_name_a_dry_run_or_a_port_too_many_leaves_the_file_as_it_was() {
    let show = yard();
    assert_eq!(show.import_over(WORKING, &["--dry-run"]).0.text, WORKING);
    let in_place = |name| ["--in-place", "--config", "config.toml", "--controller", name];
    assert_says(&show.refusal(&in_place("Yrad")), &["no controller named"]);
    show.write_layout(format!("<xrgb><models>{}</models></xrgb>", line("a", "1", 5, 17, "")));
    assert_says(&show.refusal(&in_place("Yard")), &["port 17", "`garage` has ports 1 to 16"]);
    assert_eq!(fs::read_to_string(show.path().join("config.toml")).unwrap(), WORKING);
}

#[test]
fn a_file_that_an_import_printed_needs_no_change() {
    let clocked = line("c", "901", 5, 2, r#"Protocol="ws2801""#);
    for (models, output) in [
        (vec![line("a", "1", 5, 17, ""), line("b", "16", 5, 50, "")], "pico"),
        (vec![line("a", "1", 5, 20, ""), clocked], "uno"),
        (vec![line("a", "1", 5, 9, "")], "spi"),
        (vec![line("a", "1", 5, 24, "")], "dpi"),
    ] {
        let show = Show::new(YARD, &models);
        let printed = show.import("Yard", &["--output", output]).text;
        for options in [&[][..], &["--output", output]] {
            assert_eq!(show.import_over(&printed, options).0.text, printed, "{output}");
        }
    }
}

#[test]
fn asking_for_an_output_uses_those_that_are_there_and_adds_the_rest() {
    let show = Show::new(YARD, &[line("Arch", "1", 5, 1, ""), line("Far", "16", 5, 17, "")]);
    let (picos, _) = show.import_over(WORKING, &["--output", "pico"]);
    assert_eq!(
        picos.strands("name output port max_current_ma"),
        ["Arch garage 1 3000", "Far pico-2 1 -"]
    );
    assert_eq!(picos.rows("output", "device")[1], "/dev/ttyACM0");

    let (hat, _) = show.import_over(WORKING, &["--output", "dpi", "--hat", "dpipixels-24"]);
    assert_eq!(hat.strands("name output port"), ["Arch dpi 1", "Far dpi 17", "Old garage 3"]);
    assert_eq!(hat.config["xlights"]["outputs"].to_string(), r#"["dpi"]"#);
}

fn post(show: &Show, query: &str, headers: &[&str]) -> Answer {
    let [networks, layout] = ["xlights_networks.xml", "xlights_rgbeffects.xml"]
        .map(|name| fs::read(show.path().join(name)).unwrap());
    let request = format!("POST /api/import?networks_bytes={}{query}", networks.len());
    http::send(&request, &[&[&*http::bearer(TOKEN)], headers].concat(), [networks, layout].concat())
}

#[test]
fn the_page_lists_the_controllers_shows_what_will_change_and_applies_it() {
    let node = rig::start(FIRST_STRAND);
    let before = rig::saved(&node).text;
    let networks = YARD.to_owned() + &controller("Shed", "E131", "10.0.0.8", &[(1, 510)]);
    let show = Show::new(&networks, &[line("&lt;b>Arch", "1", 2, 7, r#"Protocol="ws2801""#)]);
    let listing = post(&show, "", &[]).expect(200).json();
    assert_eq!(listing["controller"], json!(null));
    assert_eq!(
        listing["controllers"][1]["description"],
        "E1.31 to 10.0.0.8, universe 1, 510 channels (900001-900510)"
    );
    assert_says(
        &post(&show, "&controller=Shed", &[]).expect(200).json()["refusal"].to_string(),
        &["no pixels"],
    );
    post(&show, "&controller=Shed&apply=true", &[]).expect(400).saying("no pixels");

    assert_eq!(post(&show, "&controller=Yard", &[]).json()["needs_output"], true);
    let preview = post(&show, "&controller=Yard&output=spi", &[]).expect(200).json();
    assert_eq!(
        preview["changes"][1]["text"],
        "Strand \"<b>Arch\" is added: 2 pixels on port 1 of spi0."
    );
    assert_eq!(rig::saved(&node).text, before);

    let apply = "&controller=Yard&output=spi&apply=true";
    post(&show, apply, &["If-Match: \"older\""]).expect(412);
    let applied =
        post(&show, apply, &[&format!("If-Match: {}", preview["revision"])]).expect(200).json();
    assert_eq!((&applied["applied"], &applied["changes"]), (&json!(true), &preview["changes"]));
    Console::local().send(DDP, &kit::packet::ddp(0, &[1, 2, 3, 4, 5, 6], true));
    node.spi(0).wait_for(&[1, 2, 3, 4, 5, 6]);
    http::as_owner("POST /api/undo", "").expect(200);
    assert_eq!(rig::saved(&node).text, before);
}

#[test]
fn files_dropped_on_the_page_have_the_importers_limits_and_errors() {
    let _node = rig::start(FIRST_STRAND);
    let show = yard();
    http::send("POST /api/import?networks_bytes=0", &[], "").expect(401);
    post(&show, "&chip=ws2018", &[]).expect(400).saying("did you mean");
    post(&show, "&controller=Barn", &[]).expect(400).saying("Barn");
    http::as_owner("POST /api/import", "").expect(400).saying("networks_bytes");
    http::as_owner("POST /api/import?networks_bytes=9", "short").expect(400).saying("shorter");
    let mut stream = http::connect(http::PORT);
    let head = http::head("POST /api/import?networks_bytes=9", &[&http::bearer(TOKEN)], 300 << 20);
    std::io::Write::write_all(&mut stream, head.as_bytes()).unwrap();
    Answer::read(&mut stream)
        .expect(413)
        .saying("xlights_rgbeffects.xml: it is larger than the limit of 256 MiB");

    let layout = format!("\u{FEFF}<xrgb><models>{}</models></xrgb>", line("Noël", "1", 5, 1, ""));
    show.write_layout(layout.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>());
    assert_eq!(post(&show, "", &[]).expect(200).json()["changes"][0]["name"], "Noël");
    show.write_layout("<xrgb><models>");
    post(&show, "", &[]).expect(400).saying("xlights_rgbeffects.xml: it is truncated");
    show.write_layout("<!DOCTYPE xrgb [<!ENTITY a \"b\">]><xrgb/>");
    post(&show, "", &[]).expect(400).saying("entities");
}

#[test]
fn a_model_of_grb_nodes_shows_true_colours_in_the_test_and_the_preview() {
    let node = rig::start(&spi_strand(0, "ws2801", 1, "ddp_channel = 1"));
    let nodes = r#"DisplayAs="Single Line" parm2="1" StringType="GRB Nodes""#;
    let show = Show::new(YARD, &[model("a", "1", nodes, r#"Port="1" Protocol="ws2801""#)]);
    post(&show, "&apply=true", &[]).expect(200);
    assert_eq!(rig::saved(&node).strands("input_order"), ["GRB"]);

    // Red, as xLights sends it to such a model. The bytes must go out as they are.
    Console::local().send(DDP, &kit::packet::ddp(0, &[0, 200, 0], true));
    node.spi(0).wait_for(&[0, 200, 0]);
    kit::wait_for("a red preview", || {
        (http::get("/api/pixels").json()["strands"][0]["rgb"] == "c80000").then_some(())
    });
    http::as_owner("POST /api/test", r#"{"pattern": "red"}"#).expect(204);
    node.spi(0).wait_for(&[0, 255, 0]);
}

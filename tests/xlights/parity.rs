//! An upload and an import of one show give the same strands.

use quick_xml::Reader;
use quick_xml::events::Event;
use serde_json::json;

use crate::client::*;
use crate::made_up_show::*;
use crate::rig::{self, FIRST_STRAND};

/// All that decides which pixel a channel lights, and how.
const KEYS: &str = "name port chip pixels universe channel universe_size order nulls end_nulls \
                    reverse zigzag group brightness gamma";

/// The import's own strands, uploaded as xLights would upload such strings, with the show's
/// universes. `Show::import` does this for every made-up show.
pub fn assert_upload_agrees(networks_xml: &str, import: &Import) {
    let span = import.text.lines().next().unwrap().rsplit_once('(').unwrap().1;
    let (first, last) = span.split_once(')').unwrap().0.split_once('-').unwrap();
    let ours = first.parse().unwrap()..=last.parse().unwrap();
    let networks: Vec<_> =
        networks(networks_xml).into_iter().filter(|n| ours.contains(&n.start)).collect();
    let is_relative = import.text.contains("--for-sequences.");

    let string = |strand: &toml::Value| {
        let number =
            |key| strand.get(key).map(|value: &toml::Value| value.as_integer().unwrap() as u64);
        let text = |key| strand.get(key).map_or("W", |value: &toml::Value| value.as_str().unwrap());
        let start = match number("universe") {
            Some(universe) => {
                let network = networks.iter().find(|n| u64::from(n.universe) == universe).unwrap();
                network.start + number("channel").unwrap() - 1
            }
            None => number("ddp_channel").unwrap() + if is_relative { ours.start() - 1 } else { 0 },
        };
        let (group, order) = (number("group").unwrap_or(1), text("order"));
        let gamma = strand.get("gamma").map_or(1.0, |gamma| gamma.as_float().unwrap());
        let settings = json!({"groupCount": group, "reverse": u8::from(strand.get("reverse").is_some()),
            "colorOrder": if text("chip") == "ge" { order.chars().rev().collect() } else { order.to_owned() },
            "nullNodes": number("nulls").unwrap_or(0), "endNulls": number("end_nulls").unwrap_or(0),
            "zigZag": number("zigzag").unwrap_or(0), "brightness": number("brightness").unwrap_or(100),
            "gamma": gamma.to_string()});
        let (nodes, port) = (number("pixels").unwrap() / group, number("port").unwrap() as usize);
        let name = match text("name").rsplit_once(" #") {
            Some((model, number)) if number.parse::<u32>().is_ok() => {
                format!("{model}-str-{number}")
            }
            _ => text("name").to_owned(),
        };
        prop(&name, start, nodes, port).of_chip(text("chip"), order.len() as u64).with(settings)
    };
    let props: Vec<Prop> = import.config["strand"].as_array().unwrap().iter().map(string).collect();
    let inputs = match networks[0].kind {
        Some(kind) => Inputs::Universes(
            kind,
            *ours.start(),
            networks.iter().map(|n| (n.universe, n.size)).collect(),
        ),
        None => Inputs::Ddp,
    };
    assert_same(&XLights { inputs, ..XLights::with(&props) }, import, KEYS);
}

#[track_caller]
fn assert_same(xlights: &XLights, import: &Import, keys: &str) {
    let node = rig::start(FIRST_STRAND);
    xlights.upload();
    assert_eq!(rig::saved(&node).strands(keys), import.strands(keys), "{:#}", rig::last_upload());
    xlights.auto_upload();
    assert_eq!(rig::last_upload()["outcome"], "unchanged", "{:#}", rig::last_upload());
}

struct Network {
    kind: Option<u8>,
    universe: u32,
    start: u64,
    size: u32,
}

fn networks(xml: &str) -> Vec<Network> {
    let (mut reader, mut networks, mut start) = (Reader::from_str(xml), Vec::new(), 1);
    reader.config_mut().expand_empty_elements = true;
    loop {
        let tag = match reader.read_event().unwrap() {
            Event::Start(tag) if tag.name().0 == "network" => tag,
            Event::Eof => return networks,
            _ => continue,
        };
        let text = |name| Some(tag.try_get_attribute(name).unwrap()?.value.into_owned());
        let number = |name| text(name).map_or(1, |text| text.parse::<u32>().unwrap());
        let kinds = [("E131", E131), ("ArtNet", ART_NET)];
        let kind =
            kinds.iter().find(|(name, _)| text("NetworkType").unwrap() == *name).map(|k| k.1);
        for index in 0..number("NumUniverses") {
            let size = number("MaxChannels");
            networks.push(Network { kind, universe: number("BaudRate") + index, start, size });
            start += u64::from(size);
        }
    }
}

// Below, the upload is written from the models and not from the import, for the cases in which
// a string and a strand differ.

#[test]
fn a_string_that_is_cut_or_partly_dark_is_the_same_by_both_roads() {
    let sizes = [(1, 30), (2, 60), (3, 61), (9, 29)];
    let networks = controller("Shed", "E131", "10.0.0.8", &[(50, 30)])
        + &controller("Roof", "E131", "10.0.0.9", &sizes);
    for (xml, json) in [
        ("", json!({})),
        (
            r#"reverse="1" nullNodes="2" endNullNodes="1""#,
            json!({"reverse": 1, "nullNodes": 2, "endNulls": 1}),
        ),
    ] {
        let import = Show::new(&networks, &[line("a", "25", 66, 1, xml)]).import("Roof", &[]);
        let inputs = Inputs::Universes(E131, 31, sizes.to_vec());
        assert_same(
            &XLights { inputs, ..XLights::with(&[prop("a", 25, 66, 1).with(json)]) },
            &import,
            KEYS,
        );
    }
}

#[test]
fn smart_remotes_single_colours_and_named_chips_are_the_same_by_both_roads() {
    let nodes = |kind: &str| format!(r#"DisplayAs="Single Line" parm2="5" StringType="{kind}""#);
    let import = import(&[
        line("on B", "1", 5, 1, r#"SmartRemote="2""#),
        line("on A", "31", 5, 1, r#"SmartRemote="1""#),
        model("bulb", "61", &nodes("Single Color White"), r#"Port="2""#),
        model("bulbs", "62", &nodes("Node Single Color"), r#"Port="2""#),
        model(
            "white",
            "101",
            &nodes("RGBW Nodes"),
            r#"Port="3" Protocol="sk6812rgbw" colorOrder="GRB""#,
        ),
        model("generic", "121", &nodes("WRGB Nodes"), r#"Port="4""#),
        line("ge", "141", 5, 5, r#"Protocol="gece" groupCount="2""#),
    ]);
    let props = [
        Prop { remote: 1, ..prop("on A", 31, 5, 1) },
        Prop { remote: 2, ..prop("on B", 1, 5, 1) },
        prop("bulb", 61, 1, 2).of_chip("ws2811", 1),
        prop("bulbs", 62, 5, 2).of_chip("ws2811", 1),
        prop("white", 101, 5, 3).of_chip("sk6812rgbw", 4).with(json!({"colorOrder": "GRB"})),
        prop("generic", 121, 5, 4).of_chip("ws2811", 4),
        prop("ge", 141, 5, 5).of_chip("gece", 3).with(json!({"groupCount": 2})),
    ];
    assert_same(&XLights::with(&props), &import, &format!("{KEYS} ddp_channel"));
}

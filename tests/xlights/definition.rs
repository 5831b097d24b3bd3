//! deploy/pixelbridge.xcontroller promises xLights only what the node can do.

use std::collections::{BTreeMap, BTreeSet};

use quick_xml::Reader;
use quick_xml::events::{BytesStart, Event};

use crate::made_up_show::*;

/// The words within each child of a variant.
type Variant = BTreeMap<String, Vec<String>>;

/// Each variant, with what it takes from its base, as xLights merges them.
fn variants() -> BTreeMap<String, Variant> {
    let text = std::fs::read_to_string(kit::repo("deploy/pixelbridge.xcontroller")).unwrap();
    let attribute =
        |tag: &BytesStart, name| Some(tag.try_get_attribute(name).unwrap()?.value.into_owned());
    let mut reader = Reader::from_str(&text);
    reader.config_mut().expand_empty_elements = true;
    let mut all: BTreeMap<String, Variant> = BTreeMap::new();
    let (mut variant, mut child) = (String::new(), String::new());
    loop {
        match reader.read_event().unwrap() {
            Event::Start(tag) => match tag.name().0 {
                "Vendor" | "Controller" | "Protocol" => {}
                kind @ ("Variant" | "AbstractVariant") => {
                    let prefix = if kind == "Variant" { "" } else { "pixelbridge:" };
                    variant = format!("{prefix}{}", attribute(&tag, "Name").unwrap());
                    let base = attribute(&tag, "Base").map(|base| all[&base].clone());
                    all.insert(variant.clone(), base.unwrap_or_default());
                }
                name => {
                    child = name.to_owned();
                    all.get_mut(&variant).unwrap().insert(child.clone(), Vec::new());
                }
            },
            Event::Text(words) if !words.trim().is_empty() => {
                all.get_mut(&variant).unwrap().get_mut(&child).unwrap().push(words.to_string());
            }
            Event::Eof => return all.into_iter().filter(|(name, _)| !name.contains(':')).collect(),
            _ => {}
        }
    }
}

#[test]
fn every_variant_takes_its_longest_port_its_last_port_and_each_of_its_chips() {
    let variants = variants();
    assert_eq!(variants["Pico"]["MaxPixelPort"], ["16"]);
    let mut tried = BTreeSet::new();
    for (name, variant) in variants {
        assert!(variant.contains_key("SupportsUpload") && !variant.contains_key("DDPStartsAtOne"));
        assert_eq!(variant["ConfigDriver"], ["FPP"]);
        assert_eq!(variant["fppStringFileName"], ["co-pixelStrings"]);
        assert_eq!(variant["InputProtocols"], ["ddp", "e131", "artnet"]);
        let limit = |key: &str| variant[key][0].parse::<u32>().unwrap();
        let output = name.split(' ').next().unwrap().replace("Any", "virtual");
        let import = |model| {
            let import = Show::new(YARD, &[model]).import("Yard", &["--output", &output]);
            let is_of_the_hat = |line: &str| line.contains("the hat is taken to be");
            assert!(import.warnings.lines().all(is_of_the_hat), "{name}: {}", import.warnings);
        };
        // No hat that is for sale has every port that `pins` and `latches` allow.
        let last_port =
            if output == "DPI" { limit("MaxPixelPort").min(52) } else { limit("MaxPixelPort") };
        import(line("a", "1", limit("MaxPixelPortChannels") / 3, last_port, ""));
        if !tried.insert(output.clone()) {
            continue;
        }
        for chip in &variant["PixelProtocols"] {
            let has_white = ["sk6812rgbw", "ws2814", "tm1814", "ucs8904"].contains(&chip.as_str());
            let colours = if has_white { "RGBW" } else { "RGB" };
            let nodes =
                format!(r#"DisplayAs="Single Line" parm2="5" StringType="{colours} Nodes""#);
            import(model("a", "1", &nodes, &format!(r#"Port="1" Protocol="{chip}""#)));
        }
    }
}

//! The node's own strands, as the list that xLights fetches before it uploads.

use serde_json::{Value, json};

use super::pixel_strings::{OUR_MARK, THEIR_MARK, with_mark};
use crate::config::Config;
use crate::xlights::definition::Variant;
use crate::xlights::{self, Held, PortMap, Strand};

/// Without Full xLights Control, xLights takes from here each setting that a model leaves unset, so
/// what was set on the page comes back as it is.
pub fn list(config: &Config) -> Value {
    let map = PortMap::of(config);
    let held = Held::of(config, &map, &[]);
    let ports = held.strands.chunk_by(|a, b| a.port == b.port).map(|chain| {
        let mut strings = Vec::new();
        for strand in chain {
            strings.push(describe(strand, &strand.name, strand.pixels));
            // `Arch #2` may be a model of that name, or the second string of `Arch`.
            let other_name = with_mark(&strand.name, OUR_MARK, THEIR_MARK);
            strings.extend(other_name.map(|name| describe(strand, &name, 0)));
        }
        json!({"portNumber": chain[0].port.saturating_sub(1), "virtualStrings": strings})
    });
    // xLights skips an upload that equals this. It never does, so the page can tell of each one.
    json!({"channelOutputs": [{
        "type": "DPIPixels",
        "subType": Variant::of(&map).id(),
        "enabled": 1,
        "outputs": ports.collect::<Vec<_>>(),
    }]})
}

fn describe(strand: &Strand, name: &str, pixels: u64) -> Value {
    let is_whole = strand.brightness.fract() == 0.0;
    json!({
        "description": name,
        "startChannel": strand.channels.start - 1,
        "pixelCount": pixels,
        "groupCount": if strand.group > 1 { strand.group } else { 0 },
        "reverse": u8::from(strand.reverse),
        "colorOrder": xlights::order_for_xlights(strand),
        "nullNodes": strand.nulls,
        "endNulls": strand.end_nulls,
        "zigZag": strand.zigzag,
        "brightness": if is_whole { json!(strand.brightness as u8) } else { json!(strand.brightness) },
        "gamma": format!("{:?}", strand.gamma),
    })
}

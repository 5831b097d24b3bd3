//! Draws docs/images/fade.svg from what the real node puts on its SPI buses. Build the node first.

use std::fmt::Write;

use kit::decode::{clocked, ge};
use kit::net::{Console, SACN};
use kit::node::{Node, spi_strand};
use kit::packet::sacn;
use kit::spi::Transfer;

/// Each pixel shows one step of the fade.
const STEPS: usize = 49;
const CELL: usize = 16;
const BAND: usize = 66;

const BANDS: [(&str, &str, &str); 4] = [
    ("LPD6803", "lpd6803", ""),
    ("LPD6803, dither = true", "lpd6803", "dither = true"),
    ("GE", "ge", ""),
    ("GE, dimming = \"smooth\"", "ge", "dimming = 'smooth'"),
];

/// Each channel's light, from 0 to 1.
fn light(chip: &str, transfer: &Transfer) -> Vec<f64> {
    if chip == "ge" {
        let bulbs = ge::frames(&transfer.wave(250_000_000, false)).unwrap();
        let light = |bulb: &ge::Frame| {
            bulb.rgb.map(|level| f64::from(level) / 15.0 * f64::from(bulb.brightness) / 204.0)
        };
        return bulbs.iter().flat_map(light).collect();
    }
    clocked::levels(chip, STEPS, &transfer.bytes)
        .unwrap()
        .into_iter()
        .map(|level| f64::from(level) / 31.0)
        .collect()
}

fn main() -> std::fmt::Result {
    let strands = (0..).zip(BANDS).map(|(bus, (_, chip, keys))| {
        spi_strand(bus, chip, STEPS, &format!("universe = 1\n{keys}"))
    });
    let node = Node::start(&strands.collect::<String>());
    let fade: Vec<u8> =
        (0..STEPS as u8).flat_map(|level| [level, level * 3 / 5, level / 8]).collect();
    Console::local().send(SACN, &sacn(1, 0, &fade));

    let (width, height) = ((STEPS + 2) * CELL, BANDS.len() * BAND + CELL);
    let mut svg = format!(
        "<svg xmlns='http://www.w3.org/2000/svg' width='{width}' height='{height}' font-family='sans-serif' \
         font-size='14' shape-rendering='crispEdges'>\n<rect width='100%' height='100%' fill='#222'/>\n"
    );
    for (bus, (label, chip, keys)) in (0..).zip(BANDS) {
        let lit = node
            .spi(bus)
            .wait_until(|transfer| light(chip, transfer).iter().any(|&light| light > 0.0));
        let refreshes = if keys.contains("dither") { node.spi(bus).next(342) } else { vec![lit] };
        let lights: Vec<Vec<f64>> =
            refreshes.iter().map(|transfer| light(chip, transfer)).collect();
        let top = usize::from(bus) * BAND + 2 * CELL;
        write!(svg, "<text x='{CELL}' y='{}' fill='#eee'>{label}</text>", top - 7)?;
        for step in 0..STEPS {
            let [red, green, blue] = [0, 1, 2].map(|colour| {
                let average = lights.iter().map(|light| light[3 * step + colour]).sum::<f64>()
                    / lights.len() as f64;
                (average * 255.0 * 250.0 / STEPS as f64).round() as u8
            });
            let left = (step + 1) * CELL;
            write!(
                svg,
                "<path d='M{left} {top}h{CELL}v36h-{CELL}' fill='#{red:02x}{green:02x}{blue:02x}'/>"
            )?;
        }
        svg.push('\n');
    }
    std::fs::write(kit::repo("docs/images/fade.svg"), svg + "</svg>\n").unwrap();
    Ok(())
}

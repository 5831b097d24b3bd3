//! Writes a plan as a whole new configuration, with comments.

use std::collections::BTreeMap;
use std::fmt::{self, Formatter};

use anyhow::{Result, anyhow, ensure};
use toml_edit::Value;

use super::controller::{Controller, Protocol};
use super::hardware::{Hardware, Options, Outputs};
use super::held::Held;
use super::plan::{Plan, remote_letter};
use super::port_map::Kind;
use super::strand::{Socket, Strand};
use super::strands;
use super::warnings::Warnings;
use crate::config::{Config, MOST_FILE_BYTES};

const VIRTUAL_OUTPUT_HELP: &str = "\
# A virtual output needs no hardware: watch it on the node's web page.
# For real strands, import again with `--output pico` (sixteen ports to a Pico: 1-16 on the first,
# 17-32 on the second), or dpi, mega2560, uno or spi. For ports 1-16 alone, replace the type with:
#   type = \"board\"
#   model = \"pico\"
#   device = \"/dev/ttyACM0\"";

pub fn new_configuration(
    plan: &Plan,
    options: &Options,
    warnings: &mut Warnings,
) -> Result<String> {
    let strands = strands::of(plan, &Held::default(), options.for_sequences, warnings)?;
    ensure!(!strands.is_empty(), "there are no pixels to import on controller {}", plan.controller);
    let ports = strands.iter().map(|strand| strand.port).collect();
    let hardware = options.hardware.unwrap_or(Hardware::Virtual);
    let outputs = hardware.outputs_for(&ports, options.hat, warnings)?;
    let sockets = outputs.map.sockets(&strands, &<_>::default(), <_>::default())?;

    let text = fmt::from_fn(|f| {
        heading(f, &plan.controller, &strands)?;
        let is_e131 = plan.controller.protocol == Protocol::E131;
        if let Some(universe) = plan.sync_universe.filter(|_| is_e131) {
            writeln!(f, "\n[input.sacn]")?;
            writeln!(f, "# xLights syncs on this universe, but its data does not say so.")?;
            writeln!(f, "sync_universe = {universe}")?;
        }
        output_tables(f, &outputs)?;
        strand_tables(f, &strands, &sockets)
    });
    let text = text.to_string();
    ensure!(
        text.len() <= MOST_FILE_BYTES,
        "{} strands are more than one configuration holds; split them over several controllers",
        strands.len()
    );
    Config::parse(&text, "the imported configuration")
        .map_err(|error| anyhow!("a node cannot drive this controller's models:\n{error}"))?;
    Ok(text)
}

fn heading(f: &mut Formatter, controller: &Controller, strands: &[Strand]) -> fmt::Result {
    let pixels: u64 = strands.iter().map(|strand| strand.pixels).sum();
    let channels: u64 = strands.iter().map(|s| s.channels.end - s.channels.start).sum();
    writeln!(f, "# Imported from xLights. Controller {controller}.")?;
    writeln!(f, "# Strands: {}. Pixels: {pixels}. Channels in use: {channels}.", strands.len())?;
    writeln!(
        f,
        "# xLights sends each model's colours in its own order, which order = \"RGB\" keeps."
    )?;
    let is_absolute = |strand: &Strand| strand.ddp_channel == Some(strand.channels.start);
    if !strands.iter().all(is_absolute) {
        writeln!(
            f,
            "# To play sequence files on these strands, import again with --for-sequences."
        )?;
    }
    Ok(())
}

fn output_tables(f: &mut Formatter, outputs: &Outputs) -> fmt::Result {
    for (plugged, stretch) in outputs.map.0.iter().enumerate() {
        writeln!(f)?;
        if stretch.kind == Kind::Virtual {
            writeln!(f, "{VIRTUAL_OUTPUT_HELP}")?;
        }
        writeln!(f, "[[output]]\nname = {}", Value::from(&stretch.output))?;
        for (key, value) in outputs.keys(stretch.kind, plugged) {
            if key == "device" && stretch.kind != Kind::Spi {
                writeln!(
                    f,
                    "# The board for xLights ports {}-{}. A name in /dev/serial/by-id/ never changes.",
                    stretch.first, stretch.last
                )?;
            }
            writeln!(f, "{key} = {}", Value::from(value))?;
        }
    }
    Ok(())
}

fn strand_tables(
    f: &mut Formatter,
    strands: &[Strand],
    sockets: &BTreeMap<u64, Socket>,
) -> fmt::Result {
    for chain in strands.chunk_by(|a, b| (a.port, a.remote) == (b.port, b.remote)) {
        write!(f, "\n# xLights port {}", chain[0].port)?;
        if chain[0].remote > 0 {
            write!(f, ", smart remote {}", remote_letter(chain[0].remote))?;
        }
        f.write_str(if chain.len() > 1 { ", from the near end" } else { "" })?;
        for strand in chain {
            writeln!(f, "\n[[strand]]")?;
            for (key, value) in strand.keys(&sockets[&strand.port]) {
                value.map_or(Ok(()), |value| writeln!(f, "{key} = {value}"))?;
            }
        }
    }
    Ok(())
}

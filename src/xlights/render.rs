//! Writes the imported strands as commented TOML.

use std::fmt::{self, Display, Formatter};

use super::networks::{Controller, Protocol};
use super::outputs::{Hardware, Outputs};
use super::ports::remote_letter;
use super::strands::Strand;
use crate::address::UniverseStart;

const VIRTUAL_OUTPUT_HELP: &str = "\
# A virtual output needs no hardware: watch it on the node's web page.
# For real strands, import again with `--output pico` (sixteen ports to a Pico: 1-16 on the first,
# 17-32 on the second), or mega2560, uno or spi. For ports 1-16 alone, replace the type with:
#   type = \"board\"
#   model = \"pico\"
#   device = \"/dev/ttyACM0\"";

pub fn config(
    controller: &Controller,
    sync_universe: Option<u32>,
    outputs: &Outputs,
    strands: &[Strand],
) -> String {
    let text = fmt::from_fn(|f| {
        heading(f, controller, strands)?;
        if let Some(universe) = sync_universe.filter(|_| controller.protocol == Protocol::E131) {
            writeln!(
                f,
                "\n[input.sacn]\n# xLights syncs on this universe, but its data does not say so."
            )?;
            key(f, "sync_universe", universe)?;
        }
        output_tables(f, outputs)?;
        for chain in strands.chunk_by(|a, b| (a.port, a.remote) == (b.port, b.remote)) {
            write!(f, "\n# xLights port {}", chain[0].port)?;
            if chain[0].remote > 0 {
                write!(f, ", smart remote {}", remote_letter(chain[0].remote))?;
            }
            f.write_str(if chain.len() > 1 { ", from the near end" } else { "" })?;
            chain.iter().try_for_each(|strand| strand_table(f, strand, outputs))?;
        }
        Ok(())
    });
    text.to_string()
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
    for (plugged, output) in outputs.used().into_iter().enumerate() {
        writeln!(f)?;
        if outputs.hardware == Hardware::Virtual {
            writeln!(f, "{VIRTUAL_OUTPUT_HELP}")?;
        }
        writeln!(f, "[[output]]")?;
        text_key(f, "name", &outputs.name(output))?;
        if let Some(ports) = outputs.hardware.board_ports() {
            text_key(f, "type", "board")?;
            text_key(f, "model", outputs.hardware.name())?;
            writeln!(
                f,
                "# The board for xLights ports {}-{}. A name in /dev/serial/by-id/ never changes.",
                output * ports + 1,
                (output + 1) * ports
            )?;
            text_key(f, "device", &format!("/dev/ttyACM{plugged}"))?;
        } else {
            text_key(f, "type", outputs.hardware.name())?;
        }
        if outputs.hardware == Hardware::Spi {
            text_key(f, "device", "/dev/spidev0.0")?;
        }
    }
    Ok(())
}

fn strand_table(f: &mut Formatter, strand: &Strand, outputs: &Outputs) -> fmt::Result {
    let socket = &outputs.sockets[&strand.port];
    writeln!(f, "\n[[strand]]")?;
    text_key(f, "name", &strand.name)?;
    text_key(f, "output", &outputs.name(socket.output))?;
    key(f, "port", socket.port)?;
    optional_key(f, "clock_port", socket.clock_port)?;
    text_key(f, "chip", strand.chip.name)?;
    key(f, "pixels", strand.pixels)?;
    if let Some(start) = strand.start {
        key(f, "universe", start.universe)?;
        key(f, "channel", start.channel)?;
        let usual = UniverseStart::usual_size(strand.chip.channels()) as u64;
        let last = start.channel - 1 + (strand.channels.end - strand.channels.start);
        let matters = start.size != usual && last > start.size.min(usual);
        optional_key(f, "universe_size", matters.then_some(start.size))?;
    }
    optional_key(f, "ddp_channel", strand.ddp_channel)?;
    if let Some(order) = strand.order {
        text_key(f, "order", &order.to_string())?;
    }
    optional_key(f, "nulls", Some(strand.nulls).filter(|&nulls| nulls > 0))?;
    optional_key(f, "end_nulls", Some(strand.end_nulls).filter(|&nulls| nulls > 0))?;
    optional_key(f, "reverse", strand.reverse.then_some(true))?;
    optional_key(f, "zigzag", Some(strand.zigzag).filter(|&run| run > 0))?;
    optional_key(f, "group", Some(strand.group).filter(|&group| group > 1))?;
    optional_key(f, "brightness", strand.brightness.filter(|&percent| percent != 100.0))?;
    optional_key(f, "gamma", strand.gamma.filter(|&gamma| gamma != 1.0).map(toml::Value::from))
}

fn key(f: &mut Formatter, name: &str, value: impl Display) -> fmt::Result {
    writeln!(f, "{name} = {value}")
}

fn optional_key(f: &mut Formatter, name: &str, value: Option<impl Display>) -> fmt::Result {
    value.map_or(Ok(()), |value| key(f, name, value))
}

fn text_key(f: &mut Formatter, name: &str, value: &str) -> fmt::Result {
    key(f, name, toml::Value::from(value))
}

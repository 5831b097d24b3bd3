//! `pixelbridge import-xlights`.

use std::io::{self, Write};
use std::path::PathBuf;

use crate::chip::Chip;
use crate::text;
use crate::xlights::{self, Hardware, Options, Warnings};

#[derive(clap::Args)]
pub struct Args {
    /// The xLights show folder, which holds xlights_networks.xml and xlights_rgbeffects.xml
    #[arg(value_name = "SHOWDIR")]
    show: PathBuf,
    /// The controller's name in xLights, or its address. Leave it out to list them
    #[arg(long, value_name = "NAME")]
    controller: Option<String>,
    /// What the ports are wired to
    #[arg(long, value_name = "TYPE", default_value = "virtual", ignore_case = true)]
    output: Hardware,
    /// The chip of models whose protocol in xLights is missing or unknown
    #[arg(long, value_parser = parse_chip)]
    chip: Option<&'static Chip>,
    /// Give every strand its channel in the whole show as ddp_channel, to play .fseq files
    #[arg(long)]
    for_sequences: bool,
}

pub(super) fn run(args: Args) -> anyhow::Result<()> {
    let Args { show, controller, output, chip, for_sequences } = args;
    let options =
        Options { controller: controller.as_deref(), hardware: output, chip, for_sequences };
    let mut warnings = Warnings::default();
    let config = xlights::import(&show, &options, &mut warnings);
    let warnings: String = warnings.lines.iter().map(|line| format!("warning: {line}\n")).collect();
    io::stderr().write_all(warnings.as_bytes()).ok();
    Ok(io::stdout().write_all(config?.as_bytes())?)
}

fn parse_chip(name: &str) -> Result<&'static Chip, String> {
    Chip::named(name).ok_or_else(|| text::suggest(name, &Chip::names()))
}

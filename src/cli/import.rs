//! `pixelbridge import-xlights`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result};

use crate::chip::Chip;
use crate::config::ConfigFile;
use crate::dpi::{HATS, Hat};
use crate::xlights::{self, Hardware, Options, Plan, Warnings};
use crate::{store, text};

#[derive(clap::Args)]
pub struct Args {
    /// The xLights show folder, which holds xlights_networks.xml and xlights_rgbeffects.xml
    #[arg(value_name = "SHOWDIR")]
    show: PathBuf,
    /// The controller's name in xLights, or its address. Leave it out to list them
    #[arg(long, value_name = "NAME")]
    controller: Option<String>,
    /// Change the strands in the configuration file and keep the rest, instead of printing a new one
    #[arg(long)]
    in_place: bool,
    /// Say what --in-place would change, and save nothing
    #[arg(long, requires = "in_place")]
    dry_run: bool,
    /// What the ports are wired to [default: virtual, or with --in-place the file's own outputs]
    #[arg(long, value_name = "TYPE", ignore_case = true)]
    output: Option<Hardware>,
    /// The hat of a new DPI output
    #[arg(long, value_parser = parse_hat, requires = "output")]
    hat: Option<&'static Hat>,
    /// The chip of models whose protocol in xLights is missing or unknown
    #[arg(long, value_parser = parse_chip)]
    chip: Option<&'static Chip>,
    /// Give every strand its channel in the whole show as ddp_channel, to play .fseq files
    #[arg(long)]
    for_sequences: bool,
}

/// `chosen` is the file that --config names.
pub(super) fn run(args: Args, chosen: Option<&Path>) -> Result<()> {
    let options =
        Options { hardware: args.output, hat: args.hat, for_sequences: args.for_sequences };
    let mut warnings = Warnings::default();
    let controller = args.controller.as_deref();
    let plan = xlights::show::plan_in_folder(&args.show, controller, args.chip, &mut warnings);
    let output = plan.and_then(|plan| match args.in_place {
        true => change_file(chosen, &plan, &options, args.dry_run, &mut warnings),
        false => xlights::new_configuration(&plan, &options, &mut warnings),
    });
    let warnings: String = warnings.lines.iter().map(|line| format!("warning: {line}\n")).collect();
    io::stderr().write_all(warnings.as_bytes()).ok();
    Ok(io::stdout().write_all(output?.as_bytes())?)
}

/// Returns what to tell the user.
fn change_file(
    chosen: Option<&Path>,
    plan: &Plan,
    options: &Options,
    dry_run: bool,
    warnings: &mut Warnings,
) -> Result<String> {
    let file = ConfigFile::find(chosen)?;
    let path = file.path.as_deref().context(
        "there is no configuration file to change; name one with --config, or leave out \
         --in-place to print a new one",
    )?;
    let laid = xlights::lay_over(&file, plan, options, warnings)?;
    let (shown, summary) = (path.display(), &laid.summary);
    let outcome = if laid.changes.is_empty() {
        format!("{shown} already agrees with xLights: {summary}.")
    } else if dry_run {
        format!("{shown} would have {summary} from xLights. Nothing was saved.")
    } else {
        store::save_file(path, &laid.text).with_context(|| {
            format!("nothing was changed, because {shown} cannot be saved (it may need sudo)")
        })?;
        format!(
            "Saved {shown}, with {summary} from xLights. A running node takes it up after \
             `sudo systemctl reload pixelbridge`."
        )
    };
    let lines = laid.changes.iter().map(|change| &change.text).chain([&outcome]);
    Ok(lines.map(|line| format!("{line}\n")).collect())
}

fn parse_chip(name: &str) -> Result<&'static Chip, String> {
    Chip::named(name).ok_or_else(|| text::suggest(name, &Chip::names()))
}

fn parse_hat(name: &str) -> Result<&'static Hat, String> {
    let names: Vec<&str> = HATS.iter().map(|hat| hat.name).collect();
    Hat::named(name).ok_or_else(|| text::suggest(name, &names))
}

//! `pixelbridge flash`.

mod avr;
pub(super) mod pico;

use std::io::{self, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, bail, ensure};
use clap::ValueEnum;
use clap::builder::PossibleValue;

use super::ConfigOption;
use crate::config::{Board, Config, Model, OutputKind};
use crate::doctor::processes::{Holder, is_same_file};
use crate::doctor::serial::spare_ports;
use crate::output::board::{self, image};
use crate::pi::Pi;
use crate::text;

const NAME_THE_BOARD: &str = "`pixelbridge flash mega2560`, or `uno`, `nano` or `pico`";

#[derive(clap::Args)]
pub struct Args {
    /// The kind of board [default: the output's `model`, or what its firmware says]
    #[arg(ignore_case = true)]
    board: Option<Model>,
    /// The board's serial port [default: the configuration's only such board, or else the only USB serial port]
    #[arg(long, value_name = "PORT")]
    device: Option<PathBuf>,
    /// The board's output in the configuration
    #[arg(long, value_name = "NAME", conflicts_with = "device")]
    output: Option<String>,
    /// A .hex or .uf2 file [default: the package's, or the one in target/firmware]
    #[arg(long, value_name = "FILE")]
    image: Option<PathBuf>,
    /// Look at the /dev, /proc and /sys below this folder
    #[arg(long, value_name = "FOLDER", default_value = "/", hide = true)]
    root: PathBuf,
}

impl ValueEnum for Model {
    fn value_variants<'a>() -> &'a [Self] {
        &Self::ALL
    }

    fn to_possible_value(&self) -> Option<PossibleValue> {
        let value = PossibleValue::new(self.name());
        Some(match self {
            Self::Mega2560 => value.alias("mega").help("Arduino Mega 2560"),
            Self::Uno => value.alias("nano").help("Arduino Uno or Nano; `nano` means the same"),
            Self::Pico => value.help("Raspberry Pi Pico, with an RP2040"),
        })
    }
}

pub(super) fn run(args: Args, option: &ConfigOption) -> anyhow::Result<()> {
    let pi = &Pi::under(&args.root);
    let is_waiting =
        args.board == Some(Model::Pico) && args.output.is_none() && pico::is_waiting(pi);
    let port = match &args.device {
        None if is_waiting => None,
        Some(device) if args.board.is_some() => {
            // With these two given, a broken or secret configuration is no obstacle.
            let config = option.load().ok().map(|file| file.config);
            Some(board_at(pi, config.as_ref(), device))
        }
        _ => choose(&args, pi, &option.load()?.config)?,
    };
    if let Some(port) = &port {
        ensure_free(pi, &port.device)?;
    }
    let port = port.map(|port| Board { device: pi.path(&port.device), ..port });
    let model = args.board.map_or_else(|| identify(port.as_ref()), Ok)?;
    let image = image::load(model, args.image)?;

    let port = port.filter(|port| model != Model::Pico || port.device.exists());
    match (model, &port) {
        (Model::Pico, _) => pico::write(pi, &image, port.as_ref().map(|port| &*port.device))?,
        (Model::Mega2560, Some(port)) => avr::write(&avr::MEGA2560, &image, &port.device)?,
        (Model::Uno, Some(port)) => avr::write(&avr::UNO, &image, &port.device)?,
        (_, None) => {
            bail!("no board is plugged in. Use a cable that carries data, or give --device")
        }
    }
    let mut out = io::stdout();
    writeln!(out, "Wrote {}.", image.path.display())?;
    Ok(writeln!(out, "Start the node, or run `pixelbridge doctor` to hear the board answer.")?)
}

fn boards(config: &Config) -> impl Iterator<Item = (&str, &Board)> {
    config.outputs.iter().filter_map(|output| match &output.kind {
        OutputKind::Board(board) => Some((output.name.as_str(), board)),
        _ => None,
    })
}

/// The settings of the board on `device`, by whichever name the configuration has it.
fn board_at(pi: &Pi, config: Option<&Config>, device: &Path) -> Board {
    let mut known = config.into_iter().flat_map(boards).map(|(_, board)| board);
    let known = known.find(|board| is_same_file(&pi.path(&board.device), &pi.path(device)));
    known.cloned().unwrap_or(Board {
        device: device.to_owned(),
        baud: Board::USUAL_BAUD,
        model: None,
    })
}

/// The one board that the arguments can mean. `None` if none is configured or plugged in.
fn choose(args: &Args, pi: &Pi, config: &Config) -> anyhow::Result<Option<Board>> {
    if let Some(device) = &args.device {
        return Ok(Some(board_at(pi, Some(config), device)));
    }
    let may_be = |board: &Board| args.board.zip(board.model).is_none_or(|(one, its)| one == its);
    let (names, mut found): (Vec<&str>, Vec<&Board>) = match &args.output {
        Some(wanted) => boards(config).filter(|(name, _)| name == wanted).unzip(),
        None => boards(config).filter(|(_, board)| may_be(board)).unzip(),
    };
    ensure!(found.len() < 2, "there are several boards: give --output {}", names.join(" or "));
    if let Some(board) = found.pop() {
        return Ok(Some(board.clone()));
    }
    if let Some(wanted) = &args.output {
        let names: Vec<&str> = boards(config).map(|(name, _)| name).collect();
        let hint =
            if names.is_empty() { "give --device".into() } else { text::suggest(wanted, &names) };
        bail!("no output of type `board` is named `{}`: {hint}", text::printable(wanted));
    }
    // A port that nobody has named may be anything, so it is not even asked what it is.
    ensure!(args.board.is_some(), "the configuration has no board, so name one: {NAME_THE_BOARD}");
    let ports = spare_ports(pi, Some(config));
    let listed: String =
        ports.iter().map(|port| format!("\n    --device {}", port.display())).collect();
    ensure!(ports.len() < 2, "there are several USB serial ports, so give one of these:{listed}");
    Ok(ports.first().map(|port| board_at(pi, None, port)))
}

fn ensure_free(pi: &Pi, device: &Path) -> anyhow::Result<()> {
    let Some(holder) = Holder::of(pi, device) else { return Ok(()) };
    let afterwards = match holder {
        Holder::Service => ", and afterwards run `sudo systemctl start pixelbridge`",
        Holder::Program { .. } => "",
    };
    let (device, stop) = (device.display(), holder.how_to_stop());
    bail!("{device} is in use by {holder}. Run `{stop}`, flash again{afterwards}")
}

fn identify(port: Option<&Board>) -> anyhow::Result<Model> {
    let ask = |port: &Board| board::probe(port).ok().map(|(model, _)| model);
    port.and_then(|port| port.model.or_else(|| ask(port)))
        .with_context(|| format!("the board does not say what it is, so name it: {NAME_THE_BOARD}"))
}

//! The command line.

mod check;
mod count;
mod doctor;
mod flash;
mod import;
mod manual;
mod play;
mod run;
mod send;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use clap::{Parser, Subcommand};
use tracing::Level;

use crate::config::{ConfigError, ConfigFile};

/// Takes sACN, Art-Net and DDP from a lighting console, and lights pixel strands.
///
/// With no command, runs the node.
#[derive(Parser)]
#[command(name = "pixelbridge", version, propagate_version = true, max_term_width = 100)]
struct Cli {
    #[command(subcommand)]
    command: Option<Command>,
    #[command(flatten)]
    config: ConfigOption,
    /// Log only warnings and errors
    #[arg(short, long, global = true)]
    quiet: bool,
}

#[derive(Subcommand)]
enum Command {
    /// Run the node
    Run(run::Args),
    /// Check the configuration, and print the patch and each output's frame rate
    Check,
    /// Send a test pattern to a node
    Send(send::Args),
    /// Play xLights sequences on the strands
    Play(play::Args),
    /// Set the strands up from one controller of an xLights show
    ImportXlights(import::Args),
    /// Say what is wrong with this Pi and how to mend it
    Doctor(doctor::Args),
    /// Count a strand's pixels through a wire from its far end to MISO, or test the SPI bus
    #[command(after_help = count::DIVIDER_WARNING)]
    Count(count::Args),
    /// Write a board's firmware
    Flash(flash::Args),
    /// Write the man page and the shell completions
    #[command(hide = true)]
    Manual(manual::Args),
}

#[derive(clap::Args)]
struct ConfigOption {
    /// The configuration [default: ./config.toml, then /etc/pixelbridge/config.toml, then a built-in example]
    #[arg(short = 'c', long = "config", value_name = "FILE", global = true)]
    path: Option<PathBuf>,
}

impl ConfigOption {
    fn load(&self) -> Result<ConfigFile, ConfigError> {
        ConfigFile::find(self.path.as_deref())
    }
}

/// Runs the `pixelbridge` command with this process's arguments.
pub fn main() -> ExitCode {
    let Cli { command, config, quiet } = Cli::parse();
    crate::log::start(if quiet { Level::WARN } else { Level::INFO });
    let outcome = match command.unwrap_or(Command::Run(run::Args::default())) {
        Command::Run(args) => run::run(args, &config),
        Command::Check => check::run(&config),
        Command::Send(args) => send::run(args, &config),
        Command::Play(args) => play::run(args, &config),
        Command::ImportXlights(args) => import::run(args, config.path.as_deref()),
        Command::Doctor(args) => doctor::run(args, &config),
        Command::Count(args) => count::run(args, &config),
        Command::Flash(args) => flash::run(args, &config),
        Command::Manual(args) => manual::run(args),
    };
    let Err(error) = outcome else { return ExitCode::SUCCESS };
    // A reader such as `head` has had all that it wanted.
    if error
        .downcast_ref::<io::Error>()
        .is_some_and(|error| error.kind() == io::ErrorKind::BrokenPipe)
    {
        return ExitCode::SUCCESS;
    }
    writeln!(io::stderr(), "error: {error:#}").ok();
    ExitCode::FAILURE
}

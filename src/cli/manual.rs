//! `pixelbridge manual`.

use std::fs;
use std::io;
use std::path::{Path, PathBuf};

use anyhow::Context;
use clap::{Command, CommandFactory};
use clap_complete::{Generator, Shell};
use clap_mangen::Man;

const COMPLETIONS: [(Shell, &str); 3] = [
    (Shell::Bash, "bash-completion/completions/pixelbridge"),
    (Shell::Fish, "fish/vendor_completions.d/pixelbridge.fish"),
    (Shell::Zsh, "zsh/vendor-completions/_pixelbridge"),
];

/// What the first page says beyond the command line.
const FILES: &str = r".SH FILES
.TP
.I /etc/pixelbridge/config.toml
The service's configuration, with the web page's token. SIGHUP reloads it.
.TP
.I /var/lib/pixelbridge/sequences
A place for sequences that the service can read.
.TP
.I /usr/share/doc/pixelbridge
The rest of the manual.
.SH EXIT STATUS
0 on success, 2 for a wrong command line, and 1 for any other error.
";

#[derive(clap::Args)]
pub struct Args {
    /// A folder laid out like /usr/share
    folder: PathBuf,
}

pub(super) fn run(Args { folder }: Args) -> anyhow::Result<()> {
    let mut command = without_hidden_subcommands(&super::Cli::command());
    command.set_bin_name("pixelbridge");
    command.build();
    for (shell, path) in COMPLETIONS {
        let mut script = Vec::new();
        shell.try_generate(&command, &mut script)?;
        write(&folder.join(path), &script)?;
    }
    let subcommands = command.get_subcommands().map(|subcommand| (subcommand, ""));
    for (command, ending) in subcommands.chain([(&command, FILES)]) {
        let (name, page) = man_page(command)?;
        write(&folder.join("man/man1").join(name), &[&page, ending.as_bytes()].concat())?;
    }
    Ok(())
}

/// The completions would offer them.
fn without_hidden_subcommands(command: &Command) -> Command {
    Command::new("pixelbridge")
        .version(env!("CARGO_PKG_VERSION"))
        .about(command.get_about().cloned().unwrap_or_default())
        .long_about(command.get_long_about().cloned().unwrap_or_default())
        .args(command.get_arguments())
        .subcommands(command.get_subcommands().filter(|subcommand| !subcommand.is_hide_set()))
        .disable_help_subcommand(true)
}

/// Its file's name, and its text.
fn man_page(command: &Command) -> io::Result<(String, Vec<u8>)> {
    let man = Man::new(command.clone()).source(concat!("pixelbridge ", env!("CARGO_PKG_VERSION")));
    let mut page = Vec::new();
    man.render(&mut page)?;
    Ok((man.get_filename(), page))
}

fn write(path: &Path, content: &[u8]) -> anyhow::Result<()> {
    (path.parent().map_or(Ok(()), fs::create_dir_all))
        .and_then(|()| fs::write(path, content))
        .with_context(|| format!("cannot write {}", path.display()))
}

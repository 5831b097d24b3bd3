//! `pixelbridge doctor`: prints each problem with the commands that mend it, or mends it.

use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};

use anyhow::ensure;

use super::ConfigOption;
use crate::doctor::{self, Check, Cure, Fixer, Ports, SERVICE_CONFIG, Verdict};
use crate::pi::Pi;
use crate::text::count;

const MARGIN: &str = "         ";

#[derive(clap::Args)]
pub struct Args {
    /// Make the changes that it would print, keeping a copy of each file
    #[arg(long)]
    fix: bool,
    /// Look at the /boot, /dev, /etc, /proc and /sys below this folder
    #[arg(long, value_name = "FOLDER", default_value = "/")]
    root: PathBuf,
}

pub(super) fn run(Args { fix, root }: Args, option: &ConfigOption) -> anyhow::Result<()> {
    ensure!(root.is_dir(), "{} is not a folder: give --root one, or leave it out", root.display());
    let pi = &Pi::under(&root);
    let installed = pi.path(SERVICE_CONFIG);
    let is_here = root == Path::new("/") && Path::new("config.toml").exists();
    let is_installed = !installed.metadata().is_err_and(|e| e.kind() == ErrorKind::NotFound);
    let path = option.path.as_deref().or((is_installed && !is_here).then_some(&installed));
    if fix { mend(pi, path) } else { list(pi, path) }
}

fn list(pi: &Pi, path: Option<&Path>) -> anyhow::Result<()> {
    let report = doctor::examine(pi, path, Ports::AskBoards);
    report.checks.iter().for_each(print_check);
    if report.checks.iter().any(|check| check.fixable) {
        let command = ["sudo pixelbridge doctor --fix".to_owned()];
        print("note", "this makes the changes above for you:", &command);
    }
    ensure!(report.problems == 0, "found {}", count(report.problems, "problem"));
    print("ok", "nothing is wrong here. If a strand is dark, the web page says why", &[]);
    Ok(())
}

fn mend(pi: &Pi, path: Option<&Path>) -> anyhow::Result<()> {
    let (mut fixer, mut tried, mut failures) = (Fixer::new(pi), Vec::<Cure>::new(), 0);
    // One cure can uncover another, as when the configuration becomes readable.
    while let Some(check) = doctor::examine(pi, path, Ports::LeaveClosed)
        .checks
        .into_iter()
        .find(|check| check.fixable && !check.cures.iter().all(|cure| tried.contains(cure)))
    {
        match check.cures.iter().try_for_each(|cure| fixer.apply(cure)) {
            Ok(()) => print("fixed", &check.message, &[]),
            Err(error) => {
                failures += 1;
                print("PROBLEM", &format!("{}\nIt was not fixed: {error}", check.message), &[]);
            }
        }
        tried.extend(check.cures);
    }
    for (file, copy) in &fixer.changed {
        let kept = copy.as_ref().map(|copy| format!(". The old one is kept as {copy}"));
        print("wrote", &format!("{file}{}", kept.unwrap_or_default()), &[]);
    }

    let checks = doctor::examine(pi, path, Ports::AskBoards).checks;
    let left: Vec<&Check> = checks.iter().filter(|check| check.needs_a_person()).collect();
    left.iter().copied().for_each(print_check);
    let is_due =
        |cure: &&Cure| tried.contains(cure) || checks.iter().any(|c| c.cures.contains(cure));
    let last_step = [Cure::Reboot, Cure::RestartService].iter().find(is_due).cloned();
    let problems = failures + left.len();
    match last_step.filter(|_| failures == 0) {
        Some(step) => print("note", "to put the changes in force, run:", &step.commands(pi)),
        None if problems == 0 => print("ok", "nothing is wrong here", &[]),
        None => {}
    }
    ensure!(problems == 0, "could not fix {}", count(problems, "problem"));
    Ok(())
}

fn print_check(check: &Check) {
    let label = match check.verdict {
        Verdict::Ok => "ok",
        Verdict::Note => "note",
        Verdict::Problem => "PROBLEM",
    };
    print(label, &check.message, &check.commands);
}

fn print(label: &str, message: &str, commands: &[String]) {
    let message = message.replace('\n', &format!("\n{MARGIN}"));
    let commands: String = commands.iter().map(|line| format!("\n{MARGIN}    {line}")).collect();
    // If the reader has gone, the exit status must still be right.
    writeln!(io::stdout(), "{label:width$}{message}{commands}", width = MARGIN.len()).ok();
}

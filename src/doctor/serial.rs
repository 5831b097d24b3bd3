//! Boards and DMX adapters. A port that anyone has open is never touched.

use std::path::{Path, PathBuf};

use super::account::Account;
use super::cure::{Cure, word};
use super::processes::Holder;
use super::report::Report;
use super::uart;
use crate::config::{Board, Config, Output, OutputKind};
use crate::output::board;
use crate::pi::Pi;

const BY_ID: &str = "/dev/serial/by-id";

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Ports {
    /// Opens each free port of a board, which resets an Arduino.
    AskBoards,
    LeaveClosed,
}

pub(super) fn check(
    report: &mut Report,
    pi: &Pi,
    account: &Account,
    config: Option<&Config>,
    ports: Ports,
) {
    for output in config.iter().flat_map(|config| &config.outputs) {
        let (device, board) = match &output.kind {
            OutputKind::Board(board) => (&board.device, Some(board)),
            OutputKind::Dmx(dmx) => (&dmx.device, None),
            OutputKind::Spi(_) | OutputKind::Dpi(_) | OutputKind::Virtual => continue,
        };
        let subject = format!("output `{}`: {}", output.name, word(device));
        if !uart::check(report, pi, &subject, device, board.is_none())
            || !is_free(report, pi, account, &subject, device)
        {
            continue;
        }
        match board.filter(|_| ports == Ports::AskBoards) {
            Some(board) => check_board(report, pi, output, board),
            None => report.ok(format!("{subject} is there, and user {} may open it", account.name)),
        }
    }
    if !pi.pico_drives().is_empty() {
        let flash = Cure::ByHand("sudo pixelbridge flash pico".into());
        report.problem("a Pico is waiting for its firmware", &[flash]);
    }
    for port in spare_ports(pi, config) {
        let line = format!("device = {:?}", port.display().to_string());
        report.note(format!("a USB serial port that no output is known to use: {line}"));
    }
}

/// The USB serial ports that `config` does not name, by names that survive a reboot.
pub fn spare_ports(pi: &Pi, config: Option<&Config>) -> Vec<PathBuf> {
    let outputs = config.iter().flat_map(|config| &config.outputs);
    let used: Vec<PathBuf> = outputs.filter_map(|o| Some(pi.path(o.kind.device()?))).collect();
    let ports = pi.list(BY_ID).into_iter().map(|name| Path::new(BY_ID).join(name));
    let is_used = |port: &Path| used.iter().any(|one| super::processes::is_same_file(one, port));
    ports.filter(|port| !is_used(&pi.path(port))).collect()
}

/// Whether the port can be opened now. If not, this has reported why.
fn is_free(report: &mut Report, pi: &Pi, account: &Account, subject: &str, device: &Path) -> bool {
    let Ok(real) = pi.path(device).canonicalize() else {
        let fix = "Plug it in, with a cable that carries data, or correct `device`";
        report.problem(format!("{subject} does not exist. {fix}"), &[]);
        return false;
    };
    if !uart::check_console(report, pi, subject, &real)
        || !account.check_device(report, pi, device, "dialout")
    {
        return false;
    }
    match Holder::of(pi, device) {
        None => return true,
        Some(node) if node.is_a_node() => report.ok(format!(
            "{subject} is in use by {node}, so it was left alone. The web page has its state"
        )),
        Some(other) => {
            report.problem(
                format!("{subject} is in use by {other}"),
                &[Cure::ByHand(other.how_to_stop())],
            );
        }
    }
    false
}

fn check_board(report: &mut Report, pi: &Pi, output: &Output, settings: &Board) {
    let (device, wires, output) = (word(&settings.device), &output.wires, &output.name);
    let any_model = Board { device: pi.path(&settings.device), model: None, ..*settings };
    match board::probe_for(&any_model, wires) {
        Ok((model, _)) if settings.model.is_some_and(|expected| expected != model) => {
            let fix = format!("Correct `device`, or set `model = \"{}\"`", model.name());
            report.problem(format!("output `{output}`: {device} is {model}. {fix}"), &[]);
        }
        Ok((_, description)) => {
            report.ok(format!("output `{output}`: {device} answers: {description}"))
        }
        Err(fault) if !fault.0.contains("pixelbridge flash") => {
            report.problem(format!("output `{output}`: {fault}"), &[]);
        }
        Err(fault) => {
            let flash = |board| format!("sudo pixelbridge flash {board} --device {device}");
            let command = match settings.model {
                Some(model) => flash(model.name()),
                None => flash("BOARD") + "    # BOARD is mega2560, uno, nano or pico",
            };
            report.problem(format!("output `{output}`: {fault}"), &[Cure::ByHand(command)]);
        }
    }
}

//! `pixelbridge doctor`. It changes nothing: each problem comes with the command that mends it.

mod account;
mod files;
pub(super) mod processes;
mod report;
pub(super) mod serial;
mod spi;

use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use anyhow::ensure;

use super::ConfigOption;
use crate::config::{Config, ConfigFile};
use crate::engine::Severity;
use crate::input::ReceiveBuffer;
use crate::pi::Pi;
use crate::protocol::Protocol;
use crate::text::{count, printable};
use account::Account;
use report::Report;

const SERVICE_CONFIG: &str = "/etc/pixelbridge/config.toml";

#[derive(clap::Args)]
pub struct Args {
    /// Look at the /boot, /dev, /etc, /proc and /sys below this folder
    #[arg(long, value_name = "FOLDER", default_value = "/")]
    root: PathBuf,
}

pub(super) fn run(Args { root }: Args, option: &ConfigOption) -> anyhow::Result<()> {
    ensure!(root.is_dir(), "{} is not a folder: give --root one, or leave it out", root.display());
    let (pi, report) = (&Pi::under(&root), &mut Report::new(io::stdout()));
    match pi.name() {
        Some(name) => report.ok(format!("this is a {}", printable(&name))),
        None => report.note("this is not a Raspberry Pi, so its boot settings are not checked"),
    }

    let installed = pi.path(SERVICE_CONFIG);
    let is_here = root == Path::new("/") && Path::new("config.toml").exists();
    let is_installed = !installed.metadata().is_err_and(|e| e.kind() == ErrorKind::NotFound);
    let path = option.path.as_deref().or((is_installed && !is_here).then_some(&installed));
    let file = check_configuration(report, pi, path);
    let config = file.as_ref().map(|file| &file.config);

    let is_for_service =
        path.is_some_and(|path| path == installed || processes::is_same_file(path, &installed));
    let service = Account::of_service(pi).filter(|_| is_for_service);
    if let Some(account) = &service {
        check_service(report, pi);
        files::check(report, pi, account, config);
    }
    let account = service.unwrap_or_else(|| Account::of_this_process(pi));
    spi::check(report, pi, &account, config);
    serial::check(report, pi, &account, config);
    if let Some(config) = config {
        check_receive_buffer(report, pi, config);
    }

    ensure!(report.problems() == 0, "found {}", count(report.problems(), "problem"));
    report.ok("nothing is wrong here. If a strand is dark, the web page says why");
    Ok(())
}

fn check_configuration(report: &mut Report, pi: &Pi, path: Option<&Path>) -> Option<ConfigFile> {
    let file = ConfigFile::find(path).inspect_err(|error| report.problem(error, &[])).ok()?;
    report.ok(format!("{} is valid", file.origin()));
    let findings =
        [crate::advice::on_configuration(&file, pi), crate::show::findings(&file)].concat();
    // The check of SPI has that one, with a command.
    for finding in findings.into_iter().filter(|finding| finding.kind != "core_clock") {
        match finding.severity {
            Severity::Warning => report.problem(finding.message, &[]),
            _ => report.note(finding.message),
        }
    }
    Some(file)
}

fn check_service(report: &mut Report, pi: &Pi) {
    if processes::service_is_running(pi) {
        report.ok("the service is running");
    } else if pi.path("/run/systemd/system").exists() {
        report.problem(
            "the service is not running. `journalctl -u pixelbridge` has its last words",
            &["sudo systemctl enable --now pixelbridge"],
        );
    }
}

fn check_receive_buffer(report: &mut Report, pi: &Pi, config: &Config) {
    let limit = pi.read("/proc/sys/net/core/rmem_max").and_then(|text| text.trim().parse().ok());
    let Some(limit): Option<usize> = limit else {
        return report
            .note("net.core.rmem_max cannot be read, so the receive buffer is not checked");
    };
    let buffer = ReceiveBuffer::for_config(config);
    let enabled = Protocol::ALL.into_iter().filter(|&one| config.input.port(one).is_some());
    // The kernel grants twice what it allows a program to ask for.
    let cramped =
        enabled.filter(|&one| buffer.how_to_raise(one, limit.saturating_mul(2)).is_some());
    match cramped.map(|protocol| buffer.request(protocol).next_power_of_two()).max() {
        None => report.ok("the receive buffer holds a whole frame"),
        Some(wanted) => report.problem(
            format!("the receive buffer is capped at {limit} bytes, so part of each frame may be dropped"),
            &[
                &format!("echo net.core.rmem_max={wanted} | sudo tee /etc/sysctl.d/99-pixelbridge.conf"),
                report::REBOOT,
            ],
        ),
    }
}

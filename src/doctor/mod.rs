//! The checks of this Pi against a configuration, for `pixelbridge doctor` and for the page.
//!
//! A check only reads. It reports each problem with its `Cure`s, which a `Fixer` can carry out.

mod account;
mod cure;
mod dpi;
mod files;
mod fix;
pub mod processes;
mod report;
pub mod serial;
mod spi;
mod uart;

use std::path::Path;

pub use cure::{Cure, SERVICE_CONFIG};
pub use fix::Fixer;
pub use report::{Check, Report, Verdict};

use crate::advice;
use crate::config::{Config, ConfigFile};
use crate::finding::{FindingKind, Severity};
use crate::input::ReceiveBuffer;
use crate::pi::Pi;
use crate::protocol::Protocol;
use crate::text::printable;
use account::Account;
pub use serial::Ports;

/// Checks the machine, and the configuration at `path` or else in the usual places.
pub fn examine(pi: &Pi, path: Option<&Path>, ports: Ports) -> Report {
    let mut report = begin(pi);
    let file = check_configuration(&mut report, pi, path);
    let service = service_for(pi, path);
    if service.is_some() {
        check_service(&mut report, pi);
    }
    check_machine(&mut report, pi, service, file.as_ref(), ports);
    report
}

/// For a running node, which shows the findings on its configuration and its devices already.
pub fn for_page(file: &ConfigFile) -> Report {
    let pi = &Pi::this_machine();
    let (mut report, service) = (begin(pi), service_for(pi, file.path.as_deref()));
    check_machine(&mut report, pi, service, Some(file), Ports::LeaveClosed);
    report
}

fn begin(pi: &Pi) -> Report {
    let mut report = Report::new(pi);
    match pi.name() {
        Some(name) => report.ok(format!("this is a {}", printable(&name))),
        None => report.note("this is not a Raspberry Pi, so its boot settings are not checked"),
    }
    report
}

/// The service's account, if `path` is the service's configuration.
fn service_for(pi: &Pi, path: Option<&Path>) -> Option<Account> {
    let installed = pi.path(SERVICE_CONFIG);
    let is_its = |path: &Path| path == installed || processes::is_same_file(path, &installed);
    Account::of_service(pi).filter(|_| path.is_some_and(is_its))
}

fn check_machine(
    report: &mut Report,
    pi: &Pi,
    service: Option<Account>,
    file: Option<&ConfigFile>,
    ports: Ports,
) {
    let config = file.map(|file| &file.config);
    if let Some(account) = &service {
        files::check(report, pi, account, config);
    }
    let account = service.unwrap_or_else(|| Account::of_this_process(pi));
    dpi::check(report, pi, &account, config);
    spi::check(report, pi, &account, config);
    serial::check(report, pi, &account, config, ports);
    if let Some(config) = config {
        check_receive_buffer(report, pi, config);
    }
}

fn check_configuration(report: &mut Report, pi: &Pi, path: Option<&Path>) -> Option<ConfigFile> {
    let file = ConfigFile::find(path).inspect_err(|error| report.problem(error, &[])).ok()?;
    report.ok(format!("{} is valid", file.origin()));
    let findings = [advice::on_hardware(&file, pi), crate::show::findings(&file)].concat();
    // The check of SPI has that one, with a cure.
    for finding in findings.into_iter().filter(|finding| finding.kind != FindingKind::CoreClock) {
        report.fault(finding.severity == Severity::Warning, finding.message, &[]);
    }
    // These may be meant, and must not fail the check for ever.
    advice::on_slips(&file).into_iter().for_each(|finding| report.note(finding.message));
    Some(file)
}

fn check_service(report: &mut Report, pi: &Pi) {
    if processes::service_is_running(pi) {
        report.ok("the service is running");
    } else if pi.path("/run/systemd/system").exists() {
        report.problem(
            "the service is not running. `journalctl -u pixelbridge` has its last words",
            &[Cure::ByHand("sudo systemctl enable --now pixelbridge".into())],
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
                Cure::WriteLine {
                    file: "/etc/sysctl.d/99-pixelbridge.conf",
                    line: format!("net.core.rmem_max={wanted}"),
                },
                Cure::Reboot,
            ],
        ),
    }
}

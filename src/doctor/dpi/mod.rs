//! The display port: its pins, its card, and whatever else would draw on it.

mod boot;
mod overlay;
mod rivals;

use std::path::{Path, PathBuf};

use super::account::Account;
use super::cure::{Cure, word};
use super::processes::Holder;
use super::report::Report;
use crate::config::dpi_clash::{claimed_pins, find_clash};
use crate::config::{Config, Dpi, OutputKind};
use crate::dpi::Family;
use crate::pi::{Generation, Pi};

/// systemd and its login manager open the card for a desktop, and keep it open.
const DESKTOP_PROGRAMS: [&str; 8] = [
    "systemd",
    "systemd-logind",
    "Xorg",
    "labwc",
    "wayfire",
    "gnome-shell",
    "kwin_wayland",
    "weston",
];

pub fn check(report: &mut Report, pi: &Pi, account: &Account, config: Option<&Config>) {
    let outputs = config.map_or(&[][..], |config| &config.outputs);
    let Some((output, dpi)) = outputs.iter().find_map(|output| match &output.kind {
        OutputKind::Dpi(dpi) => Some((output, dpi)),
        _ => None,
    }) else {
        return;
    };
    let subject = format!("output `{}`", output.name);
    let family = match (pi.generation(), &dpi.device) {
        (Some(Generation::Pi5), _) => Family::Pi5,
        (Some(_), _) => Family::UpToPi4,
        (None, Some(card)) => return check_card(report, pi, account, &subject, card),
        (None, None) => {
            let what = "only a Raspberry Pi has DPI. On this computer, use a board";
            return report.problem(format!("{subject}: {what}"), &[]);
        }
    };
    if let Some(clash) = find_clash(output, dpi, outputs, family) {
        let cause = clash.cause(output, dpi);
        return report.problem(format!("on this model, {cause}: {}", clash.fix()), &[]);
    }
    let pins = claimed_pins(output, dpi, outputs, family);
    let will_be_right = boot::check(report, pi, &pins, family);
    if boots_to_desktop(pi) {
        let what = "this Pi starts a desktop, which would take the strands for a screen";
        report.problem(what, &[Cure::BootToConsole, Cure::Reboot]);
    }
    let card = find_card(pi);
    if will_be_right && (card.is_none() || boot::awaits_reboot(pi, &pins)) {
        let what = "the display port (DPI) is not ready until the next boot. If you have rebooted \
                    already, `sudo dmesg | grep -i -e dpi -e pinctrl` says what took its pins";
        report.problem(what, &[Cure::Reboot]);
    }
    match (card, &dpi.device) {
        (Some(card), Some(named)) if !is_named(pi, &card, named) => {
            let what = format!("DPI is on {}, not {}", card.display(), word(named));
            report.problem(format!("{subject}: {what}. Remove `device`, and it is found"), &[]);
        }
        (Some(card), _) => check_card(report, pi, account, &subject, &card),
        (None, _) => {}
    }
}

/// From the names of the connectors, such as `card1-DPI-1`, since opening a card could take it.
fn find_card(pi: &Pi) -> Option<PathBuf> {
    let card = |name: &String| Some(Path::new(Dpi::CARDS_FOLDER).join(name.split_once("-DPI-")?.0));
    pi.list("/sys/class/drm").iter().find_map(card)
}

fn is_named(pi: &Pi, card: &Path, name: &Path) -> bool {
    super::processes::is_same_file(&pi.path(card), &pi.path(name))
}

/// Raspberry Pi OS Lite aims for the graphical target too, but has no display manager to start.
fn boots_to_desktop(pi: &Pi) -> bool {
    let target = pi.path("/etc/systemd/system/default.target").read_link();
    pi.path("/etc/systemd/system/display-manager.service").is_symlink()
        && !target.is_ok_and(|target| target.ends_with("multi-user.target"))
}

fn is_desktop(holder: &Holder) -> bool {
    matches!(holder, Holder::Program { name, .. } if DESKTOP_PROGRAMS.contains(&name.as_str()))
}

fn check_card(report: &mut Report, pi: &Pi, account: &Account, subject: &str, card: &Path) {
    let subject = format!("{subject}: {}", word(card));
    if !pi.path(card).exists() {
        return report.problem(format!("{subject} does not exist"), &[]);
    }
    let may_open = account.check_device(report, pi, card, "video");
    match Holder::of(pi, card).filter(|holder| !holder.is_a_node()) {
        // A desktop that starts at boot is reported with the cure for that.
        Some(holder) if is_desktop(&holder) && boots_to_desktop(pi) => {}
        Some(holder) if is_desktop(&holder) => {
            let what = format!("{subject} is held by a desktop until the next boot");
            report.problem(what, &[Cure::Reboot]);
        }
        Some(holder) => {
            let stop = Cure::ByHand(holder.how_to_stop());
            report.problem(format!("{subject} is held by {holder}"), &[stop]);
        }
        None if may_open => {
            report.ok(format!("{subject} is on, and user {} may open it", account.name));
        }
        None => {}
    }
}

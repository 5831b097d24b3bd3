//! The files that the service needs: its configuration, and the sequences of its show.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use super::account::{Account, ENTER, READ, WRITE};
use super::cure::{Cure, SERVICE_CONFIG, SERVICE_FOLDER as FOLDER, word};
use super::report::Report;
use crate::config::Config;
use crate::pi::Pi;

const SEQUENCES: &str = "/var/lib/pixelbridge/sequences";
/// What the unit's ProtectHome= and PrivateTmp= hide.
const HIDDEN: [&str; 5] = ["/home", "/root", "/run/user", "/tmp", "/var/tmp"];

pub fn check(report: &mut Report, pi: &Pi, service: &Account, config: Option<&Config>) {
    // Without sudo nothing inside can be seen, and the check of the configuration has said so.
    if pi.path(SERVICE_CONFIG).exists() {
        check_configuration(report, pi, service);
    }
    let Some(config) = config else { return };
    let of_shows = config.shows.iter().flat_map(|show| &show.sequences);
    for path in of_shows.chain(&config.player.folder) {
        check_sequences(report, pi, service, &Path::new(FOLDER).join(path));
    }
}

fn check_configuration(report: &mut Report, pi: &Pi, service: &Account) {
    let others_may = |rights: u32, path: &str| {
        pi.path(path).metadata().is_ok_and(|file| file.mode() & rights != 0)
    };
    let what = if !service.may(READ, pi, SERVICE_CONFIG.as_ref()) {
        format!("the service may not read {SERVICE_CONFIG}")
    } else if !service.may(WRITE | ENTER, pi, FOLDER.as_ref())
        || !service.may(WRITE, pi, SERVICE_CONFIG.as_ref())
    {
        format!("the service may not replace {SERVICE_CONFIG}, so the web page cannot save")
    } else if others_may(ENTER, FOLDER) && others_may(READ, SERVICE_CONFIG) {
        format!("every user may read the token in {SERVICE_CONFIG}")
    } else {
        return report.ok("the service may read and save its configuration, and others may not");
    };
    let (user, ids) = (service.name.clone(), service.ids());
    report.problem(what, &[Cure::OwnConfiguration { user, ids }]);
}

fn check_sequences(report: &mut Report, pi: &Pi, service: &Account, path: &Path) {
    let is_shut = |folder: &Path| pi.path(folder).exists() && !service.may(ENTER, pi, folder);
    let mut folders = path.ancestors().skip(1).filter(|folder| folder.parent().is_some());
    if HIDDEN.iter().any(|hidden| path.starts_with(hidden)) || folders.any(is_shut) {
        let what = "Copy it, and give the new place in the configuration:";
        return report.problem(
            format!("the service cannot reach {}. {what}", word(path)),
            &[Cure::ByHand(format!("sudo cp -r --no-preserve=mode {} {SEQUENCES}/", word(path)))],
        );
    }
    let inside = pi.list(path).into_iter().filter(|name| name.to_lowercase().ends_with(".fseq"));
    let mut files = inside.map(|name| path.join(name)).chain([path.to_owned()]);
    if let Some(file) = files.find(|file| pi.path(file).exists() && !service.may(READ, pi, file)) {
        report.problem(
            format!("the service may not read {}", word(&file)),
            &[Cure::ByHand(format!("sudo chmod -R a+rX {}", word(path)))],
        );
    }
}

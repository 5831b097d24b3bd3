//! The user whom the node runs as, and what that user may open. Judged from the files' modes, since
//! `doctor` is usually root and the node is not.

use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::unistd::{getegid, geteuid, getgroups};

use super::cure::{Cure, word};
use super::report::Report;
use crate::pi::Pi;

pub const READ: u32 = 4;
pub const WRITE: u32 = 2;
pub const ENTER: u32 = 1;
const SERVICE_USER: &str = "pixelbridge";
const UDEV_RULES: &str = "/etc/udev/rules.d/99-pixelbridge.rules";
/// How the names of the devices that drive lights begin.
const PORT_NAMES: [&str; 6] = ["spidev", "ttyACM", "ttyUSB", "ttyAMA", "ttyS", "card"];

pub struct Account {
    pub name: String,
    user: u32,
    /// Its own group first.
    groups: Vec<u32>,
    is_service: bool,
}

/// A line of /etc/passwd or /etc/group.
struct Entry {
    name: String,
    id: u32,
    /// A user's own group, or a group's members.
    fourth: String,
}

fn entries(pi: &Pi, file: &str) -> Vec<Entry> {
    let entry = |line: &str| match line.split(':').collect::<Vec<_>>()[..] {
        [name, _, id, fourth, ..] => {
            Some(Entry { name: name.into(), id: id.parse().ok()?, fourth: fourth.into() })
        }
        _ => None,
    };
    pi.read(file).unwrap_or_default().lines().filter_map(entry).collect()
}

impl Account {
    /// `None` where the package is not installed.
    pub fn of_service(pi: &Pi) -> Option<Self> {
        let user = entries(pi, "/etc/passwd").into_iter().find(|user| user.name == SERVICE_USER)?;
        let is_joined = |group: &Entry| group.fourth.split(',').any(|name| name == SERVICE_USER);
        let joined = entries(pi, "/etc/group").into_iter().filter(is_joined);
        let groups = user.fourth.parse().into_iter().chain(joined.map(|group| group.id)).collect();
        Some(Self { name: user.name, user: user.id, groups, is_service: true })
    }

    pub fn of_this_process(pi: &Pi) -> Self {
        let user = geteuid().as_raw();
        let entry = entries(pi, "/etc/passwd").into_iter().find(|entry| entry.id == user);
        let groups = [getegid()].into_iter().chain(getgroups().unwrap_or_default());
        Self {
            name: entry.map_or("$USER".into(), |entry| entry.name),
            user,
            groups: groups.map(|group| group.as_raw()).collect(),
            is_service: false,
        }
    }

    /// Its user and its own group.
    pub fn ids(&self) -> (u32, u32) {
        (self.user, self.groups.first().copied().unwrap_or(self.user))
    }

    /// Whether it has all of `rights` to this one file or folder.
    pub fn may(&self, rights: u32, pi: &Pi, path: &Path) -> bool {
        pi.path(path).metadata().is_ok_and(|file| {
            let shift = match () {
                () if file.uid() == self.user => 6,
                () if self.groups.contains(&file.gid()) => 3,
                () => 0,
            };
            self.user == 0 || file.mode() >> shift & rights == rights
        })
    }

    /// Reports a device that it cannot open. `usual_group` is the one that such devices belong to.
    pub fn check_device(
        &self,
        report: &mut Report,
        pi: &Pi,
        device: &Path,
        usual_group: &str,
    ) -> bool {
        if self.may(READ | WRITE, pi, device) {
            return true;
        }
        let shared = pi.path(device).metadata().ok().filter(|file| file.mode() & 0o060 == 0o060);
        let group = shared.and_then(|file| {
            entries(pi, "/etc/group").into_iter().find(|g| g.id == file.gid() && g.name != "root")
        });
        let what = format!("user {} may not open {}", self.name, word(device));
        let real = pi.path(device).canonicalize().unwrap_or_default();
        let name = real.file_name().unwrap_or_default().to_string_lossy();
        let join = |group: &str| Cure::JoinGroup { user: self.name.clone(), group: group.into() };
        let mut cures = match &group {
            Some(group) => vec![join(&group.name)],
            None => {
                let line = format!(r#"KERNEL=="{name}", GROUP="{usual_group}", MODE="0660""#);
                let rule = Cure::AppendLine { file: UDEV_RULES, line };
                vec![Cure::MakeGroup(usual_group.into()), rule, join(usual_group)]
            }
        };
        // The configuration may name any file, such as a disk, and must not win rights to it.
        let is_port = name.chars().all(|c| c.is_ascii_alphanumeric() || c == '.')
            && PORT_NAMES.iter().any(|start| name.starts_with(start));
        if !is_port || group.as_ref().is_some_and(|group| group.name != usual_group) {
            cures = cures.iter().flat_map(|cure| cure.commands(pi)).map(Cure::ByHand).collect();
        }
        match group {
            Some(_) if !self.is_service => {
                report.problem(format!("{what}. Run this, and log in again:"), &cures);
            }
            Some(_) => report.problem(what, &[cures, vec![Cure::RestartService]].concat()),
            None => report.problem(what, &[cures, vec![Cure::Reboot]].concat()),
        }
        false
    }
}

//! Who has a serial port open. Found from /proc, because opening the port could reset its board.

use std::fmt;
use std::os::unix::fs::MetadataExt;
use std::path::Path;

use nix::sys::stat::{major, minor};

use crate::pi::Pi;
use crate::text::printable;

pub enum Holder {
    Service,
    Program { name: String, id: u32 },
}

impl Holder {
    pub fn of(pi: &Pi, device: &Path) -> Option<Self> {
        let device = pi.path(device);
        let has_it_open = |id: &u32| {
            let folder = format!("/proc/{id}/fd");
            // Only a link to a device is followed: a file on a dead network drive would hang.
            let targets =
                pi.list(&folder).into_iter().map(|fd| pi.path(&folder).join(fd).read_link());
            targets.flatten().any(|to| to.starts_with("/dev") && is_same_file(&to, &device))
        };
        let id = locker(pi, &device).or_else(|| process_ids(pi).find(has_it_open))?;
        let name = pi.read(format!("/proc/{id}/comm")).unwrap_or("a program".into());
        Some(match is_in_service(pi, id) {
            true => Self::Service,
            false => Self::Program { name: printable(name.trim()), id },
        })
    }

    pub fn is_a_node(&self) -> bool {
        !matches!(self, Self::Program { name, .. } if name != "pixelbridge")
    }

    pub fn how_to_stop(&self) -> String {
        match self {
            Self::Service => "sudo systemctl stop pixelbridge".into(),
            Self::Program { name, .. } if name == "ModemManager" => {
                "sudo systemctl disable --now ModemManager".into()
            }
            Self::Program { id, .. } => format!("sudo kill {id}"),
        }
    }
}

impl fmt::Display for Holder {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Service => f.write_str("the pixelbridge service"),
            Self::Program { name, id } => write!(f, "{name} (process {id})"),
        }
    }
}

pub fn service_is_running(pi: &Pi) -> bool {
    process_ids(pi).any(|id| is_in_service(pi, id))
}

pub fn is_same_file(one: &Path, other: &Path) -> bool {
    let identity = |path: &Path| path.metadata().ok().map(|file| (file.dev(), file.ino()));
    identity(one).is_some_and(|one| Some(one) == identity(other))
}

/// The node locks its ports. Any user can see a lock, but only root sees another's open files.
fn locker(pi: &Pi, device: &Path) -> Option<u32> {
    let file = device.metadata().ok()?;
    let place = format!("{:02x}:{:02x}:{}", major(file.dev()), minor(file.dev()), file.ino());
    pi.read("/proc/locks")?.lines().find_map(|line| {
        match line.split_whitespace().collect::<Vec<_>>()[..] {
            [_, _, _, _, id, locked, ..] if locked == place => id.parse().ok().filter(|&id| id > 0),
            _ => None,
        }
    })
}

fn process_ids(pi: &Pi) -> impl Iterator<Item = u32> {
    pi.list("/proc").into_iter().filter_map(|name| name.parse().ok())
}

fn is_in_service(pi: &Pi, id: u32) -> bool {
    let groups = pi.read(format!("/proc/{id}/cgroup")).unwrap_or_default();
    groups.lines().any(|group| group.ends_with("/pixelbridge.service"))
}

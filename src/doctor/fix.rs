//! Carrying out the cures. Each can be done twice, and the second time changes nothing.

use std::fs::{self, File, Permissions};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, PermissionsExt, fchown, symlink};
use std::path::{Path, PathBuf};
use std::process::Command;

use super::cure::{Cure, SERVICE_CONFIG, SERVICE_FOLDER};
use crate::pi::Pi;
use crate::text::printable;

const UNITS: &str = "/etc/systemd/system";
const COPY_ENDING: &str = "before-pixelbridge";

pub struct Fixer<'a> {
    pi: &'a Pi,
    /// Each file that has changed, with the copy of what it was before, if it was there.
    pub changed: Vec<(String, Option<String>)>,
}

impl<'a> Fixer<'a> {
    pub fn new(pi: &'a Pi) -> Self {
        Self { pi, changed: Vec::new() }
    }

    /// Does nothing for a cure that is not automatic.
    pub fn apply(&mut self, cure: &Cure) -> io::Result<()> {
        let pi = self.pi;
        match cure {
            Cure::AddToBoot(lines) if lines.iter().all(|one| pi.boot_settings().has(one)) => Ok(()),
            Cure::AddToBoot(lines) => self.edit(&pi.boot_file("config.txt"), |text| {
                format!("{text}\n[all]\n{}\n", lines.join("\n"))
            }),
            Cure::DisableInBoot(setting) => pi
                .boot_files()
                .iter()
                .try_for_each(|file| self.edit(file, |text| comment_out(text, setting))),
            Cure::SetKernelWord(setting) => self.edit_kernel_words(|words| {
                let key = setting.split_inclusive('=').next().unwrap_or_default();
                if !words.iter().filter(|word| word.starts_with(key)).eq([setting]) {
                    words.retain(|word| !word.starts_with(key));
                    words.push(setting.clone());
                }
            }),
            Cure::RemoveKernelWord(name) => self.edit_kernel_words(|words| {
                words.retain(|word| word.split(',').next() != Some(name));
            }),
            Cure::WriteLine { file, line } => self.write(file, format!("{line}\n").as_bytes()),
            Cure::AppendLine { file, line } if !pi.path(file).exists() => {
                self.write(file, format!("{line}\n").as_bytes())
            }
            Cure::AppendLine { file, line } => self.edit(file, |text| {
                let is_there = text.lines().any(|one| one == line);
                if is_there { text.to_owned() } else { format!("{}\n{line}\n", text.trim_end()) }
            }),
            Cure::WriteFile { file, bytes } => self.write(file, bytes),
            Cure::BootToConsole => self.boot_to_console(),
            Cure::DisableUnit(unit) => {
                unit_links(pi, unit).iter().try_for_each(|link| fs::remove_file(pi.path(link)))
            }
            Cure::MakeGroup(group) => self.change_groups("groupadd", &["-f", "--system", group]),
            Cure::JoinGroup { user, group } => {
                self.change_groups("usermod", &["--append", "--groups", group, user])
            }
            Cure::OwnConfiguration { ids, .. } => {
                own(&pi.path(SERVICE_FOLDER), *ids, 0o700)?;
                own(&pi.path(SERVICE_CONFIG), *ids, 0o600)
            }
            Cure::Reboot | Cure::RestartService | Cure::ByHand(_) => Ok(()),
        }
    }

    fn edit_kernel_words(&mut self, edit: impl FnOnce(&mut Vec<String>)) -> io::Result<()> {
        self.edit(&self.pi.boot_file("cmdline.txt"), |text| {
            let (line, rest) = text.split_once('\n').unwrap_or((text, ""));
            let old: Vec<String> = line.trim_end_matches('\r').split(' ').map(Into::into).collect();
            let mut words = old.clone();
            edit(&mut words);
            if words == old { text.to_owned() } else { format!("{}\n{rest}", words.join(" ")) }
        })
    }

    /// The file must be there: a boot file that had only our lines would leave the Pi unable to start.
    fn edit(&mut self, file: &str, edit: impl FnOnce(&str) -> String) -> io::Result<()> {
        let bytes = fs::read(self.pi.path(file)).map_err(|error| about(file, &error))?;
        if bytes.contains(&0) {
            return Err(io::Error::other(format!("{file} is not plain text. Save it as UTF-8")));
        }
        // A character for each byte, so that a comment in any encoding comes back as it was.
        let text: String = bytes.into_iter().map(char::from).collect();
        self.write(file, &edit(&text).chars().map(|c| c as u8).collect::<Vec<u8>>())
    }

    fn write(&mut self, file: &str, bytes: &[u8]) -> io::Result<()> {
        let path = self.pi.path(file);
        let old = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            read => Some(read.map_err(|error| about(file, &error))?),
        };
        if old.as_deref() == Some(bytes) {
            return Ok(());
        }
        self.keep_copy(file, old.as_deref())?;
        replace(&path, bytes).map_err(|error| about(file, &error))
    }

    /// Once a run, and never over an earlier copy.
    fn keep_copy(&mut self, file: &str, old: Option<&[u8]>) -> io::Result<()> {
        if self.changed.iter().any(|(changed, _)| changed == file) {
            return Ok(());
        }
        let copy = old.map(|old| {
            let copy = self.unused_copy_name(file);
            replace(&self.pi.path(&copy), old).map_err(|error| about(&copy, &error)).map(|()| copy)
        });
        self.changed.push((file.to_owned(), copy.transpose()?));
        Ok(())
    }

    fn unused_copy_name(&self, file: &str) -> String {
        let (mut name, mut number) = (format!("{file}.{COPY_ENDING}"), 1);
        while self.pi.path(&name).symlink_metadata().is_ok() {
            number += 1;
            name = format!("{file}.{COPY_ENDING}-{number}");
        }
        name
    }

    fn boot_to_console(&mut self) -> io::Result<()> {
        let file = format!("{UNITS}/default.target");
        let (link, copy) = (self.pi.path(&file), self.unused_copy_name(&file));
        if link.read_link().is_ok_and(|target| target.ends_with("multi-user.target")) {
            return Ok(());
        }
        fs::create_dir_all(self.pi.path(UNITS)).map_err(|error| about(UNITS, &error))?;
        let was_there = fs::rename(&link, self.pi.path(&copy)).is_ok();
        symlink("/lib/systemd/system/multi-user.target", link).map_err(|e| about(&file, &e))?;
        self.changed.push((file, was_there.then_some(copy)));
        Ok(())
    }

    /// With the system's own tool, which locks the files and keeps /etc/gshadow in step.
    fn change_groups(&mut self, tool: &str, arguments: &[&str]) -> io::Result<()> {
        const GROUPS: &str = "/etc/group";
        let (tool, path) = (format!("/usr/sbin/{tool}"), self.pi.path(GROUPS));
        let old = fs::read(&path).map_err(|error| about(GROUPS, &error))?;
        let root = self.pi.path("/").canonicalize()?;
        let ran = Command::new(&tool).arg("--prefix").arg(root).args(arguments).output();
        let ran = ran.map_err(|error| about(&tool, &error))?;
        if !ran.status.success() {
            return Err(io::Error::other(printable(String::from_utf8_lossy(&ran.stderr).trim())));
        }
        if fs::read(&path)? == old { Ok(()) } else { self.keep_copy(GROUPS, Some(&old)) }
    }
}

/// The links that make systemd start a unit.
pub fn unit_links(pi: &Pi, unit: &str) -> Vec<PathBuf> {
    let folders = pi.list(UNITS).into_iter().filter(|name| name.ends_with(".wants"));
    let links = folders.map(|folder| PathBuf::from(format!("{UNITS}/{folder}/{unit}.service")));
    links.filter(|link| pi.path(link).is_symlink()).collect()
}

fn comment_out(text: &str, setting: &str) -> String {
    let is_end = |c: char| c.is_whitespace() || ",:=#".contains(c);
    let is_it = |line: &str| {
        let rest = line.trim_start().strip_prefix(setting);
        rest.is_some_and(|rest| rest.chars().next().is_none_or(is_end))
    };
    text.split_inclusive('\n').flat_map(|line| [if is_it(line) { "#" } else { "" }, line]).collect()
}

/// Whole or not at all, since a cut boot file would leave the Pi unable to start.
fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let path = &path.canonicalize().unwrap_or_else(|_| path.to_owned());
    let (folder, draft) = (path.parent().unwrap_or(path), path.with_added_extension("new-draft"));
    fs::create_dir_all(folder)?;
    let written = File::create(&draft).and_then(|mut file| {
        let usual = |_| Permissions::from_mode(0o644);
        // The boot partition has no modes, and may refuse one.
        file.set_permissions(path.metadata().map_or_else(usual, |old| old.permissions())).ok();
        file.write_all(bytes)?;
        file.sync_all()?;
        fs::rename(&draft, path)
    });
    written.inspect_err(|_| drop(fs::remove_file(&draft)))?;
    File::open(folder)?.sync_all()
}

/// Never through a link, which the service could have pointed at any file.
fn own(path: &Path, (user, group): (u32, u32), rights: u32) -> io::Result<()> {
    let flags = libc::O_NOFOLLOW | libc::O_NONBLOCK;
    let change = |file: File| {
        let mode = file.metadata()?.mode();
        fchown(&file, Some(user), Some(group))?;
        file.set_permissions(Permissions::from_mode(mode & 0o770 | rights))
    };
    let changed = File::options().read(true).custom_flags(flags).open(path).and_then(change);
    changed.map_err(|error| match path.is_symlink() {
        true => io::Error::other(format!("{} is a link, so it was left alone", path.display())),
        false => about(&path.to_string_lossy(), &error),
    })
}

fn about(file: &str, error: &io::Error) -> io::Error {
    let hint = if error.kind() == ErrorKind::PermissionDenied { ". Run it with sudo" } else { "" };
    io::Error::other(format!("{file}: {error}{hint}"))
}

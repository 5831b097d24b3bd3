//! Replacing a file so that a power cut leaves the old one or the new one, and never a part.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Read, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};

use crate::config::MOST_FILE_BYTES;

/// What was in the file before the last save is beside it, with this ending.
pub(super) const PREVIOUS: &str = ".previous";

/// Follows a symbolic link, and keeps what was there beside it as `NAME.previous`.
pub fn save_file(path: &Path, text: &str) -> io::Result<()> {
    let path = &resolve(path)?;
    let draft = with_suffix(path, ".saving");
    let old = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => {
            return install(text.as_bytes(), None, &draft, path);
        }
        old => old?,
    };
    // A rename would go through, against the wish of whoever made the file read-only.
    if old.permissions().readonly() || !old.is_file() {
        return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
    }
    access(path, AccessFlags::W_OK)?;
    let old_content = fs::read(path)?;
    // Saving twice must not cost the previous version.
    if old_content == text.as_bytes() {
        return Ok(());
    }
    install(&old_content, Some(&old), &draft, &with_suffix(path, PREVIOUS))?;
    install(text.as_bytes(), Some(&old), &draft, path)
}

/// The file that `path` leads to, which need not exist.
pub(super) fn resolve(path: &Path) -> io::Result<PathBuf> {
    match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => std::path::absolute(path),
        resolved => resolved,
    }
}

pub(super) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// The text of a plain file, as the configuration's reader would see it. Of one that is too large
/// to be a configuration, only the start is read.
pub(super) fn read_text(path: &Path) -> Option<String> {
    let (mut bytes, most) = (Vec::new(), 2 * MOST_FILE_BYTES as u64);
    File::open(path.is_file().then_some(path)?).ok()?.take(most).read_to_end(&mut bytes).ok()?;
    Some(crate::config::text_of(&bytes))
}

/// Writes `draft`, with the owner and permissions of `like`, and renames it to `path`.
pub(super) fn install(
    content: &[u8],
    like: Option<&Metadata>,
    draft: &Path,
    path: &Path,
) -> io::Result<()> {
    let folder = File::open(path.parent().unwrap_or(path))?;
    // A power cut may have left one.
    fs::remove_file(draft).ok();
    let outcome = write(content, like, draft).and_then(|()| fs::rename(draft, path));
    if outcome.is_err() {
        fs::remove_file(draft).ok();
    }
    outcome.and_then(|()| folder.sync_all())
}

fn write(content: &[u8], like: Option<&Metadata>, path: &Path) -> io::Result<()> {
    // It holds the token, so it starts private.
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(path)?;
    if let Some(like) = like {
        give_to_owner_of(like, &file)?;
        file.set_permissions(like.permissions())?;
    }
    file.write_all(content)?;
    file.sync_all()
}

pub(super) fn give_to_owner_of(like: &Metadata, file: &File) -> io::Result<()> {
    let made = file.metadata()?;
    if (made.uid(), made.gid()) != (like.uid(), like.gid()) {
        // Only root may give a file away, but a member may give it to a group.
        fchown(file, Some(like.uid()), Some(like.gid()))
            .or_else(|_| fchown(file, None, Some(like.gid())))
            .ok();
    }
    Ok(())
}

//! Replacing a file so that a power cut leaves the old one or the new one, and never a part.

use std::fs::{self, File, Metadata};
use std::io::{self, ErrorKind, Write};
use std::os::unix::fs::{MetadataExt, OpenOptionsExt, fchown};
use std::path::{Path, PathBuf};

use nix::unistd::{AccessFlags, access};

/// Follows a symbolic link, and keeps what was there beside it as `NAME.previous`.
pub fn replace(path: &Path, content: &[u8]) -> io::Result<()> {
    let path = &match fs::canonicalize(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => std::path::absolute(path)?,
        resolved => resolved?,
    };
    let (draft, previous) = (with_suffix(path, ".saving"), with_suffix(path, ".previous"));
    let outcome = match fs::metadata(path) {
        Err(error) if error.kind() == ErrorKind::NotFound => install(content, None, &draft, path),
        old => {
            let old = old?;
            // A rename would go through, against the wish of whoever made the file read-only.
            if old.permissions().readonly() || !old.is_file() {
                return Err(io::Error::new(ErrorKind::PermissionDenied, "it is read-only"));
            }
            access(path, AccessFlags::W_OK)?;
            let old_content = fs::read(path)?;
            // Saving twice must not cost the previous version.
            if old_content == content {
                return Ok(());
            }
            install(&old_content, Some(&old), &draft, &previous)
                .and_then(|()| install(content, Some(&old), &draft, path))
        }
    };
    if outcome.is_err() {
        fs::remove_file(draft).ok();
    }
    outcome
}

fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = path.as_os_str().to_owned();
    name.push(suffix);
    name.into()
}

/// Writes `draft`, with the owner and permissions of `like`, and renames it to `path`.
fn install(content: &[u8], like: Option<&Metadata>, draft: &Path, path: &Path) -> io::Result<()> {
    let folder = File::open(path.parent().unwrap_or(path))?;
    // A power cut may have left one.
    fs::remove_file(draft).ok();
    // It holds the token, so it starts private.
    let mut file = File::options().write(true).create_new(true).mode(0o600).open(draft)?;
    if let Some(like) = like {
        let made = file.metadata()?;
        if (made.uid(), made.gid()) != (like.uid(), like.gid()) {
            // Only root may give a file away, but a member may give it to a group.
            fchown(&file, Some(like.uid()), Some(like.gid()))
                .or_else(|_| fchown(&file, None, Some(like.gid())))
                .ok();
        }
        file.set_permissions(like.permissions())?;
    }
    file.write_all(content)?;
    file.sync_all()?;
    fs::rename(draft, path)?;
    folder.sync_all()
}

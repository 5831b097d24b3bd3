//! A file on its way in. It is hidden until it is whole, and then takes its name in one step, so
//! a file that is playing plays on.

use std::fs::{self, File};
use std::future::poll_fn;
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::pin::Pin;

use axum::body::{Body, HttpBody};
use nix::errno::Errno;
use nix::fcntl::{FallocateFlags, PosixFadviseAdvice, fallocate, posix_fadvise};
use parking_lot::Mutex;

use super::error::{Error, SPARE_BYTES};
use super::name::{Kind, Name};
use super::playlist;
use crate::audio;
use crate::fseq::Sequence;

const PART_PREFIX: &str = ".upload-";
/// Left to itself, the kernel writes hundreds of megabytes at once, and a show's reads wait behind them.
const FLUSH_BYTES: u64 = 2 << 20;

/// Held from looking at the room to taking it, so that two uploads cannot count on the same room.
static RESERVING: Mutex<()> = Mutex::new(());

/// Dropping it abandons the upload.
pub struct Upload {
    name: Name,
    folder: PathBuf,
    part: PathBuf,
    /// Locked, which tells it from a part that a power cut has left.
    file: File,
    length: u64,
    received: u64,
}

impl Upload {
    pub(super) fn begin(folder: &Path, name: &Name, length: u64) -> Result<Self, Error> {
        let failed = Error::io(folder);
        fs::create_dir_all(folder).map_err(&failed)?;
        clear_abandoned(folder);
        let _reserving = RESERVING.lock();
        let room = free_bytes(folder).map_err(&failed)?.saturating_sub(SPARE_BYTES);
        if length > room {
            return Err(Error::NoRoom { name: name.to_string(), needed: length, room });
        }
        let part = folder.join(format!("{PART_PREFIX}{}", uuid::Uuid::new_v4().simple()));
        let file = File::create_new(&part).map_err(&failed)?;
        let (name, folder) = (name.clone(), folder.to_owned());
        let upload = Self { name, folder, part, file, length, received: 0 };
        upload.reserve().map_err(failed)?;
        Ok(upload)
    }

    fn reserve(&self) -> io::Result<()> {
        // A file system that has no locks, or cannot reserve, still takes the file.
        self.file.try_lock().ok();
        let length = self.length.try_into().unwrap_or(0);
        match fallocate(&self.file, FallocateFlags::FALLOC_FL_KEEP_SIZE, 0, length) {
            Err(error @ (Errno::ENOSPC | Errno::EFBIG | Errno::EDQUOT)) => Err(error.into()),
            _ => Ok(()),
        }
    }

    pub fn length(&self) -> u64 {
        self.length
    }

    pub fn received(&self) -> u64 {
        self.received
    }

    pub fn append(&mut self, bytes: &[u8]) -> Result<(), Error> {
        let received = self.received + bytes.len() as u64;
        if received > self.length {
            return Err(self.wrong_length(received));
        }
        self.file.write_all(bytes).map_err(Error::io(&self.folder))?;
        if received / FLUSH_BYTES > self.received / FLUSH_BYTES {
            self.file.sync_data().map_err(Error::io(&self.folder))?;
            // Otherwise it would push the sequence that is playing out of the cache.
            posix_fadvise(&self.file, 0, 0, PosixFadviseAdvice::POSIX_FADV_DONTNEED).ok();
        }
        self.received = received;
        Ok(())
    }

    /// Appends a request's body as it arrives, writing on another thread.
    pub async fn receive(mut self, mut body: Body) -> Result<Self, Error> {
        while let Some(frame) = poll_fn(|context| Pin::new(&mut body).poll_frame(context)).await {
            let frame = frame.map_err(|_| self.wrong_length(self.received))?;
            let Ok(bytes) = frame.into_data() else { continue };
            let folder = self.folder.clone();
            let written = tokio::task::spawn_blocking(move || self.append(&bytes).map(|()| self));
            self = written.await.map_err(|error| Error::io(&folder)(error.into()))??;
        }
        Ok(self)
    }

    /// Puts the file in the library, if it is whole and is what its name says.
    pub fn finish(self) -> Result<(), Error> {
        if self.received != self.length {
            return Err(self.wrong_length(self.received));
        }
        let checked = match self.name.kind() {
            Kind::Sequence => Sequence::open(&self.part).map(drop).map_err(|why| why.to_string()),
            Kind::Audio => audio::check(&self.part).map_err(|why| why.to_string()),
            Kind::Playlist => playlist::read(&self.part).map(drop),
        };
        checked.map_err(|why| Error::Unplayable { name: self.name.to_string(), why })?;
        (self.file.sync_all())
            .and_then(|()| fs::rename(&self.part, self.folder.join(self.name.as_str())))
            .and_then(|()| File::open(&self.folder)?.sync_all())
            .map_err(Error::io(&self.folder))
    }

    fn wrong_length(&self, received: u64) -> Error {
        Error::Length { name: self.name.to_string(), received, promised: self.length }
    }
}

impl Drop for Upload {
    fn drop(&mut self) {
        // After `finish` it is gone already.
        fs::remove_file(&self.part).ok();
    }
}

/// Removes the parts that no upload holds any longer.
pub(super) fn clear_abandoned(folder: &Path) {
    let _reserving = RESERVING.lock();
    for entry in folder.read_dir().into_iter().flatten().flatten() {
        let is_part = entry.file_name().to_string_lossy().starts_with(PART_PREFIX)
            && entry.file_type().is_ok_and(|kind| kind.is_file());
        if is_part && File::open(entry.path()).is_ok_and(|file| file.try_lock().is_ok()) {
            fs::remove_file(entry.path()).ok();
        }
    }
}

#[allow(clippy::useless_conversion, reason = "the counts have 32 bits on a 32-bit Pi")]
pub(super) fn free_bytes(folder: &Path) -> io::Result<u64> {
    let disk = nix::sys::statvfs::statvfs(folder)?;
    Ok(u64::from(disk.blocks_available()) * u64::from(disk.fragment_size()))
}

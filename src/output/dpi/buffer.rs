//! A picture in the card's memory, mapped for as long as it lives.
//!
//! The `drm` crate's own mapping borrows its buffer, so it cannot be kept from frame to frame, and
//! mapping again would fault every page back in.
#![allow(unsafe_code)]

use std::io;
use std::os::fd::AsRawFd;

use drm::buffer::{Buffer as _, DrmFourcc};
use drm::control::{Device, framebuffer};

use crate::dpi::Canvas;
use crate::dpi::mode::{Mode, WIDTH};

const PIXEL_BYTES: usize = size_of::<u32>();

/// Closing the card frees it.
pub struct Buffer {
    pub framebuffer: framebuffer::Handle,
    start: *mut u32,
    /// In pixels, like `pitch`.
    len: usize,
    pitch: usize,
}

// SAFETY: the mapping belongs to this value alone, and to no thread.
unsafe impl Send for Buffer {}

impl Buffer {
    pub fn new(card: &impl Device, mode: Mode) -> io::Result<Self> {
        let size = (WIDTH as u32, mode.height as u32);
        let dumb = card.create_dumb_buffer(size, DrmFourcc::Xrgb8888, 32)?;
        let framebuffer = card.add_framebuffer(&dumb, 24, 32)?;
        let offset =
            drm_ffi::mode::dumbbuffer::map(card.as_fd(), dumb.handle().into(), 0, 0)?.offset;
        let pitch = dumb.pitch() as usize / PIXEL_BYTES;
        let len = pitch * mode.height;
        // SAFETY: this makes a new mapping, at an address that the kernel chooses.
        let start = unsafe {
            libc::mmap64(
                std::ptr::null_mut(),
                len * PIXEL_BYTES,
                libc::PROT_READ | libc::PROT_WRITE,
                libc::MAP_SHARED,
                card.as_fd().as_raw_fd(),
                offset as libc::off64_t,
            )
        };
        if start == libc::MAP_FAILED {
            return Err(io::Error::last_os_error());
        }
        let mut buffer = Self { framebuffer, start: start.cast(), len, pitch };
        // A driver may hand out memory that another picture has used.
        buffer.canvas().ticks.fill(0);
        Ok(buffer)
    }

    pub fn canvas(&mut self) -> Canvas<'_> {
        // SAFETY: the mapping is this long, starts on a page, and lasts until `drop`. Nothing else
        // writes to it.
        let ticks = unsafe { std::slice::from_raw_parts_mut(self.start, self.len) };
        Canvas { ticks, pitch: self.pitch }
    }
}

impl Drop for Buffer {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and no `Canvas` outlives `self`.
        unsafe { libc::munmap(self.start.cast(), self.len * PIXEL_BYTES) };
    }
}

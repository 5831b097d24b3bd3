//! A real card, through the kernel's DRM interface.

use std::fs::File;
use std::io::{self, ErrorKind};
use std::os::fd::{AsFd, BorrowedFd};
use std::path::Path;

use drm::control::connector::{self, Interface};
use drm::control::{Device as _, Event, PageFlipFlags, crtc};
use nix::errno::Errno;
use nix::poll::{PollFd, PollFlags, poll};

use super::buffer::Buffer;
use super::card::{BUFFERS, Card};
use crate::dpi::mode::{CLOCK_KHZ, FRONT_PORCH_LINES, SYNC_LINES, SYNC_TICKS, WIDTH};
use crate::dpi::{Canvas, Mode};

/// Twenty of the longest frames.
const FLIP_TIMEOUT_MS: u16 = 1000;
/// Either would change which pins are high. A desktop may have left them set.
const COLOUR_CORRECTIONS: [&[u8]; 2] = [b"GAMMA_LUT", b"CTM"];

struct Handle(File);

impl AsFd for Handle {
    fn as_fd(&self) -> BorrowedFd<'_> {
        self.0.as_fd()
    }
}

impl drm::Device for Handle {}
impl drm::control::Device for Handle {}

pub struct DrmCard {
    buffers: Vec<Buffer>,
    handle: Handle,
    connector: connector::Handle,
    crtc: crtc::Handle,
}

impl DrmCard {
    /// `None` if the card has no connector of these kinds.
    pub fn open(path: &Path, kinds: &[Interface]) -> io::Result<Option<Self>> {
        let handle = Handle(File::options().read(true).write(true).open(path)?);
        // A card that only renders, as the Pi's v3d does, refuses the question.
        let Ok(resources) = handle.resource_handles() else { return Ok(None) };
        for &connector in resources.connectors() {
            let about = handle.get_connector(connector, false)?;
            let Some(&encoder) = about.encoders().first() else { continue };
            let crtcs = resources.filter_crtcs(handle.get_encoder(encoder)?.possible_crtcs());
            if let (true, Some(&crtc)) = (kinds.contains(&about.interface()), crtcs.first()) {
                return Ok(Some(Self { buffers: Vec::new(), handle, connector, crtc }));
            }
        }
        Ok(None)
    }

    fn clear_colour_corrections(&self) -> io::Result<()> {
        for (&property, &value) in &self.handle.get_properties(self.crtc)? {
            let about = self.handle.get_property(property)?;
            if value != 0 && COLOUR_CORRECTIONS.contains(&about.name().to_bytes()) {
                self.handle.set_property(self.crtc, property, 0)?;
            }
        }
        Ok(())
    }
}

fn timings(mode: Mode) -> drm::control::Mode {
    let mut name = [0; 32];
    name.iter_mut().zip(b"pixelbridge").for_each(|(place, &letter)| *place = letter as _);
    let vsync_start = mode.height + FRONT_PORCH_LINES;
    drm_ffi::drm_mode_modeinfo {
        clock: CLOCK_KHZ,
        hdisplay: WIDTH as u16,
        hsync_start: WIDTH as u16,
        hsync_end: (WIDTH + SYNC_TICKS) as u16,
        htotal: (WIDTH + SYNC_TICKS) as u16,
        vdisplay: mode.height as u16,
        vsync_start: vsync_start as u16,
        vsync_end: (vsync_start + SYNC_LINES) as u16,
        vtotal: mode.total_lines() as u16,
        vrefresh: mode.period().as_secs_f64().recip().round() as u32,
        flags: drm_ffi::DRM_MODE_FLAG_PHSYNC | drm_ffi::DRM_MODE_FLAG_PVSYNC,
        type_: drm_ffi::DRM_MODE_TYPE_USERDEF,
        name,
        ..Default::default()
    }
    .into()
}

impl Card for DrmCard {
    fn probe(&mut self) -> io::Result<()> {
        // The first to open a card is its master, and only the master's probe counts.
        drm::Device::acquire_master_lock(&self.handle)?;
        self.handle.get_connector(self.connector, true).map(drop)
    }

    fn start(&mut self, mode: Mode) -> io::Result<()> {
        let buffers = (0..BUFFERS).map(|_| Buffer::new(&self.handle, mode));
        self.buffers = buffers.collect::<io::Result<_>>()?;
        let first = Some(self.buffers[0].framebuffer);
        self.handle.set_crtc(self.crtc, first, (0, 0), &[self.connector], Some(timings(mode)))?;
        self.clear_colour_corrections()
    }

    fn canvas(&mut self, buffer: usize) -> Canvas<'_> {
        self.buffers[buffer].canvas()
    }

    fn flip(&mut self, buffer: usize) -> io::Result<()> {
        let framebuffer = self.buffers[buffer].framebuffer;
        self.handle.page_flip(self.crtc, framebuffer, PageFlipFlags::EVENT, None)
    }

    fn wait_for_flip(&mut self) -> io::Result<()> {
        loop {
            let card = PollFd::new(self.handle.as_fd(), PollFlags::POLLIN);
            match poll(&mut [card], FLIP_TIMEOUT_MS) {
                Ok(0) => return Err(ErrorKind::TimedOut.into()),
                Err(Errno::EINTR) => continue,
                ready => ready?,
            };
            if self.handle.receive_events()?.any(|event| matches!(event, Event::PageFlip(_))) {
                return Ok(());
            }
        }
    }
}

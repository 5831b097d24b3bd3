//! Writing a Pico through the drive that its boot loader presents.
//!
//! That drive keeps no files: it takes a UF2 block from whichever sector it is written to. So where
//! nothing has mounted it, as on a Pi with no desktop, the image goes straight to the device.

use std::fs::File;
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use std::time::{Duration, Instant};

use anyhow::{Context, bail, ensure};
use tracing::info;

use crate::output::board;
use crate::output::board::image::Image;
use crate::pi::Pi;

/// For the board to restart, and for the kernel to notice.
const RESTART_TIMEOUT: Duration = Duration::from_secs(15);
const POLL_INTERVAL: Duration = Duration::from_millis(100);
const USE_THE_BUTTON: &str =
    "Hold the Pico's BOOTSEL button while you plug it in, then run `sudo pixelbridge flash pico`";

pub fn is_waiting(pi: &Pi) -> bool {
    !pi.pico_drives().is_empty()
}

/// `port` is that of a running board. Without one, the board must be in its boot loader already.
pub(super) fn write(pi: &Pi, image: &Image, port: Option<&Path>) -> anyhow::Result<()> {
    let waiting = pi.pico_drives();
    let drive = match (port, &waiting[..]) {
        (Some(port), _) => {
            info!("asking {} to restart in its boot loader", port.display());
            if let Err(fault) = board::enter_boot_loader(port) {
                bail!("{fault}\n{USE_THE_BUTTON}");
            }
            wait_for(|| pi.pico_drives().into_iter().find(|drive| !waiting.contains(drive)))
                .with_context(|| {
                    format!("the boot loader's drive did not appear. {USE_THE_BUTTON}")
                })?
        }
        (None, [drive]) => drive.clone(),
        (None, []) => bail!("no Pico is waiting in its boot loader. {USE_THE_BUTTON}"),
        (None, _) => bail!("several Picos are waiting in their boot loaders. Unplug all but one"),
    };

    let mounted = mount_point(pi, &drive).map(|folder| folder.join("pixelbridge.uf2"));
    let target = pi.path(mounted.as_ref().unwrap_or(&drive));
    info!("writing {} to {}", image.path.display(), target.display());
    let opened = File::options().write(true).create(mounted.is_some()).open(&target);
    if opened.as_ref().is_err_and(|error| error.kind() == ErrorKind::PermissionDenied) {
        bail!("this user may not write to {}. Run `sudo pixelbridge flash pico`", target.display());
    }
    let mut file = opened.with_context(|| format!("cannot open {}", target.display()))?;
    // The board leaves once it has the last block, which may fail a write that has done its work.
    let written: io::Result<()> = file.write_all(&image.bytes).and_then(|()| file.sync_all());
    drop(file);
    let has_left = wait_for(|| (!pi.pico_drives().contains(&drive)).then_some(())).is_some();
    let cause = written.err().map(|error| format!(" ({error})")).unwrap_or_default();
    ensure!(has_left, "the Pico did not take the image{cause}. {USE_THE_BUTTON}");
    Ok(())
}

/// The partition of each waiting RP2040. Known by the drive's maker and model: any stick could have its label.
fn mount_point(pi: &Pi, drive: &Path) -> Option<PathBuf> {
    pi.read("/proc/mounts")?.lines().find_map(|line| {
        let mut fields = line.split(' ');
        (drive == fields.next()?).then_some(fields.next()?.replace(r"\040", " ").into())
    })
}

fn wait_for<T>(mut check: impl FnMut() -> Option<T>) -> Option<T> {
    let deadline = Instant::now() + RESTART_TIMEOUT;
    loop {
        match check() {
            None if Instant::now() < deadline => std::thread::sleep(POLL_INTERVAL),
            found => return found,
        }
    }
}

//! Writing an Arduino through its boot loader, with avrdude.

use std::fs::{File, TryLockError};
use std::io::{ErrorKind, Seek, Write};
use std::os::unix::fs::OpenOptionsExt;
use std::path::Path;
use std::process::{Command, Output};

use anyhow::{Context, anyhow, bail};
use nix::sys::memfd::{MFdFlags, memfd_create};
use tracing::info;

use crate::output::board::image::Image;

/// avrdude repeats itself for each try.
const MOST_LINES_QUOTED: usize = 8;

pub struct BootLoader {
    options: &'static [&'static str],
    /// In the order to try them.
    bauds: &'static [u32],
}

pub const MEGA2560: BootLoader =
    BootLoader { options: &["-p", "atmega2560", "-c", "wiring"], bauds: &[115_200] };

/// Older Nanos, and many copies, have the slower boot loader. Each failed attempt takes five seconds.
pub const UNO: BootLoader = BootLoader {
    options: &["-p", "atmega328p", "-c", "arduino", "-x", "attempts=3"],
    bauds: &[115_200, 57_600],
};

pub fn write(boot_loader: &BootLoader, image: &Image, device: &Path) -> anyhow::Result<()> {
    let _lock = lock(device)?;
    // avrdude gives names that start with `usb` or `net:` another meaning.
    let port = device.canonicalize()?;
    let mut complaints = String::new();
    for &baud in boot_loader.bauds {
        info!("writing {} to {} at {baud} baud", image.path.display(), device.display());
        let Output { status, stderr, .. } = avrdude(boot_loader, baud, image, &port)?;
        if status.success() {
            return Ok(());
        }
        complaints += &format!("\nAt {baud} baud:{}", quote(&String::from_utf8_lossy(&stderr)));
    }
    bail!(
        "avrdude could not write to {}. Check that it is this kind of board, and that nothing is \
         wired to its pins 0 and 1 or holds its reset.{complaints}",
        device.display()
    )
}

/// Keeps a node that is retrying this port out of it until the file is dropped.
fn lock(device: &Path) -> anyhow::Result<File> {
    let name = device.display();
    let opened =
        File::options().read(true).custom_flags(libc::O_NOCTTY | libc::O_NONBLOCK).open(device);
    let port = opened.map_err(|error| match error.kind() {
        ErrorKind::NotFound => {
            anyhow!("{name} does not exist. Plug the board in, or give --device")
        }
        ErrorKind::PermissionDenied => anyhow!("this user may not open {name}. Run this with sudo"),
        _ => anyhow!("cannot open {name}: {error}"),
    })?;
    if let Err(TryLockError::WouldBlock) = port.try_lock() {
        bail!("{name} is in use. If the node has it, run `sudo systemctl stop pixelbridge` first");
    }
    Ok(port)
}

/// Writes the image, and reads it back.
fn avrdude(
    boot_loader: &BootLoader,
    baud: u32,
    image: &Image,
    port: &Path,
) -> anyhow::Result<Output> {
    // avrdude reads the image twice, which a pipe would not allow.
    let mut hex = File::from(memfd_create("image", MFdFlags::MFD_CLOEXEC)?);
    hex.write_all(&image.bytes)?;
    hex.rewind()?;
    let mut command = Command::new("avrdude");
    // These boot loaders erase page by page, and cannot erase the whole chip: -D.
    command.args(boot_loader.options).args(["-qq", "-D", "-U", "flash:w:/dev/stdin:i"]).stdin(hex);
    command.args(["-b", &baud.to_string(), "-P"]).arg(port);
    command.output().context("cannot run avrdude. To install it, run `sudo apt install avrdude`")
}

fn quote(errors: &str) -> String {
    let mut lines: Vec<&str> = Vec::new();
    for line in errors.lines().map(str::trim).filter(|line| !line.is_empty()) {
        if !lines.contains(&line) && lines.len() < MOST_LINES_QUOTED {
            lines.push(line);
        }
    }
    lines.iter().map(|line| format!("\n    {line}")).collect()
}

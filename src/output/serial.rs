//! Opening a serial port, for boards and DMX lines, and saying why that failed.

use std::fs::{OpenOptions, TryLockError};
use std::io::{self, ErrorKind};
use std::os::fd::{AsRawFd, OwnedFd};
use std::os::unix::fs::OpenOptionsExt;
use std::path::{Path, PathBuf};
use std::time::Duration;

use serial2::{SerialPort, StopBits};

use super::device::Fault;

/// A port that takes no byte for this long has hung.
const WRITE_TIMEOUT: Duration = Duration::from_secs(10);

/// A raw port with eight data bits and no parity, which no other node can open meanwhile.
pub(super) struct Port {
    port: SerialPort,
    path: PathBuf,
}

impl Port {
    pub fn open(path: &Path, baud: u32, stop_bits: StopBits) -> Result<Self, Fault> {
        let shown = path.display();
        let file = OpenOptions::new()
            .read(true)
            .write(true)
            .custom_flags(libc::O_NONBLOCK | libc::O_NOCTTY)
            .open(path)
            .map_err(|error| cannot_open(path, &error))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            return Err(cannot_open(path, &ErrorKind::ResourceBusy.into()));
        }
        let mut port = SerialPort::from(OwnedFd::from(file));
        let mut settings = port.get_configuration().map_err(|_| {
            Fault(format!(
                "{shown} is not a serial port. `ls /dev/serial/by-id` lists those on USB"
            ))
        })?;
        settings.set_raw();
        settings.set_stop_bits(stop_bits);
        // Without CLOCAL, a modem line that drops would hang the port up.
        settings.as_termios_mut().c_cflag |= libc::CLOCAL | libc::CREAD;
        settings
            .set_baud_rate(baud)
            .and_then(|()| port.set_configuration(&settings))
            .and_then(|()| port.set_write_timeout(WRITE_TIMEOUT))
            .and_then(|()| port.discard_buffers())
            .map_err(|error| Fault(format!("{shown} cannot be set to {baud} baud: {error}")))?;
        // A pseudo-terminal has no DTR.
        port.set_dtr(true).ok();
        Ok(Self { port, path: path.into() })
    }

    pub fn write(&self, bytes: &[u8]) -> Result<(), Fault> {
        self.port.write_all(bytes).map_err(|error| self.failed(&error))
    }

    /// Reads what has come, waiting up to `patience` for the first byte.
    pub fn read<'a>(
        &mut self,
        buffer: &'a mut [u8],
        patience: Duration,
    ) -> Result<&'a [u8], Fault> {
        // The timeout is in whole milliseconds, and rounding it down would spin.
        let patience = Duration::from_millis(patience.as_micros().div_ceil(1000) as u64);
        match self.port.set_read_timeout(patience).and_then(|()| self.port.read(buffer)) {
            Ok(0) => Err(self.failed(&ErrorKind::UnexpectedEof.into())),
            Ok(len) => Ok(&buffer[..len]),
            Err(error) => match error.kind() {
                ErrorKind::TimedOut | ErrorKind::WouldBlock | ErrorKind::Interrupted => Ok(&[]),
                _ => Err(self.failed(&error)),
            },
        }
    }

    /// Waits until the driver has passed on every byte.
    pub fn drain(&self) -> Result<(), Fault> {
        self.port.flush().map_err(|error| self.failed(&error))
    }

    /// Holds the line low, or lets it go.
    pub fn set_break(&self, is_on: bool) -> Result<(), Fault> {
        self.port.set_break(is_on).map_err(|error| match error.raw_os_error() {
            Some(libc::ENOTTY | libc::EOPNOTSUPP | libc::EPIPE) => Fault(format!(
                "{} cannot send a break, which DMX needs. Use the Pi's UART or an FTDI adapter",
                self.path.display()
            )),
            _ => self.failed(&error),
        })
    }

    /// Without this an FT232R holds a short answer for 16 ms. Other ports refuse or ignore it.
    #[allow(unsafe_code)] // The serial2 crate has no call for these two ioctls.
    pub fn ask_for_low_latency(&self) {
        const ASYNC_LOW_LATENCY: libc::c_int = 1 << 13;
        /// Linux's `serial_struct`, which is at most 72 bytes.
        #[repr(C)]
        #[derive(Default)]
        struct Settings {
            type_line_port_and_irq: [libc::c_int; 4],
            flags: libc::c_int,
            rest: [u64; 8],
        }
        let (port, mut settings) = (self.port.as_raw_fd(), Settings::default());
        // SAFETY: each call reads or writes one `serial_struct`, for which `settings` has room.
        unsafe {
            if libc::ioctl(port, libc::TIOCGSERIAL, &raw mut settings) == 0 {
                settings.flags |= ASYNC_LOW_LATENCY;
                libc::ioctl(port, libc::TIOCSSERIAL, &raw const settings);
            }
        }
    }

    /// Does nothing on a port that has no such line.
    pub fn lower_rts(&self) {
        self.port.set_rts(false).ok();
    }

    /// Drops what is waiting to be sent, for which closing the port would otherwise wait 30 s.
    pub fn abandon(&self) {
        self.port.discard_output_buffer().ok();
    }

    fn failed(&self, error: &io::Error) -> Fault {
        let path = self.path.display();
        Fault(match error.kind() {
            ErrorKind::TimedOut => {
                format!("{path} has stopped taking data. Check its cable and power")
            }
            _ => {
                format!("{path} was unplugged or lost power. It is picked up again when it is back")
            }
        })
    }
}

fn cannot_open(path: &Path, error: &io::Error) -> Fault {
    let path = path.display();
    Fault(match error.kind() {
        ErrorKind::NotFound => format!(
            "{path} does not exist. Plug it in, or take its name from `ls /dev/serial/by-id`"
        ),
        ErrorKind::PermissionDenied => format!(
            "this user may not open {path}. Add the user to the `dialout` group: `pixelbridge doctor` gives the line"
        ),
        ErrorKind::ResourceBusy => {
            format!(
                "{path} is in use. Stop the other node, or the serial monitor, that has it open"
            )
        }
        _ => format!("{path} cannot be opened: {error}"),
    })
}

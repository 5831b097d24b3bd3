//! Made-up boards behind pseudo-terminals: the Arduinos' boot loaders, and a board that has firmware.

use std::fs::File;
use std::io::{Read, Write};
use std::os::fd::{AsFd, OwnedFd};
use std::path::PathBuf;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::thread::JoinHandle;

use nix::fcntl::OFlag;
use nix::poll::{PollFd, PollFlags, poll};
use nix::pty;
use nix::sys::termios::{self, ControlFlags};
use pixelbridge_link::{Description, Request, Session};

const ATMEGA328P: [u8; 3] = [0x1E, 0x95, 0x0F];
const ATMEGA2560: [u8; 3] = [0x1E, 0x98, 0x01];

/// What a test can see of a board.
#[derive(Default)]
pub struct State {
    pub flash: Vec<u8>,
    pub hellos: usize,
    pub is_in_boot_loader: bool,
    address: usize,
}

impl State {
    fn write_page(&mut self, page: &[u8]) {
        self.page(page.len()).copy_from_slice(page);
    }

    fn page(&mut self, len: usize) -> &mut [u8] {
        self.address += len;
        self.flash.resize(self.flash.len().max(self.address), 0xFF);
        &mut self.flash[self.address - len..self.address]
    }
}

/// The board's end of the cable.
struct Cable {
    master: File,
    is_unplugged: Arc<AtomicBool>,
    state: Arc<Mutex<State>>,
}

impl Cable {
    /// `None` once the board is unplugged.
    fn take(&mut self, len: usize) -> Option<Vec<u8>> {
        let (mut bytes, mut filled) = (vec![0; len], 0);
        while filled < len {
            (!self.is_unplugged.load(Relaxed)).then_some(())?;
            if poll(&mut [PollFd::new(self.master.as_fd(), PollFlags::POLLIN)], 20u8) == Ok(1) {
                // Reading fails while nobody has the other end open.
                match self.master.read(&mut bytes[filled..]) {
                    Ok(len) => filled += len,
                    Err(_) => std::thread::sleep(std::time::Duration::from_millis(5)),
                }
            }
        }
        Some(bytes)
    }

    fn send(&mut self, parts: &[&[u8]]) {
        self.master.write_all(&parts.concat()).ok();
    }

    fn is_at(&self, speed: libc::speed_t) -> bool {
        let flags = termios::tcgetattr(&self.master).unwrap().control_flags;
        (flags & ControlFlags::CBAUD).bits() == speed
    }
}

pub struct Board {
    pub device: PathBuf,
    pub state: Arc<Mutex<State>>,
    is_unplugged: Arc<AtomicBool>,
    thread: Option<JoinHandle<Option<()>>>,
}

impl Board {
    fn start(behave: impl FnOnce(&mut Cable) -> Option<()> + Send + 'static) -> Self {
        let master = pty::posix_openpt(OFlag::O_RDWR | OFlag::O_NOCTTY | OFlag::O_CLOEXEC).unwrap();
        pty::grantpt(&master).and(pty::unlockpt(&master)).unwrap();
        let device = pty::ptsname_r(&master).unwrap().into();
        let master = OwnedFd::from(master).into();
        let mut cable = Cable { master, is_unplugged: Arc::default(), state: Arc::default() };
        let (state, is_unplugged) = (cable.state.clone(), cable.is_unplugged.clone());
        let thread = Some(std::thread::spawn(move || behave(&mut cable)));
        Self { device, state, is_unplugged, thread }
    }

    pub fn path(&self) -> &str {
        self.device.to_str().unwrap()
    }

    /// It never answers.
    pub fn silent() -> Self {
        Self::start(|cable| {
            loop {
                cable.take(1)?;
            }
        })
    }

    /// It describes itself, and leaves when it is sent to its boot loader.
    pub fn with_firmware(description: Description) -> Self {
        Self::start(move |cable| {
            let (mut session, mut inbox) = (Session::new(), vec![0; 1 << 16]);
            loop {
                let (byte, mut answer) = (cable.take(1)?, Vec::new());
                let mut is_taken = false;
                while !is_taken {
                    is_taken = session.receive(&byte, &mut inbox) == 1;
                    match session.request() {
                        Some(Request::Describe) => {
                            cable.state.lock().unwrap().hellos += 1;
                            session.describe(&description, |byte| answer.push(byte));
                        }
                        Some(Request::Configure { .. }) => session.configured(0, 2),
                        Some(Request::BootLoader) => {
                            cable.state.lock().unwrap().is_in_boot_loader = true;
                            return None;
                        }
                        None => {}
                    }
                }
                session.report(|byte| answer.push(byte));
                cable.send(&[&answer]);
            }
        })
    }

    /// An Uno or a Nano, whose boot loader speaks STK500 version 1 at `speed`.
    pub fn uno(speed: libc::speed_t) -> Self {
        const IN_SYNC: &[u8] = &[0x14];
        const OK: &[u8] = &[0x10];
        Self::start(move |cable| {
            loop {
                let command = cable.take(1)?[0];
                if !cable.is_at(speed) {
                    cable.send(&[&[0xFE]]);
                    continue;
                }
                let arguments = cable.take(match command {
                    b'A' => 1,
                    b'U' => 2,
                    b'd' | b't' => 3,
                    b'V' => 4,
                    b'E' => 5,
                    b'B' => 20,
                    _ => 0,
                })?;
                let number = |high, low| usize::from(u16::from_be_bytes([high, low]));
                let answer = match (command, &arguments[..]) {
                    (b'A', _) => vec![4],
                    (b'V', _) => vec![0],
                    (b'u', _) => ATMEGA328P.to_vec(),
                    (b'U', &[low, high]) => {
                        cable.state.lock().unwrap().address = 2 * number(high, low);
                        Vec::new()
                    }
                    (b'd', &[high, low, _]) => {
                        let page = cable.take(number(high, low))?;
                        cable.state.lock().unwrap().write_page(&page);
                        Vec::new()
                    }
                    (b't', &[high, low, _]) => {
                        cable.state.lock().unwrap().page(number(high, low)).to_vec()
                    }
                    _ => Vec::new(),
                };
                if cable.take(1)? == b" " {
                    cable.send(&[IN_SYNC, &answer, OK]);
                }
            }
        })
    }

    /// A Mega 2560, whose boot loader speaks STK500 version 2 and refuses to erase the chip.
    pub fn mega() -> Self {
        const START: u8 = 0x1B;
        const FAILED: u8 = 0xC0;
        Self::start(|cable| {
            loop {
                if cable.take(1)? != [START] || !cable.is_at(libc::B115200) {
                    continue;
                }
                let header = cable.take(4)?;
                let body =
                    cable.take(usize::from(u16::from_be_bytes([header[1], header[2]])) + 1)?;
                let mut state = cable.state.lock().unwrap();
                let answer = match body[..body.len() - 1] {
                    [0x01] => b"\0\x08AVRISP_2".to_vec(),
                    [0x03, _] => vec![0, 2],
                    [0x06, _, high, middle, low] => {
                        state.address = 2 * u32::from_be_bytes([0, high, middle, low]) as usize;
                        vec![0]
                    }
                    [0x12, ..] => vec![FAILED],
                    [0x13, _, _, _, _, _, _, _, _, _, ref page @ ..] => {
                        state.write_page(page);
                        vec![0]
                    }
                    [0x14, high, low, _] => {
                        [&[0], &*state.page(u16::from_be_bytes([high, low]).into()), &[0]].concat()
                    }
                    [0x1B, _, _, _, index, _] => vec![0, ATMEGA2560[usize::from(index)], 0],
                    [0x1D, _, _, _, 0x30, _, index, _] => {
                        vec![0, 0, 0x30, 0, ATMEGA2560[usize::from(index)], 0]
                    }
                    _ => vec![0],
                };
                drop(state);
                let [high, low] = (answer.len() as u16 + 1).to_be_bytes();
                let message =
                    [&[START, header[0], high, low, header[3], body[0]], &answer[..]].concat();
                cable.send(&[&message, &[message.iter().fold(0, |sum, byte| sum ^ byte)]]);
            }
        })
    }
}

impl Drop for Board {
    fn drop(&mut self) {
        self.is_unplugged.store(true, Relaxed);
        self.thread.take().map(JoinHandle::join);
    }
}

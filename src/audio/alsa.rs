//! A sound card, through ALSA. The library is loaded when it is first needed, so that the node
//! builds and runs without it.

#![allow(unsafe_code)]

use std::ffi::{CString, c_char, c_int, c_long, c_uint, c_ulong, c_void};
use std::io;
use std::ptr::null_mut;
use std::sync::OnceLock;
use std::time::Duration;

use super::song::Sample;
use crate::text::printable;

/// Sound that is queued ahead, which rides out a slow read from an SD card.
const BUFFER: Duration = Duration::from_millis(500);

// From ALSA's pcm.h.
const STREAM_PLAYBACK: c_int = 0;
const MODE_NONBLOCK: c_int = 1;
const FORMAT_S16: c_int = if cfg!(target_endian = "little") { 2 } else { 3 };
const ACCESS_RW_INTERLEAVED: c_int = 3;
const STATE_PREPARED: c_int = 2;

type Pcm = *mut c_void;
type Call = unsafe extern "C" fn(Pcm) -> c_int;
type ErrorHandler =
    extern "C" fn(*const c_char, c_int, *const c_char, c_int, *const c_char, *mut c_void);

struct Functions {
    open: unsafe extern "C" fn(*mut Pcm, *const c_char, c_int, c_int) -> c_int,
    set_params: unsafe extern "C" fn(Pcm, c_int, c_int, c_uint, c_uint, c_int, c_uint) -> c_int,
    avail_delay: unsafe extern "C" fn(Pcm, *mut c_long, *mut c_long) -> c_int,
    write: unsafe extern "C" fn(Pcm, *const c_void, c_ulong) -> c_long,
    state: Call,
    start: Call,
    drop: Call,
    prepare: Call,
    close: Call,
    set_error_handler: unsafe extern "C" fn(ErrorHandler) -> *mut c_void,
    _library: libloading::Library,
}

impl Functions {
    fn get() -> Option<&'static Self> {
        static LOADED: OnceLock<Functions> = OnceLock::new();
        LOADED.get().or_else(|| Self::load().ok().map(|loaded| LOADED.get_or_init(|| loaded)))
    }

    fn load() -> Result<Self, libloading::Error> {
        // SAFETY: the library does nothing unsound on loading, each type is the one in ALSA's
        // headers, and the library is kept for as long as the pointers are.
        unsafe {
            let library = libloading::Library::new("libasound.so.2")?;
            Ok(Self {
                open: *library.get(c"snd_pcm_open")?,
                set_params: *library.get(c"snd_pcm_set_params")?,
                avail_delay: *library.get(c"snd_pcm_avail_delay")?,
                write: *library.get(c"snd_pcm_writei")?,
                state: *library.get(c"snd_pcm_state")?,
                start: *library.get(c"snd_pcm_start")?,
                drop: *library.get(c"snd_pcm_drop")?,
                prepare: *library.get(c"snd_pcm_prepare")?,
                close: *library.get(c"snd_pcm_close")?,
                set_error_handler: *library.get(c"snd_lib_error_set_local")?,
                _library: library,
            })
        }
    }
}

/// ALSA would print a dozen lines for every song that finds no card.
extern "C" fn say_nothing(
    _: *const c_char,
    _: c_int,
    _: *const c_char,
    _: c_int,
    _: *const c_char,
    _: *mut c_void,
) {
}

/// An open device. No call on it waits. It stays on the thread that opened it.
pub struct Card {
    alsa: &'static Functions,
    pcm: Pcm,
}

/// The state of a card's queue, in samples.
pub struct Queue {
    pub room: usize,
    /// Written, and not yet heard.
    pub waiting: u64,
}

impl Card {
    /// The error gives the cause and the fix.
    pub fn open(device: &str, rate: u32) -> Result<Self, String> {
        let alsa = Functions::get()
            .ok_or("ALSA is not installed; install it with `sudo apt install alsa-utils`")?;
        let shown = printable(device);
        let name = CString::new(device).map_err(|_| format!("`{shown}` is not a sound card"))?;
        let mut pcm = null_mut();
        // SAFETY: the handler reads nothing, and both pointers are good for the call.
        let opened = unsafe {
            (alsa.set_error_handler)(say_nothing);
            (alsa.open)(&mut pcm, name.as_ptr(), STREAM_PLAYBACK, MODE_NONBLOCK)
        };
        outcome(opened).map_err(|error| explain(&shown, &error))?;
        let card = Self { alsa, pcm };
        let (may_resample, latency) = (1, BUFFER.as_micros() as c_uint);
        // SAFETY: `pcm` is open.
        let set = unsafe {
            (alsa.set_params)(
                pcm,
                FORMAT_S16,
                ACCESS_RW_INTERLEAVED,
                2,
                rate,
                may_resample,
                latency,
            )
        };
        outcome(set).map(|()| card).map_err(|error| {
            format!(
                "the sound card `{shown}` cannot play 16-bit stereo at {rate} Hz ({error}); set \
                 `audio` under [player] to a name that begins with sysdefault: or plughw:"
            )
        })
    }

    /// Fails with `BrokenPipe` if the card has run out of sound, and has stopped.
    pub fn queue(&self) -> io::Result<Queue> {
        let (mut room, mut waiting) = (0, 0);
        // SAFETY: `pcm` is open, and the pointers are good for the call.
        outcome(unsafe { (self.alsa.avail_delay)(self.pcm, &mut room, &mut waiting) })?;
        Ok(Queue { room: room.max(0) as usize, waiting: waiting.max(0) as u64 })
    }

    /// Returns how many samples the card took. Fails as `queue` does.
    pub fn write(&self, samples: &[Sample]) -> io::Result<usize> {
        let (start, count) = (samples.as_ptr().cast(), samples.len() as c_ulong);
        // SAFETY: `pcm` is open, and takes frames of two i16, of which `start` has `count`.
        let taken = unsafe { (self.alsa.write)(self.pcm, start, count) };
        match outcome(taken.min(0) as c_int) {
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => Ok(0),
            other => other.map(|()| taken as usize),
        }
    }

    pub fn is_waiting_to_start(&self) -> bool {
        self.call(self.alsa.state) == STATE_PREPARED
    }

    pub fn start(&self) -> io::Result<()> {
        outcome(self.call(self.alsa.start))
    }

    /// Falls silent at once, and makes ready to start again.
    pub fn reset(&self) -> io::Result<()> {
        outcome(self.call(self.alsa.drop))?;
        outcome(self.call(self.alsa.prepare))
    }

    fn call(&self, function: Call) -> c_int {
        // SAFETY: `pcm` is open until `drop` has made its call.
        unsafe { function(self.pcm) }
    }
}

impl Drop for Card {
    fn drop(&mut self) {
        self.call(self.alsa.close);
    }
}

fn outcome(code: c_int) -> io::Result<()> {
    if code < 0 { Err(io::Error::from_raw_os_error(-code)) } else { Ok(()) }
}

fn explain(device: &str, error: &io::Error) -> String {
    const CHOOSE: &str =
        "plug one in and choose it as `audio` under [player], or set audio = false";
    match error.raw_os_error() {
        Some(libc::ENOENT | libc::ENODEV | libc::ENXIO) => {
            format!("there is no sound card `{device}` that the node may use; {CHOOSE}")
        }
        Some(libc::EBUSY) => format!("another program has the sound card `{device}`; stop it"),
        Some(libc::EACCES | libc::EPERM) => {
            format!(
                "the node may not use the sound card `{device}`; add its user to the group audio"
            )
        }
        _ => format!("the sound card `{device}` does not open ({error}); {CHOOSE}"),
    }
}

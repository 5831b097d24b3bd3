//! GE Color Effects on every bank at once. `ge.s` makes the edges.

use core::arch::naked_asm;
use core::mem::offset_of;

use pixelbridge_link::framing::{Progress, Unstuffer};
use pixelbridge_link::ge::{ADDRESS_BITS, BRIGHTNESS_BITS, COLOUR_BITS, QUIET_NS, SLOT_NS};
use pixelbridge_link::{Group, MAX_BANKS, Run, Signal};

use super::{Data, take};
use crate::chip::{InterruptsOff, PORTS, cycles};
use crate::clock::{Instant, Metronome, TCNT0, TIFR0};
use crate::incoming::Incoming;
use crate::ports::{self, parallel_asm};

const SLOT_CYCLES: u8 = cycles(SLOT_NS) as u8;
/// Leaving `ge.s` and entering it again takes the rest of the quiet time. Its own part of that is
/// 8 µs, so the 30 µs that a bulb needs is safe whatever the compiler does.
const QUIET_WAIT_US: u16 = (QUIET_NS / 1000) as u16 - 21;
/// Enough to get a message past its header, after which `ge.s` can take it on.
const HEADER_BYTES: usize = 5;

/// One bulb on each pin that is sending, and the decoding to do meanwhile.
#[repr(C)]
struct Job {
    sending: *const [u8; MAX_BANKS],
    /// In the top six bits.
    address: u8,
    brightness: *const u8,
    colour: *const u8,
    unstuffer: Unstuffer,
    /// These two are moved on as bytes are decoded.
    encoded: *const u8,
    decoded: *mut u8,
    encoded_len: u8,
}

#[inline(never)]
pub fn send(group: &Group, data: &mut Data, incoming: &mut Incoming) {
    let _metronome = Metronome::start(SLOT_CYCLES);
    let mut first: Option<(Run, &[u8])> = None;
    let mut kept = [0; PORTS.len() * BRIGHTNESS_BITS as usize];
    let mut quiet_since = None::<Instant>;
    for run in group.runs() {
        let slice_len = ports::slice_len(&run);
        let brightness_len = slice_len * usize::from(BRIGHTNESS_BITS);
        let colour_len = slice_len * usize::from(COLOUR_BITS);
        let fixed = (group.signal == Signal::Ge).then(|| {
            let (first, slices) =
                first.get_or_insert_with(|| (run.clone(), take(data, brightness_len)));
            if slices.len() == brightness_len {
                *slices
            } else {
                reslice(slices, first, &run, &mut kept)
            }
        });
        for address in run.units {
            let brightness = fixed.unwrap_or_else(|| take(data, brightness_len));
            let colour = take(data, colour_len);
            while quiet_since.is_some_and(|since| !since.is_older_than(QUIET_WAIT_US)) {}
            quiet_since =
                Some(send_bulb(&run.sending, address as u8, brightness, colour, incoming));
            if !incoming.session.is_filling() {
                incoming.decode(HEADER_BYTES);
            }
        }
    }
    incoming.wait_us(QUIET_WAIT_US);
}

/// Slices made for the `first` run, without the banks that have ended by `run`.
#[inline(never)]
fn reslice<'a>(slices: &[u8], first: &Run, run: &Run, kept: &'a mut [u8]) -> &'a [u8] {
    let banks = first.sending.iter().zip(&run.sending).filter(|&(&then, _)| then != 0);
    let bytes = slices.iter().zip(banks.cycle()).filter(|&(_, (_, &now))| now != 0);
    kept.iter_mut().zip(bytes).for_each(|(slot, (&byte, _))| *slot = byte);
    kept
}

/// Returns when the bulb's frame ended.
#[inline(always)]
fn send_bulb(
    sending: &[u8; MAX_BANKS],
    address: u8,
    brightness: &[u8],
    colour: &[u8],
    Incoming { session, queue, inbox }: &mut Incoming,
) -> Instant {
    let mut ended = Instant::now();
    queue.offer(usize::from(u8::MAX), |bytes| {
        session.receive_payload(bytes, inbox, |unstuffer, encoded, decoded| {
            let mut job = Job {
                sending,
                address: address << (8 - ADDRESS_BITS),
                brightness: brightness.as_ptr(),
                colour: colour.as_ptr(),
                unstuffer: *unstuffer,
                encoded: encoded.as_ptr(),
                decoded: decoded.as_mut_ptr(),
                encoded_len: encoded.len() as u8,
            };
            let _off = InterruptsOff::new();
            // SAFETY: the frame has the length that the plan gives, so `brightness` and `colour`
            // are whole. `decoded` has room for all of `encoded`.
            unsafe { run(&mut job) };
            ended = Instant::now();
            *unstuffer = job.unstuffer;
            Progress {
                read: job.encoded.addr() - encoded.as_ptr().addr(),
                written: job.decoded.addr() - decoded.as_ptr().addr(),
            }
        })
    });
    ended
}

/// # Safety
/// Interrupts must be off, the metronome running, and the job's pointers good.
#[unsafe(naked)]
unsafe extern "C" fn run(job: &mut Job) {
    parallel_asm!(
        "ge.s",
        beats = const TIFR0.io(),
        beat = const Metronome::BEAT_BIT,
        count = const TCNT0.io(),
        slot_cycles = const SLOT_CYCLES,
        address_bits = const ADDRESS_BITS,
        brightness_bits = const BRIGHTNESS_BITS,
        colour_bits = const COLOUR_BITS,
        sending = const offset_of!(Job, sending),
        address = const offset_of!(Job, address),
        brightness = const offset_of!(Job, brightness),
        colour = const offset_of!(Job, colour),
        unstuffer = const offset_of!(Job, unstuffer),
        encoded = const offset_of!(Job, encoded),
        decoded = const offset_of!(Job, decoded),
        encoded_len = const offset_of!(Job, encoded_len),
    )
}

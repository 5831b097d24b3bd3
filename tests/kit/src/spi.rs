//! Reads what stand_in/spi.c has recorded.

use std::path::PathBuf;
use std::time::Duration;

use crate::decode::Wave;

/// The library to preload.
pub const STAND_IN: &str = concat!(env!("OUT_DIR"), "/spi.so");
/// The one that gives it a MISO pin.
pub const MISO: &str = concat!(env!("OUT_DIR"), "/miso.so");
/// And the one that counts allocations.
pub const ALLOCATION_COUNTER: &str = concat!(env!("OUT_DIR"), "/allocations.so");

const HEADER_LEN: usize = 24;

/// The clock that transfers are stamped with.
pub fn now() -> Duration {
    nix::time::ClockId::CLOCK_MONOTONIC.now().unwrap().into()
}

#[derive(Clone, Debug)]
pub struct Transfer {
    pub at: Duration,
    pub hz: u32,
    pub mode: u32,
    pub bytes: Vec<u8>,
}

impl Transfer {
    /// The data line, as a Pi whose SPI runs from `source_hz` drives it. `idle_clock` adds the one
    /// after each byte that a transfer without DMA has.
    pub fn wave(&self, source_hz: u32, idle_clock: bool) -> Wave {
        let divider = source_hz.div_ceil(self.hz).next_multiple_of(2);
        let ns = |bit: u64| bit * u64::from(divider) * 1_000_000_000 / u64::from(source_hz);
        let (mut wave, mut bit) = (Wave::default(), 0);
        for byte in &self.bytes {
            for place in (0..8).rev() {
                wave.set(ns(bit), byte >> place & 1 == 1);
                bit += 1;
            }
            bit += u64::from(idle_clock);
        }
        wave.end_ns = ns(bit);
        wave
    }
}

pub struct Bus(PathBuf);

impl Bus {
    pub fn new(recording: PathBuf) -> Self {
        Self(recording)
    }

    pub fn transfers(&self) -> Vec<Transfer> {
        let recording = std::fs::read(&self.0).unwrap_or_default();
        let (mut rest, mut transfers) = (&recording[..], Vec::new());
        while let Some((header, after)) = rest.split_first_chunk::<HEADER_LEN>() {
            let word = |at: usize| u32::from_ne_bytes(header[at..at + 4].try_into().unwrap());
            let Some((bytes, after)) = after.split_at_checked(word(16) as usize) else { break };
            let at = Duration::from_nanos(u64::from_ne_bytes(header[..8].try_into().unwrap()));
            transfers.push(Transfer { at, hz: word(8), mode: word(12), bytes: bytes.to_vec() });
            rest = after;
        }
        transfers
    }

    /// Each transfer's bytes, without the repeats. For WS2801 these are the levels themselves.
    pub fn frames(&self) -> Vec<Vec<u8>> {
        let mut frames: Vec<Vec<u8>> =
            self.transfers().into_iter().map(|transfer| transfer.bytes).collect();
        frames.dedup();
        frames
    }

    /// Waits until the latest transfer passes `check`.
    #[track_caller]
    pub fn wait_until(&self, mut check: impl FnMut(&Transfer) -> bool) -> Transfer {
        let found = crate::try_for(crate::PATIENCE, || self.transfers().pop().filter(&mut check));
        found.unwrap_or_else(|| panic!("the bus stayed at {:?}", self.transfers().pop()))
    }

    /// Waits until the latest transfer is exactly `bytes`.
    #[track_caller]
    pub fn wait_for(&self, bytes: &[u8]) -> Transfer {
        self.wait_until(|transfer| transfer.bytes == bytes)
    }

    /// Waits for `count` more transfers, such as refreshes, and returns all since the call.
    #[track_caller]
    pub fn next(&self, count: usize) -> Vec<Transfer> {
        let before = self.transfers().len();
        crate::wait_for("more transfers", || {
            Some(self.transfers().split_off(before)).filter(|new| new.len() >= count)
        })
    }
}

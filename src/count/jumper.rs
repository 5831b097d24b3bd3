//! With MOSI joined straight to MISO: whether the bus works, and the clock that it really reaches.

use std::time::{Duration, Instant};

use super::bus::Loop;

/// The Pi sends anything shorter without DMA, and so at another pace.
const SHORT_TRANSFER: usize = 128;
/// About how long the long transfer takes, if the kernel allows one so long.
const LONG_TRANSFER_TIME: Duration = Duration::from_millis(50);
const ROUNDS: usize = 15;

pub struct JumperReport {
    pub bytes: usize,
    pub wrong_bytes: usize,
    pub asked_hz: u32,
    pub reached_hz: f64,
}

pub(super) fn test(bus: &mut impl Loop, hz: u32) -> anyhow::Result<JumperReport> {
    let in_time = (LONG_TRANSFER_TIME.as_secs_f64() * f64::from(hz) / 8.0) as usize;
    let long = in_time.max(2 * SHORT_TRANSFER).min(bus.longest_transfer());
    // An odd step visits every byte value.
    let pattern: Vec<u8> = (0..long).map(|index| (index * 167) as u8).collect();
    let mut report = JumperReport { bytes: 0, wrong_bytes: 0, asked_hz: hz, reached_hz: 0.0 };
    let mut median_time = |sent: &[u8]| {
        let mut times = Vec::new();
        for _ in 0..ROUNDS {
            let start = Instant::now();
            let heard = bus.exchange(sent, hz)?;
            times.push(start.elapsed());
            report.bytes += sent.len();
            report.wrong_bytes += sent.iter().zip(heard).filter(|(a, b)| *a != b).count();
        }
        times.sort_unstable();
        anyhow::Ok(times[ROUNDS / 2].as_secs_f64())
    };
    // The kernel's own time is much the same for both lengths, so it is not in their difference.
    let short = SHORT_TRANSFER.min(long / 2);
    let extra_time = median_time(&pattern)? - median_time(&pattern[..short])?;
    report.reached_hz = 8.0 * (long - short) as f64 / extra_time;
    Ok(report)
}

//! Keeps the frame loop off a core that is busy delivering its packets.
//!
//! The kernel likes to wake a reader on the core that its packet came by. That core is then still
//! taken up by the rest of the burst, so the reading starts only when the burst has ended. On
//! another core it keeps pace, and little is left to do when the sync arrives.

use std::time::{Duration, Instant};

use nix::sched::{CpuSet, sched_getaffinity, sched_getcpu, sched_setaffinity};
use nix::unistd::Pid;

use crate::rate::Budget;

const THIS_THREAD: Pid = Pid::from_raw(0);

pub(super) struct Crowding {
    /// The cores that the node was given.
    allowed: CpuSet,
    /// When every core is busy, moving only costs time.
    moves: Budget,
}

impl Crowding {
    pub fn new() -> Self {
        let allowed = sched_getaffinity(THIS_THREAD).unwrap_or_default();
        Self { allowed, moves: Budget::new(1, Duration::from_secs(1)) }
    }

    /// Moves the calling thread to any other core. With no other, the kernel refuses and it stays.
    pub fn leave_this_core(&mut self, now: Instant) {
        let mut others = self.allowed;
        if self.moves.spend(1, now) && sched_getcpu().and_then(|core| others.unset(core)).is_ok() {
            sched_setaffinity(THIS_THREAD, &others).ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn cores() -> usize {
        let set = sched_getaffinity(THIS_THREAD).unwrap();
        (0..CpuSet::count()).filter(|&core| set.is_set(core).unwrap()).count()
    }

    #[test]
    fn only_one_core_is_avoided_at_a_time_and_never_the_last() {
        let (all, mut crowding, start) = (cores(), Crowding::new(), Instant::now());
        for second in 0..4 {
            crowding.leave_this_core(start + Duration::from_secs(second));
            assert_eq!(cores(), (all - 1).max(1));
        }
    }
}

//! Keeps a writer on the frame loop's core.
//!
//! Waking a core that is asleep takes longer than encoding an SPI frame, now and then by
//! milliseconds, and the frame is already in this one's cache. The transfers still overlap, since a
//! writer sleeps through its own.

use nix::sched::{CpuSet, sched_setaffinity};
use nix::unistd::Pid;

#[derive(Default)]
pub(super) struct Follower {
    core: Option<usize>,
}

impl Follower {
    /// Moves the calling thread. If that is not allowed, it only runs a little later.
    pub fn follow(&mut self, core: usize) {
        if self.core.replace(core) != Some(core) {
            let mut cores = CpuSet::new();
            cores.set(core).and_then(|()| sched_setaffinity(Pid::from_raw(0), &cores)).ok();
        }
    }
}

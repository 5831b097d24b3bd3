//! Decoding what the host sends, in whatever time the drivers can spare.

use pixelbridge_link::Session;

use crate::clock::Instant;
use crate::serial::Queue;

/// About 25 µs of decoding, which is as much as a wait may overshoot.
const BYTES_AT_A_TIME: usize = 8;

pub struct Incoming {
    pub session: Session,
    pub queue: Queue,
    /// Empty while the only buffer is going out.
    pub inbox: &'static mut [u8],
}

impl Incoming {
    #[inline(never)]
    pub fn decode(&mut self, most: usize) {
        if !self.inbox.is_empty() {
            self.queue.offer(most, |bytes| self.session.receive(bytes, self.inbox));
        }
    }

    /// Lets at least `us` pass.
    #[inline(never)]
    pub fn wait_us(&mut self, us: u16) {
        let start = Instant::now();
        while !start.is_older_than(us) {
            self.decode(BYTES_AT_A_TIME);
        }
    }
}

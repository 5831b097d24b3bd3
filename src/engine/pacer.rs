//! When an output's unsynced frame goes out: as soon as every live universe has arrived, or one
//! arrives a second time, or a short while after the first.

use std::time::{Duration, Instant};

/// Long enough for a console's burst, and too short for a silent universe to be noticed.
const STRAGGLER_WAIT: Duration = Duration::from_millis(10);

/// One of the output's universes.
#[derive(Clone, Copy, Default)]
struct Input {
    expected: bool,
    /// Which of the universe's sources have sent to this frame, a bit for each.
    arrived_from: u16,
}

pub(super) struct Pacer {
    inputs: Vec<Input>,
    /// Expected, and not yet arrived.
    missing: usize,
    due_at: Option<Instant>,
}

impl Pacer {
    pub fn new(inputs: usize) -> Self {
        Self { inputs: vec![Input::default(); inputs], missing: 0, due_at: None }
    }

    /// Sets whether frames wait for a universe.
    pub fn expect(&mut self, input: usize, expected: bool) {
        let input = &mut self.inputs[input];
        if input.arrived_from == 0 {
            self.missing = self.missing + usize::from(expected) - usize::from(input.expected);
        }
        input.expected = expected;
    }

    /// Whether new levels from this source would overwrite some that have not gone out.
    pub fn is_repeat(&self, input: usize, source: usize) -> bool {
        self.inputs[input].arrived_from & 1 << source != 0
    }

    /// Returns whether the frame is now whole.
    pub fn arrive(&mut self, input: usize, source: usize, now: Instant) -> bool {
        let was_expected = self.inputs[input].expected;
        self.expect(input, false);
        self.inputs[input].expected = true;
        self.inputs[input].arrived_from |= 1 << source;
        if was_expected {
            self.due_at.get_or_insert(now + STRAGGLER_WAIT);
        } else if self.due_at.is_none() {
            // A newcomer's frame is of unknown size: send whatever has come with it.
            self.hurry(now);
        }
        was_expected && self.missing == 0
    }

    /// Makes the frame due as soon as the datagrams in hand are read.
    pub fn hurry(&mut self, now: Instant) {
        self.due_at = Some(now);
    }

    /// `None` while no frame has been started.
    pub fn due_at(&self) -> Option<Instant> {
        self.due_at
    }

    pub fn start_next_frame(&mut self) {
        if self.due_at.take().is_some() {
            self.inputs.iter_mut().for_each(|input| input.arrived_from = 0);
            self.missing = self.inputs.iter().filter(|input| input.expected).count();
        }
    }
}

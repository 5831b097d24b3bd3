//! Flow control: what has been sent, and what the board has said of it. No I/O and no clock.

use std::collections::VecDeque;

use pixelbridge_link::Status;

pub(super) struct Ledger {
    /// How many frames may be in flight.
    window: u8,
    /// The numbers of the last message sent, and of the last that the board has read.
    sent: u8,
    heard: u8,
    /// The numbers of the frames after `heard`.
    unheard_frames: VecDeque<u8>,
    newest_frame: Option<u8>,
    /// Frames sent since the board last accepted one.
    unaccepted: u32,
    status: Status,
}

/// What a status tells that the one before did not.
#[derive(Debug, Default, PartialEq, Eq)]
pub(super) struct News {
    pub has_progressed: bool,
    pub has_restarted: bool,
    pub damaged: u8,
    pub overruns: u8,
}

impl Ledger {
    /// Starts from the board's answer to its plan.
    pub fn new(heard: u8, status: Status, useful_window: u8) -> Self {
        let window = status.window.min(useful_window);
        let unheard_frames = VecDeque::with_capacity(window.into());
        Self {
            window,
            sent: heard,
            heard,
            unheard_frames,
            newest_frame: None,
            unaccepted: 0,
            status,
        }
    }

    pub fn sent_short_message(&mut self, number: u8) {
        self.sent = number;
    }

    pub fn sent_frame(&mut self, number: u8) {
        (self.sent, self.newest_frame) = (number, Some(number));
        self.unheard_frames.push_back(number);
        self.unaccepted += 1;
    }

    pub fn hear(&mut self, heard: u8, status: Status) -> News {
        let before = std::mem::replace(&mut self.status, status);
        if status.window == 0 {
            return News { has_restarted: true, ..News::default() };
        }
        let has_progressed =
            std::mem::replace(&mut self.heard, heard) != heard || status.pending != before.pending;
        let age = |number: u8| self.sent.wrapping_sub(number);
        self.unheard_frames.retain(|&frame| age(frame) < age(heard));
        if status.accepted != before.accepted {
            self.unaccepted = 0;
        }
        News {
            has_progressed,
            has_restarted: false,
            damaged: status.damaged.wrapping_sub(before.damaged),
            overruns: status.overruns.wrapping_sub(before.overruns),
        }
    }

    fn in_flight(&self) -> usize {
        self.unheard_frames.len() + usize::from(self.status.pending)
    }

    pub fn has_room(&self) -> bool {
        self.in_flight() < self.window.into()
    }

    /// Whether the board has read past the newest frame, and no older one is still going out.
    pub fn has_caught_up(&self) -> bool {
        self.unheard_frames.is_empty() && self.status.pending <= u8::from(!self.lost_newest())
    }

    /// Whether every frame has gone out or been lost.
    pub fn is_idle(&self) -> bool {
        self.in_flight() == 0
    }

    /// Whether the board has read past the newest frame without accepting it.
    pub fn lost_newest(&self) -> bool {
        self.unheard_frames.is_empty()
            && self.newest_frame.is_some_and(|frame| frame != self.status.accepted)
    }

    pub fn unaccepted(&self) -> u32 {
        self.unaccepted
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn status(pending: u8, accepted: u8, damaged: u8) -> Status {
        Status { window: 2, pending, accepted, damaged, overruns: 0 }
    }

    #[test]
    fn no_more_frames_are_sent_than_the_board_can_hold_even_as_the_numbers_wrap() {
        let mut ledger = Ledger::new(254, status(0, 0, 0), 3);
        ledger.sent_frame(255);
        assert!(ledger.has_room());
        ledger.sent_frame(0);
        assert!(!ledger.has_room());
        ledger.hear(255, status(1, 255, 0));
        assert!(!ledger.has_room());
        ledger.hear(255, status(0, 255, 0));
        assert!(ledger.has_room() && !ledger.is_idle());
        ledger.hear(0, status(0, 0, 0));
        assert!(ledger.is_idle() && !ledger.lost_newest());
    }

    #[test]
    fn a_poll_shows_that_a_damaged_frame_is_lost_and_frees_its_place() {
        let mut ledger = Ledger::new(1, status(0, 0, 0), 1);
        ledger.sent_frame(2);
        assert_eq!(ledger.hear(1, status(0, 0, 1)), News { damaged: 1, ..News::default() });
        assert!(!ledger.has_room());
        ledger.sent_short_message(3);
        ledger.hear(3, status(0, 0, 1));
        assert!(ledger.has_room() && ledger.lost_newest());
    }
}

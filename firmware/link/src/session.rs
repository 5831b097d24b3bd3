//! The board's half of the conversation, the same on every board.
//!
//! The firmware owns the buffers. It lends one, the inbox, to [`Session::receive`], and when
//! [`Session::begin_frame`] says so it sends that one out and lends another.

use crate::framing::{self, Message, Progress, Receiver, Unstuffer};
use crate::{Description, Kind, Status};

/// What the firmware must do for the host.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Request {
    /// Call [`Session::describe`].
    Describe,
    /// The inbox starts with a plan of `len` bytes, unless that is more than it holds. The old plan is
    /// void. Check it, and call [`Session::configured`] if it is good. No frame is going out.
    Configure {
        len: usize,
    },
    BootLoader,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Inbox {
    Free,
    /// A frame's or a plan's payload is being written to it.
    Filling,
    /// It holds a frame that waits for [`Kind::Start`].
    Held,
    Ready,
}

pub struct Session {
    receiver: Receiver,
    inbox: Inbox,
    showing: bool,
    frame_len: usize,
    heard: u8,
    status: Status,
    status_due: bool,
}

impl Session {
    /// A board with no plan. It says so at once, which tells a host that it has restarted.
    pub const fn new() -> Self {
        Self {
            receiver: Receiver::new(),
            inbox: Inbox::Free,
            showing: false,
            frame_len: 0,
            heard: 0,
            status: Status { window: 0, pending: 0, accepted: 0, damaged: 0, overruns: 0 },
            status_due: true,
        }
    }

    /// Consumes some of `bytes` and returns how many: perhaps none, while a message waits for
    /// [`Self::request`] or for the inbox. Offer the rest again later.
    ///
    /// The inbox must hold a frame, and [`crate::Plan::max_len`] bytes.
    pub fn receive(&mut self, bytes: &[u8], inbox: &mut [u8]) -> usize {
        if self.inbox != Inbox::Filling {
            match (self.receiver.arriving(), self.inbox) {
                (Some(Kind::Configure), _) if self.showing => return 0,
                (Some(Kind::Configure), _) | (Some(Kind::Show | Kind::Load), Inbox::Free) => {
                    self.inbox = Inbox::Filling;
                }
                (Some(Kind::Show | Kind::Load), _) => {
                    // If the last frame is still held, its start was lost.
                    self.inbox = Inbox::Ready;
                    return 0;
                }
                _ => {}
            }
        }
        self.receiver.receive(bytes, if self.is_filling() { inbox } else { &mut [] })
    }

    /// [`Self::receive`] for a driver that decodes between its edges. `run` is given what may be
    /// decoded of a payload that has begun, and room for it all. It must stop before any zero.
    #[inline(always)]
    pub fn receive_payload(
        &mut self,
        bytes: &[u8],
        inbox: &mut [u8],
        run: impl FnOnce(&mut Unstuffer, &[u8], &mut [u8]) -> Progress,
    ) -> usize {
        self.receiver.receive_payload(if self.is_filling() { bytes } else { &[] }, inbox, run)
    }

    /// Whether the inbox is being written to.
    #[inline(always)]
    pub fn is_filling(&self) -> bool {
        self.inbox == Inbox::Filling
    }

    /// Deals with the message that has just ended, if one has. Call it after every `receive`.
    pub fn request(&mut self) -> Option<Request> {
        let message = self.receiver.take()?;
        let filled = self.is_filling();
        if filled {
            self.inbox = Inbox::Free;
        }
        self.status_due = true;
        let Ok(Message { kind, number, len }) = message else {
            self.status.damaged = self.status.damaged.wrapping_add(1);
            return None;
        };
        self.heard = number;
        match kind? {
            Kind::Hello => return Some(Request::Describe),
            Kind::BootLoader => return Some(Request::BootLoader),
            Kind::Configure if filled => {
                self.status.window = 0;
                return Some(Request::Configure { len });
            }
            Kind::Show | Kind::Load
                if filled && self.status.window > 0 && len == self.frame_len =>
            {
                self.inbox = if kind == Some(Kind::Load) { Inbox::Held } else { Inbox::Ready };
                self.status.accepted = number;
            }
            Kind::Start if self.inbox == Inbox::Held => self.inbox = Inbox::Ready,
            _ => {}
        }
        None
    }

    /// Accepts a plan. `window` is how many frames the board can take, counting the one going out.
    pub fn configured(&mut self, frame_len: usize, window: u8) {
        self.frame_len = frame_len;
        self.status.window = window;
        self.status_due = true;
    }

    /// Whether the inbox holds a frame that must go out now. If so the session forgets that
    /// buffer, and expects [`Self::end_frame`].
    pub fn begin_frame(&mut self) -> bool {
        let begin = self.inbox == Inbox::Ready && !self.showing;
        if begin {
            (self.inbox, self.showing) = (Inbox::Free, true);
        }
        begin
    }

    /// The frame has gone out, and its buffer can be used again.
    pub fn end_frame(&mut self) {
        self.showing = false;
        self.status_due = true;
    }

    /// The number of the last intact message.
    pub fn heard(&self) -> u8 {
        self.heard
    }

    /// The hardware lost a byte.
    pub fn count_overrun(&mut self) {
        self.status.overruns = self.status.overruns.wrapping_add(1);
    }

    /// Passes the answer to [`Request::Describe`] to `put`.
    pub fn describe(&self, board: &Description, put: impl FnMut(u8)) {
        framing::encode(Kind::Description, self.heard, &board.to_bytes(), put);
    }

    /// Passes a [`Status`] to `put` if there is news. Put it off while there is no room to send.
    pub fn report(&mut self, put: impl FnMut(u8)) {
        if core::mem::take(&mut self.status_due) {
            let waiting = matches!(self.inbox, Inbox::Held | Inbox::Ready);
            self.status.pending = u8::from(self.showing) + u8::from(waiting);
            framing::encode(Kind::Status, self.heard, &self.status.to_bytes(), put);
        }
    }
}

impl Default for Session {
    fn default() -> Self {
        Self::new()
    }
}

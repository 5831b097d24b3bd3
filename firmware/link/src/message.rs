//! The kinds of message, and the board's usual answer.

/// A message's first byte. A board's kinds have the top bit set, so an echo is no answer.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub enum Kind {
    /// Asks for the [`crate::Description`].
    Hello = 0x01,
    /// Carries a [`crate::Plan`].
    Configure = 0x02,
    /// Carries a frame, to go out as soon as the ports are free.
    Show = 0x03,
    /// Carries a frame, to be held until `Start`.
    Load = 0x04,
    /// Lets a held frame go out.
    Start = 0x05,
    /// Asks for the [`Status`].
    Poll = 0x06,
    /// Restarts the board in its boot loader.
    BootLoader = 0x07,
    Description = 0x81,
    Status = 0x82,
}

impl Kind {
    pub fn from_byte(byte: u8) -> Option<Self> {
        Some(match byte {
            0x01 => Self::Hello,
            0x02 => Self::Configure,
            0x03 => Self::Show,
            0x04 => Self::Load,
            0x05 => Self::Start,
            0x06 => Self::Poll,
            0x07 => Self::BootLoader,
            0x81 => Self::Description,
            0x82 => Self::Status,
            _ => return None,
        })
    }
}

/// The board's whole state, so that any one `Status` makes up for those that were lost.
///
/// The number in its header is that of the last intact message from the host. The counts wrap.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Status {
    /// How many frames may be sent and not yet shown. 0 while the board has no plan.
    pub window: u8,
    /// Frames that arrived intact and have not finished going out.
    pub pending: u8,
    /// The number of the last message whose frame arrived intact.
    pub accepted: u8,
    /// A count of damaged messages.
    pub damaged: u8,
    /// A count of the times that the board's receiver lost a byte.
    pub overruns: u8,
}

impl Status {
    pub const LEN: usize = 5;

    pub fn to_bytes(self) -> [u8; Self::LEN] {
        [self.window, self.pending, self.accepted, self.damaged, self.overruns]
    }

    /// Ignores bytes past the known fields, so that a later board may add some.
    pub fn parse(payload: &[u8]) -> Option<Self> {
        let &[window, pending, accepted, damaged, overruns] = payload.first_chunk()?;
        Some(Self { window, pending, accepted, damaged, overruns })
    }
}

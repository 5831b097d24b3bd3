//! A message on the wire: a zero, COBS of (kind, number, payload, CRC), a zero.
//!
//! The `cobs` and `crc` crates check this module in its tests. They are not used here because an
//! AVR has 160 cycles a byte for everything, and would keep a CRC table in its 2 KB of RAM.

use crate::Kind;

const DELIMITER: u8 = 0;
const LONGEST_BLOCK: u8 = 254;
const HEADER_LEN: usize = 2;
const CRC_LEN: usize = 2;

/// CRC-16/X-25 with no table, in two bytes because 16-bit sums compile badly for an AVR.
#[derive(Clone, Copy, PartialEq, Eq)]
#[repr(C)]
struct Crc {
    low: u8,
    high: u8,
}

impl Crc {
    const START: Self = Self { low: 0xFF, high: 0xFF };
    /// What is left after a message and its own correct CRC.
    const RESIDUE: Self = Self { low: 0xB8, high: 0xF0 };

    #[inline(always)]
    fn add(&mut self, byte: u8) {
        let mut mixed = byte ^ self.low;
        mixed ^= mixed << 4;
        self.low = self.high ^ (mixed >> 4) ^ (mixed << 3);
        self.high = mixed ^ (mixed >> 5);
    }
}

/// The most bytes that a message with this much payload takes on the wire.
pub const fn encoded_len(payload_len: usize) -> usize {
    let body = HEADER_LEN + payload_len + CRC_LEN;
    body + body / LONGEST_BLOCK as usize + 3
}

/// Passes the bytes of one message to `put`.
pub fn encode(kind: Kind, number: u8, payload: &[u8], mut put: impl FnMut(u8)) {
    let header = [kind as u8, number];
    let mut crc = Crc::START;
    header.iter().chain(payload).for_each(|&byte| crc.add(byte));
    let trailer = [!crc.low, !crc.high];
    let byte_at = |at: usize| match at.checked_sub(HEADER_LEN) {
        None => header.get(at),
        Some(at) => payload.get(at).or_else(|| trailer.get(at - payload.len())),
    };
    let nonzero_at = |at| byte_at(at).copied().filter(|&byte| byte != 0);

    // The leading zero ends any noise, so that it cannot spoil this message.
    put(DELIMITER);
    let mut start = 0;
    while start <= HEADER_LEN + payload.len() + CRC_LEN {
        let block = (start..start + usize::from(LONGEST_BLOCK)).map_while(nonzero_at);
        let len = block.clone().count();
        put(len as u8 + 1);
        block.for_each(&mut put);
        start += len + usize::from(len < usize::from(LONGEST_BLOCK));
    }
    put(DELIMITER);
}

/// A message whose CRC is right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Message {
    /// `None` for a kind from a later version.
    pub kind: Option<Kind>,
    pub number: u8,
    /// The payload's length, which may be more than the inbox could keep.
    pub len: usize,
}

/// Bytes between two zeros that were no message.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Damaged;

/// Undoes COBS and follows the CRC. The AVR's GE driver has `push` in assembly, and relies on
/// the order of these four bytes.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Unstuffer {
    left_in_block: u8,
    zero_follows: bool,
    crc: Crc,
}

impl Unstuffer {
    #[inline(always)]
    fn push(&mut self, byte: u8) -> Option<u8> {
        let decoded = if self.left_in_block > 0 {
            self.left_in_block -= 1;
            byte
        } else {
            self.left_in_block = byte - 1;
            if !core::mem::replace(&mut self.zero_follows, byte <= LONGEST_BLOCK) {
                return None;
            }
            0
        };
        self.crc.add(decoded);
        Some(decoded)
    }

    /// Decodes up to the first zero. `inbox` is at least as long as `bytes`.
    #[inline(never)]
    fn run(&mut self, bytes: &[u8], inbox: &mut [u8]) -> Progress {
        let mut state = *self;
        let (mut rest, mut room) = (bytes, inbox.iter_mut());
        let room_len = room.len();
        while let [byte @ 1..=u8::MAX, after @ ..] = rest {
            rest = after;
            if let Some(decoded) = state.push(*byte)
                && let Some(slot) = room.next()
            {
                *slot = decoded;
            }
        }
        *self = state;
        Progress { read: bytes.len() - rest.len(), written: room_len - room.len() }
    }
}

/// How far a run of decoding got.
#[derive(Clone, Copy, Default)]
pub struct Progress {
    pub read: usize,
    pub written: usize,
}

/// Finds messages in a stream of bytes. The caller owns the inbox, where payloads go.
pub struct Receiver {
    unstuffer: Unstuffer,
    header: [u8; HEADER_LEN],
    header_len: u8,
    /// Decoded bytes after the header, the CRC among them.
    body_len: usize,
    ended: bool,
}

impl Receiver {
    pub const fn new() -> Self {
        Self {
            unstuffer: Unstuffer { left_in_block: 0, zero_follows: false, crc: Crc::START },
            header: [0; HEADER_LEN],
            header_len: 0,
            body_len: 0,
            ended: false,
        }
    }

    /// Consumes some of `bytes` and returns how many.
    ///
    /// It pauses after a header, so that the caller can choose an inbox by [`Self::arriving`], and
    /// stops at the end of a message until [`Self::take`].
    pub fn receive(&mut self, bytes: &[u8], inbox: &mut [u8]) -> usize {
        let mut used = self.receive_payload(bytes, inbox, Unstuffer::run);
        while let (Some(&byte), false) = (bytes.get(used), self.ended) {
            used += 1;
            if byte == DELIMITER {
                // Two zeros in a row are the usual gap between messages.
                let Unstuffer { left_in_block, zero_follows, .. } = self.unstuffer;
                self.ended = self.header_len > 0 || zero_follows || left_in_block > 0;
            } else if let Some(decoded) = self.unstuffer.push(byte) {
                if let Some(slot) = self.header.get_mut(usize::from(self.header_len)) {
                    *slot = decoded;
                    self.header_len += 1;
                    if self.has_header() {
                        break;
                    }
                } else {
                    if let Some(slot) = inbox.get_mut(self.body_len) {
                        *slot = decoded;
                    }
                    self.body_len = self.body_len.saturating_add(1);
                }
            }
        }
        used
    }

    /// Has `run` decode the plain middle of a message, and returns how many bytes it read.
    #[inline(always)]
    pub(crate) fn receive_payload(
        &mut self,
        bytes: &[u8],
        inbox: &mut [u8],
        run: impl FnOnce(&mut Unstuffer, &[u8], &mut [u8]) -> Progress,
    ) -> usize {
        let room = inbox.get_mut(self.body_len..).unwrap_or_default();
        // A byte decodes to at most one, so this many cannot pass the end of the inbox.
        let len = if self.has_header() && !self.ended { bytes.len().min(room.len()) } else { 0 };
        let progress = run(&mut self.unstuffer, &bytes[..len], room);
        self.body_len += progress.written;
        progress.read
    }

    #[inline(always)]
    fn has_header(&self) -> bool {
        usize::from(self.header_len) == HEADER_LEN
    }

    /// What the message under way claims to be. No CRC has confirmed it yet.
    pub fn arriving(&self) -> Option<Kind> {
        Kind::from_byte(self.header[0]).filter(|_| self.has_header())
    }

    /// The message that has just ended, if one has.
    pub fn take(&mut self) -> Option<Result<Message, Damaged>> {
        if !self.ended {
            return None;
        }
        let intact = self.unstuffer.left_in_block == 0 && self.unstuffer.crc == Crc::RESIDUE;
        let message = match self.body_len.checked_sub(CRC_LEN) {
            Some(len) if intact => {
                Ok(Message { kind: self.arriving(), number: self.header[1], len })
            }
            _ => Err(Damaged),
        };
        *self = Self::new();
        Some(message)
    }
}

impl Default for Receiver {
    fn default() -> Self {
        Self::new()
    }
}

//! A message on the wire: a zero, COBS of (kind, number, payload, CRC), a zero.
//!
//! The `cobs` and `crc` crates check this module in its tests. They are not used here because an
//! AVR has 160 cycles a byte for everything, and would keep a CRC table in its 2 KB of RAM.

use crate::Kind;

const DELIMITER: u8 = 0;
const LONGEST_BLOCK: u8 = 254;
const HEADER_LEN: usize = 2;
const CRC_LEN: usize = 2;
const CRC_START: u16 = 0xFFFF;
/// What the CRC register holds after a message and its own correct CRC.
const CRC_RESIDUE: u16 = 0xF0B8;

/// One byte of CRC-16/X-25, with no table.
#[inline(always)]
fn crc_step(crc: u16, byte: u8) -> u16 {
    let [low, high] = crc.to_le_bytes();
    let mut mixed = byte ^ low;
    mixed ^= mixed << 4;
    u16::from_le_bytes([high ^ (mixed >> 4) ^ (mixed << 3), mixed ^ (mixed >> 5)])
}

/// The most bytes that a message with this much payload takes on the wire.
pub const fn encoded_len(payload_len: usize) -> usize {
    let body = HEADER_LEN + payload_len + CRC_LEN;
    body + body / LONGEST_BLOCK as usize + 3
}

/// Passes the bytes of one message to `put`.
pub fn encode(kind: Kind, number: u8, payload: &[u8], mut put: impl FnMut(u8)) {
    let header = [kind as u8, number];
    let crc = header.iter().chain(payload).fold(CRC_START, |crc, &byte| crc_step(crc, byte));
    let trailer = (!crc).to_le_bytes();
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

/// Undoes COBS and follows the CRC.
#[derive(Clone, Copy)]
struct Unstuffer {
    left_in_block: u8,
    zero_follows: bool,
    crc: u16,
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
        self.crc = crc_step(self.crc, decoded);
        Some(decoded)
    }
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
            unstuffer: Unstuffer { left_in_block: 0, zero_follows: false, crc: CRC_START },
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
        if self.is_in_body() { self.receive_body(bytes, inbox) } else { self.receive_header(bytes) }
    }

    #[inline(always)]
    pub(crate) fn is_in_body(&self) -> bool {
        usize::from(self.header_len) == HEADER_LEN && !self.ended
    }

    fn receive_header(&mut self, bytes: &[u8]) -> usize {
        let mut used = 0;
        while let (Some(&byte), Some(slot), false) =
            (bytes.get(used), self.header.get_mut(usize::from(self.header_len)), self.ended)
        {
            used += 1;
            if byte == DELIMITER {
                // Two zeros in a row are the usual gap between messages.
                self.ended = self.unstuffer.zero_follows || self.unstuffer.left_in_block > 0;
            } else if let Some(decoded) = self.unstuffer.push(byte) {
                *slot = decoded;
                self.header_len += 1;
            }
        }
        used
    }

    #[inline(always)]
    pub(crate) fn receive_body(&mut self, bytes: &[u8], inbox: &mut [u8]) -> usize {
        // Copies, so that an AVR keeps them in registers.
        let (mut unstuffer, mut len) = (self.unstuffer, self.body_len);
        let mut rest = bytes.iter();
        for &byte in &mut rest {
            if byte == DELIMITER {
                self.ended = true;
                break;
            }
            if let Some(decoded) = unstuffer.push(byte) {
                if let Some(slot) = inbox.get_mut(len) {
                    *slot = decoded;
                    len += 1;
                } else {
                    len = len.saturating_add(1);
                }
            }
        }
        (self.unstuffer, self.body_len) = (unstuffer, len);
        bytes.len() - rest.len()
    }

    /// What the message under way claims to be. No CRC has confirmed it yet.
    pub fn arriving(&self) -> Option<Kind> {
        Kind::from_byte(self.header[0]).filter(|_| usize::from(self.header_len) == HEADER_LEN)
    }

    /// The message that has just ended, if one has.
    pub fn take(&mut self) -> Option<Result<Message, Damaged>> {
        if !self.ended {
            return None;
        }
        let intact = self.unstuffer.left_in_block == 0 && self.unstuffer.crc == CRC_RESIDUE;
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

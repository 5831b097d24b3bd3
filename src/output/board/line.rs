//! Messages over a board's serial port.

use std::path::Path;
use std::time::{Duration, Instant};

use pixelbridge_link::framing::{self, Message, Receiver};
use pixelbridge_link::{BadDescription, Description, Kind, Status};
use serial2::StopBits;

use crate::output::device::Fault;
use crate::output::serial::Port;

/// Longer than any answer, with room for fields that a later board may add.
const LONGEST_ANSWER: usize = 64;
/// Enough to tell text from garbage.
const SAMPLE_LEN: usize = 256;

pub(super) enum Answer {
    Description(Result<Description, BadDescription>),
    /// With the number of the last message that the board has read.
    Status(u8, Status),
    /// One of the host's own kinds of message.
    Echo,
    /// An answer was damaged, or the board says that a message was.
    Damaged,
}

pub(super) struct Line {
    port: Port,
    /// Of the last message sent.
    number: u8,
    outgoing: Vec<u8>,
    receiver: Receiver,
    inbox: [u8; LONGEST_ANSWER],
    /// The board's own count, in its last status.
    damaged: Option<u8>,
    /// The first bytes that came, for working out what is there if it is no board.
    pub sample: Vec<u8>,
    /// Until the board has first been greeted.
    pub opened_at: Option<Instant>,
}

impl Line {
    /// This resets an Arduino.
    pub fn open(device: &Path, baud: u32) -> Result<Self, Fault> {
        let opened_at = Some(Instant::now());
        let port = Port::open(device, baud, StopBits::One)?;
        port.ask_for_low_latency();
        Ok(Self {
            port,
            opened_at,
            number: 0,
            outgoing: Vec::new(),
            receiver: Receiver::new(),
            inbox: [0; LONGEST_ANSWER],
            damaged: None,
            sample: Vec::with_capacity(SAMPLE_LEN),
        })
    }

    /// Returns the message's number.
    pub fn send(&mut self, kind: Kind, payload: &[u8]) -> Result<u8, Fault> {
        self.number = self.number.wrapping_add(1);
        self.outgoing.clear();
        self.outgoing.reserve(framing::encoded_len(payload.len()));
        framing::encode(kind, self.number, payload, |byte| self.outgoing.push(byte));
        self.port.write(&self.outgoing).map(|()| self.number)
    }

    /// Waits up to `patience` for bytes, and passes on the answers that they complete.
    pub fn listen(
        &mut self,
        patience: Duration,
        mut hear: impl FnMut(Answer),
    ) -> Result<(), Fault> {
        let mut buffer = [0; 1024];
        let mut bytes = self.port.read(&mut buffer, patience)?;
        self.sample.extend(bytes.iter().take(SAMPLE_LEN - self.sample.len()));
        while !bytes.is_empty() {
            bytes = &bytes[self.receiver.receive(bytes, &mut self.inbox)..];
            match self.receiver.take() {
                Some(Ok(message)) => {
                    let Some(answer) = self.read(message) else { continue };
                    if let Answer::Status(_, Status { damaged, .. }) = answer
                        && self.damaged.replace(damaged).is_some_and(|before| before != damaged)
                    {
                        hear(Answer::Damaged);
                    }
                    hear(answer);
                }
                Some(Err(_)) => hear(Answer::Damaged),
                None => {}
            }
        }
        Ok(())
    }

    fn read(&self, Message { kind, number, len }: Message) -> Option<Answer> {
        let payload = &self.inbox[..len.min(LONGEST_ANSWER)];
        Some(match kind? {
            Kind::Description => Answer::Description(Description::parse(payload)),
            Kind::Status => Answer::Status(number, Status::parse(payload)?),
            _ => Answer::Echo,
        })
    }
}

pub(super) fn stopped_answering(device: &Path) -> Fault {
    let device = device.display();
    Fault(format!("the board on {device} has stopped answering. Check its cable and power"))
}

impl Drop for Line {
    fn drop(&mut self) {
        self.port.abandon();
    }
}

//! The host's instructions to a board: which pins carry what, and where their bits lie in a frame.
//!
//! A plan is read in place from its bytes, since an Uno has no room for a second form of it.

use core::ops::Range;

use crate::{Description, MAX_BANKS, Pin, Signal};

const GROUP_HEADER_LEN: usize = Signal::LEN + 2;
const NO_CLOCK: u8 = 0xFF;

/// How a group's bits lie in the frame.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// Each lane's bits in turn, from the top bit of a byte down, padded to a whole byte.
    Packed = 0,
    /// For each bit time, one byte for each bank that has a lane still sending, ready for the
    /// port register. A sliced one-wire group keeps to one bank.
    Sliced = 1,
}

/// One wire of pixels.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Lane {
    pub pin: Pin,
    /// For [`Signal::Clocked`], and no other.
    pub clock: Option<Pin>,
    /// In bytes or bulbs, as the signal says. Lanes start together, and each stops at its length.
    pub length: u16,
}

impl Lane {
    const LEN: usize = 4;

    /// The bytes that it takes in a packed group.
    pub const fn packed_len(self, signal: Signal) -> u32 {
        signal.bits(self.length).div_ceil(8)
    }
}

/// Lanes with the same signal. A frame holds each group's data in turn.
#[derive(Clone, Copy, Debug)]
pub struct Group<'a> {
    pub signal: Signal,
    pub layout: Layout,
    lanes: &'a [[u8; Lane::LEN]],
}

impl<'a> Group<'a> {
    /// Passes a group's bytes to `put`. A plan is its groups' bytes, one after another.
    pub fn write(signal: Signal, layout: Layout, lanes: &[Lane], mut put: impl FnMut(&[u8])) {
        put(&signal.to_bytes());
        put(&[layout as u8, lanes.len() as u8]);
        for lane in lanes {
            let [low, high] = lane.length.to_le_bytes();
            put(&[lane.pin.0, lane.clock.map_or(NO_CLOCK, |pin| pin.0), low, high]);
        }
    }

    fn split_off(bytes: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (signal, rest) = bytes.split_first_chunk()?;
        let (&[layout, count], rest) = rest.split_first_chunk()?;
        let (lanes, rest) = rest.split_at_checked(usize::from(count) * Lane::LEN)?;
        let layout = match layout {
            0 => Layout::Packed,
            1 => Layout::Sliced,
            _ => return None,
        };
        Some((Self { signal: Signal::parse(signal)?, layout, lanes: lanes.as_chunks().0 }, rest))
    }

    pub fn lanes(&self) -> impl Iterator<Item = Lane> + Clone + use<'a> {
        self.lanes.iter().map(|&[pin, clock, low, high]| Lane {
            pin: Pin(pin),
            clock: (clock != NO_CLOCK).then_some(Pin(clock)),
            length: u16::from_le_bytes([low, high]),
        })
    }

    /// The length of the longest lane.
    pub fn length(&self) -> u16 {
        self.lanes().map(|lane| lane.length).max().unwrap_or(0)
    }

    /// The group cut wherever a lane ends.
    pub fn runs(&self) -> Runs<'a> {
        Runs { lanes: self.lanes, next: Some(0) }
    }

    /// The bytes that it takes in a frame.
    pub fn data_len(&self) -> u32 {
        match self.layout {
            Layout::Packed => self.lanes().map(|lane| lane.packed_len(self.signal)).sum(),
            Layout::Sliced => {
                let mut longest = [0; MAX_BANKS];
                for lane in self.lanes() {
                    let length = &mut longest[lane.pin.bank() % MAX_BANKS];
                    *length = lane.length.max(*length);
                }
                longest
                    .iter()
                    .filter(|&&length| length > 0)
                    .map(|&length| self.signal.bits(length))
                    .sum()
            }
        }
    }

    /// `free` holds the ports that no lane has taken yet.
    fn check(&self, board: &Description, free: &mut [u8; MAX_BANKS]) -> Result<(), PlanError> {
        if !board.can_drive(self.signal, self.layout) {
            return Err(PlanError::Unsupported);
        }
        let first = self.lanes().next().ok_or(PlanError::Malformed)?;
        let clocked = matches!(self.signal, Signal::Clocked { .. });
        let one_bank = self.signal.one_wire().is_some() && self.layout == Layout::Sliced;
        let mut claim = |pin: Pin| match free.get_mut(pin.bank()) {
            Some(bank) if *bank & pin.mask() != 0 => {
                *bank &= !pin.mask();
                Ok(())
            }
            _ => Err(PlanError::Pin(pin)),
        };
        for lane in self.lanes() {
            if !(1..=self.signal.max_length()).contains(&lane.length)
                || lane.clock.is_some() != clocked
                || (one_bank && lane.pin.bank() != first.pin.bank())
            {
                return Err(PlanError::Malformed);
            }
            claim(lane.pin)?;
            lane.clock.map_or(Ok(()), &mut claim)?;
        }
        Ok(())
    }
}

/// Some of a group's units, all sent by the same pins.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub units: Range<u16>,
    /// The pins, by bank.
    pub sending: [u8; MAX_BANKS],
}

pub struct Runs<'a> {
    lanes: &'a [[u8; Lane::LEN]],
    next: Option<u16>,
}

impl Iterator for Runs<'_> {
    type Item = Run;

    #[inline(never)]
    fn next(&mut self) -> Option<Run> {
        let start = self.next?;
        let mut sending = [0; MAX_BANKS];
        let (mut end, mut longest) = (u16::MAX, 0);
        for &[pin, _, low, high] in self.lanes {
            let length = u16::from_le_bytes([low, high]);
            if length > start {
                sending[Pin(pin).bank() % MAX_BANKS] |= Pin(pin).mask();
                (end, longest) = (end.min(length), longest.max(length));
            }
        }
        self.next = (longest > end).then_some(end);
        (longest > start).then_some(Run { units: start..end, sending })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum PlanError {
    Malformed,
    /// The board cannot make a group's signal from its layout.
    Unsupported,
    /// Sliced bulbs leave every bank low, so no line beside them can rest high.
    RestsHighBesideBulbs,
    /// This pin is no port, or is used twice.
    Pin(Pin),
    /// The plan and a frame take this many bytes, which is more than the board's capacity.
    TooBig(u32),
}

/// The payload of [`crate::Kind::Configure`].
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a>(pub &'a [u8]);

impl<'a> Plan<'a> {
    /// The size of the longest plan that a board could accept: a group for every port.
    pub const fn max_len(board: &Description) -> usize {
        board.port_count() * (GROUP_HEADER_LEN + Lane::LEN)
    }

    /// The groups, as far as they are well formed.
    pub fn groups(self) -> impl Iterator<Item = Group<'a>> + Clone {
        let mut rest = self.0;
        core::iter::from_fn(move || {
            let group;
            (group, rest) = Group::split_off(rest)?;
            Some(group)
        })
    }

    /// Whether `board` can follow the plan, and if so the size of a frame. Both ends ask this.
    pub fn check(self, board: &Description) -> Result<u32, PlanError> {
        let mut free = board.banks;
        let mut frame_len = 0;
        let (mut rests_high, mut has_sliced_bulbs) = (false, false);
        let mut rest = self.0;
        while !rest.is_empty() {
            let group;
            (group, rest) = Group::split_off(rest).ok_or(PlanError::Malformed)?;
            group.check(board, &mut free)?;
            frame_len += group.data_len();
            rests_high |= group.signal.rests_high();
            has_sliced_bulbs |= group.signal.is_for_bulbs() && group.layout == Layout::Sliced;
        }
        if rests_high && has_sliced_bulbs {
            return Err(PlanError::RestsHighBesideBulbs);
        }
        let needed = frame_len + self.0.len() as u32;
        if needed > board.capacity { Err(PlanError::TooBig(needed)) } else { Ok(frame_len) }
    }
}

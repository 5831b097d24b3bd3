//! The link, held to other people's COBS and CRC, and to what a board must never do.

use pixelbridge_link::framing::{Receiver, encode, encoded_len};
use pixelbridge_link::*;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const FRAME_LEN: usize = 300;

fn message(kind: Kind, number: u8, payload: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    encode(kind, number, payload, |byte| bytes.push(byte));
    bytes
}

/// A plan of one group, from each lane's pin and length.
fn plan(signal: Signal, layout: Layout, lanes: &[(u8, u16)]) -> Vec<u8> {
    let lane = |&(pin, length)| Lane { pin: Pin(pin), clock: None, length };
    let lanes: Vec<Lane> = lanes.iter().map(lane).collect();
    let mut bytes = Vec::new();
    Group::write(signal, layout, &lanes, |part| bytes.extend(part));
    bytes
}

/// The least that a firmware does.
struct Board {
    session: Session,
    inbox: [u8; FRAME_LEN],
    shown: Vec<Vec<u8>>,
}

impl Board {
    fn configured() -> Self {
        let mut session = Session::new();
        session.configured(FRAME_LEN, 2);
        Self { session, inbox: [0; FRAME_LEN], shown: Vec::new() }
    }

    fn feed(&mut self, mut bytes: &[u8]) {
        while !bytes.is_empty() {
            bytes = &bytes[self.session.receive(bytes, &mut self.inbox)..];
            self.session.request();
            if self.session.begin_frame() {
                self.shown.push(self.inbox.to_vec());
                self.session.end_frame();
            }
        }
    }

    fn status(&mut self) -> (u8, Status) {
        let mut bytes = Vec::new();
        self.session.report(|byte| bytes.push(byte));
        let body = cobs::decode_vec(&bytes[1..]).unwrap();
        assert_eq!(body[0], Kind::Status as u8);
        (body[1], Status::parse(&body[2..]).unwrap())
    }
}

/// Payloads with long runs both with and without zeros, which are COBS's corners.
fn payloads(len: impl Into<prop::collection::SizeRange> + Clone) -> impl Strategy<Value = Vec<u8>> {
    use prop::collection::vec;
    prop_oneof![vec(any::<u8>(), len.clone()), vec(1..=255u8, len.clone()), vec(0..2u8, len)]
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn messages_are_standard_cobs_and_crc(payload in payloads(0..800), number: u8) {
        let mut body = [&[Kind::Show as u8, number], &payload[..]].concat();
        body.extend(crc::Crc::<u16>::new(&crc::CRC_16_IBM_SDLC).checksum(&body).to_le_bytes());
        let ours = message(Kind::Show, number, &payload);
        prop_assert!(ours.len() <= encoded_len(payload.len()));
        prop_assert_eq!(cobs::decode_vec(&ours[1..]).unwrap(), &body[..]);

        let theirs = [cobs::encode_vec(&body), vec![0]].concat();
        let (mut receiver, mut inbox) = (Receiver::new(), [0; 800]);
        for byte in theirs {
            prop_assert_eq!(receiver.receive(&[byte], &mut inbox), 1);
        }
        let received = receiver.take().unwrap().unwrap();
        prop_assert_eq!((received.kind, received.number), (Some(Kind::Show), number));
        prop_assert_eq!(&inbox[..received.len], payload);
    }

    #[test]
    fn a_damaged_frame_is_never_shown_and_the_next_good_one_is(
        first in payloads(FRAME_LEN), second in payloads(FRAME_LEN),
        at: prop::sample::Index, flip in 1..=255u8, harm in 0..3,
    ) {
        let mut bytes = message(Kind::Show, 1, &first);
        let at = 1 + at.index(bytes.len() - 2);
        match harm {
            0 => bytes[at] ^= flip,
            1 => drop(bytes.remove(at)),
            _ => bytes.truncate(at),
        }
        let mut board = Board::configured();
        board.feed(&[bytes, message(Kind::Show, 2, &second)].concat());
        prop_assert_eq!(&board.shown, &[second]);
    }

    #[test]
    fn noise_shows_nothing_and_panics_no_parser(noise in payloads(0..2000)) {
        let mut board = Board::configured();
        board.feed(&noise);
        prop_assert!(board.shown.is_empty());
        let _ = (Plan(&noise).check(&avr::MEGA2560), Description::parse(&noise), Status::parse(&noise));
    }
}

#[test]
fn a_loaded_frame_waits_for_its_start() {
    let mut board = Board::configured();
    board.feed(&[message(Kind::Load, 7, &[9; FRAME_LEN]), message(Kind::Poll, 8, &[])].concat());
    assert!(board.shown.is_empty());
    assert_eq!(
        board.status(),
        (8, Status { window: 2, pending: 1, accepted: 7, ..Status::default() })
    );
    board.feed(&message(Kind::Start, 9, &[]));
    assert_eq!(board.shown, [[9; FRAME_LEN]]);
}

#[test]
fn a_lost_start_holds_up_no_later_frame() {
    let mut board = Board::configured();
    board.feed(&message(Kind::Load, 1, &[1; FRAME_LEN]));
    board.feed(&message(Kind::Show, 2, &[2; FRAME_LEN]));
    assert_eq!(board.shown, [[1; FRAME_LEN], [2; FRAME_LEN]]);
}

#[test]
fn a_frame_of_the_wrong_size_is_not_shown() {
    let mut board = Board::configured();
    board.feed(&message(Kind::Show, 1, &[1; FRAME_LEN - 1]));
    board.feed(&message(Kind::Show, 2, &[1; FRAME_LEN + 1]));
    assert!(board.shown.is_empty());
}

/// Boards in the field send exactly these bytes, so they can never change.
#[test]
fn version_1_of_the_description_is_still_understood() {
    let bytes = [1, 2, 0x3F, 0x3F, 0xFC, 0, 0, 0, 0, 0, 0x78, 0x05, 0, 0, 0x03, 0x1D, 1, 0];
    let uno = Description::parse(&bytes).unwrap();
    let packed = Signals::ONE_WIRE.and(Signals::CLOCKED);
    let sliced = Signals::ONE_WIRE.and(Signals::GE).and(Signals::WALGREENS);
    assert_eq!(uno, Description { capacity: 1400, packed, sliced, ..avr::UNO });
    assert_eq!(uno.to_bytes(), bytes);
    assert_eq!(uno.pins().nth(12), Some(Pin(18)));
    assert_eq!(Description::parse(&[0]), Err(BadDescription::Version(0)));
}

#[test]
fn only_a_pico_takes_a_line_that_rests_high_beside_bulbs() {
    let timing = OneWire { zero_high_ns: 375, one_high_ns: 750, period_ns: 1312, reset_us: 300 };
    let inverted = plan(Signal::InvertedOneWire(timing), Layout::Packed, &[(0, 12)]);
    let with_bulbs = |layout| [inverted.clone(), plan(Signal::Ge, layout, &[(9, 2)])].concat();
    assert_eq!(Plan(&inverted).check(&avr::UNO), Ok(12));
    assert_eq!(
        Plan(&with_bulbs(Layout::Sliced)).check(&avr::UNO),
        Err(PlanError::RestsHighBesideBulbs)
    );
    assert_eq!(Plan(&with_bulbs(Layout::Packed)).check(&pico::PICO), Ok(16));
}

#[test]
fn a_plan_is_sized_or_refused() {
    let lightboard: Vec<_> = (0..48).map(|pin| (pin, 23 + u16::from(pin % 2))).collect();
    let lightboard = plan(Signal::Ge, Layout::Sliced, &lightboard);
    assert_eq!(Plan(&lightboard).check(&avr::MEGA2560), Ok(6 * (8 + 24 * 12)));
    assert_eq!(Plan(&lightboard).check(&avr::UNO), Err(PlanError::Pin(Pin(6))));
    assert_eq!(Plan(&lightboard).check(&pico::PICO), Err(PlanError::Unsupported));

    let timing = OneWire { zero_high_ns: 350, one_high_ns: 700, period_ns: 1250, reset_us: 300 };
    let uneven = plan(Signal::OneWire(timing), Layout::Packed, &[(0, 3072), (9, 30)]);
    assert_eq!(Plan(&uneven).check(&pico::PICO), Ok(3102));
    assert_eq!(Plan(&uneven).check(&avr::UNO), Err(PlanError::TooBig(3102 + 19)));
    assert_eq!(Plan(&uneven[1..]).check(&pico::PICO), Err(PlanError::Malformed));
}

//! Both ends of the serial link: a board's session, and what a host reads.

#![no_main]

use pixelbridge_link::framing::encode;
use pixelbridge_link::{Description, Kind, Plan, Request, Session, Status, avr, pico};

// Each piece is noise, or the payload of a well-framed message of some kind and number.
libfuzzer_sys::fuzz_target!(|pieces: Vec<(u8, u8, Vec<u8>)>| {
    let mut line = Vec::new();
    for (kind, number, payload) in pieces {
        let _ = (Description::parse(&payload), Status::parse(&payload));
        match Kind::from_byte(kind) {
            Some(kind) => encode(kind, number, &payload, |byte| line.push(byte)),
            None => line.extend(payload),
        }
    }
    for board in [avr::UNO, avr::MEGA2560, pico::PICO] {
        let (mut session, mut inbox, mut rest) = (Session::new(), [0; 256], &line[..]);
        let mut stalls = 0;
        while !rest.is_empty() {
            let taken = session.receive(rest, &mut inbox);
            stalls = if taken == 0 { stalls + 1 } else { 0 };
            assert!(stalls < 3, "the board has stopped reading");
            rest = &rest[taken..];
            if let Some(Request::Configure { len }) = session.request()
                && let Some(plan) = inbox.get(..len).map(Plan)
                && let Ok(frame_len) = plan.check(&board)
            {
                assert_eq!(plan.groups().map(|group| group.data_len()).sum::<u32>(), frame_len);
                session.configured(frame_len as usize, 2);
            }
            if session.begin_frame() {
                session.end_frame();
            }
            session.report(|_| {});
        }
    }
});

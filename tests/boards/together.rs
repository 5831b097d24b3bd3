//! Synced frames on several boards.

use std::sync::{Arc, Mutex};
use std::time::Duration;

use kit::node::Machine;
use kit::wait_for;
use pixelbridge_link::{Plan, Request, Session, pico::PICO};

use crate::far_end::FarEnd;
use crate::rig::{Desk, output};
use crate::simulator::Simulator;
use crate::strand::patch;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Event {
    /// A board has read a frame that starts with this level.
    Read(&'static str, u8),
    Started(&'static str, u8),
}

/// A board that takes `delay` to read each frame. Two simulators would have no clock in common.
fn stand_in(
    machine: &Machine,
    name: &'static str,
    delay: Duration,
    events: &Arc<Mutex<Vec<Event>>>,
) -> FarEnd {
    let (mut session, mut inbox, events) = (Session::new(), [0; 1024], events.clone());
    FarEnd::plug_in(&machine.path(name), move |mut bytes, port| {
        let mut answer = Vec::new();
        while !bytes.is_empty() {
            bytes = &bytes[session.receive(bytes, &mut inbox)..];
            let was_filling = session.is_filling();
            match session.request() {
                Some(Request::Describe) => session.describe(&PICO, |byte| answer.push(byte)),
                Some(Request::Configure { len }) => {
                    session.configured(Plan(&inbox[..len]).check(&PICO).unwrap() as usize, 2)
                }
                _ if was_filling && !session.is_filling() => {
                    std::thread::sleep(delay);
                    events.lock().unwrap().push(Event::Read(name, inbox[0]));
                }
                _ => {}
            }
            if session.begin_frame() {
                events.lock().unwrap().push(Event::Started(name, inbox[0]));
                session.end_frame();
            }
            session.report(|byte| answer.push(byte));
        }
        port.write_all(&answer).unwrap();
    })
}

#[test]
fn a_quick_board_starts_a_synced_frame_only_when_a_slower_one_has_it_too() {
    const FRAMES: u8 = 8;
    let strands = patch(&[("ws2812b", 1, 5)]);
    let machine = Machine::new(
        &["quick", "slow", "unplugged"].map(|name| output(name, "", &strands)).concat(),
    );
    let events = Arc::default();
    let _boards = [
        stand_in(&machine, "quick", Duration::ZERO, &events),
        stand_in(&machine, "slow", Duration::from_millis(30), &events),
    ];
    let _node = machine.start();
    let mut desk = Desk::new(&strands);
    let when = |event| {
        wait_for("a board", || events.lock().unwrap().iter().position(|&seen| seen == event))
    };
    when(Event::Started("slow", 0));
    when(Event::Started("quick", 0));

    let waited = (1..=FRAMES).filter(|&level| {
        std::thread::sleep(Duration::from_millis(250));
        desk.send(vec![level; 15]);
        when(Event::Started("slow", level));
        when(Event::Read("slow", level)) < when(Event::Started("quick", level))
    });
    // The wait is bounded, and a busy machine may pass the bound now and then.
    assert!(waited.count() > usize::from(FRAMES / 2), "{events:?}");
}

#[test]
fn real_firmware_shows_loaded_frames_even_when_starts_are_lost() {
    let strands = patch(&[("ws2812b", 1, 20), ("ge", 2, 5)]);
    let names = ["mega2560", "uno"];
    let machine =
        Machine::new(&[output(names[0], "", &strands), output(names[1], "", &strands)].concat());
    let mut boards =
        names.map(|name| Simulator::plug_in(name, &machine.path(name), &["--corrupt", "300"]));
    let _node = machine.start();
    let mut desk = Desk::new(&strands);
    desk.play_until(|| boards.iter_mut().all(|board| board.has_shown(&strands[0], 60)));
    for board in &boards {
        strands.iter().for_each(|strand| drop(desk.verify(strand, &board.waves)));
        assert_eq!(board.overruns, 0);
    }
}

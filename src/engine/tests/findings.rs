use super::*;
use crate::finding::Severity;
use crate::merge::SourceEvent;

#[test]
fn a_source_is_announced_once_however_many_universes_it_sends() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    let sender = Sacn { name: b"Caf\xE9\n\"x\"".to_vec(), ..Sacn::default() };
    (0..9).for_each(|packet| rig.sacn(&sender, 1 + packet % 3, &[1]));
    assert_eq!(rig.engine.findings(rig.now), []);
    rig.wait(2500);
    let source = r#"sACN source "Caf��\"x\"" at 10.0.0.1"#;
    assert_eq!(
        rig.engine.take_events(),
        [SourceEvent::Appeared(source.into()), SourceEvent::Lost(source.into())]
    );
}

#[test]
fn qlc_plus_counting_from_zero_is_named_until_it_stops() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    [40, 0, 1, 2, 41].into_iter().for_each(|address| rig.art(1, address, &[1]));
    rig.finds("universe_off_by_one", "universe_offset = 1");
    rig.wait(11_000);
    assert_eq!(rig.engine.findings(rig.now), []);
}

#[test]
fn another_controllers_universe_is_only_a_note_once_ours_arrive() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 100), 7, &[1]);
    rig.finds("unused_universe", "universe 1 gets nothing");
    rig.sacn(&desk(1, 100), 1, &[1]);
    assert_eq!(rig.engine.findings(rig.now)[0].severity, Severity::Note);
}

#[test]
fn five_hundred_and_ten_against_five_hundred_and_twelve_is_named_both_ways() {
    let mut rig = Rig::new("chip = 'ws2811', pixels = 200, universe = 1");
    rig.sacn(&desk(1, 100), 1, &[&[9; 510][..], &[0, 0]].concat());
    assert_eq!(rig.engine.findings(rig.now), []);
    rig.sacn(&desk(1, 100), 1, &[9; 512]);
    rig.finds("universe_size", "universe_size = 512");

    let mut rig = Rig::new("chip = 'ws2811', pixels = 200, universe = 1, universe_size = 512");
    rig.sacn(&desk(1, 100), 1, &[9; 510]);
    rig.finds("universe_size", "universe_size = 510");
}

#[test]
fn a_ddp_offset_names_the_senders_option() {
    let mut rig = Rig::new("pixels = 3, ddp_channel = 1");
    rig.ddp(3000, &[1, 2, 3], true);
    rig.finds("ddp_offset", "ddp_channel = 3001, or turn off \"Keep Channel Numbers\"");
}

#[test]
fn a_higher_priority_elsewhere_is_named() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn_from(1, &desk(1, 200), 1, &[0]);
    rig.sacn_from(2, &desk(2, 100), 1, &[9]);
    rig.finds("outranked", "\"Desk 1\" at 10.0.0.1 has a higher priority (200)");
    let winning: Vec<_> =
        rig.engine.summary(rig.now).sources.iter().map(|s| (s.priority, s.winning)).collect();
    assert_eq!(winning, [(Some(200), true), (Some(100), false)]);
}

#[test]
fn what_is_unsupported_or_unfit_is_named() {
    let cases = [
        (Protocol::Sacn, Sacn::default().draft(1, &[1; 3]), "draft_sacn", "unsupported"),
        (Protocol::Ddp, packet::ddp_with(0x41, 2, 0, &[1]), "ddp_destination", "10.0.0.1"),
        (Protocol::ArtNet, packet::art_net(0x6000, &[0; 95]), "art_address", "unsupported"),
        (Protocol::Sacn, packet::art_dmx(1, 0, &[1; 200]), "malformed", "10.0.0.1"),
        (
            Protocol::Sacn,
            Sacn { options: Sacn::PREVIEW, ..desk(1, 1) }.data(1, 0, &[1]),
            "preview",
            "never shown",
        ),
    ];
    for (protocol, datagram, kind, words) in cases {
        let mut rig = Rig::new(ONE_UNIVERSE);
        rig.send(protocol, 1, &datagram);
        rig.finds(kind, words);
    }
}

#[test]
fn whatever_is_dropped_steadily_is_named_with_its_sender_and_a_stray_packet_is_not() {
    type Frame = fn(u8) -> Vec<Vec<u8>>;
    let cases: [(&str, Frame); 4] = [
        ("out_of_sequence", |n| {
            vec![packet::sacn(1, 2 * n + 1, &[1]), packet::sacn(1, 2 * n, &[2])]
        }),
        ("duplicate", |n| vec![packet::sacn(1, n, &[1]); 2]),
        ("no_levels", |n| vec![Sacn { start_code: 1, ..Sacn::default() }.data(1, n, &[1])]),
        ("no_levels", |n| vec![priorities(&Sacn::default()).data(1, n, &[100])]),
    ];
    for (kind, frame) in cases {
        let mut rig = Rig::new(ONE_UNIVERSE);
        for number in 0..60 {
            frame(number).iter().for_each(|datagram| rig.send(Protocol::Sacn, 7, datagram));
            rig.wait(25);
            assert!(number > 3 || rig.engine.findings(rig.now).is_empty());
        }
        rig.finds(kind, "10.0.0.7");
    }
}

#[test]
fn a_console_that_ddp_keeps_from_a_strand_is_named() {
    let mut rig = Rig::new("pixels = 1, universe = 1, ddp_channel = 1");
    rig.ddp(0, &[1], true);
    rig.sacn(&desk(1, 100), 1, &[2]);
    rig.finds("outranked", "\"Desk 1\" at 10.0.0.1 is not shown on strand `s0`");
}

#[test]
fn each_output_knows_the_rate_of_the_sender_that_wins_it() {
    let mut rig = Rig::with(
        "",
        &[THREE_UNIVERSES, "pixels = 1, ddp_channel = 1", "pixels = 1, universe = 9"],
    );
    for tick in 0..400 {
        (1..=3).for_each(|universe| rig.sacn(&desk(2, 50), universe, &[tick as u8]));
        if tick % 4 == 0 {
            (1..=3).for_each(|universe| rig.sacn(&desk(1, 100), universe, &[1]));
        }
        if tick % 5 == 0 {
            rig.ddp(0, &[1], true);
        }
        rig.wait(10);
    }
    assert_eq!(rig.engine.incoming_rates(rig.now).collect::<Vec<_>>(), [25.0, 20.0, 0.0]);
}

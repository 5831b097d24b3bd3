use super::*;
use crate::engine::Severity;
use crate::merge::SourceEvent;

#[track_caller]
fn finds(rig: &Rig, kind: &str, words: &str) {
    let findings = rig.engine.findings(rig.now);
    let [finding] = &findings[..] else { panic!("{findings:#?}") };
    assert!(finding.kind == kind && finding.message.contains(words), "{finding:#?}");
}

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
    finds(&rig, "universe_off_by_one", "universe_offset = 1");
    rig.wait(11_000);
    assert_eq!(rig.engine.findings(rig.now), []);
}

#[test]
fn another_controllers_universe_is_only_a_note_once_ours_arrive() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 100), 7, &[1]);
    finds(&rig, "unused_universe", "universe 1 gets nothing");
    rig.sacn(&desk(1, 100), 1, &[1]);
    assert_eq!(rig.engine.findings(rig.now)[0].severity, Severity::Note);
}

#[test]
fn five_hundred_and_ten_against_five_hundred_and_twelve_is_named_both_ways() {
    let mut rig = Rig::new("chip = 'ws2811', pixels = 200, universe = 1");
    rig.sacn(&desk(1, 100), 1, &[&[9; 510][..], &[0, 0]].concat());
    assert_eq!(rig.engine.findings(rig.now), []);
    rig.sacn(&desk(1, 100), 1, &[9; 512]);
    finds(&rig, "universe_size", "universe_size = 512");

    let mut rig = Rig::new("chip = 'ws2811', pixels = 200, universe = 1, universe_size = 512");
    rig.sacn(&desk(1, 100), 1, &[9; 510]);
    finds(&rig, "universe_size", "universe_size = 510");
}

#[test]
fn a_ddp_offset_names_the_senders_option() {
    let mut rig = Rig::new("pixels = 3, ddp_channel = 1");
    rig.ddp(3000, &[1, 2, 3], true);
    finds(&rig, "ddp_offset", "ddp_channel = 3001, or turn off \"Keep Channel Numbers\"");
}

#[test]
fn a_higher_priority_elsewhere_is_named() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn_from(1, &desk(1, 200), 1, &[0]);
    rig.sacn_from(2, &desk(2, 100), 1, &[9]);
    finds(&rig, "outranked", "\"Desk 1\" at 10.0.0.1 has a higher priority (200)");
    let winning: Vec<_> =
        rig.engine.summary(rig.now).sources.iter().map(|s| (s.priority, s.winning)).collect();
    assert_eq!(winning, [(Some(200), true), (Some(100), false)]);
}

#[test]
fn what_is_unsupported_or_unfit_is_named() {
    let cases = [
        (Protocol::Sacn, Sacn::default().draft(1, &[1; 3]), "draft_sacn", "unsupported"),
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
        finds(&rig, kind, words);
    }
}

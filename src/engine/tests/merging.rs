use super::*;
use crate::merge::Trouble;

fn priorities(sender: &Sacn) -> Sacn {
    Sacn { start_code: 0xDD, ..sender.clone() }
}

#[test]
fn the_backup_takes_over_two_and_a_half_seconds_after_the_main_console_stops() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 200), 1, &[255; 3]);
    let frames = rig.frames_of(|rig| {
        for _ in 0..99 {
            rig.sacn(&desk(2, 100), 1, &[10; 3]);
            rig.wait(25);
        }
        rig.wait(24);
    });
    assert!(frames.iter().all(|frame| frame == &[255; 3]));
    rig.wait(1);
    assert_eq!(rig.shown(), [10; 3]);
}

#[test]
fn among_equals_the_highest_level_wins() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 100), 1, &[200, 0, 7]);
    rig.sacn(&desk(2, 100), 1, &[100, 50]);
    assert_eq!(rig.shown(), [200, 50, 7]);
    rig.sacn(&desk(1, 100), 1, &[0, 0, 0]);
    assert_eq!(rig.shown(), [100, 50, 0]);
}

#[test]
fn a_console_that_raises_its_priority_takes_over() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 1), 1, &[200; 3]);
    rig.sacn(&desk(2, 0), 1, &[250; 3]);
    assert_eq!(rig.shown(), [200; 3]);
    rig.sacn(&desk(2, 2), 1, &[3; 3]);
    assert_eq!(rig.shown(), [3; 3]);
}

#[test]
fn two_xlights_with_one_cid_are_two_sources() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn_from(1, &desk(1, 100), 1, &[9, 0, 0]);
    rig.sacn_from(2, &desk(1, 100), 1, &[0, 9, 0]);
    assert_eq!(rig.shown(), [9, 9, 0]);
}

#[test]
fn per_address_priority_splits_a_universe_until_it_stops() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    let (low, high) = (desk(1, 100), desk(2, 150));
    rig.sacn(&low, 1, &[10; 3]);
    rig.sacn(&priorities(&high), 1, &[200, 0]);
    rig.sacn(&high, 1, &[2; 3]);
    assert_eq!(rig.shown(), [2, 10, 10]);
    rig.wait(2000);
    rig.sacn(&low, 1, &[10; 3]);
    rig.sacn(&high, 1, &[2; 3]);
    rig.wait(499);
    assert_eq!(rig.shown(), [2, 10, 10]);
    rig.wait(1);
    assert_eq!(rig.shown(), [2; 3]);
}

#[test]
fn a_slot_that_no_source_drives_is_dark() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 100), 1, &[9; 3]);
    rig.sacn(&priorities(&desk(1, 100)), 1, &[100, 0, 100]);
    assert_eq!(rig.shown(), [9, 0, 9]);
}

#[test]
fn priorities_alone_keep_no_source_alive() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 200), 1, &[255; 3]);
    for _ in 0..3 {
        rig.sacn(&priorities(&desk(1, 200)), 1, &[200; 3]);
        rig.sacn(&desk(2, 100), 1, &[10; 3]);
        rig.wait(1000);
    }
    assert_eq!(rig.shown(), [10; 3]);
}

#[test]
fn priority_packets_and_other_start_codes_are_never_shown() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    for start_code in [0, 0xDD, 0, 0x17, 0xCC, 0] {
        let level = if start_code == 0 { 0 } else { 100 };
        rig.sacn(&Sacn { start_code, ..desk(1, 100) }, 1, &[level; 3]);
    }
    assert!(rig.frames.0.iter().all(|frame| frame.1 == [0; 3]));
}

#[test]
fn preview_data_is_never_shown() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&Sacn { options: Sacn::PREVIEW, ..desk(1, 200) }, 1, &[255; 3]);
    assert_eq!(rig.shown(), [0; 3]);
    rig.sacn(&desk(2, 100), 1, &[4; 3]);
    assert_eq!(rig.shown(), [4; 3]);
}

#[test]
fn a_source_that_terminates_is_gone_at_once_and_its_last_slots_are_discarded() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 200), 1, &[255; 3]);
    rig.sacn(&desk(2, 100), 1, &[10; 3]);
    for _ in 0..3 {
        rig.sacn(&Sacn { options: Sacn::TERMINATED, ..desk(1, 200) }, 1, &[99; 3]);
        assert_eq!(rig.shown(), [10; 3]);
    }
}

#[test]
fn repeats_and_stragglers_are_dropped() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    let steps =
        [(250, true), (250, false), (231, false), (255, true), (1, true), (0, false), (237, true)];
    for (level, (sequence, is_shown)) in (1..).zip(steps) {
        rig.send(Protocol::Sacn, 1, &packet::sacn(1, sequence, &[level]));
        assert_eq!(rig.shown()[0] == level, is_shown, "sequence {sequence}");
    }
    assert_eq!(rig.engine.records.troubles.count(Trouble::OutOfSequence), 3);
}

#[test]
fn the_sequence_runs_across_start_codes_and_apart_for_each_universe() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    rig.send(Protocol::Sacn, 1, &packet::sacn(1, 10, &[1]));
    rig.send(Protocol::Sacn, 1, &Sacn { start_code: 0x17, ..Sacn::default() }.data(1, 12, &[0]));
    rig.send(Protocol::Sacn, 1, &packet::sacn(1, 11, &[2]));
    rig.send(Protocol::Sacn, 1, &packet::sacn(2, 5, &[3]));
    rig.wait(10);
    assert_eq!(rig.shown(), [1, 3, 0]);
}

#[test]
fn art_net_sequence_zero_is_always_taken() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    let steps =
        [(255, true), (0, true), (1, true), (5, true), (4, false), (0, true), (0, true), (2, true)];
    for (level, (sequence, is_shown)) in (1..).zip(steps) {
        rig.send(Protocol::ArtNet, 1, &packet::art_dmx(1, sequence, &[level]));
        assert_eq!(rig.shown()[0] == level, is_shown, "sequence {sequence}");
    }
}

#[test]
fn art_net_merges_two_sources_and_takes_a_third_after_ten_seconds() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.art(1, 1, &[9, 0, 0]);
    rig.wait(9999);
    rig.art(2, 1, &[0, 9, 0]);
    rig.art(3, 1, &[0, 0, 9]);
    assert_eq!(rig.shown(), [9, 9, 0]);
    rig.wait(1);
    rig.art(3, 1, &[0, 0, 9]);
    assert_eq!(rig.shown(), [0, 9, 9]);
}

#[test]
fn art_net_is_a_source_of_priority_100() {
    for (priority, shown) in [(99, [9, 0, 0]), (100, [9, 5, 0]), (101, [0, 5, 0])] {
        let mut rig = Rig::new(ONE_UNIVERSE);
        rig.art(1, 1, &[9, 0, 0]);
        rig.sacn(&desk(1, priority), 1, &[0, 5, 0]);
        assert_eq!(rig.shown(), shown);
    }
}

#[test]
fn the_art_net_offset_moves_only_art_net() {
    let mut rig = Rig::with("[input.artnet]\nuniverse_offset = 1", &[THREE_UNIVERSES]);
    rig.art(1, 0, &[7]);
    rig.sacn(&desk(1, 100), 3, &[8]);
    assert_eq!(rig.shown(), [7, 0, 8]);
}

#[test]
fn a_seventeenth_source_needs_a_higher_priority_than_the_lowest() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    (1..=16).for_each(|cid| rig.sacn(&desk(cid, 100), 1, &[cid as u8]));
    rig.sacn(&desk(17, 100), 1, &[99]);
    assert_eq!(rig.shown()[0], 16);
    rig.sacn(&desk(18, 101), 1, &[3]);
    assert_eq!(rig.shown()[0], 3);
    assert_eq!(rig.engine.summary(rig.now).source_count, 16);
}

#[test]
fn a_flood_over_many_universes_is_bounded_and_a_higher_priority_still_gets_in() {
    let mut rig = Rig::new("pixels = 200, universe = 1, universe_size = 1");
    for cid in 0..10_000 {
        rig.receive(Protocol::Sacn, 1, &desk(cid, 50).data(1 + (cid % 200) as u16, 0, &[255]));
    }
    assert_eq!(rig.engine.summary(rig.now).source_count, 2 * 200 + 1024);
    (1..=200).for_each(|universe| rig.sacn(&desk(99_999, 100), universe, &[1]));
    rig.wait(10);
    assert_eq!(rig.shown(), [1; 200]);
    rig.wait(2500);
    assert_eq!(rig.engine.summary(rig.now).source_count, 0);
}

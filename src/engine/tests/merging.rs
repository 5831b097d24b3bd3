use super::*;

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
    rig.sacn(&desk(2, 100), 1, &[10; 3]);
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
    rig.sacn(&high, 1, &[2; 3]);
    assert_eq!(rig.shown(), [2, 10, 10]);
    rig.wait(1);
    rig.sacn(&high, 1, &[2; 3]);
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
    for _ in 0..4 {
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
        rig.sacn(&desk(2, 100), 1, &[10; 3]);
        assert_eq!(rig.shown(), [10; 3]);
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

/// A dot that moves along 50 pixels, at frame `number`.
fn dot(number: usize) -> Vec<u8> {
    let mut levels = [0; 50];
    levels[number % 50] = 255;
    packet::sacn(1, number as u8, &levels)
}

#[test]
fn one_console_on_two_networks_is_one_source_even_when_the_faster_way_fails() {
    let mut rig = Rig::new("pixels = 50, universe = 1");
    for frame in 4..600 {
        if frame < 300 && frame % 17 != 0 {
            rig.send(Protocol::Sacn, 1, &dot(frame));
        }
        // The node starts in mid-show, so the first copies have no original.
        rig.send(Protocol::Sacn, 2, &dot(frame - 4));
        rig.wait(25);
        let lit: Vec<usize> = (0..50).filter(|&pixel| rig.shown()[pixel] != 0).collect();
        match frame {
            9..300 if frame % 17 != 0 => assert_eq!(lit, [frame % 50], "frame {frame}"),
            9..304 => assert_eq!(lit.len(), 1, "frame {frame}"),
            304.. => assert_eq!(lit, [(frame - 4) % 50], "frame {frame}"),
            _ => {}
        }
    }
}

#[test]
fn two_xlights_that_start_dark_and_in_step_still_merge_once_they_differ() {
    for lag in [0, 3] {
        let mut rig = Rig::new(ONE_UNIVERSE);
        for frame in 10..40 {
            let level = if frame < 20 { 0 } else { frame };
            rig.send(Protocol::Sacn, 1, &packet::sacn(1, frame, &[level, 0, 0]));
            rig.send(Protocol::Sacn, 2, &packet::sacn(1, frame - lag, &[0, level, 0]));
            rig.wait(25);
            assert_eq!(rig.shown(), [level, level, 0]);
        }
    }
}

use super::*;

fn running() -> Rig {
    let mut rig = Rig::new(THREE_UNIVERSES);
    (1..=3).for_each(|universe| rig.sacn(&desk(1, 100), universe, &[1]));
    rig.wait(25);
    rig
}

fn send(rig: &mut Rig, packets: &[(u16, u8)]) -> Vec<Vec<u8>> {
    rig.frames_of(|rig| {
        packets.iter().for_each(|&(universe, level)| rig.sacn(&desk(1, 100), universe, &[level]))
    })
}

#[test]
fn strands_start_dark_and_the_first_packet_lights_them_at_once() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    assert_eq!(rig.shown(), [0, 0, 0]);
    assert_eq!(send(&mut rig, &[(2, 9)]), [[0, 9, 0]]);
}

#[test]
fn a_strand_over_three_universes_does_not_tear() {
    assert_eq!(
        send(&mut running(), &[(1, 5), (2, 5), (3, 5), (3, 6), (1, 6), (2, 6)]),
        [[5; 3], [6; 3]]
    );
}

#[test]
fn a_universe_that_arrives_again_sends_the_frame_before_it() {
    assert_eq!(send(&mut running(), &[(1, 5), (2, 5), (1, 6)]), [[5, 5, 1]]);
}

#[test]
fn a_silent_universe_holds_a_frame_for_ten_milliseconds() {
    let mut rig = running();
    assert!(send(&mut rig, &[(1, 5), (2, 5)]).is_empty());
    assert!(rig.frames_of(|rig| rig.wait(9)).is_empty());
    assert_eq!(rig.frames_of(|rig| rig.wait(1)), [[5, 5, 1]]);
}

#[test]
fn a_lost_universe_is_no_longer_waited_for() {
    let mut rig = running();
    for _ in 0..3 {
        send(&mut rig, &[(1, 5), (2, 5)]);
        rig.wait(1000);
    }
    assert_eq!(send(&mut rig, &[(1, 7), (2, 7)]), [[7, 7, 1]]);
}

#[test]
fn frames_are_whole_from_the_second_on_however_fast_they_come() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    send(&mut rig, &[(1, 1), (2, 1), (3, 1)]);
    assert_eq!(send(&mut rig, &[(1, 2), (2, 2), (3, 2), (1, 3), (2, 3), (3, 3)]), [[2; 3], [3; 3]]);
}

#[test]
fn a_backup_console_does_not_cut_a_frame_short() {
    let mut rig = running();
    let both = |rig: &mut Rig, level| {
        for universe in 1..=3 {
            rig.sacn(&desk(1, 100), universe, &[level]);
            rig.sacn(&desk(2, 50), universe, &[200]);
        }
    };
    both(&mut rig, 4);
    rig.wait(25);
    assert_eq!(rig.frames_of(|rig| both(rig, 5)), [[5; 3]]);
}

#[test]
fn one_output_does_not_wait_for_another() {
    let mut rig = Rig::with("", &[ONE_UNIVERSE, "pixels = 1, universe = 2"]);
    send(&mut rig, &[(1, 1), (2, 1)]);
    assert_eq!(send(&mut rig, &[(2, 8)]), [[8]]);
}

#[test]
fn a_short_packet_changes_only_the_channels_that_it_carries() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&desk(1, 100), 1, &[1, 2, 3]);
    rig.sacn(&desk(1, 100), 1, &[9]);
    assert_eq!(rig.shown(), [9, 2, 3]);
    rig.wait(3000);
    rig.art(2, 1, &[7]);
    assert_eq!(rig.shown(), [7, 2, 3]);
}

/// Sends `universes` in turn, `gap` ms apart, and returns the frames up to the end of `period`.
fn spread(rig: &mut Rig, universes: &[u16], level: u8, gap: u64, period: u64) -> Vec<Vec<u8>> {
    let end = rig.now + Duration::from_millis(period);
    rig.frames_of(|rig| {
        for (place, &universe) in universes.iter().enumerate() {
            rig.wait(if place == 0 { 0 } else { gap });
            rig.sacn(&desk(1, 100), universe, &[level]);
        }
        rig.wait_until(end);
    })
}

const FOUR_UNIVERSES: &str = "pixels = 4, universe = 1, universe_size = 1";

#[test]
fn universes_that_come_five_milliseconds_apart_make_whole_frames_in_any_order() {
    for order in [[1, 2, 3, 4], [4, 3, 2, 1], [2, 4, 1, 3]] {
        let mut rig = Rig::new(FOUR_UNIVERSES);
        for level in 1..=30 {
            let lost = usize::from(level == 15);
            let frames = spread(&mut rig, &order[lost..], level, 5, 40);
            assert!([1, 15].contains(&level) || frames == [[level; 4]], "{order:?}: {frames:?}");
        }
    }
}

#[test]
fn a_slow_senders_universe_that_stops_holds_no_frame_past_its_period() {
    let mut rig = Rig::new(FOUR_UNIVERSES);
    (1..=9).for_each(|level| drop(spread(&mut rig, &[1, 2, 3, 4], level, 5, 40)));
    for level in 10..100 {
        assert_eq!(spread(&mut rig, &[1, 2, 3], level, 5, 40), [[level, level, level, 9]]);
    }
    assert_eq!(send(&mut rig, &[(1, 7), (2, 7), (3, 7)]), [[7, 7, 7, 9]]);
}

#[test]
fn at_125_frames_a_second_the_frame_after_a_lost_packet_is_whole() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    for level in 1..=30 {
        let frames = spread(&mut rig, &[1, 2, 3][usize::from(level == 9)..], level, 0, 8);
        assert!([1, 9].contains(&level) || frames.last() == Some(&vec![level; 3]), "{frames:?}");
    }
}

#[test]
fn a_burst_of_any_length_goes_out_as_one_frame() {
    let mut rig = Rig::new("pixels = 20, universe = 1, universe_size = 1");
    let universes: Vec<u16> = (1..=20).collect();
    spread(&mut rig, &universes, 1, 1, 25);
    assert_eq!(spread(&mut rig, &universes, 2, 1, 25), [[2; 20]]);
}

#[test]
fn an_idle_console_of_the_same_priority_does_not_cut_frames() {
    let mut rig = running();
    for level in 2..20 {
        let frames = rig.frames_of(|rig| {
            for universe in 1..=3 {
                rig.sacn(&desk(1, 100), universe, &[level]);
                (1..=3).for_each(|universe| rig.sacn(&desk(2, 100), universe, &[0]));
            }
            rig.wait(25);
        });
        assert_eq!(frames, [[level; 3]]);
    }
}

#[test]
fn two_consoles_that_share_an_output_do_not_tear_each_others_frames() {
    let mut rig = Rig::new(FOUR_UNIVERSES);
    for level in 1..20 {
        let frames = rig.frames_of(|rig| {
            for (cid, universe) in [(1, 1), (2, 3), (1, 2), (2, 4)] {
                rig.sacn(&desk(cid, 100), universe, &[level]);
                rig.wait(2);
            }
            rig.wait(20);
        });
        assert!(level == 1 || frames == [[level; 4]], "{frames:?}");
    }
}

#[test]
fn a_terminated_universe_is_not_waited_for() {
    let mut rig = running();
    rig.sacn(&terminated(&desk(1, 100)), 3, &[1]);
    assert_eq!(send(&mut rig, &[(1, 7), (2, 7)]), [[7, 7, 1]]);
}

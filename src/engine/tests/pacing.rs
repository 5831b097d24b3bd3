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

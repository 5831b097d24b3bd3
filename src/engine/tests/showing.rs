use super::*;
use crate::engine::{StrandState, TestTarget};
use crate::merge::ChannelWindows;
use crate::pattern::Pattern;

const BOTH: &str = "pixels = 1, universe = 1, ddp_channel = 1";

fn play(rig: &mut Rig, level: u8) {
    let mut frame = ChannelWindows::new(std::iter::once(0..1));
    frame.write(0, &[level]);
    rig.engine.play(&frame, rig.now, &mut rig.frames);
}

fn state(rig: &Rig) -> StrandState {
    rig.engine.summary(rig.now).strands[0][0]
}

#[test]
fn a_strand_follows_ddp_while_that_is_live() {
    let mut rig = Rig::new(BOTH);
    rig.ddp(0, &[1], true);
    rig.wait(2000);
    rig.sacn(&desk(1, 200), 1, &[2]);
    rig.wait(499);
    assert_eq!(rig.shown(), [1]);
    rig.wait(1);
    rig.sacn(&desk(1, 200), 1, &[2]);
    assert_eq!(rig.shown(), [2]);
}

#[test]
fn the_idle_pattern_moves_until_the_first_data() {
    let mut rig = Rig::new("chip = 'ws2811', pixels = 1, universe = 1, idle = 'rgb'");
    rig.wait(1000);
    assert_eq!((rig.shown(), state(&rig)), (&[0, 255, 0][..], StrandState::Idle));
    rig.sacn(&desk(1, 100), 1, &[1, 2, 3]);
    assert_eq!(state(&rig), StrandState::Live);
    rig.wait(5000);
    assert_eq!((rig.shown(), state(&rig)), (&[1, 2, 3][..], StrandState::Lost));
}

#[test]
fn a_test_covers_the_console_and_gives_way_by_itself() {
    let mut rig = Rig::with("", &[BOTH, BOTH]);
    let test = Some((Pattern::Solid([77; 4]), Duration::from_secs(1)));
    assert!(!rig.engine.test(&TestTarget::Strand("nothing".into()), test, rig.now));
    assert!(rig.engine.test(&TestTarget::Strand("s1".into()), test, rig.now));
    rig.sacn(&desk(1, 100), 1, &[5]);
    assert_eq!([rig.shown_on(0), rig.shown_on(1)], [[5], [77]]);
    rig.wait(1000);
    assert_eq!(rig.shown_on(1), [5]);
}

#[test]
fn a_console_takes_over_from_a_sequence_and_leaves_nothing_behind() {
    let mut rig = Rig::new(BOTH);
    play(&mut rig, 1);
    assert_eq!(rig.shown(), [1]);
    rig.sacn(&desk(1, 100), 1, &[2]);
    play(&mut rig, 3);
    assert_eq!(rig.shown(), [2]);
    rig.wait(2500);
    play(&mut rig, 4);
    assert_eq!(rig.shown(), [4]);
    rig.engine.stop_playing(rig.now);
    rig.wait(0);
    assert_eq!(rig.shown(), [0]);
}

#[test]
fn ddp_takes_only_the_channels_that_it_sends_and_leaves_no_old_look() {
    let mut rig = Rig::new("pixels = 2, universe = 1, ddp_channel = 1");
    rig.ddp(0, &[1, 1], true);
    rig.wait(2500);
    rig.sacn(&desk(1, 100), 1, &[2, 2]);
    rig.ddp(0, &[3], true);
    rig.sacn(&desk(1, 100), 1, &[4, 4]);
    assert_eq!(rig.pictures(), [[0, 0], [1, 1], [2, 2], [3, 2], [3, 4]]);
}

#[test]
fn a_held_strand_that_the_sequence_does_not_play_on_stays_held() {
    let mut rig = Rig::with("", &["pixels = 1, universe = 1", BOTH]);
    rig.sacn(&desk(1, 100), 1, &[7]);
    rig.wait(2500);
    play(&mut rig, 1);
    assert_eq!([rig.shown_on(0), rig.shown_on(1)], [[7], [1]]);
}

#[test]
fn a_test_can_light_one_output() {
    let mut rig = Rig::with("", &[BOTH, BOTH, BOTH]);
    let test = Some((Pattern::Solid([77; 4]), Duration::from_secs(1)));
    assert!(rig.engine.test(&TestTarget::Output("o2".into()), test, rig.now));
    rig.wait(0);
    assert_eq!([0, 1, 2].map(|output| rig.shown_on(output)[0]), [0, 0, 77]);
}

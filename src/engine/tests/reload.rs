use super::*;
use crate::engine::TestTarget;
use crate::pattern::Pattern;

#[test]
fn a_reload_keeps_the_sources_and_their_levels() {
    let mut rig =
        Rig::with("", &[ONE_UNIVERSE, "pixels = 2, ddp_channel = 1", "pixels = 1, universe = 9"]);
    rig.sacn(&desk(1, 200), 1, &[1, 2, 3]);
    rig.sacn(&desk(2, 100), 9, &[9]);
    rig.ddp(0, &[4, 5], true);
    rig.reload("", &["pixels = 2, ddp_channel = 2", "pixels = 2, universe = 1, channel = 2"]);
    assert_eq!(rig.frames_of(|rig| rig.wait(0)), [[5, 0], [2, 3]]);
    rig.sacn(&desk(3, 100), 1, &[255; 3]);
    assert_eq!(rig.shown_on(1), [2, 3]);
    assert_eq!(rig.engine.summary(rig.now).source_count, 3);
}

#[test]
fn a_longer_strand_gets_its_new_pixels_from_a_console_at_rest() {
    let mut rig = Rig::new("pixels = 1, universe = 1");
    rig.sacn(&desk(1, 100), 1, &[1, 2, 3]);
    rig.reload("", &[ONE_UNIVERSE]);
    assert_eq!(rig.frames_of(|rig| rig.wait(0)), [[1, 2, 3]]);
}

#[test]
fn a_reload_brings_back_no_old_look_and_no_dead_rival() {
    let black = "pixels = 2, universe = 1, on_loss = 'black'";
    for (before, shown) in [(black, [0, 0]), ("pixels = 2, universe = 1", [9, 9])] {
        for after in [before, "pixels = 3, universe = 1"] {
            let mut rig = Rig::new(before);
            rig.sacn(&desk(1, 150), 1, &[9, 9]);
            rig.art(2, 1, &[5, 5]);
            rig.wait(3000);
            rig.reload("", &[after]);
            rig.wait(0);
            assert_eq!(rig.shown()[..2], shown);
        }
    }
}

#[test]
fn a_reload_in_mid_frame_does_not_tear_it() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    (1..=3).for_each(|universe| rig.sacn(&desk(1, 100), universe, &[1]));
    let frames = rig.frames_of(|rig| {
        rig.sacn(&desk(1, 100), 1, &[2]);
        rig.reload("", &[THREE_UNIVERSES]);
        (2..=3).for_each(|universe| rig.sacn(&desk(1, 100), universe, &[2]));
    });
    assert_eq!(frames, [[2; 3]]);
}

#[test]
fn a_test_outlasts_a_reload_and_ends_on_time() {
    let mut rig = Rig::new("pixels = 1, universe = 1");
    let test = Some((Pattern::Solid([77; 4]), Duration::from_secs(1)));
    rig.engine.test(&TestTarget::Everything, test, rig.now);
    rig.wait(500);
    rig.reload("", &["pixels = 2, universe = 5", ONE_UNIVERSE]);
    rig.wait(499);
    assert_eq!([rig.shown_on(0), rig.shown_on(1)], [&[77, 77][..], &[0; 3]]);
    rig.wait(1);
    assert_eq!(rig.shown(), [0, 0]);
}

#[test]
fn a_node_with_no_strands_runs_and_can_be_given_some() {
    let now = Instant::now();
    let empty = Config::without_strands(config("", &[ONE_UNIVERSE]).web);
    let engine = Engine::new(Layout::new(&empty, now));
    let mut rig = Rig { engine, frames: Frames::default(), now, sequence: Default::default() };
    rig.sacn(&desk(1, 100), 1, &[1]);
    rig.ddp(0, &[1], true);
    assert!(rig.frames.0.is_empty() && rig.engine.summary(now).strands.is_empty());
    rig.reload("", &[ONE_UNIVERSE]);
    rig.sacn(&desk(1, 100), 1, &[2]);
    assert_eq!(rig.shown(), [2, 0, 0]);
}

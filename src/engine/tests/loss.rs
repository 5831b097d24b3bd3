use super::*;

fn rig(keys: &str) -> Rig {
    Rig::new(&format!("pixels = 1, universe = 1, ddp_channel = 1, {keys}"))
}

/// Asserts that the strand is lit until `millis` from now, and dark from then.
#[track_caller]
fn goes_dark_after(rig: &mut Rig, millis: u64) {
    rig.wait(millis - 1);
    assert_eq!(rig.shown(), [200]);
    rig.wait(1);
    assert_eq!(rig.shown(), [0]);
}

#[test]
fn by_default_the_last_frame_is_held_and_the_idle_pattern_does_not_return() {
    let mut rig = rig("idle = 'white'");
    assert_eq!(rig.shown(), [255]);
    rig.art(1, 1, &[200]);
    rig.wait(3_600_000);
    assert_eq!(rig.shown(), [200]);
    assert_eq!(rig.engine.poll_at(), None);
}

#[test]
fn black_comes_after_each_protocols_own_timeout() {
    let mut rig = rig("on_loss = 'black'");
    rig.sacn(&desk(1, 100), 1, &[200]);
    goes_dark_after(&mut rig, 2500);
    rig.art(1, 1, &[200]);
    goes_dark_after(&mut rig, 10_000);
    rig.ddp(0, &[200], true);
    goes_dark_after(&mut rig, 2500);
}

#[test]
fn loss_timeout_replaces_the_protocols() {
    for (seconds, millis) in [("0.5", 500), ("60", 60_000)] {
        let mut rig = rig(&format!("on_loss = 'black', loss_timeout = {seconds}"));
        rig.art(1, 1, &[200]);
        goes_dark_after(&mut rig, millis);
    }
}

#[test]
fn a_fade_takes_two_seconds_and_new_data_ends_it() {
    let mut rig = rig("on_loss = 'fade'");
    rig.sacn(&desk(1, 100), 1, &[200]);
    let mut steps = rig.frames_of(|rig| rig.wait(3500));
    assert_eq!(rig.shown(), [100]);
    steps.extend(rig.frames_of(|rig| rig.wait(1000)));
    assert_eq!(rig.shown(), [0]);
    assert!(steps.len() > 60 && steps.is_sorted_by(|a, b| a >= b));
    assert_eq!(rig.engine.poll_at(), None);
    rig.sacn(&desk(1, 100), 1, &[150]);
    assert_eq!(rig.shown(), [150]);
}

#[test]
fn a_terminated_stream_is_lost_at_once_unless_a_timeout_is_set() {
    for (keys, level) in [("on_loss = 'black'", 0), ("on_loss = 'black', loss_timeout = 5", 200)] {
        let mut rig = rig(keys);
        rig.sacn(&desk(1, 100), 1, &[200]);
        rig.sacn(&Sacn { options: Sacn::TERMINATED, ..desk(1, 100) }, 1, &[200]);
        assert_eq!(rig.shown(), [level]);
    }
}

#[test]
fn only_the_universe_that_stopped_goes_dark() {
    let mut rig = Rig::new(&format!("{THREE_UNIVERSES}, on_loss = 'black'"));
    rig.sacn(&desk(1, 100), 1, &[9]);
    rig.wait(2000);
    rig.sacn(&desk(1, 100), 2, &[9]);
    rig.wait(1000);
    assert_eq!(rig.shown(), [0, 9, 0]);
}

#[test]
fn a_handover_to_the_backup_never_blinks() {
    let mut rig = rig("on_loss = 'black'");
    rig.sacn(&desk(1, 200), 1, &[200]);
    let frames = rig.frames_of(|rig| {
        for _ in 0..5 {
            rig.sacn(&desk(2, 100), 1, &[10]);
            rig.wait(900);
        }
    });
    assert!(!frames.contains(&vec![0]) && rig.shown() == [10]);
}

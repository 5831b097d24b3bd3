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

#[test]
fn when_main_and_backup_stop_together_the_main_look_is_held() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    for _ in 0..10 {
        rig.sacn(&desk(1, 150), 1, &[255, 0, 0]);
        rig.wait(20);
        rig.sacn(&desk(2, 100), 1, &[0, 0, 255]);
        rig.wait(5);
    }
    rig.wait(60_000);
    assert_eq!(rig.pictures(), [[0; 3], [255, 0, 0]]);
}

#[test]
fn a_third_console_takes_over_without_a_glimpse_of_the_dead_backup() {
    let mut rig = rig("on_loss = 'black'");
    rig.sacn(&desk(1, 150), 1, &[1]);
    rig.wait(200);
    rig.sacn(&desk(2, 100), 1, &[2]);
    for _ in 0..200 {
        rig.sacn(&desk(3, 50), 1, &[3]);
        rig.wait(25);
    }
    assert_eq!(rig.pictures(), [[0], [1], [3]]);
}

#[test]
fn a_desk_that_owned_one_pixel_takes_no_others_by_stopping() {
    let mut rig = Rig::new("pixels = 2, universe = 1");
    rig.sacn(&priorities(&desk(1, 150)), 1, &[150, 0]);
    for frame in 0..200 {
        if frame <= 36 {
            rig.sacn(&desk(1, 150), 1, &[9, 0]);
        }
        rig.sacn(&desk(2, 100), 1, &[0, 7]);
        rig.wait(25);
    }
    assert_eq!(rig.pictures(), [[0, 0], [9, 0], [9, 7], [0, 7]]);
}

/// Sends the first pixels in each of the protocols, from 10.0.0.`host`.
const SENDERS: [fn(&mut Rig, u8, &[u8]); 3] = [
    |rig, host, levels| rig.sacn_from(host, &desk(host.into(), 100), 1, levels),
    |rig, host, levels| rig.art(host, 1, levels),
    |rig, host, levels| rig.send(Protocol::Ddp, host, &packet::ddp(0, levels, true)),
];

#[test]
fn a_pixel_that_went_dark_stays_dark_when_only_its_neighbour_is_sent() {
    for keys in ["on_loss = 'black'", "on_loss = 'fade'", "on_loss = 'black', loss_timeout = 0.1"] {
        for (first, second, host) in
            (0..18).map(|n| (SENDERS[n % 3], SENDERS[n / 3 % 3], 1 + n / 9))
        {
            let mut rig = Rig::new(&format!("pixels = 2, universe = 1, ddp_channel = 1, {keys}"));
            first(&mut rig, 1, &[255, 255]);
            rig.wait(if keys.contains("timeout") { 2600 } else { 12_000 });
            second(&mut rig, host as u8, &[255]);
            assert_eq!(rig.shown(), [255, 0]);
        }
    }
}

#[test]
fn a_strand_goes_dark_when_its_only_source_ends_and_a_shorter_one_goes_on() {
    for (long, short) in [(0, 0), (0, 1), (1, 0), (2, 2)].map(|(a, b)| (SENDERS[a], SENDERS[b])) {
        let strand = |n| {
            format!("pixels = 1, universe = 1, channel = {n}, ddp_channel = {n}, on_loss = 'black'")
        };
        let mut rig = Rig::with("", &[&strand(1), &strand(2)]);
        long(&mut rig, 1, &[1, 9]);
        for _ in 0..11 {
            short(&mut rig, 2, &[5]);
            rig.wait(1000);
        }
        assert_eq!([rig.shown_on(0), rig.shown_on(1)], [[5], [0]]);
    }
}

#[test]
fn a_source_that_goes_on_with_short_packets_keeps_the_rest_lit() {
    for send in SENDERS {
        let mut rig = Rig::new("pixels = 2, universe = 1, ddp_channel = 1, on_loss = 'black'");
        send(&mut rig, 1, &[1, 9]);
        for _ in 0..20 {
            rig.wait(1000);
            send(&mut rig, 1, &[5]);
        }
        assert_eq!(rig.pictures(), [[0, 0], [1, 9], [5, 9]]);
    }
}

#[test]
fn ddp_and_art_net_that_stop_together_leave_one_held_frame() {
    let mut rig = rig("on_loss = 'hold'");
    for _ in 0..10 {
        rig.ddp(0, &[1], true);
        rig.art(2, 1, &[2]);
        rig.wait(25);
    }
    rig.wait(60_000);
    assert_eq!(rig.pictures(), [[0], [1]]);
}

#[test]
fn each_channel_is_lost_by_the_protocol_of_the_source_that_gave_it() {
    let mut rig = Rig::new("pixels = 2, universe = 1, on_loss = 'black'");
    rig.sacn(&desk(1, 100), 1, &[200, 1]);
    rig.art(2, 1, &[1, 200]);
    rig.wait(2500);
    assert_eq!(rig.shown(), [0, 200]);
    rig.wait(7500);
    assert_eq!(rig.shown(), [0, 0]);
}

#[test]
fn a_backup_that_stops_with_the_main_console_does_not_put_off_the_dark() {
    let mut rig = rig("on_loss = 'black'");
    rig.sacn(&desk(1, 150), 1, &[200]);
    rig.art(2, 1, &[1]);
    goes_dark_after(&mut rig, 2500);
}

#[test]
fn a_console_that_terminates_hands_over_without_a_blink_or_else_goes_dark() {
    for backup_goes_on in [true, false] {
        let mut rig = rig("on_loss = 'black'");
        rig.sacn(&desk(1, 150), 1, &[200]);
        rig.sacn(&desk(2, 100), 1, &[10]);
        rig.sacn(&terminated(&desk(1, 150)), 1, &[200]);
        rig.wait(1000);
        if backup_goes_on {
            rig.sacn(&desk(2, 100), 1, &[10]);
        }
        rig.wait(250);
        assert_eq!(rig.pictures(), [[0], [200], [if backup_goes_on { 10 } else { 0 }]]);
    }
}

#[test]
fn loss_is_still_on_time_at_the_end_of_a_long_season() {
    let mut rig = rig("on_loss = 'black'");
    for days in [0, 20, 20, 60] {
        rig.wait(days * 86_400_000);
        assert_eq!(rig.shown(), [0]);
        rig.art(1, 1, &[200]);
        goes_dark_after(&mut rig, 10_000);
    }
}

//! A remote and its master.

use std::net::{IpAddr, Ipv4Addr};

use kit::Random;

use super::*;
use crate::show::leader::Leader;
use crate::show::steering::Steering;

const MASTER: IpAddr = IpAddr::V4(Ipv4Addr::new(10, 0, 0, 1));
const STEP_SECONDS: f64 = 0.025;

/// A cue, and the second at which it arrives.
type Arrival = (f64, Cue);

fn cue(action: Action, file: &str, seconds: f64) -> Cue {
    Cue::Sequence(FileCue {
        action,
        file: file.into(),
        frame: (seconds / STEP_SECONDS) as u32,
        seconds,
    })
}

/// All that FPP sends for a song that it starts at `start`.
fn song(file: &str, start: f64, frames: u32, speed: f64) -> Vec<Arrival> {
    let at = |frame| start + f64::from(frame) * STEP_SECONDS / speed;
    let reported = (0..frames).filter(|frame| frame % if *frame <= 32 { 4 } else { 10 } == 0);
    let syncs =
        reported.map(|frame| (at(frame), cue(Action::Sync, file, f64::from(frame) * STEP_SECONDS)));
    let opening =
        [(start - 0.003, cue(Action::Open, file, 0.0)), (start, cue(Action::Start, file, 0.0))];
    opening.into_iter().chain(syncs).chain([(at(frames), cue(Action::Stop, file, 0.0))]).collect()
}

/// Loses a fifth of the cues, doubles a fifth, and delays each by up to 30 ms.
fn over_bad_network(cues: Vec<Arrival>, random: &mut Random) -> Vec<Arrival> {
    let mut arrivals = Vec::new();
    for (sent, cue) in cues {
        for _ in 0..[0, 1, 1, 1, 2][random.below(5)] {
            arrivals.push((sent + random.below(30_000) as f64 / 1e6, cue.clone()));
        }
    }
    arrivals
}

fn remote(frames: u16) -> Stage {
    let mut stage = Stage::new();
    stage.write_numbered("sequences/a.fseq", frames);
    stage.write_numbered("sequences/b.fseq", frames);
    stage.configure("[player]\nmultisync = 'remote'", 1);
    stage
}

/// Runs a remote as its thread would, and returns each change of its lights. `None` is dark.
fn follow(stage: &mut Stage, mut cues: Vec<Arrival>, until: f64) -> Vec<(f64, Option<u16>)> {
    cues.sort_by(|a, b| b.0.total_cmp(&a.0));
    let (zero, mut lights) = (stage.zero, Vec::<(f64, Option<u16>)>::new());
    let at = |seconds: f64| zero + Duration::from_secs_f64(seconds.max(0.0));
    while stage.now < at(until) {
        let (next, shown) = stage.poll();
        let goes_dark = next.is_none() && lights.last().is_some_and(|(_, frame)| frame.is_some());
        if shown.is_some() || goes_dark {
            lights.push(((stage.now - zero).as_secs_f64(), shown));
        }
        let wake = next.unwrap_or(stage.now + Duration::from_millis(100));
        let arrival = cues.pop_if(|(arrives, _)| at(*arrives) <= wake);
        let now = arrival.as_ref().map_or(wake, |(arrives, _)| at(*arrives).max(stage.now));
        stage.now = now;
        arrival.into_iter().for_each(|(_, cue)| stage.director().hear(&cue, MASTER, now));
    }
    lights
}

fn frames(lights: &[(f64, Option<u16>)]) -> Vec<u16> {
    let lit = |(at, frame): &(f64, Option<u16>)| frame.unwrap_or_else(|| panic!("dark at {at} s"));
    lights.iter().map(lit).collect()
}

fn seeded(seed: u64) -> Random {
    Random(seed.wrapping_mul(0x9E37_79B9_7F4A_7C15))
}

#[test]
fn a_remote_that_joins_is_within_a_frame_after_two_seconds_and_shows_every_frame_in_order() {
    for seed in 1..=60 {
        let (mut random, speed) = (seeded(seed), [1.02, 0.98][seed as usize % 2]);
        let start = -2.0 - random.below(3000) as f64 / 1000.0;
        let mut cues = song("a.fseq", start, 1000, speed);
        cues.retain(|(sent, _)| *sent >= 0.0);
        let lights = follow(&mut remote(1000), over_bad_network(cues, &mut random), 15.0);
        assert!(frames(&lights).windows(2).all(|pair| pair[1] == pair[0] + 1), "seed {seed}");
        for &(at, frame) in lights.iter().filter(|(at, _)| *at > lights[0].0 + 2.0) {
            let late = (at - start) * speed - f64::from(frame.unwrap()) * STEP_SECONDS;
            assert!(late.abs() < STEP_SECONDS, "seed {seed}: {late:.4} s late at {at:.2} s");
        }
    }
}

#[test]
fn songs_join_with_no_blink_and_no_step_back_whatever_is_lost_or_reordered() {
    for seed in 1..=60 {
        let names = ["a.fseq", "a.fseq", "b.fseq", "a.fseq"].into_iter().zip(0..);
        let gap = [0.0, 0.055][seed as usize % 2];
        let cues =
            names.flat_map(|(name, n)| song(name, 0.1 + f64::from(n) * (5.0 + gap), 200, 1.0));
        let cues = over_bad_network(cues.collect(), &mut seeded(seed));
        let shown = frames(&follow(&mut remote(200), cues, 20.0));
        let runs: Vec<_> =
            shown.chunk_by(|a, b| a < b).map(|run| (run[0], run[run.len() - 1])).collect();
        assert!(
            runs.len() == 4 && runs.iter().all(|&(first, last)| first < 30 && last > 180),
            "seed {seed}: {runs:?}"
        );
    }
}

#[test]
fn a_remote_plays_to_the_end_when_packets_stop_and_then_goes_dark() {
    let mut cues = song("a.fseq", 0.0, 400, 1.0);
    cues.retain(|(sent, _)| *sent < 2.0);
    let lights = follow(&mut remote(400), cues, 12.0);
    let ((dark_at, dark), lit) = lights.split_last().unwrap();
    assert_eq!(frames(lit), Vec::from_iter(0..400));
    assert!(dark.is_none() && (10.0..11.0).contains(dark_at));
}

#[test]
fn a_stop_holds_the_last_frame_for_a_moment_and_a_blank_is_dark_at_once() {
    for (last_cue, dark_at) in [(cue(Action::Stop, "a.fseq", 0.0), 1.8), (Cue::Blank, 1.0)] {
        let cues = vec![(0.0, cue(Action::Start, "a.fseq", 0.0)), (1.0, last_cue)];
        let lights = follow(&mut remote(400), cues, 3.0);
        assert_eq!(lights[lights.len() - 2..], [(0.975, Some(39)), (dark_at, None)]);
    }
}

#[test]
fn a_master_that_was_held_up_is_waited_for_without_stepping_back() {
    for hold_up in [0.1, 0.3, 1.2] {
        let mut cues = song("a.fseq", 0.0, 800, 1.0);
        cues.iter_mut().filter(|(sent, _)| *sent > 5.0).for_each(|(sent, _)| *sent += hold_up);
        let lights = follow(&mut remote(800), cues, 12.0);
        assert!(frames(&lights).windows(2).all(|pair| pair[1] == pair[0] + 1));
        for &(at, frame) in lights.iter().filter(|(at, _)| *at > 9.0) {
            let late = at - hold_up - f64::from(frame.unwrap()) * STEP_SECONDS;
            assert!(late.abs() < STEP_SECONDS, "{late:.4} s late at {at:.2} s after {hold_up} s");
        }
    }
}

#[test]
fn one_wild_report_moves_nothing_and_two_that_agree_are_a_seek() {
    let zero = Instant::now();
    let at = |seconds| zero + Duration::from_secs_f64(seconds);
    let mut steering = Steering::joining(10.0, zero);
    for (time, position, expected, begins_again) in [
        (0.25, 90.0, 10.25, false),
        (0.26, 90.0, 10.26, false),
        (0.5, 10.5, 10.5, false),
        (0.75, 60.0, 10.75, false),
        (1.0, 60.25, 60.25, false),
        (1.25, 20.0, 60.5, false),
        (1.5, 20.25, 20.25, true),
    ] {
        assert_eq!(steering.report(position, at(time)), begins_again);
        assert!((steering.playhead(at(time)).seconds - expected).abs() < 0.01, "at {time}");
    }
}

#[test]
fn a_second_master_is_ignored_and_named() {
    let mut stage = remote(400);
    follow(&mut stage, song("a.fseq", 0.0, 400, 1.0), 2.01);
    let (rival, now) = (IpAddr::from([10, 0, 0, 2]), stage.now);
    for cue in [cue(Action::Sync, "b.fseq", 7.0), Cue::Blank] {
        stage.director().hear(&cue, rival, now);
    }
    assert_eq!(stage.play(2), [81, 82]);
    assert!(stage.warnings()[0].starts_with("10.0.0.1 and 10.0.0.2 both"));
}

#[test]
fn a_console_comes_first_and_the_remote_rejoins_where_the_master_is() {
    let mut stage = remote(400);
    follow(&mut stage, vec![(0.0, cue(Action::Start, "a.fseq", 0.0))], 1.0);
    stage.console_is_live = true;
    assert_eq!(stage.silence(), Some(Silence::Console));
    (stage.console_is_live, stage.now) = (false, stage.zero + Duration::from_millis(5010));
    assert_eq!(stage.play(1), [200]);
}

#[test]
fn a_remotes_own_show_fills_the_time_when_the_master_is_silent() {
    let mut stage = remote(40);
    stage.write("glow.fseq", [255]);
    stage.configure("[player]\nmultisync = 'remote'\n[show]\nsequences = 'glow.fseq'", 1);
    let mut shown = frames(&follow(&mut stage, song("a.fseq", 1.01, 40, 1.0), 4.0));
    shown.dedup();
    assert_eq!(shown, [0xFFFF].into_iter().chain(0..40).chain([0xFFFF]).collect::<Vec<_>>());
}

#[test]
fn a_master_sends_what_fpp_would() {
    let mut stage = Stage::new();
    stage.write_numbered("sequences/a.fseq", 60);
    stage.configure("[show]", 1);
    let (mut leader, mut sent) = (Leader::default(), Vec::new());
    let mut record = |cue| {
        sent.push(match cue {
            Cue::Sequence(cue) => format!("{:?} {}", cue.action, cue.frame),
            Cue::Song(cue) => format!("{:?} {}", cue.action, cue.file),
            Cue::Blank => "Blank".into(),
        });
    };
    for _ in 0..61 {
        stage.play(1);
        let Report::Playing(_, progress) = &stage.report else { panic!("it stopped") };
        leader.lead(Some(progress), &mut record);
    }
    leader.lead(None, &mut record);
    sent.retain(|cue| cue != "Sync song.mp3");
    let opening = "Open song.mp3, Open 0, Start 0, Start song.mp3, Sync 0";
    let syncs =
        [4, 8, 12, 16, 20, 24, 28, 32, 42, 52].map(|frame| format!("Sync {frame}")).join(", ");
    let last = ["Stop song.mp3, Stop 0, Blank"; 3].join(", ");
    assert_eq!(
        sent.join(", "),
        format!("{opening}, {syncs}, Stop song.mp3, Stop 0, {opening}, {last}")
    );
}

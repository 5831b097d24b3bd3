//! Playlists, consoles and requests.

use jiff::civil::time;

use super::*;
use crate::library::Name;

#[test]
fn waking_late_adds_up_to_no_drift_over_many_rounds() {
    let mut stage = Stage::new();
    stage.write("a.fseq", 1..=3);
    stage.write("b.fseq", 4..=5);
    stage.configure("[show]\nsequences = ['a.fseq', 'b.fseq']", 1);
    let lateness = Duration::from_millis(7);
    assert_eq!(stage.play_late(500, lateness), [1, 2, 3, 4, 5].map(|l| l * 257).repeat(100));
    assert_eq!(stage.now - stage.zero, STEP * 499 + lateness);
}

#[test]
fn a_late_player_skips_to_the_frame_that_is_due() {
    let mut stage = Stage::with_one_song("");
    assert_eq!(stage.play(2), [1, 2]);
    stage.now += STEP * 40;
    assert_eq!(stage.play(2), [42, 43]);
    assert_eq!(stage.now - stage.zero, STEP * 42);
    stage.now += STEP * 10;
    stage.play(150);
    assert!(stage.warnings()[0].starts_with("the node skipped frames of"));
    stage.play(200);
    assert!(stage.warnings().is_empty());
}

#[test]
fn after_a_long_stall_the_next_sequence_plays_from_its_start() {
    let mut stage = Stage::with_one_song("");
    stage.play(2);
    stage.now += Duration::from_secs(3601);
    assert_eq!(stage.play(2), [1, 2]);
}

#[test]
fn the_show_waits_for_a_console_and_resumes_where_it_was() {
    let mut stage = Stage::with_one_song("");
    stage.play(5);
    stage.console_is_live = true;
    assert_eq!(stage.silence(), Some(Silence::Console));
    stage.now += Duration::from_secs(60);
    stage.console_is_live = false;
    assert_eq!(stage.play(2), [6, 7]);
}

#[test]
fn the_show_keeps_its_hours_even_across_midnight() {
    for (keys, on, off) in [
        (
            "start = '17:00'\nend = '23:00'",
            &[(17, 0), (22, 59)][..],
            &[(16, 59), (23, 0), (0, 0)][..],
        ),
        (
            "start = '10:30 PM'\nend = '1 am'",
            &[(22, 30), (0, 0), (0, 59)],
            &[(22, 29), (1, 0), (12, 0)],
        ),
        ("start = '17:00'", &[(17, 0), (23, 59)], &[(0, 0), (16, 59)]),
        ("end = '6:00'", &[(0, 0), (5, 59)], &[(6, 0), (23, 59)]),
        ("start = '00:00'\nend = '24:00'", &[(0, 0), (23, 59)], &[]),
        ("", &[(0, 0), (12, 0), (23, 59)], &[]),
    ] {
        let mut stage = Stage::with_one_song(keys);
        for &(hour, minute) in on.iter().chain(off) {
            stage.set_clock(time(hour, minute, 0, 0));
            let is_off = stage.silence() == Some(Silence::OutsideHours);
            assert_eq!(is_off, off.contains(&(hour, minute)), "{keys} at {hour}:{minute}");
        }
    }
}

#[test]
fn a_jump_of_the_wall_clock_moves_no_frame_and_each_evening_begins_at_the_top() {
    let mut stage = Stage::with_one_song("start = '17:00'\nend = '23:00'");
    stage.play(5);
    stage.set_clock(time(22, 0, 0, 0));
    assert_eq!(stage.play(1), [6]);
    stage.set_clock(time(9, 0, 0, 0));
    assert_eq!(stage.silence(), Some(Silence::OutsideHours));
    stage.set_clock(time(18, 0, 0, 0));
    assert_eq!(stage.play(2), [1, 2]);
}

#[test]
fn a_missing_or_broken_sequence_is_reported_once_and_the_rest_goes_on() {
    let mut stage = Stage::new();
    stage.write("good.fseq", [9]);
    stage.write("torn.fseq", 1..=9);
    let mut torn = fs::read(stage.path("torn.fseq")).unwrap();
    let first_block = usize::from(torn[4]);
    let second_block = first_block + usize::from(torn[36]);
    torn[second_block] = 0;
    fs::write(stage.path("torn.fseq"), torn).unwrap();
    stage.configure("[show]\nsequences = ['gone.fseq', 'torn.fseq', 'good.fseq']", 1);

    assert_eq!(stage.play(12), [1, 2, 9].repeat(4));
    let [gone, torn] = &stage.warnings()[..] else { panic!("{:?}", stage.warnings()) };
    assert!(gone.contains("gone.fseq: No such file") && torn.contains("torn.fseq: it is damaged"));

    stage.write("gone.fseq", [7]);
    assert_eq!(stage.play(4), [7, 1, 2, 9]);
}

#[test]
fn a_show_with_nothing_to_play_starts_when_its_files_appear() {
    let mut stage = Stage::new();
    stage.configure("[show]\nsequences = 'stick'", 1);
    for _ in 0..5 {
        assert_eq!(stage.silence(), Some(Silence::NothingToPlay));
        stage.now += Duration::from_secs(10);
    }
    assert_eq!(stage.warnings().len(), 1);

    fs::create_dir(stage.path("stick")).unwrap();
    for (name, level) in [("b.fseq", 2), ("A.FSEQ", 1), ("._b.fseq", 8), ("b.xsq", 9)] {
        stage.write(&format!("stick/{name}"), [level]);
    }
    assert_eq!(stage.play(4), [1, 2, 1, 2]);
}

#[test]
fn a_reload_keeps_the_place_unless_the_playlist_changed() {
    let mut stage = Stage::with_one_song("");
    stage.play(5);
    stage.configure("[show]\nsequences = ['a.fseq']\nstart = '17:00'", 4);
    assert_eq!(stage.play(2), [!6, !7]);
    stage.write("b.fseq", [50, 51]);
    stage.configure("[show]\nsequences = ['b.fseq']", 1);
    assert_eq!(stage.play(2), [50, 51]);
}

#[test]
fn a_strand_beyond_a_sequence_is_dark_and_named_once() {
    let mut stage = Stage::new();
    stage.write("wide.fseq", [1]);
    fs::write(stage.path("narrow.fseq"), Fseq::new(Format::V1).bytes(&[vec![5; 3]])).unwrap();
    stage.configure("[show]\nsequences = ['wide.fseq', 'narrow.fseq']", 4);
    assert_eq!(stage.play(6), [!1, 0].repeat(3));
    let [warning] = &stage.warnings()[..] else { panic!("{:?}", stage.warnings()) };
    assert!(warning.contains("narrow.fseq holds channels 1 to 3") && warning.contains("`s`"));
}

#[test]
fn a_mistake_in_the_show_is_refused_with_its_cause() {
    for (show, cause) in [
        ("sequences = []", "empty"),
        ("sequences = 'a'\nstart = '25:00'", "not a time of day"),
        ("sequences = 'a'\nstart = '17'", "not a time of day"),
        ("sequences = 'a'\nstart = '17:00'\nend = '5 pm'", "ends at the time that it starts"),
        ("start = 'sunset'", "must know where it is"),
        ("start = 'sunset15'", "not a time of day"),
        ("start = 'sunset+600'", "not a time of day"),
        ("days = []", "`days` is empty"),
        ("days = ['fry']", "unknown days `fry`"),
        ("from = '25-11'", "not a date"),
        ("from = '02-30'", "not a date"),
        ("from = '2026-11-25'\nuntil = '01-06'", "only one of the dates has a year"),
        ("from = '2026-11-25'\nuntil = '2026-01-06'", "before its first"),
        ("sequences = 'a'\nstop = '17:00'", "unknown key `stop`"),
    ] {
        let error = Config::parse(&config(&format!("[show]\n{show}"), 1), "test").unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

#[test]
fn a_song_that_may_finish_plays_to_its_last_frame_and_no_other_begins() {
    let mut stage = Stage::with_one_song("end = '22:00'\nfinish_song = true");
    stage.play(195);
    stage.set_clock(time(22, 0, 0, 0));
    assert_eq!(stage.play(5), [196, 197, 198, 199, 200]);
    assert_eq!(stage.poll(), (Some(stage.now + STEP), None));
    stage.now += STEP;
    assert_eq!(stage.silence(), Some(Silence::OutsideHours));
}

#[test]
fn one_show_gives_way_to_the_next_at_once_or_after_its_song() {
    for (finishes, expected) in [(false, [7, 7, 7]), (true, [2, 3, 7])] {
        let mut stage = Stage::new();
        stage.write("songs.fseq", 1..=3);
        stage.write("quiet.fseq", [7]);
        let songs = format!("sequences = 'songs.fseq'\nend = '22:00'\nfinish_song = {finishes}");
        stage.configure(&format!("[[show]]\n{songs}\n[[show]]\nsequences = 'quiet.fseq'"), 1);
        stage.play(1);
        stage.set_clock(time(22, 0, 0, 0));
        assert_eq!(stage.play(3), expected);
    }
}

#[test]
fn a_show_of_all_day_plays_on_through_midnight() {
    let mut stage = Stage::with_one_song("");
    stage.play(5);
    stage.time = "2026-12-05T00:00Z".parse().unwrap();
    assert_eq!(stage.play(1), [6]);
}

#[test]
fn names_are_looked_up_in_the_library_and_no_names_mean_all_of_it() {
    let mut stage = Stage::new();
    for (name, level) in [("a.fseq", 1), ("b.fseq", 2), ("c.fseq", 3)] {
        stage.write(&format!("sequences/{name}"), [level]);
    }
    let playlist = r#"[{"sequence": "c.fseq"}, {"sequence": "a.fseq"}]"#;
    fs::write(stage.path("sequences/Main.playlist"), playlist).unwrap();
    stage.configure("[show]\nsequences = ['b.fseq', 'Main', 'Main.playlist']", 1);
    assert_eq!(stage.play(6), [2, 3, 1, 3, 1, 2]);
    stage.configure("[show]", 1);
    assert_eq!(stage.play(4), [1, 2, 3, 1]);

    // A file beside the configuration meant that file before there was a library.
    stage.write("a.fseq", [9]);
    stage.configure("[show]\nsequences = ['a.fseq']", 1);
    assert_eq!(stage.play(1), [9]);
}

#[test]
fn a_file_that_is_asked_for_plays_once_and_the_show_goes_on() {
    let mut stage = Stage::with_one_song("");
    stage.write("sequences/b.fseq", [50, 51]);
    stage.play(2);
    stage.director().obey(Request::Play { file: Name::new("b.fseq").unwrap(), repeats: false });
    assert_eq!(stage.play(4), [50, 51, 3, 4]);
    stage.director().obey(Request::Skip);
    assert_eq!(stage.play(1), [1]);
}

#[test]
fn a_stop_lasts_until_it_is_ended_or_the_next_start() {
    let mut stage = Stage::with_one_song("start = '17:00'\nend = '23:00'");
    stage.play(2);
    stage.director().obey(Request::Stop);
    stage.configure("[show]\nsequences = ['a.fseq']\nstart = '17:00'\nend = '22:00'", 1);
    assert_eq!(stage.silence(), Some(Silence::Stopped));
    stage.director().obey(Request::Resume);
    assert_eq!(stage.play(1), [1]);
    stage.director().obey(Request::Stop);
    stage.time = "2026-12-05T17:00Z".parse().unwrap();
    assert_eq!(stage.play(1), [1]);
}

use std::fs;
use std::path::PathBuf;

use jiff::civil::{Time, time};
use tempfile::TempDir;

use super::*;
use crate::fseq::file::{Format, Fseq};

const STEP: Duration = Duration::from_millis(25);
const EVENING: Time = time(18, 0, 0, 0);

/// A show on one pixel, in made-up time. A frame is known by its first channel.
struct Stage {
    folder: TempDir,
    schedule: Option<Schedule>,
    zero: Instant,
    now: Instant,
    time_of_day: Time,
    console_is_live: bool,
    warnings: Vec<String>,
}

impl Stage {
    fn new() -> Self {
        let (folder, zero) = (TempDir::new().unwrap(), Instant::now());
        let (schedule, warnings) = (None, Vec::new());
        Self {
            folder,
            schedule,
            zero,
            now: zero,
            time_of_day: EVENING,
            console_is_live: false,
            warnings,
        }
    }

    fn with_one_song(keys: &str) -> Self {
        let mut stage = Self::new();
        stage.write("a.fseq", 1..=200);
        stage.configure(&format!("sequences = ['a.fseq']\n{keys}"), 1);
        stage
    }

    fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    /// Channels 1 to 3 have the level, and 4 to 6 have its complement.
    fn write(&self, name: &str, levels: impl IntoIterator<Item = u8>) {
        let frames: Vec<_> = levels.into_iter().map(|l| vec![l, l, l, !l, !l, !l]).collect();
        fs::write(self.path(name), Fseq::new(Format::Zlib).bytes(&frames)).unwrap();
    }

    fn configure(&mut self, show: &str, ddp_channel: u32) {
        let file = ConfigFile::from_bytes(
            config(show, ddp_channel).as_bytes(),
            Some(&self.path("c.toml")),
        );
        self.schedule = Schedule::new(&file.unwrap(), self.schedule.take());
    }

    fn poll(&mut self) -> (Mode, Option<u8>) {
        let (schedule, mut level) = (self.schedule.as_mut().unwrap(), None);
        let show = |frame: &crate::merge::ChannelWindows| level = Some(frame.window(0)[0]);
        let mode = schedule.poll(self.now, self.time_of_day, self.console_is_live, show);
        self.warnings.extend(schedule.take_events().filter_map(|event| match event {
            Event::Warning(what) | Event::Failure(what) => Some(what),
            _ => None,
        }));
        (mode, level)
    }

    /// The next frames, with the thread waking this late each time.
    fn play_late(&mut self, frames: usize, lateness: Duration) -> Vec<u8> {
        let mut levels = Vec::new();
        for _ in 0..10 * frames {
            let (Mode::Playing(next), level) = self.poll() else { panic!("the show stopped") };
            levels.extend(level);
            if levels.len() == frames {
                return levels;
            }
            if next > self.now {
                self.now = next + lateness;
            }
        }
        panic!("the show is stuck");
    }

    fn play(&mut self, frames: usize) -> Vec<u8> {
        self.play_late(frames, Duration::ZERO)
    }
}

fn config(show: &str, ddp_channel: u32) -> String {
    format!(
        "output = [{{ name = 'o', type = 'virtual' }}]\n\
         strand = [{{ name = 's', output = 'o', chip = 'ws2811', pixels = 1, ddp_channel = {ddp_channel} }}]\n\
         [show]\n{show}"
    )
}

#[test]
fn waking_late_adds_up_to_no_drift_over_many_rounds() {
    let mut stage = Stage::new();
    stage.write("a.fseq", 1..=3);
    stage.write("b.fseq", 4..=5);
    stage.configure("sequences = ['a.fseq', 'b.fseq']", 1);
    let lateness = Duration::from_millis(7);
    assert_eq!(stage.play_late(500, lateness), [1, 2, 3, 4, 5].repeat(100));
    assert_eq!(stage.now - stage.zero, STEP * 499 + lateness);
}

#[test]
fn a_late_player_skips_to_the_frame_that_is_due() {
    let mut stage = Stage::with_one_song("");
    assert_eq!(stage.play(2), [1, 2]);
    stage.now += STEP * 40;
    assert_eq!(stage.play(2), [42, 43]);
    assert_eq!(stage.now - stage.zero, STEP * 42);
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
    assert_eq!(stage.poll(), (Mode::GivingWay, None));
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
            stage.time_of_day = time(hour, minute, 0, 0);
            let is_off = stage.poll().0 == Mode::OutsideHours;
            assert_eq!(is_off, off.contains(&(hour, minute)), "{keys} at {hour}:{minute}");
        }
    }
}

#[test]
fn a_jump_of_the_wall_clock_moves_no_frame_and_each_evening_begins_at_the_top() {
    let mut stage = Stage::with_one_song("start = '17:00'\nend = '23:00'");
    stage.play(5);
    stage.time_of_day = time(22, 0, 0, 0);
    assert_eq!(stage.play(1), [6]);
    stage.time_of_day = time(9, 0, 0, 0);
    assert_eq!(stage.poll(), (Mode::OutsideHours, None));
    stage.time_of_day = EVENING;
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
    stage.configure("sequences = ['gone.fseq', 'torn.fseq', 'good.fseq']", 1);

    assert_eq!(stage.play(12), [1, 2, 9].repeat(4));
    let [gone, torn] = &stage.warnings[..] else { panic!("{:?}", stage.warnings) };
    assert!(gone.contains("gone.fseq: No such file") && torn.contains("torn.fseq: it is damaged"));

    stage.write("gone.fseq", [7]);
    assert_eq!(stage.play(4), [7, 1, 2, 9]);
}

#[test]
fn a_show_with_nothing_to_play_starts_when_its_files_appear() {
    let mut stage = Stage::new();
    stage.configure("sequences = 'stick'", 1);
    for _ in 0..5 {
        assert_eq!(stage.poll(), (Mode::NothingToPlay, None));
        stage.now += Duration::from_secs(10);
    }
    assert_eq!(stage.warnings.len(), 1);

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
    stage.configure("sequences = ['a.fseq']\nstart = '17:00'", 4);
    assert_eq!(stage.play(2), [!6, !7]);
    stage.write("b.fseq", [50, 51]);
    stage.configure("sequences = ['b.fseq']", 1);
    assert_eq!(stage.play(2), [50, 51]);
}

#[test]
fn a_strand_beyond_a_sequence_is_dark_and_named_once() {
    let mut stage = Stage::new();
    stage.write("wide.fseq", [1]);
    fs::write(stage.path("narrow.fseq"), Fseq::new(Format::V1).bytes(&[vec![5; 3]])).unwrap();
    stage.configure("sequences = ['wide.fseq', 'narrow.fseq']", 4);
    assert_eq!(stage.play(6), [!1, 0].repeat(3));
    let [warning] = &stage.warnings[..] else { panic!("{:?}", stage.warnings) };
    assert!(warning.contains("narrow.fseq holds channels 1 to 3") && warning.contains("`s`"));
}

#[test]
fn a_mistake_in_the_show_is_refused_with_its_cause() {
    for (show, cause) in [
        ("start = '17:00'", "no `sequences`"),
        ("sequences = []", "empty"),
        ("sequences = 'a'\nstart = '25:00'", "not a time of day"),
        ("sequences = 'a'\nstart = '17'", "not a time of day"),
        ("sequences = 'a'\nstart = '17:00'\nend = '5 pm'", "ends at the time that it starts"),
        ("sequences = 'a'\nstop = '17:00'", "unknown key `stop`"),
    ] {
        let error = Config::parse(&config(show, 1), "test").unwrap_err();
        assert!(error.cause.contains(cause), "{error}");
    }
}

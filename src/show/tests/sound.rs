//! Lights that follow a song.

use super::*;

fn stage_with_song(frames: u16, player_keys: &str) -> Stage {
    let mut stage = Stage::new();
    stage.write_numbered("sequences/a.fseq", frames);
    fs::write(stage.path("sequences/song.mp3"), "").unwrap();
    stage.configure(&format!("[show]\n[player]\n{player_keys}"), 1);
    stage
}

/// Plays these frames, and returns the furthest that the sound was from any as it was shown.
fn worst_error(stage: &mut Stage, frames: std::ops::Range<u16>, offset: f64) -> Duration {
    let errors = frames.map(|frame| {
        assert_eq!(stage.play_late(1, Duration::ZERO), [frame]);
        let now = stage.now;
        let Heard::At(sound) = stage.director().sound.heard(now) else { panic!("no sound") };
        Duration::from_secs_f64((sound - offset - f64::from(frame) * STEP.as_secs_f64()).abs())
    });
    errors.max().unwrap()
}

#[test]
fn lights_keep_to_a_card_that_is_off_for_four_minutes_and_through_an_underrun() {
    for speed_error in [-0.005, 0.005] {
        let mut stage = stage_with_song(9600, "");
        let (start_up, underrun) = (Duration::from_millis(300), Some((100.01, 0.7)));
        stage.director().sound = Card { speed_error, start_up, underrun, ..Card::default() };
        assert!(worst_error(&mut stage, 0..9600, 0.0) < STEP / 10);
    }
}

#[test]
fn an_offset_either_way_loses_neither_the_first_frame_nor_the_first_note() {
    for milliseconds in [-200, 200] {
        let mut stage = stage_with_song(100, &format!("offset_ms = {milliseconds}"));
        assert!(worst_error(&mut stage, 0..100, f64::from(milliseconds) / 1000.0) < STEP / 10);
        assert!(stage.director().sound.playing.as_ref().unwrap().1 <= 0.0);
    }
}

#[test]
fn a_console_silences_the_song_and_it_resumes_with_the_lights() {
    let mut stage = stage_with_song(100, "");
    stage.play(40);
    stage.console_is_live = true;
    assert_eq!(stage.silence(), Some(Silence::Console));
    assert!(stage.director().sound.playing.is_none());
    (stage.console_is_live, stage.now) = (false, stage.now + Duration::from_secs(60));
    assert!(worst_error(&mut stage, 40..100, 0.0) < STEP / 10);
}

#[test]
fn the_lights_go_on_in_time_when_the_card_fails_and_the_finding_ends_when_it_plays() {
    let mut stage = stage_with_song(20, "");
    stage.play(10);
    stage.director().sound.fault = Some(Fault::Card("unplugged".into()));
    assert_eq!(stage.play(2), [10, 11]);
    assert!((stage.now - stage.zero).abs_diff(STEP * 11) < STEP / 10);
    assert_eq!(
        (stage.warnings(), stage.report.sound_trouble()),
        (vec!["unplugged"], Some("unplugged"))
    );
    stage.director().sound.fault = None;
    stage.play(10);
    assert_eq!((stage.warnings().len(), stage.report.sound_trouble()), (0, None));
}

#[test]
fn a_playlist_chooses_its_own_song_and_no_audio_asks_for_none() {
    let mut stage = stage_with_song(20, "");
    fs::write(stage.path("sequences/other.ogg"), "").unwrap();
    let playlist = r#"[{"sequence": "a.fseq", "audio": "other.ogg"}]"#;
    fs::write(stage.path("sequences/p.playlist"), playlist).unwrap();
    stage.configure("[show]\nsequences = 'p'", 1);
    stage.play(1);
    assert!(stage.director().sound.playing.as_ref().unwrap().0.ends_with("other.ogg"));
    stage.configure("[show]\nsequences = 'p'\n[player]\naudio = false", 1);
    assert_eq!(stage.play(30).len(), 30);
    assert!(stage.director().sound.playing.is_none() && stage.report.sound_trouble().is_none());
}

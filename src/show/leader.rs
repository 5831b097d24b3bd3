//! The cues that a master sends for what it plays, at the pace that FPP's remotes expect.

use std::sync::Arc;

use super::cue::{Action, Cue, FileCue};
use super::track::{Progress, Title};

/// Reports come more often for this many frames, while the remotes settle.
const OPENING_FRAMES: u32 = 32;
const FRAMES_A_REPORT_AT_FIRST: u32 = 4;
const FRAMES_A_REPORT: u32 = 10;
const SECONDS_A_SONG_REPORT: f64 = 0.5;
/// A remote that missed the last stop would play on to the end of the song.
const LAST_CUE_COPIES: usize = 3;

#[derive(Default)]
pub struct Leader(Option<Led>);

struct Led {
    title: Arc<Title>,
    first_frame: u32,
    report_frame: u32,
    report_song_at: f64,
}

impl Leader {
    /// Call it as each frame is shown, and with `None` when nothing is.
    pub fn lead(&mut self, shown: Option<&Progress>, mut send: impl FnMut(Cue)) {
        let is_over =
            |led: &mut Led| shown.is_none_or(|shown| !Arc::ptr_eq(&shown.title, &led.title));
        if let Some(led) = self.0.take_if(is_over) {
            for _ in 0..if shown.is_none() { LAST_CUE_COPIES } else { 1 } {
                song(&led.title, Action::Stop, 0.0).into_iter().for_each(&mut send);
                send(sequence(&led.title, Action::Stop, 0, 0.0));
                shown.is_none().then(|| send(Cue::Blank));
            }
        }
        let Some(&Progress { ref title, frame: Some(frame), seconds, .. }) = shown else { return };
        let led = self.0.get_or_insert_with(|| {
            song(title, Action::Open, 0.0).into_iter().for_each(&mut send);
            send(sequence(title, Action::Open, 0, 0.0));
            // In mid-song, a start would flash the first frames. A report alone makes a remote join.
            if frame < FRAMES_A_REPORT_AT_FIRST {
                send(sequence(title, Action::Start, 0, 0.0));
                song(title, Action::Start, 0.0).into_iter().for_each(&mut send);
            }
            Led { title: title.clone(), first_frame: frame, report_frame: 0, report_song_at: 0.0 }
        });
        if frame >= led.report_frame {
            let is_opening = frame - led.first_frame < OPENING_FRAMES;
            let gap = if is_opening { FRAMES_A_REPORT_AT_FIRST } else { FRAMES_A_REPORT };
            led.report_frame = frame.saturating_add(gap);
            send(sequence(title, Action::Sync, frame, seconds));
        }
        if seconds >= led.report_song_at {
            led.report_song_at = seconds + SECONDS_A_SONG_REPORT;
            song(title, Action::Sync, seconds).into_iter().for_each(send);
        }
    }
}

fn sequence(title: &Title, action: Action, frame: u32, seconds: f64) -> Cue {
    Cue::Sequence(FileCue { action, file: title.name.clone(), frame, seconds })
}

fn song(title: &Title, action: Action, seconds: f64) -> Option<Cue> {
    Some(Cue::Song(FileCue { action, file: title.song.clone()?, frame: 0, seconds }))
}

//! What a remote should be showing, given its master's cues. It opens no file and reads no clock.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use super::cue::{Action, Cue, FileCue};
use super::steering::{Playhead, Steering};

/// The last frame stays this long after a stop, so that songs join with no blink even if the next
/// one's first cues are lost.
const HOLD_AFTER_STOP: Duration = Duration::from_millis(800);
/// FPP can be set to wait between opening a sequence and starting it.
const HOLD_AFTER_OPEN: Duration = Duration::from_secs(5);
/// Cues come by several routes, so for this long after a change they may belong to the song before.
const REORDERING: Duration = Duration::from_millis(300);
/// Another sender is followed once the master has been silent this long.
const MASTER_LOSS_TIMEOUT: Duration = Duration::from_secs(3);

#[derive(Default)]
pub struct Follower {
    song: Option<Song>,
    /// The song before, and when it gave way.
    previous: Option<(Arc<str>, Instant)>,
    hold_until: Option<Instant>,
    runs: u64,
    /// The master, and another that plays something else at the same time.
    rivals: Option<[IpAddr; 2]>,
}

struct Song {
    run: Run,
    began_at: Instant,
    heard_at: Instant,
    /// `None` until it starts.
    steering: Option<Steering>,
}

/// One playing of one sequence.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Run {
    pub file: Arc<str>,
    pub master: IpAddr,
    pub number: u64,
}

#[derive(Debug, PartialEq)]
pub enum Wanted {
    Nothing,
    /// The last frame, until this time.
    Hold(Instant),
    /// The same, with this file made ready.
    Ready(Run, Instant),
    Play(Run, Playhead),
}

impl Follower {
    /// `step` is the frame time of the song in progress, if its file is open.
    pub fn hear(&mut self, cue: &Cue, from: IpAddr, at: Instant, step: Option<Duration>) {
        let leader = self.song.as_ref().filter(|song| at < song.heard_at + MASTER_LOSS_TIMEOUT);
        if let Some(song) = leader.filter(|song| song.run.master != from) {
            // A master with two network interfaces has two addresses, but plays one song.
            if matches!(cue, Cue::Sequence(cue) if cue.file != song.run.file && cue.seconds > 1.0)
                && at > song.began_at + REORDERING
            {
                self.rivals = Some([song.run.master, from]);
            }
            return;
        }
        match cue {
            Cue::Sequence(cue) => self.hear_of_sequence(cue, from, at, step),
            Cue::Song(_) => {}
            Cue::Blank => {
                self.end_song(at);
                self.hold_until = None;
            }
        }
    }

    fn hear_of_sequence(
        &mut self,
        cue: &FileCue,
        from: IpAddr,
        at: Instant,
        step: Option<Duration>,
    ) {
        let has_just_ended = self
            .previous
            .as_ref()
            .is_some_and(|(file, end)| *file == cue.file && at < *end + REORDERING);
        let Some(song) = self.song.as_mut().filter(|song| song.run.file == cue.file) else {
            let is_stale = has_just_ended && cue.seconds > REORDERING.as_secs_f64();
            if cue.action != Action::Stop && !is_stale {
                self.begin_song(cue, from, at);
            }
            return;
        };
        (song.heard_at, song.run.master) = (at, from);
        match (cue.action, &mut song.steering, position(cue, step)) {
            (Action::Stop, ..) if has_just_ended => {}
            (Action::Stop, ..) => {
                self.end_song(at);
                self.hold_until = Some(at + HOLD_AFTER_STOP);
            }
            (Action::Sync, _, None) => {}
            (Action::Sync, _, Some(seconds)) if has_just_ended && seconds > 1.0 => {}
            (Action::Sync, Some(steering), Some(seconds)) => {
                if steering.report(seconds, at) {
                    self.runs += 1;
                    song.run.number = self.runs;
                }
            }
            (_, None, seconds) => {
                (song.steering, song.began_at) = (first_steering(cue.action, seconds, at), at);
            }
            (Action::Open | Action::Start, ..) if at < song.began_at + REORDERING => {}
            (Action::Open | Action::Start, ..) => self.begin_song(cue, from, at),
        }
    }

    fn begin_song(&mut self, cue: &FileCue, master: IpAddr, at: Instant) {
        self.end_song(at);
        self.runs += 1;
        self.hold_until = Some(at + HOLD_AFTER_OPEN);
        self.song = Some(Song {
            run: Run { file: cue.file.clone(), master, number: self.runs },
            began_at: at,
            heard_at: at,
            steering: first_steering(cue.action, position(cue, None), at),
        });
    }

    fn end_song(&mut self, at: Instant) {
        if let Some(song) = self.song.take() {
            self.previous = Some((song.run.file, at));
        }
    }

    pub fn wanted(&mut self, now: Instant) -> Wanted {
        match (&mut self.song, self.hold_until.filter(|&until| now < until)) {
            (Some(Song { run, steering: Some(steering), .. }), _) => {
                Wanted::Play(run.clone(), steering.playhead(now))
            }
            (Some(song), Some(until)) => Wanted::Ready(song.run.clone(), until),
            (None, Some(until)) => Wanted::Hold(until),
            (_, None) => Wanted::Nothing,
        }
    }

    pub fn master_is_heard(&self, now: Instant) -> bool {
        self.song.as_ref().is_some_and(|song| now < song.heard_at + MASTER_LOSS_TIMEOUT)
    }

    pub fn take_rivals(&mut self) -> Option<[IpAddr; 2]> {
        self.rivals.take()
    }
}

fn first_steering(action: Action, seconds: Option<f64>, at: Instant) -> Option<Steering> {
    match action {
        Action::Start => Some(Steering::starting(at)),
        Action::Sync => seconds.map(|seconds| Steering::joining(seconds, at)),
        Action::Open | Action::Stop => None,
    }
}

/// The seconds hold even if the master's copy has another frame rate. Some masters leave them at 0.
fn position(cue: &FileCue, step: Option<Duration>) -> Option<f64> {
    if cue.seconds > 0.0 || cue.frame == 0 {
        Some(cue.seconds)
    } else {
        step.map(|step| step.as_secs_f64() * f64::from(cue.frame))
    }
}

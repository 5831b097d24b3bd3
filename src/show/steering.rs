//! Keeping time with a master, from reports of its position that come late, twice or not at all.
//! It reads no clock: the caller says what time it is.
//!
//! A report can be delayed but cannot come early. So the master's time is taken to be the straight
//! line that lies just above the latest reports, and the playhead slides towards that line.

use std::collections::VecDeque;
use std::time::Instant;

// All in seconds.
/// How long a report counts for.
const MEMORY: f64 = 5.0;
/// A report this far behind the line is set aside, until others bear it out.
const DOUBTFULLY_LATE: f64 = 0.05;
/// A report this far ahead of the line shows that those before it no longer hold.
const SURPRISINGLY_EARLY: f64 = 0.08;
/// What even the promptest report loses on its way from the master's lights to ours.
const LEAST_DELAY: f64 = 0.002;
/// An error this large is a different place in the song, and is not worth sliding through.
const FAR: f64 = 0.5;
/// A master that goes back by this much, or to within `FAR` of the start, has begun again.
const REWOUND: f64 = 2.0;
/// Allowed even to a perfect network, which keeps a few reports from being trusted too well.
const LEAST_JITTER: f64 = 0.002;

const MOST_REPORTS: usize = 40;
/// Late reports in a row that show that the master was held up, and not its packets.
const LATE_REPORTS_TO_BELIEVE: usize = 4;
/// The speeds that are tried differ from 1 by up to `SPEED_STEPS` times this.
const SPEED_STEP: f64 = 0.001;
const SPEED_STEPS: i32 = 50;
/// How far from its proper speed a master is expected to be.
const USUAL_SPEED_ERROR: f64 = 0.02;
/// How much faster or slower the playhead runs to make up a small error. A larger one may hold it still.
const GENTLEST_SLIDE: f64 = 0.2;

/// A position in the song, and the time since `Steering::epoch` that goes with it.
#[derive(Clone, Copy, Debug)]
struct Point {
    time: f64,
    position: f64,
}

impl Point {
    fn carried_to(self, time: f64, speed: f64) -> f64 {
        self.position + (time - self.time) * speed
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Playhead {
    pub seconds: f64,
    /// It runs no faster than this until the next report.
    pub speed: f64,
}

pub struct Steering {
    epoch: Instant,
    reports: VecDeque<Point>,
    /// The latest reports, if they all disagree with the line.
    doubts: Vec<Point>,
    line: Point,
    speed: f64,
    playhead: Point,
}

impl Steering {
    /// For a song that starts now. That is only a guess, which the first report replaces.
    pub fn starting(now: Instant) -> Self {
        let start = Point { time: 0.0, position: 0.0 };
        let (reports, doubts) = Default::default();
        Self { epoch: now, reports, doubts, line: start, speed: 1.0, playhead: start }
    }

    /// For a song that is found to be playing.
    pub fn joining(position: f64, now: Instant) -> Self {
        let here = Point { time: 0.0, position };
        Self { reports: [here].into(), line: here, playhead: here, ..Self::starting(now) }
    }

    /// Takes the master's word for where it is. Returns whether it has begun the song again, which
    /// is the only time that the playhead goes back.
    pub fn report(&mut self, position: f64, arrived: Instant) -> bool {
        self.playhead(arrived);
        let report = Point { time: (arrived - self.epoch).as_secs_f64(), position };
        let is_same = |known: &Point| known.position == position && report.time < known.time + FAR;
        if self.reports.iter().chain(&self.doubts).any(is_same) {
            return false;
        }
        let lead_over = |point: Point| position - point.carried_to(report.time, self.speed);
        let lead = lead_over(self.line);
        let leeway = DOUBTFULLY_LATE + 2.0 * USUAL_SPEED_ERROR * (report.time - self.line.time);
        if lead.abs() < FAR && (lead > -leeway || self.reports.is_empty()) {
            if lead > SURPRISINGLY_EARLY {
                self.reports.clear();
            }
            self.doubts.clear();
            self.reports.push_back(report);
        } else {
            self.doubts.retain(|&doubt| lead_over(doubt).abs() < FAR);
            self.doubts.push(report);
            if self.doubts.len() < if lead.abs() < FAR { LATE_REPORTS_TO_BELIEVE } else { 2 } {
                return false;
            }
            self.reports = self.doubts.drain(..).collect();
        }
        while self.reports.len() > MOST_REPORTS || self.reports[0].time < report.time - MEMORY {
            self.reports.pop_front();
        }
        self.fit(report.time);

        let ahead = self.playhead.position - self.line.position;
        let has_begun_again = ahead > REWOUND || (ahead > FAR && self.reports[0].position < FAR);
        if has_begun_again {
            self.playhead = self.line;
        }
        has_begun_again
    }

    /// Averages the lines of every speed, each weighted by how little jitter it needs to explain
    /// the reports. While they are few or ragged, that stays near the proper speed.
    fn fit(&mut self, time: f64) {
        let count = self.reports.len() as f64;
        let (mut weights, mut speeds, mut positions) = (0.0, 0.0, 0.0);
        for step in -SPEED_STEPS..=SPEED_STEPS {
            let error = f64::from(step) * SPEED_STEP;
            let carried = self.reports.iter().map(|report| report.carried_to(time, 1.0 + error));
            let position = carried.clone().fold(f64::MIN, f64::max);
            let jitter = position - carried.fold(f64::MAX, f64::min);
            let weight = (1.0 + jitter / LEAST_JITTER).powf(1.0 - count)
                * (-(error / USUAL_SPEED_ERROR).powi(2) / 2.0).exp();
            weights += weight;
            speeds += weight * (1.0 + error);
            // Even the promptest of n reports was delayed, by about an nth of the jitter.
            positions += weight * (position + jitter / count + LEAST_DELAY);
        }
        if weights.is_normal() {
            (self.speed, self.line) =
                (speeds / weights, Point { time, position: positions / weights });
        }
    }

    pub fn playhead(&mut self, now: Instant) -> Playhead {
        let time = (now - self.epoch).as_secs_f64().max(self.playhead.time);
        let (target, last) = (self.line.carried_to(time, self.speed), self.playhead);
        let behind = target - last.carried_to(time, self.speed);
        let slide = (behind.abs() / FAR).clamp(GENTLEST_SLIDE, self.speed);
        let reach = |slide: f64| last.carried_to(time, self.speed + slide);
        let seconds = if behind > FAR { target } else { target.clamp(reach(-slide), reach(slide)) };
        self.playhead = Point { time, position: seconds };
        Playhead { seconds, speed: self.speed + if seconds < target { slide } else { 0.0 } }
    }
}

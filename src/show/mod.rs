//! Playing sequence files: `player` keeps time through a `playlist`, `schedule` says when the
//! stand-alone show is on, and this file gives them the clocks and the node.

mod player;
mod playlist;
mod schedule;

#[cfg(test)]
mod tests;

use std::mem::discriminant;
use std::sync::Arc;
use std::thread;
use std::time::{Duration, Instant};

use jiff::ZonedDateTime;
use tracing::{info, warn};

pub use player::{Event, Player, Progress};
use playlist::Playlist;
pub use playlist::shown;
use schedule::{Mode, Schedule};

use crate::config::{Config, ConfigFile};
use crate::engine::Finding;
use crate::log::Throttle;
use crate::node::Handle;
use crate::text::count;

/// How soon a show that is not playing notices the hour, a lost console or a reload.
const IDLE_INTERVAL: Duration = Duration::from_millis(100);

/// Starts the thread that plays `[show]`, now or after a reload.
pub fn start(node: &Handle) -> anyhow::Result<()> {
    let node = node.clone();
    thread::Builder::new().name("show".into()).spawn(move || run(&node))?;
    Ok(())
}

/// What would keep `[show]` from playing in full. It opens every file, so it may be slow.
pub fn findings(file: &ConfigFile) -> Vec<Finding> {
    let unreached = file.config.show.as_ref().and_then(|_| unreached_strands(&file.config));
    let unplayable = Playlist::new(schedule::entries(file)).take_complaints();
    unreached.into_iter().chain(unplayable).map(|what| Finding::warning("show", what)).collect()
}

/// Says so if some strands have no place in a sequence file.
pub fn unreached_strands(config: &Config) -> Option<String> {
    let mut strands = config.strands().filter(|strand| strand.ddp_channel.is_none());
    let first = &strands.next()?.name;
    Some(format!(
        "sequences cannot light {} without `ddp_channel`, such as `{first}`; add its start \
         channel from xLights, or run import-xlights with --for-sequences",
        count(1 + strands.count(), "strand")
    ))
}

fn run(node: &Handle) {
    let mut file = node.running().file.clone();
    let mut schedule = adopt(&file, None);
    let mut last_mode = None;
    let mut throttle = Throttle::default();
    while !node.has_stopped() {
        let running = node.running();
        if !Arc::ptr_eq(&running.file, &file) {
            file = running.file.clone();
            schedule = adopt(&file, schedule);
        }
        let mode = schedule.as_mut().map(|schedule| {
            let (time_of_day, is_live) = (ZonedDateTime::now().time(), node.console_is_live());
            schedule.poll(Instant::now(), time_of_day, is_live, |frame| node.play(frame))
        });
        for event in schedule.iter_mut().flat_map(Schedule::take_events) {
            if let Event::Warning(what) | Event::Failure(what) = event {
                warn!("{what}");
            }
        }
        if mode.as_ref().map(discriminant) != last_mode.as_ref().map(discriminant) {
            if matches!(last_mode, Some(Mode::Playing(_))) {
                node.stop_playing();
            }
            // A console that comes and goes must not fill the log.
            if throttle.allows(Instant::now()) {
                info!("the show {}", describe(mode));
            }
            last_mode = mode;
        }
        match mode {
            Some(Mode::Playing(next_frame)) => {
                thread::sleep(next_frame.saturating_duration_since(Instant::now()))
            }
            Some(_) => thread::sleep(IDLE_INTERVAL),
            None => node.wait_for_reload(&file),
        }
    }
}

fn adopt(file: &ConfigFile, old: Option<Schedule>) -> Option<Schedule> {
    let hours = file.config.show.as_ref()?.hours;
    // A Pi left in the wrong time zone is the usual reason for a show at the wrong hour.
    info!("the show's hours are {hours}; it is now {}", ZonedDateTime::now().strftime("%H:%M %Z"));
    if let Some(what) = unreached_strands(&file.config) {
        warn!("{what}");
    }
    Schedule::new(file, old)
}

fn describe(mode: Option<Mode>) -> &'static str {
    match mode {
        None => "is off",
        Some(Mode::OutsideHours) => "is outside its hours",
        Some(Mode::GivingWay) => "gives way to a console",
        Some(Mode::NothingToPlay) => "has nothing that it can play, and keeps looking",
        Some(Mode::Playing(_)) => "is playing",
    }
}

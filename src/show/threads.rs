//! The player's two threads, which give the rest of this folder its clocks and the node. One shows
//! frames. The other reads files for findings, which is too slow to do between frames.

use std::sync::Arc;
use std::sync::mpsc::Receiver;
use std::thread;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use jiff::tz::TimeZone;
use tokio::sync::oneshot;
use tracing::info;

use super::controls::{Controls, Message};
use super::director::{Director, Now};
use super::leader::Leader;
use super::report::{Report, Silence, Why};
use super::survey::{self, Fingerprint};
use super::troubles::Troubles;
use crate::audio::Speaker;
use crate::config::{Config, MultiSync};
use crate::finding::Finding;
use crate::library::Library;
use crate::log::Throttle;
use crate::node::Handle;

/// How soon a show that is not playing notices the hour, or a lost console.
const IDLE_INTERVAL: Duration = Duration::from_millis(100);
/// How soon files that are copied in by hand, or a USB stick, are noticed.
const SURVEY_INTERVAL: Duration = Duration::from_secs(2);

/// Starts the player, which follows every reload.
pub fn start(node: &Handle) -> anyhow::Result<Controls> {
    let (controls, inbox) = Controls::new();
    let file = node.running().file.clone();
    announce(&file.config);
    let speaker = Speaker::start(&file.config.player)?;
    let mut stage = Stage {
        node: node.clone(),
        controls: controls.clone(),
        director: Director::new(file, speaker),
        leader: Leader::default(),
        has_lights: false,
        surveyed: Vec::new(),
        troubles: Troubles::default(),
        logged: describe(&Report::Silent(Silence::NoShow)),
        throttle: Throttle::default(),
    };
    thread::Builder::new().name("show".into()).spawn(move || stage.run(&inbox))?;

    let runtime = tokio::runtime::Builder::new_current_thread().enable_time().build()?;
    let watch = watch_files(node.clone(), controls.clone());
    thread::Builder::new().name("survey".into()).spawn(move || runtime.block_on(watch))?;
    Ok(controls)
}

async fn watch_files(node: Handle, controls: Controls) -> Option<()> {
    let mut reloads = node.reloads();
    let mut known = None;
    loop {
        let file = reloads.borrow_and_update().file.clone();
        let (config, library, fingerprint) =
            (&file.config, Library::of(&file), Fingerprint::of(&file));
        if known.as_ref() != Some(&fingerprint) {
            known = Some(fingerprint);
            library.clear_abandoned();
            let findings = survey::findings(&file, Timestamp::now(), &zone_of_shows(config));
            controls.messages.send(Message::Surveyed(findings)).ok()?;
        }
        // A node that has nothing to do with sequences is not woken for them.
        let may_change = !config.shows.is_empty()
            || config.player.multisync == MultiSync::Remote
            || config.xlights.upload
            || library.folder().exists();
        tokio::select! {
            reloaded = reloads.changed() => {
                reloaded.ok()?;
                controls.messages.send(Message::Reloaded).ok()?;
                known = None;
            }
            () = controls.shared.files_changed.notified() => {}
            () = tokio::time::sleep(SURVEY_INTERVAL), if may_change => {}
        }
    }
}

struct Stage {
    node: Handle,
    controls: Controls,
    director: Director<Speaker>,
    leader: Leader,
    has_lights: bool,
    surveyed: Vec<Finding>,
    troubles: Troubles,
    logged: &'static str,
    throttle: Throttle,
}

impl Stage {
    fn run(&mut self, inbox: &Receiver<Message>) {
        let mut reply = None;
        while !self.node.has_stopped() {
            self.follow_reload();
            let (now, next) = self.play();
            // A call for this same moment means that the change is not complete.
            if let Some(reply) = reply.take_if(|_| next != Some(now)) {
                oneshot::Sender::send(reply, ()).ok();
            }
            let wait = next.map(|next| next.saturating_duration_since(Instant::now()));
            let message = match wait {
                _ if reply.is_some() => None,
                None if !self.director.is_expectant() => inbox.recv().ok(),
                _ => inbox
                    .recv_timeout(wait.map_or(IDLE_INTERVAL, |wait| wait.min(IDLE_INTERVAL)))
                    .ok(),
            };
            self.follow_reload();
            match message {
                Some(Message::Request(request, done)) => {
                    self.director.obey(request);
                    reply = Some(done);
                }
                Some(Message::Heard { cue, from, at }) => self.director.hear(&cue, from, at),
                Some(Message::Surveyed(findings)) => {
                    self.surveyed = findings;
                    self.director.files_have_changed();
                    self.troubles.files_have_changed();
                    self.report_findings();
                }
                Some(Message::Reloaded) | None => {}
            }
        }
    }

    fn follow_reload(&mut self) {
        let file = self.node.running().file.clone();
        if Arc::ptr_eq(&file, self.director.file()) {
            return;
        }
        let (old, new) = (&self.director.file().config, &file.config);
        if old.shows != new.shows {
            announce(new);
        }
        if old.player.audio != new.player.audio {
            self.troubles = Troubles::default();
        }
        self.director.sound.configure(&new.player);
        self.director.configure(file);
    }

    /// Returns the time that it went by, and when to call again if something is playing.
    fn play(&mut self) -> (Instant, Option<Instant>) {
        let zone = zone_of_shows(&self.director.file().config);
        let console_is_live = self.node.console_is_live();
        let now =
            Now { instant: Instant::now(), time: Timestamp::now(), zone: &zone, console_is_live };
        let (report, next) = self.director.poll(&now, |frame| {
            self.has_lights = true;
            self.node.play(frame);
        });
        if next.is_none() && std::mem::take(&mut self.has_lights) {
            self.node.stop_playing();
        }
        let mut has_news = self.director.sound.has_run_dry() && self.troubles.note_underrun();
        for event in self.director.take_events() {
            has_news |= self.troubles.note(event);
        }
        if has_news {
            self.report_findings();
        }
        // Between two shows there is a moment with nothing to report, which is not a silence.
        if next.is_none() || report.silence().is_none() {
            self.publish(report, now.instant);
        }
        (now.instant, next)
    }

    fn publish(&mut self, report: Report, now: Instant) {
        let leads = self.director.file().config.player.multisync == MultiSync::Master;
        let led = match &report {
            Report::Playing(_, progress) if leads => Some(progress),
            _ => None,
        };
        self.leader.lead(led, |cue| {
            if let Some(cues) = &*self.controls.shared.cues.lock() {
                cues.try_send((cue, now)).ok();
            }
        });
        let state = describe(&report);
        // A console that comes and goes must not fill the log.
        if std::mem::replace(&mut self.logged, state) != state && self.throttle.allows(now) {
            info!("the show {state}");
        }
        *self.controls.shared.report.lock() = report;
    }

    fn report_findings(&self) {
        let unforeseen =
            self.troubles.findings().filter(|finding| !self.surveyed.contains(finding));
        self.node.report("show", self.surveyed.iter().chain(unforeseen).cloned().collect());
    }
}

/// Finding the machine's zone lists every zone on the card, which a node with no show is spared.
fn zone_of_shows(config: &Config) -> TimeZone {
    if config.shows.is_empty() { TimeZone::UTC } else { TimeZone::system() }
}

/// A Pi left in the wrong time zone is the usual reason for a show at the wrong hour.
fn announce(config: &Config) {
    for show in &config.shows {
        let (name, now) = (&show.name, jiff::ZonedDateTime::now().strftime("%H:%M %Z").to_string());
        match (show.start, show.end) {
            (start, end) if start == end => {
                info!("the hours of `{name}` are all day; it is now {now}")
            }
            (start, end) => {
                info!("the hours of `{name}` are from {start} to {end}; it is now {now}")
            }
        }
    }
}

fn describe(report: &Report) -> &'static str {
    match report {
        Report::Playing(Why::Schedule(_), _) => "is playing",
        Report::Playing(Why::Request, _) => "is playing a file that was asked for",
        Report::Playing(Why::Master(_), _) => "follows a MultiSync master",
        Report::Silent(Silence::NoShow) => "is off",
        Report::Silent(Silence::OutsideHours) => "is outside its hours",
        Report::Silent(Silence::Console) => "gives way to a console",
        Report::Silent(Silence::Stopped) => "was stopped by hand",
        Report::Silent(Silence::NothingToPlay) => "has nothing that it can play, and keeps looking",
        Report::Silent(Silence::NoChannels) => "has no strand to play on",
        Report::Silent(Silence::WaitingForMaster) => "waits for a MultiSync master",
    }
}

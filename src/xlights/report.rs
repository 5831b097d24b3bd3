//! What xLights last sent, and what came of it. xLights says "success" whatever the node answers,
//! so this is the only place where a refusal can be seen.

use std::collections::VecDeque;
use std::net::IpAddr;
use std::time::{Duration, Instant};

use jiff::Timestamp;
use parking_lot::Mutex;
use serde::Serialize;
use serde::ser::{SerializeMap, Serializer};

use super::changes::Change;
use crate::text::printable;

const MOST_FILES: usize = 20;
const MOST_NOTES: usize = 200;
/// What was ignored this long before an upload was part of the same press of the button.
const ONE_VISIT: Duration = Duration::from_secs(120);

#[derive(Default)]
pub struct Report(Mutex<Record>);

#[derive(Clone, Default, Serialize)]
pub struct Record {
    last_upload: Option<Upload>,
    /// Newest first.
    files: VecDeque<SentFile>,
    #[serde(skip)]
    ignored: Vec<(Instant, &'static str)>,
}

/// What came of an upload of the controller's settings.
#[derive(Clone, Default, Serialize)]
pub struct Outcome {
    pub summary: String,
    pub changes: Vec<Change>,
    pub ignored: Vec<String>,
    pub refusal: Option<String>,
}

#[derive(Clone, Serialize)]
struct Upload {
    #[serde(flatten)]
    arrival: Arrival,
    outcome: &'static str,
    #[serde(flatten)]
    details: Outcome,
}

#[derive(Clone, Serialize)]
struct SentFile {
    name: String,
    #[serde(flatten)]
    arrival: Arrival,
    refusal: Option<String>,
}

/// A Pi has no clock of its own, so its age is given beside its time.
#[derive(Clone)]
struct Arrival(IpAddr, Timestamp, Instant);

impl Outcome {
    pub fn refused(why: impl Into<String>) -> Self {
        Self { refusal: Some(why.into()), ..Self::default() }
    }
}

impl Report {
    pub fn read(&self) -> Record {
        self.0.lock().clone()
    }

    pub fn upload(&self, from: IpAddr, mut details: Outcome) {
        let record = &mut *self.0.lock();
        record.ignored.retain(|(when, _)| when.elapsed() < ONE_VISIT);
        if details.ignored.len() > MOST_NOTES {
            let more = details.ignored.split_off(MOST_NOTES).len();
            details.ignored.push(format!("and {more} more"));
        }
        details.ignored.extend(record.ignored.iter().map(|(_, what)| what.to_string()));
        record.last_upload = Some(Upload::new(from, details));
    }

    /// Notes something that xLights sent and the node has no use for.
    pub fn ignore(&self, from: IpAddr, what: &'static str) {
        let record = &mut *self.0.lock();
        record.ignored.retain(|(_, other)| *other != what);
        record.ignored.push((Instant::now(), what));
        let upload = record.last_upload.get_or_insert_with(|| Upload::new(from, <_>::default()));
        if !upload.details.ignored.iter().any(|other| other == what) {
            upload.details.ignored.push(what.to_owned());
        }
    }

    pub fn file(&self, from: IpAddr, name: &str, refusal: Option<String>) {
        let (files, name) = (&mut self.0.lock().files, printable(name));
        files.retain(|file| file.name != name);
        files.push_front(SentFile { name, arrival: Arrival::now(from), refusal });
        files.truncate(MOST_FILES);
    }
}

impl Upload {
    fn new(from: IpAddr, details: Outcome) -> Self {
        let outcome = match (&details.refusal, details.changes.is_empty()) {
            (Some(_), _) => "refused",
            (None, true) => "unchanged",
            (None, false) => "applied",
        };
        Self { arrival: Arrival::now(from), outcome, details }
    }
}

impl Arrival {
    fn now(from: IpAddr) -> Self {
        Self(from, Timestamp::now(), Instant::now())
    }
}

impl Serialize for Arrival {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let Self(from, time, instant) = self;
        let mut fields = serializer.serialize_map(None)?;
        fields.serialize_entry("from", from)?;
        fields.serialize_entry("time", &format!("{time:.0}"))?;
        fields.serialize_entry("seconds_ago", &instant.elapsed().as_secs())?;
        fields.end()
    }
}

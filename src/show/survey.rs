//! Looks over the shows and the library for what would spoil an evening, hours before it would.

use std::collections::{BTreeSet, HashSet};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;

use jiff::Timestamp;
use jiff::tz::TimeZone;

use super::event::{Event, missing_song};
use super::fit::{Fit, unreached_strands};
use super::outlook;
use super::playlist::Playlist;
use super::track::song_named_by;
use crate::config::{ConfigFile, MultiSync};
use crate::finding::{Finding, FindingKind};
use crate::library::Library;
use crate::text::count;

const MOST_OF_A_KIND: usize = 8;

/// It reads the header of every sequence, so it may be slow.
pub fn findings(file: &ConfigFile, now: Timestamp, zone: &TimeZone) -> Vec<Finding> {
    let (config, fit, library) = (&file.config, Fit::new(&file.config), Library::of(file));
    let is_remote = config.player.multisync == MultiSync::Remote;
    let unreached = unreached_strands(config).filter(|_| is_remote || !config.shows.is_empty());
    let mut findings: Vec<_> =
        unreached.into_iter().map(|what| Finding::warning(FindingKind::Show, what)).collect();
    let questions = outlook::questions(config, now, zone);
    findings.extend(
        questions
            .into_iter()
            .map(|question| Finding::warning(FindingKind::ShowHours, question.message)),
    );

    let (mut failures, mut missing_songs) = (Vec::new(), BTreeSet::new());
    for playlist in config.shows.iter().map(|show| Playlist::of_show(show, file)) {
        failures.extend(playlist.read_headers(|item, sequence| {
            findings.extend(fit.findings(&item.path, sequence));
            let song = playlist.song_of(item, song_named_by(sequence));
            missing_songs.extend(song.and_then(Result::err));
        }));
    }
    if let Some(song) = missing_songs.first().filter(|_| config.player.audio.is_some()) {
        findings.push(Finding::warning(
            FindingKind::MissingSong,
            missing_song(song, missing_songs.len() - 1),
        ));
    }

    // A master may ask for any of the library. Otherwise, only what has gone stale is news.
    let of_library = Playlist::new(Vec::new(), library).read_headers(|item, sequence| {
        if is_remote {
            findings.extend(fit.findings(&item.path, sequence));
        } else if sequence.is_sparse {
            findings.extend(fit.missing_channels(&item.path, sequence));
        }
    });
    failures.extend(of_library.into_iter().filter(|_| is_remote));
    findings.extend(failures.into_iter().filter_map(|event| match event {
        Event::Failure { message, .. } => Some(Finding::warning(FindingKind::Show, message)),
        _ => None,
    }));
    abridge(findings)
}

fn abridge(mut findings: Vec<Finding>) -> Vec<Finding> {
    let mut seen = HashSet::new();
    findings.retain(|finding| seen.insert(finding.message.clone()));
    findings.sort_by_key(|finding| finding.kind);
    let abridged = findings.chunk_by(|a, b| a.kind == b.kind).flat_map(|alike| {
        let (first, rest) = alike.split_at(alike.len().min(MOST_OF_A_KIND));
        let more = rest.first().map(|finding| {
            let message = format!(
                "there is the same kind of trouble with {} more",
                count(rest.len(), "file")
            );
            Finding::warning(finding.kind, message)
        });
        first.iter().cloned().chain(more)
    });
    abridged.collect()
}

/// Changes when a file that `findings` would read does. It reads no sequence, so it is quick.
#[derive(Default, PartialEq)]
pub struct Fingerprint(Vec<(PathBuf, Option<Stamp>)>);

/// A file's length, and the second and nanosecond of its last change.
type Stamp = (u64, i64, i64);

impl Fingerprint {
    pub fn of(file: &ConfigFile) -> Self {
        let library = Library::of(file);
        let of_shows = file
            .config
            .shows
            .iter()
            .flat_map(|show| Playlist::of_show(show, file).items(&mut Vec::new()));
        let in_library =
            library.names().unwrap_or_default().into_iter().map(|name| library.path(&name));
        let stamp = |path: PathBuf| {
            let stamp =
                path.metadata().ok().map(|file| (file.len(), file.ctime(), file.ctime_nsec()));
            (path, stamp)
        };
        Self(of_shows.map(|item| item.path).chain(in_library).map(stamp).collect())
    }
}

//! Logs sources and findings, each once.

use std::collections::BTreeMap;
use std::time::{Duration, Instant};

use tracing::{info, warn};

use crate::finding::{Finding, Severity};
use crate::log::Throttle;
use crate::merge::SourceEvent;

/// A finding is news again when it has been gone this long.
const FORGET_AFTER: Duration = Duration::from_secs(600);
/// A flood can word one kind of finding in any number of ways, and must not crowd out the others.
const MOST_WORDINGS: usize = 3;

#[derive(Default)]
pub(super) struct Reporter {
    sources: Throttle,
    /// With when each was last seen.
    logged: Vec<(Finding, Instant)>,
}

pub(super) fn log(finding: &Finding) {
    match finding.severity {
        Severity::Warning => warn!("{}", finding.message),
        Severity::Note => info!("{}", finding.message),
    }
}

impl Reporter {
    pub fn log_events(&mut self, events: Vec<SourceEvent>, now: Instant) {
        for event in events.into_iter().filter(|_| self.sources.allows(now)) {
            match event {
                SourceEvent::Appeared(source) => info!("{source} appeared"),
                SourceEvent::Lost(source) => info!("{source} was lost"),
            }
        }
    }

    pub fn log_new(&mut self, findings: Vec<Finding>, now: Instant) {
        self.logged.retain(|&(_, seen)| now - seen < FORGET_AFTER);
        for finding in findings {
            if let Some((_, seen)) = self.logged.iter_mut().find(|(known, _)| *known == finding) {
                *seen = now;
            } else if self.logged.iter().filter(|(known, _)| known.kind == finding.kind).count()
                < MOST_WORDINGS
            {
                log(&finding);
                self.logged.push((finding, now));
            }
        }
    }
}

/// The standing findings of the parts outside the frame loop.
#[derive(Default)]
pub(super) struct Reports {
    by_part: BTreeMap<&'static str, Vec<Finding>>,
    reporter: Reporter,
}

impl Reports {
    pub fn replace(&mut self, part: &'static str, findings: Vec<Finding>, now: Instant) {
        let standing = self.by_part.entry(part).or_default();
        let new = findings.iter().filter(|finding| !standing.contains(finding));
        self.reporter.log_new(new.cloned().collect(), now);
        *standing = findings;
    }

    pub fn findings(&self) -> impl Iterator<Item = Finding> {
        self.by_part.values().flatten().cloned()
    }
}

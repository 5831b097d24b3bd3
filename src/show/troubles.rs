//! The findings that come of playing. Each stands until its cause is seen to have gone.

use std::path::PathBuf;

use super::event::{Event, missing_song, shown};
use crate::audio::Fault;
use crate::finding::{Finding, FindingKind};

const MOST_OF_A_KIND: usize = 4;
/// Fewer in a whole sequence are not seen.
const SKIPS_TO_TELL: u32 = 40;

#[derive(Default)]
pub struct Troubles(Vec<(Finding, EndsWhen)>);

#[derive(PartialEq)]
enum EndsWhen {
    FilePlays(PathBuf),
    CardPlays,
    /// The configuration or the files change, which ends them all.
    ThingsChange,
}

impl Troubles {
    /// Returns whether the findings have changed.
    pub fn note(&mut self, event: Event) -> bool {
        let (finding, ends_when) = match event {
            Event::Began { .. } => return false,
            Event::Ended { path, skipped_frames } if skipped_frames >= SKIPS_TO_TELL => {
                let message = format!(
                    "the node skipped frames of {} to keep time; if that goes on, send it a \
                     sparse or uncompressed file",
                    shown(&path)
                );
                (Finding::note(FindingKind::ShowRate, message), EndsWhen::FilePlays(path))
            }
            Event::Ended { path, .. } => return self.end(&EndsWhen::FilePlays(path)),
            Event::Sounded => return self.end(&EndsWhen::CardPlays),
            Event::Failure { path, message } => {
                (Finding::warning(FindingKind::Show, message), EndsWhen::FilePlays(path))
            }
            Event::NoSound(Fault::Card(why)) => {
                (Finding::warning(FindingKind::Audio, why), EndsWhen::CardPlays)
            }
            Event::NoSound(Fault::Song(why)) => {
                (Finding::warning(FindingKind::Audio, why), EndsWhen::ThingsChange)
            }
            Event::MissingSong(song) => (
                Finding::warning(FindingKind::MissingSong, missing_song(&song, 0)),
                EndsWhen::ThingsChange,
            ),
            Event::Warning(finding) => (finding, EndsWhen::ThingsChange),
        };
        if self.findings().any(|known| *known == finding) {
            return false;
        }
        let alike = || self.findings().enumerate().filter(|(_, known)| known.kind == finding.kind);
        let oldest =
            alike().next().filter(|_| alike().count() >= MOST_OF_A_KIND).map(|(index, _)| index);
        if let Some(oldest) = oldest {
            self.0.remove(oldest);
        }
        self.0.push((finding, ends_when));
        true
    }

    pub fn note_underrun(&mut self) -> bool {
        let message = "a song paused, and the lights with it, because the node could not read it in \
                       time; if that goes on, use a faster SD card, or stop other programs";
        self.note(Event::Warning(Finding::note(FindingKind::Audio, message.into())))
    }

    fn end(&mut self, what: &EndsWhen) -> bool {
        let before = self.0.len();
        self.0.retain(|(_, ends_when)| ends_when != what);
        self.0.len() != before
    }

    /// Only the card's trouble outlasts a change of files.
    pub fn files_have_changed(&mut self) {
        self.0.retain(|(_, ends_when)| *ends_when == EndsWhen::CardPlays);
    }

    pub fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.0.iter().map(|(finding, _)| finding)
    }
}

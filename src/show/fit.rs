//! Whether a sequence suits this node: its channels, and its frame rate.

use std::ops::Range;
use std::path::Path;

use serde::Serialize;

use super::event::shown;
use crate::config::Config;
use crate::finding::{Finding, FindingKind};
use crate::fseq::Description;
use crate::output;
use crate::text::count;

/// An output this close to a sequence's rate loses too few frames to be seen.
const NEARLY: f64 = 0.98;

/// How many of the strands' channels a sequence holds.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Coverage {
    All,
    Some,
    None,
}

/// What the node asks of a sequence.
pub struct Fit {
    strands: Vec<(String, Range<u64>)>,
    /// Of the outputs that show sequences.
    slowest: Option<Limit>,
}

struct Limit {
    output: String,
    frames_per_second: f64,
    cause: String,
}

impl Fit {
    pub fn new(config: &Config) -> Self {
        let strands = config.strands().filter_map(|s| Some((s.name.clone(), s.ddp_range()?)));
        let speeds = (config.outputs.iter())
            .filter(|output| output.strands.iter().any(|strand| strand.ddp_channel.is_some()))
            .filter_map(|output| {
                let speed = output::speed(output, &config.outputs)?;
                let (frames_per_second, cause) = (speed.frames_per_second, speed.limited_by);
                Some(Limit { output: output.name.clone(), frames_per_second, cause })
            });
        Self {
            strands: strands.collect(),
            slowest: speeds.min_by(|a, b| a.frames_per_second.total_cmp(&b.frames_per_second)),
        }
    }

    pub fn coverage(&self, sequence: &Description) -> Coverage {
        if self.strands.iter().all(|(_, wanted)| held(sequence, wanted) == 0) {
            Coverage::None
        } else if self.strands.iter().all(|(_, wanted)| holds_all(sequence, wanted)) {
            Coverage::All
        } else {
            Coverage::Some
        }
    }

    pub fn findings(
        &self,
        path: &Path,
        sequence: &Description,
    ) -> impl Iterator<Item = Finding> + use<> {
        self.missing_channels(path, sequence).into_iter().chain(self.too_fast(sequence))
    }

    /// A whole show may end within a strand. A sparse file was cut to the strands, so any gap
    /// means that they have changed.
    pub fn missing_channels(&self, path: &Path, sequence: &Description) -> Option<Finding> {
        let mut dark = self.strands.iter().filter(|(_, wanted)| {
            if sequence.is_sparse {
                !holds_all(sequence, wanted)
            } else {
                held(sequence, wanted) == 0
            }
        });
        let (name, channels) = dark.next()?;
        let (path, strands) = (shown(path), count(1 + dark.count(), "strand"));
        let example = format!("such as `{name}` at ddp_channel {}", channels.start + 1);
        Some(if sequence.is_sparse {
            let message = format!(
                "{path} is a sparse file that was made for other channels, and lacks some for \
                 {strands}, {example}; send it again with FPP Connect"
            );
            Finding::warning(FindingKind::StaleSequence, message)
        } else {
            let message = format!(
                "{path} holds channels 1 to {} and has nothing for {strands}, {example}; render it \
                 again with this layout, or correct `ddp_channel`",
                sequence.frame_bytes
            );
            Finding::warning(FindingKind::Show, message)
        })
    }

    fn too_fast(&self, sequence: &Description) -> Option<Finding> {
        let Limit { output, frames_per_second: most, cause } = self.slowest.as_ref()?;
        let rate = 1.0 / sequence.step.as_secs_f64();
        (*most < rate * NEARLY).then(|| {
            let message = format!(
                "a sequence has {rate:.0} fps, but output `{output}` reaches only {most:.0} fps, \
                 limited by {cause}, so it skips frames; spread its pixels over more ports or outputs, \
                 or render at a lower rate"
            );
            Finding::warning(FindingKind::ShowRate, message)
        })
    }
}

fn held(sequence: &Description, wanted: &Range<u64>) -> u64 {
    let shared =
        |has: &Range<u64>| has.end.min(wanted.end).saturating_sub(has.start.max(wanted.start));
    sequence.channels.iter().map(shared).sum()
}

fn holds_all(sequence: &Description, wanted: &Range<u64>) -> bool {
    held(sequence, wanted) >= wanted.end - wanted.start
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

//! Settings that a test needs for a while, and that are never saved: one pixel for each channel
//! group and in the wire's order, every colour reachable, and perhaps more pixels than the file has.

use std::collections::BTreeMap;
use std::time::Instant;

use crate::advice;
use crate::config::{ConfigFile, Strand, White};
use crate::edit::{Document, Mistake};
use crate::pi::Pi;

/// A longer strand restarts its output, so it grows by much at once if the output allows that.
const GROWTH_STEPS: [usize; 3] = [256, 32, 1];

/// What a test needs of a strand.
#[derive(Clone, Copy)]
pub struct Need {
    /// At least so many.
    pub pixels: usize,
    /// Each channel on the wire must be lit alone, the white one too.
    pub every_channel: bool,
    pub until: Instant,
}

/// By the strand's name.
#[derive(Clone, Default)]
pub(super) struct Trial(BTreeMap<String, Need>);

impl Trial {
    pub fn ends_at(&self) -> Option<Instant> {
        self.0.values().map(|need| need.until).min()
    }

    pub fn retain(&mut self, keep: impl Fn(&str, &Need) -> bool) {
        self.0.retain(|name, need| keep(name, need));
    }

    /// Adds to what the strands need. One that has grown does not shrink while its test goes on.
    pub fn add(
        &mut self,
        file: &ConfigFile,
        strands: &[String],
        need: Need,
    ) -> Result<(), Mistake> {
        let is_met = |name| {
            self.0.get(name).is_some_and(|old: &Need| {
                old.pixels >= need.pixels && old.every_channel == need.every_channel
            })
        };
        if strands.iter().all(is_met) {
            self.0
                .iter_mut()
                .filter(|(name, _)| strands.contains(name))
                .for_each(|(_, old)| old.until = need.until);
            return Ok(());
        }
        let is_longer =
            |strand: &Strand| strands.contains(&strand.name) && strand.pixels < need.pixels;
        let steps = if file.config.strands().any(is_longer) { &GROWTH_STEPS[..] } else { &[1] };
        let mut outcome = Ok(());
        for &step in steps {
            let need = Need { pixels: need.pixels.next_multiple_of(step), ..need };
            let mut trial = self.clone();
            trial.0.extend(strands.iter().map(|name| (name.clone(), need)));
            outcome = trial.over(file).map(|_| *self = trial);
            if outcome.is_ok() {
                break;
            }
        }
        outcome
    }

    /// The configuration to run in place of `file`. `None` if that will do as it is. Its text is
    /// still the saved one.
    pub fn over(&self, file: &ConfigFile) -> Result<Option<ConfigFile>, Mistake> {
        let needs =
            file.config.strands().filter_map(|strand| Some((strand, self.0.get(&strand.name)?)));
        let unmet: Vec<_> = needs.filter(|(strand, need)| !meets(strand, need)).collect();
        if unmet.is_empty() {
            return Ok(None);
        }
        let mut document = Document::parse(&file.text)?;
        for (strand, need) in unmet {
            let Some(index) = document.find("strand", &strand.name) else { continue };
            let mut set = |key, value| document.set("strand", Some(index), key, value);
            if need.every_channel {
                ["white", "input_order"].into_iter().for_each(|key| set(key, None));
            } else {
                ["reverse", "zigzag", "group"].into_iter().for_each(|key| set(key, None));
                set("pixels", Some((strand.pixels.max(need.pixels) as i64).into()));
            }
        }
        let trial = file.successor(document.to_string().as_bytes())?;
        let too_long = |file: &ConfigFile| advice::on_spi_buffer(&file.config, &Pi::this_machine());
        if let (Some(finding), true) = (too_long(&trial).pop(), too_long(file).is_empty()) {
            return Err(Mistake::new(finding.message, "or try a pixel that is nearer"));
        }
        Ok(Some(ConfigFile { text: file.text.clone(), ..trial }))
    }
}

fn meets(strand: &Strand, need: &Need) -> bool {
    match need.every_channel {
        true => strand.white == White::Channel,
        false => {
            strand.pixels >= need.pixels
                && !strand.reverse
                && strand.zigzag < 2
                && strand.group == 1
        }
    }
}

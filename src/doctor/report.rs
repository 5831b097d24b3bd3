//! What the checks found, each with the cures that mend it.

use std::fmt::Display;

use serde::Serialize;

use super::cure::Cure;
use crate::pi::Pi;

#[derive(Serialize)]
pub struct Report {
    #[serde(skip)]
    pi: Pi,
    pub problems: usize,
    pub checks: Vec<Check>,
}

#[derive(Serialize)]
pub struct Check {
    pub verdict: Verdict,
    pub message: String,
    /// The cures, as a person would type them.
    pub commands: Vec<String>,
    /// `doctor --fix` does them all, but for a reboot or a restart.
    pub fixable: bool,
    #[serde(skip)]
    pub cures: Vec<Cure>,
}

#[derive(Clone, Copy, PartialEq, Eq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Verdict {
    Ok,
    Note,
    Problem,
}

impl Report {
    pub(super) fn new(pi: &Pi) -> Self {
        Self { pi: pi.clone(), problems: 0, checks: Vec::new() }
    }

    pub(super) fn ok(&mut self, what: impl Display) {
        self.add(Verdict::Ok, what, &[]);
    }

    pub(super) fn note(&mut self, what: impl Display) {
        self.add(Verdict::Note, what, &[]);
    }

    pub(super) fn problem(&mut self, what: impl Display, cures: &[Cure]) {
        self.fault(true, what, cures);
    }

    /// A problem if it `matters` to this configuration, and else a note.
    pub(super) fn fault(&mut self, matters: bool, what: impl Display, cures: &[Cure]) {
        self.problems += usize::from(matters);
        self.add(if matters { Verdict::Problem } else { Verdict::Note }, what, cures);
    }

    fn add(&mut self, verdict: Verdict, what: impl Display, cures: &[Cure]) {
        let is_by_hand = |cure: &Cure| matches!(cure, Cure::ByHand(_));
        self.checks.push(Check {
            verdict,
            message: what.to_string(),
            commands: cures.iter().flat_map(|cure| cure.commands(&self.pi)).collect(),
            fixable: cures.iter().any(Cure::is_automatic) && !cures.iter().any(is_by_hand),
            cures: cures.to_vec(),
        });
    }
}

impl Check {
    /// Whether it is a problem that neither `doctor --fix` nor a reboot will end.
    pub fn needs_a_person(&self) -> bool {
        self.verdict == Verdict::Problem && !self.fixable && self.cures != [Cure::Reboot]
    }
}

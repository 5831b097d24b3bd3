//! Makes one upload out of Upload Input and Upload Output.
//!
//! xLights sends them as two requests, in either order, or sends only one. Each must apply at once.
//! So the second half is laid, with the first, over the text from before the first, and takes its
//! place in the history. Nothing here does I/O or reads a clock.

use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;

use super::pixel_strings::Strings;
use super::universes::DDP;
use crate::config::ConfigFile;
use crate::xlights::report::Outcome;
use crate::xlights::{self, Controller, Held, Options, Plan, PortMap, Protocol, Warnings};

/// Halves that are further apart than this are two uploads.
const ONE_UPLOAD: Duration = Duration::from_secs(15);

/// An error is a body that could not be read.
pub enum Half {
    Inputs(Result<Controller>),
    Outputs(Result<Strings>),
}

pub struct Step {
    /// The configuration as it should be now.
    pub text: String,
    /// Whether this takes the place of what the first half saved.
    pub amends: bool,
    pub outcome: Outcome,
}

#[derive(Default)]
pub struct Memory {
    /// What the last half left. The rest is forgotten once anything else changes it.
    text: String,
    inputs: Option<Controller>,
    outputs: Option<Strings>,
    first: Option<FirstHalf>,
}

struct FirstHalf {
    is_inputs: bool,
    from: IpAddr,
    at: Instant,
    before: Arc<ConfigFile>,
    refusal: Option<String>,
}

impl Memory {
    pub fn take(&mut self, file: &Arc<ConfigFile>, half: Half, from: IpAddr, now: Instant) -> Step {
        if self.text != file.text {
            *self = Self::default();
        }
        let is_inputs = matches!(half, Half::Inputs(_));
        let first = self.first.take().filter(|first| {
            first.is_inputs != is_inputs && first.from == from && now - first.at < ONE_UPLOAD
        });
        let before = first.as_ref().map_or(file, |first| &first.before);
        let refusal = first.as_ref().and_then(|first| first.refusal.clone());
        let mut warnings = Warnings::default();
        let laid = match (half, refusal) {
            (Half::Inputs(inputs), Some(why)) => {
                self.inputs = inputs.ok();
                Err(anyhow::anyhow!(why))
            }
            (Half::Outputs(_), Some(why)) => Err(anyhow::anyhow!(why)),
            (Half::Inputs(inputs), None) => inputs
                .and_then(|inputs| self.lay_inputs(before, inputs, first.is_some(), &mut warnings)),
            (Half::Outputs(outputs), None) => outputs.and_then(|outputs| {
                self.lay_outputs(before, outputs, first.is_some(), &mut warnings)
            }),
        };
        let (text, mut outcome) = laid.unwrap_or_else(|why| {
            // Inputs mean nothing without the outputs that they came with, so they are taken back.
            let text = if is_inputs { &file.text } else { &before.text };
            (text.clone(), Outcome::refused(format!("{why:#}")))
        });
        outcome.ignored = warnings.lines;
        let amends = before.text != file.text;
        if first.is_none() {
            let (before, refusal) = (file.clone(), outcome.refusal.clone());
            self.first = Some(FirstHalf { is_inputs, from, at: now, before, refusal });
        }
        self.text.clone_from(&text);
        Step { text, amends, outcome }
    }

    fn lay_outputs(
        &mut self,
        file: &ConfigFile,
        outputs: Strings,
        is_second: bool,
        warnings: &mut Warnings,
    ) -> Result<(String, Outcome)> {
        let is_as_before = self.inputs.is_some() && self.outputs.as_ref() == Some(&outputs);
        let inputs = self.inputs.clone().unwrap_or_else(|| {
            let networks = held(file).networks();
            Controller::with_channels(
                if networks.is_empty() { DDP } else { Protocol::E131 },
                networks,
            )
        });
        let plan =
            Plan { universes_are_assumed: !is_second && !is_as_before, ..plan(inputs, &outputs) };
        let laid = lay(file, &plan, warnings)?;
        self.outputs = Some(outputs);
        Ok(laid)
    }

    /// Alone, inputs give new universes to the strands that the node has. If those do not fit them,
    /// the layout has changed too, and the outputs are still to come.
    fn lay_inputs(
        &mut self,
        file: &ConfigFile,
        inputs: Controller,
        is_second: bool,
        warnings: &mut Warnings,
    ) -> Result<(String, Outcome)> {
        self.inputs = Some(inputs.clone());
        let as_held = || Some(Strings { chains: held(file).chains()?, last_port: 0 });
        let plan = self.outputs.clone().or_else(as_held).map(|outputs| plan(inputs, &outputs));
        match plan {
            Some(plan)
                if is_second || (!plan.chains.is_empty() && xlights::is_all_received(&plan)) =>
            {
                lay(file, &plan, warnings)
            }
            _ => {
                let what = "the inputs do not fit the strands that the node has, so they wait \
                            until Upload Output is pressed";
                warnings.add(what.to_owned());
                Ok((file.text.clone(), Outcome::default()))
            }
        }
    }
}

fn held(file: &ConfigFile) -> Held {
    Held::of(&file.config, &PortMap::of(&file.config), &[])
}

fn plan(controller: Controller, outputs: &Strings) -> Plan {
    let Strings { chains, last_port } = outputs.clone();
    Plan { controller, universes_are_assumed: false, sync_universe: None, chains, last_port }
}

fn lay(file: &ConfigFile, plan: &Plan, warnings: &mut Warnings) -> Result<(String, Outcome)> {
    let laid = xlights::lay_over(file, plan, &Options::default(), warnings)?;
    Ok((laid.text, Outcome { summary: laid.summary, changes: laid.changes, ..Outcome::default() }))
}

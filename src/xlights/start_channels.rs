//! Works out the models' start channels, which may refer to each other in any order.

use std::collections::HashMap;
use std::fmt::Display;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::networks::Networks;
use super::place::Place;
use super::shape::Shape;
use super::xml::Element;
use crate::text::printable;

/// Each model's place, or why it has none.
pub fn resolve(
    models: &[Element],
    shapes: &[Result<Shape>],
    networks: &Networks,
) -> Vec<Result<Place>> {
    let by_name = models.iter().map(name_of).zip(0..).collect();
    let progress = models.iter().map(|_| Progress::Unseen).collect();
    Resolver { models, shapes, networks, by_name, progress }.resolve_all()
}

pub fn name_of(model: &Element) -> &str {
    model.text("name").unwrap_or("Unnamed")
}

fn bad_start(text: &str, cause: impl Display) -> anyhow::Error {
    anyhow!("its start channel \"{}\" {cause}", printable(text))
}

/// A start channel: so many channels on from some point.
struct Start<'a> {
    text: &'a str,
    anchor: Anchor,
    offset: i64,
}

#[derive(Clone, Copy)]
enum Anchor {
    Channel(u64),
    FirstOf(usize),
    EndOf(usize),
}

enum Progress<'a> {
    Unseen,
    /// Waiting for the models that its starts refer to; `checked` of them are done.
    Waiting {
        starts: Vec<Start<'a>>,
        checked: usize,
    },
    Done(Result<Place>),
}

struct Resolver<'a> {
    models: &'a [Element],
    shapes: &'a [Result<Shape>],
    networks: &'a Networks,
    by_name: HashMap<&'a str, usize>,
    progress: Vec<Progress<'a>>,
}

impl<'a> Resolver<'a> {
    /// Visits each model once, depth first. The stack is our own because a chain of references
    /// can be as long as the show.
    fn resolve_all(mut self) -> Vec<Result<Place>> {
        let mut stack: Vec<usize> = (0..self.models.len()).rev().collect();
        while let Some(&model) = stack.last() {
            self.progress[model] =
                match std::mem::replace(&mut self.progress[model], Progress::Unseen) {
                    Progress::Unseen => match self.parse_starts(model) {
                        Ok(starts) => Progress::Waiting { starts, checked: 0 },
                        Err(error) => Progress::Done(Err(error)),
                    },
                    Progress::Waiting { starts, checked } if checked < starts.len() => {
                        if let Anchor::FirstOf(other) | Anchor::EndOf(other) =
                            starts[checked].anchor
                            && other != model
                            && matches!(self.progress[other], Progress::Unseen)
                        {
                            stack.push(other);
                        }
                        Progress::Waiting { starts, checked: checked + 1 }
                    }
                    Progress::Waiting { starts, .. } => Progress::Done(self.place(model, &starts)),
                    done @ Progress::Done(_) => {
                        stack.pop();
                        done
                    }
                };
        }
        let place = |progress| match progress {
            Progress::Done(place) => place,
            _ => unreachable!("a model leaves the stack only when it is done"),
        };
        self.progress.into_iter().map(place).collect()
    }

    fn parse_starts(&self, index: usize) -> Result<Vec<Start<'a>>> {
        let model = &self.models[index];
        let parse = |text: &'a str| self.parse_start(text).map_err(|cause| bad_start(text, cause));
        if !model.flag("Advanced") || model.text("String1").is_none() {
            let absent = (!model.has("StartChannel")).then_some("1");
            let text = model.text("StartChannel").or(absent).context("it has no start channel")?;
            return Ok(vec![parse(text)?]);
        }
        let strings = match &self.shapes[index] {
            Ok(shape) if model.text("DisplayAs") != Some("Cube") => shape.strings,
            _ => 1,
        };
        let start = |string| {
            let text = model.text(&format!("String{string}"));
            parse(text.with_context(|| format!("its string {string} has no start channel"))?)
        };
        (1..=strings).map(start).collect()
    }

    fn parse_start(&self, text: &'a str) -> Result<Start<'a>> {
        const UNKNOWN_FORM: &str = "is in no form that xLights writes";
        let (base, number) = text.rsplit_once(':').unwrap_or(("", text));
        let number: i32 = number.trim().parse().ok().context(UNKNOWN_FORM)?;
        let mut letters = base.chars();
        let (sign, name) = (letters.next(), letters.as_str().trim());
        let model = || self.by_name.get(name).copied().context("names no model of this show");
        let anchor = match sign {
            None => Anchor::Channel(1),
            Some('>' | '<') => Anchor::EndOf(model()?),
            Some('@') => Anchor::FirstOf(model()?),
            Some('!') => {
                let controller = self.networks.named(name);
                Anchor::Channel(
                    controller.context("names no controller of this show")?.channels.start,
                )
            }
            Some('#') => {
                let (address, universe) = name.rsplit_once(':').unwrap_or(("", name));
                let universe = universe.trim().parse().ok().context(UNKNOWN_FORM)?;
                let start = self.networks.universe_start(address.trim(), universe);
                Anchor::Channel(start.context("names no universe of this show")?)
            }
            Some(_) => bail!(UNKNOWN_FORM),
        };
        Ok(Start { text, anchor, offset: i64::from(number) - 1 })
    }

    fn place(&self, model: usize, starts: &[Start]) -> Result<Place> {
        let mut channels: Vec<u64> = Vec::with_capacity(starts.len());
        for &Start { text, anchor, offset } in starts {
            let channel = match (anchor, channels.first()) {
                // Later strings may count from their own model's first.
                (Anchor::FirstOf(other), Some(&first)) if other == model => Ok(first),
                _ => self.channel_of(anchor),
            };
            let channel = channel.map_err(|cause| bad_start(text, cause))?;
            let channel = channel.saturating_add_signed(offset);
            ensure!(channel >= 1, bad_start(text, "lies before channel 1"));
            channels.push(channel);
        }
        Ok(Place::new(channels, self.shapes[model].as_ref().ok()))
    }

    fn channel_of(&self, anchor: Anchor) -> Result<u64> {
        let place_of = |model: usize| match &self.progress[model] {
            Progress::Done(Ok(place)) => Ok(place),
            Progress::Done(Err(_)) => bail!("depends on a model whose own start is unknown"),
            _ => bail!("is circular: it leads back to this model"),
        };
        match anchor {
            Anchor::Channel(channel) => Ok(channel),
            Anchor::FirstOf(model) => Ok(place_of(model)?.first),
            Anchor::EndOf(model) => {
                place_of(model)?.end.context("follows a model whose size is unknown")
            }
        }
    }
}

//! xlights_rgbeffects.xml: the models, with their start channels worked out.

use std::collections::HashMap;
use std::fmt::Display;
use std::ops::Range;
use std::path::Path;

use anyhow::{Context, Result, anyhow, bail, ensure};

use super::networks::Networks;
use super::shape::{Shape, each_to_the_next};
use super::xml::{self, Element};
use crate::text::printable;

pub struct Model {
    /// Fit to print.
    pub name: String,
    pub element: Element,
    pub shape: Result<Shape>,
    pub place: Result<Place>,
}

/// Where a model lies in the show's absolute channels, from 1.
pub struct Place {
    /// The model's start channel or, with `Advanced`, each string's.
    starts: Vec<u64>,
    pub first: u64,
    /// One past the last channel; unknown when the model's shape is.
    pub end: Option<u64>,
}

impl Place {
    fn new(starts: Vec<u64>, shape: Option<&Shape>) -> Self {
        let lowest = starts.iter().copied().min().unwrap_or(1);
        let mut place = Self { starts, first: lowest, end: None };
        if let Some(shape) = shape {
            place.first += shape.first_node * shape.channels_per_node;
            place.end = match place.starts.len() {
                1 => Some(lowest + shape.span() * shape.channels_per_node),
                _ => place.strings(shape).iter().map(|string| string.end).max(),
            };
        }
        place
    }

    /// The channels of each string. The parts of a one-port model are joined where they touch.
    pub fn strings(&self, shape: &Shape) -> Vec<Range<u64>> {
        let width = shape.channels_per_node;
        let lowest = self.starts.iter().copied().min().unwrap_or(1);
        let whole = lowest..lowest + shape.span() * width;
        let nodes = (0..shape.strings).map(|index| shape.string(index));
        if let [start] = self.starts[..] {
            if shape.on_one_port {
                return vec![whole];
            }
            return nodes.map(|n| start + n.start * width..start + n.end * width).collect();
        }
        if shape.is_custom {
            return each_to_the_next(&self.starts, whole.end);
        }
        let starts = self.starts.iter();
        let mut strings: Vec<_> =
            starts.zip(nodes).map(|(&start, n)| start..start + (n.end - n.start) * width).collect();
        if shape.on_one_port {
            strings.sort_by_key(|string| string.start);
            strings.dedup_by(|next, run| {
                let touches = next.start <= run.end;
                if touches {
                    run.end = run.end.max(next.end);
                }
                touches
            });
        }
        strings
    }
}

pub fn read(path: &Path, networks: &Networks) -> Result<Vec<Model>> {
    let wanted = [("xrgb", "models"), ("models", "model"), ("model", "ControllerConnection")];
    let elements: Vec<Element> = xml::read(path, "xrgb", &wanted)?
        .children
        .into_iter()
        .flat_map(|models| models.children)
        .filter(|model| !matches!(model.text("DisplayAs"), Some("ModelGroup" | "SubModel")))
        .collect();
    let shapes: Vec<_> = elements.iter().map(Shape::of).collect();
    let places = Resolver::new(&elements, &shapes, networks).resolve_all();
    let models = elements.into_iter().zip(shapes).zip(places).map(|((element, shape), place)| {
        Model { name: printable(name_of(&element)), element, shape, place }
    });
    Ok(models.collect())
}

fn name_of(model: &Element) -> &str {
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
    fn new(models: &'a [Element], shapes: &'a [Result<Shape>], networks: &'a Networks) -> Self {
        let by_name = models.iter().map(name_of).zip(0..).collect();
        let progress = models.iter().map(|_| Progress::Unseen).collect();
        Self { models, shapes, networks, by_name, progress }
    }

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

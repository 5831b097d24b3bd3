//! xlights_rgbeffects.xml: the models, with their start channels worked out.

use anyhow::Result;

use super::networks::Networks;
use super::place::Place;
use super::shape::Shape;
use super::start_channels::{self, name_of};
use super::xml::{Element, Source};
use crate::text::printable;

pub struct Model {
    /// Fit to print.
    pub name: String,
    pub element: Element,
    pub shape: Result<Shape>,
    pub place: Result<Place>,
}

pub fn read(source: Source, networks: &Networks) -> Result<Vec<Model>> {
    let wanted = [("xrgb", "models"), ("models", "model"), ("model", "ControllerConnection")];
    let elements: Vec<Element> = source
        .read("xrgb", &wanted)?
        .children
        .into_iter()
        .flat_map(|models| models.children)
        .filter(|model| !matches!(model.text("DisplayAs"), Some("ModelGroup" | "SubModel")))
        .collect();
    let shapes: Vec<_> = elements.iter().map(Shape::of).collect();
    let places = start_channels::resolve(&elements, &shapes, networks);
    let models = elements.into_iter().zip(shapes).zip(places).map(|((element, shape), place)| {
        Model { name: printable(name_of(&element)), element, shape, place }
    });
    Ok(models.collect())
}

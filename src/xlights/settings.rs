//! The port settings of a model. `None` is one that xLights leaves to the controller.

use std::ops::RangeInclusive;

use anyhow::{Context, Result};

use crate::text::printable;

pub const BRIGHTNESS_RANGE: RangeInclusive<f64> = 0.0..=100.0;
pub const GAMMA_RANGE: RangeInclusive<f64> = 0.1..=10.0;

#[derive(Clone, Default, PartialEq)]
pub struct Settings {
    pub look: Look,
    pub nulls: Option<u32>,
    pub end_nulls: Option<u32>,
    pub reverse: Option<bool>,
    pub zigzag: Option<u32>,
}

/// The settings that a model can take over from the one before it.
#[derive(Clone, Default, PartialEq)]
pub struct Look {
    pub brightness: Option<f64>,
    pub gamma: Option<f64>,
    pub order: Option<String>,
    pub group: Option<u32>,
}

impl Look {
    /// Whether everything that this one sets is the same in `other`.
    pub fn agrees_with(&self, other: &Self) -> bool {
        (self.brightness.is_none() || self.brightness == other.brightness)
            && (self.gamma.is_none() || self.gamma == other.gamma)
            && (self.order.is_none() || self.order == other.order)
            && (self.group.is_none() || self.group == other.group)
    }
}

/// A brightness or a gamma. xLights in some languages writes a decimal comma.
pub fn level(name: &str, text: Option<&str>, range: RangeInclusive<f64>) -> Result<Option<f64>> {
    let Some(text) = text else { return Ok(None) };
    let value = text.replace(',', ".").parse().ok().filter(|value| range.contains(value));
    let (least, most) = range.into_inner();
    let cause = || format!("its {name}, \"{}\", is not from {least} to {most}", printable(text));
    value.with_context(cause).map(Some)
}

//! `[node]`.

use super::{Problem, Section};

/// Where on Earth the node is, for sunset and sunrise.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Location {
    /// Degrees north.
    pub latitude: f64,
    /// Degrees east.
    pub longitude: f64,
}

impl Location {
    pub(super) fn read(section: &Section<'_>) -> Result<Option<Self>, Problem> {
        let latitude = section.optional("latitude", |field| field.number(-90.0..=90.0))?;
        let longitude = section.optional("longitude", |field| field.number(-180.0..=180.0))?;
        let lacks = |key, example| {
            let fix = format!("add a line such as {key} = {example}");
            Err(section.problem(key, "a place needs both `latitude` and `longitude`", fix))
        };
        match (latitude, longitude) {
            (Some(latitude), Some(longitude)) => Ok(Some(Self { latitude, longitude })),
            (None, None) => Ok(None),
            (Some(_), None) => lacks("longitude", "-74.0"),
            (None, Some(_)) => lacks("latitude", "40.7"),
        }
    }
}

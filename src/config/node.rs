//! `[node]`.

use super::key::{Key, Kind, Unit};
use super::problem::Problem;
use super::reader::Section;

pub const KEYS: &[&Key] = &[&NAME, &BRIGHTNESS, &LATITUDE, &LONGITUDE];

pub const NAME: Key = Key::new("name", "Name", Kind::Name, "What consoles list the node as.")
    .unset("the host name")
    .other_names(&["hostname"]);

pub const BRIGHTNESS: Key = Key::new(
    "brightness",
    "Master brightness",
    Kind::Number(0.0, 100.0),
    "A percentage that dims every strand, on top of its own brightness. DMX outputs are not \
     dimmed.",
)
.default("100")
.unit(Unit::Percent)
.other_names(&["master", "master_brightness"]);

const LATITUDE: Key = Key::new(
    "latitude",
    "Latitude",
    Kind::Number(-90.0, 90.0),
    "Degrees north, for shows that go by sunset or sunrise. South is negative.",
)
.unit(Unit::DegreesNorth)
.other_names(&["lat"]);

const LONGITUDE: Key = Key::new(
    "longitude",
    "Longitude",
    Kind::Number(-180.0, 180.0),
    "Degrees east. West, which is all of the Americas, is negative.",
)
.unit(Unit::DegreesEast)
.other_names(&["lon", "long", "lng"]);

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
        let lacks = |key, example| {
            let fix = format!("add a line such as {key} = {example}");
            Err(section.problem(key, "a place needs both `latitude` and `longitude`", fix))
        };
        match (section.value_if_set(&LATITUDE)?, section.value_if_set(&LONGITUDE)?) {
            (Some(latitude), Some(longitude)) => Ok(Some(Self { latitude, longitude })),
            (None, None) => Ok(None),
            (Some(_), None) => lacks("longitude", "-74.0"),
            (None, Some(_)) => lacks("latitude", "40.7"),
        }
    }
}

//! Sunrise and sunset.

use jiff::civil::Date;
use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use sunrise::{Coordinates, SolarDay, SolarEvent};

use crate::config::{Location, SunEvent};

const SECONDS_A_DEGREE: f64 = 240.0;
const HALF_A_DAY: SignedDuration = SignedDuration::from_hours(12);

/// For the day whose noon is on `date` in `zone`.
///
/// On a day when the sun does not rise, both are at noon by the sun. On a day when it does not
/// set, sunrise is the midnight before that and sunset the midnight after. Those are the times that
/// they were nearing on the days before.
pub fn time_of(event: SunEvent, date: Date, place: Location, zone: &TimeZone) -> Option<Timestamp> {
    // Near the date line, the clocks of some places are a whole day from their sun's.
    let clock_noon = zone.to_timestamp(date.at(12, 0, 0, 0)).ok()?;
    let by_the_sun = Offset::from_seconds((place.longitude * SECONDS_A_DEGREE) as i32).ok()?;
    let date = by_the_sun.to_datetime(clock_noon).date();
    let at = |latitude, event| {
        let day = chrono::NaiveDate::from_yo_opt(date.year().into(), date.day_of_year() as u32)?;
        let day = SolarDay::new(Coordinates::new(latitude, place.longitude)?, day);
        Timestamp::from_second(day.event_time(event)?.timestamp()).ok()
    };
    let (wanted, side_of_noon) = match event {
        SunEvent::Sunrise => (SolarEvent::Sunrise, -1),
        SunEvent::Sunset => (SolarEvent::Sunset, 1),
    };
    at(place.latitude, wanted).or_else(|| {
        // The equator has the same noon, and always has a day around it.
        let (rise, set) = (at(0.0, SolarEvent::Sunrise)?, at(0.0, SolarEvent::Sunset)?);
        let noon = rise + set.duration_since(rise) / 2;
        let sun_is_north = ((3, 21)..(9, 23)).contains(&(date.month(), date.day()));
        let is_summer = sun_is_north == (place.latitude > 0.0);
        Some(if is_summer { noon + HALF_A_DAY * side_of_noon } else { noon })
    })
}

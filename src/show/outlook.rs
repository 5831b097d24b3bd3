//! The schedule as the node understands it, in words, for `check` and the page.

use jiff::tz::TimeZone;
use jiff::{SignedDuration, Timestamp};
use serde::Serialize;

use super::calendar::{Calendar, Slot};
use crate::config::{Config, Moment, Show};

const WEEK: SignedDuration = SignedDuration::from_hours(7 * 24);
const YEAR: SignedDuration = SignedDuration::from_hours(366 * 24);
const FOR_PROGRAMS: &str = "%Y-%m-%dT%H:%M:%S%:z";
const FOR_PEOPLE: &str = "%a %-d %b %H:%M";

#[derive(Serialize)]
pub struct Outlook {
    pub clock: Clock,
    /// The next start within a year.
    pub next: Option<Showing>,
    pub week: Vec<Showing>,
    pub questions: Vec<Question>,
}

#[derive(Serialize)]
pub struct Clock {
    time: String,
    pub zone: String,
    pub text: String,
}

#[derive(Serialize)]
pub struct Showing {
    pub show: String,
    index: usize,
    start: String,
    end: String,
    pub text: String,
}

/// Hours that are valid, and probably not what was meant.
#[derive(Serialize)]
pub struct Question {
    index: usize,
    pub message: String,
}

impl Outlook {
    pub fn new(config: &Config, now: Timestamp, zone: &TimeZone) -> Self {
        let calendar = Calendar::new(config, zone);
        let local = |time: Timestamp, form| {
            jiff::ZonedDateTime::new(time, zone.clone()).strftime(form).to_string()
        };
        let describe = |Slot { show, start, end }| {
            let is_same_day = zone.to_datetime(start).date() == zone.to_datetime(end).date();
            let until = local(end, if is_same_day { "%H:%M" } else { "%a %H:%M" });
            Showing {
                show: config.shows[show].name.clone(),
                index: show,
                start: local(start, FOR_PROGRAMS),
                end: local(end, FOR_PROGRAMS),
                text: format!("{} to {until}", local(start, FOR_PEOPLE)),
            }
        };
        Self {
            clock: Clock {
                time: local(now, FOR_PROGRAMS),
                zone: zone.iana_name().map_or_else(|| local(now, "%Z"), str::to_owned),
                text: local(now, FOR_PEOPLE),
            },
            next: within(calendar, now, YEAR).find(|slot| slot.start > now).map(describe),
            week: within(calendar, now, WEEK).map(describe).collect(),
            questions: questions(config, now, zone),
        }
    }
}

fn within(calendar: Calendar, now: Timestamp, time: SignedDuration) -> impl Iterator<Item = Slot> {
    calendar.between(now, now.checked_add(time).unwrap_or(now))
}

pub fn questions(config: &Config, now: Timestamp, zone: &TimeZone) -> Vec<Question> {
    let calendar = Calendar::new(config, zone);
    let question = |(index, show): (usize, &Show)| {
        let alone = Calendar { shows: &config.shows[index..=index], ..calendar };
        let is_hidden = || {
            within(alone, now, YEAR).next().is_some()
                && !within(calendar, now, YEAR).any(|slot| slot.show == index)
        };
        let hidden = "never plays, because the first show that matches plays and an earlier one \
                      covers all its hours; move it up";
        let doubt = lacks_pm(show)
            .or_else(|| sun_is_far_from_clock(show, config, now, zone))
            .or_else(|| is_hidden().then(|| hidden.to_owned()))?;
        Some(Question { index, message: format!("`{}` {doubt}", show.name) })
    };
    config.shows.iter().enumerate().filter_map(question).collect()
}

/// No time zone is this far from its sun, so the longitude has lost its sign, or the zone is not set.
fn sun_is_far_from_clock(
    show: &Show,
    config: &Config,
    now: Timestamp,
    zone: &TimeZone,
) -> Option<String> {
    const MOST_HOURS: f64 = 3.75;
    [show.start, show.end].iter().find(|moment| matches!(moment, Moment::Sun(..)))?;
    let longitude = config.location?.longitude;
    let ahead = f64::from(zone.to_offset(now).seconds()) / 3600.0 - longitude / 15.0;
    let hours = ((ahead + 12.0).rem_euclid(24.0) - 12.0).abs();
    (hours > MOST_HOURS).then(|| {
        format!(
            "goes by the sun at longitude {longitude}, which is {hours:.0} hours from the node's \
             clock; give a place in the Americas a minus sign, and set the time zone with \
             `sudo timedatectl set-timezone`"
        )
    })
}

fn lacks_pm(show: &Show) -> Option<String> {
    let Show { start, end, may_lack_pm: [start_is_bare, end_is_bare], .. } = *show;
    let (key, time, what) = match (start, end) {
        (_, Moment::Clock(time))
            if end_is_bare && start.is_after_noon() && (7..12).contains(&time.hour()) =>
        {
            ("end", time, format!("runs from {start} until {end} the next morning"))
        }
        (Moment::Clock(time), Moment::Clock(until))
            if start_is_bare && (3..9).contains(&time.hour()) && until.hour() >= 9 =>
        {
            ("start", time, format!("runs from {start} in the morning until {end}"))
        }
        _ => return None,
    };
    let time = time.strftime("%-H:%M");
    Some(format!(
        "{what}; write {key} = \"{time} pm\" for the evening, or \"{time} am\" if it is right"
    ))
}

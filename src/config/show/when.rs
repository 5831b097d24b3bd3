//! Times of day and dates, as people write them.

use std::fmt;

use jiff::civil::{Date, Time};

use crate::config::key::Mistake;
use crate::text::printable;

/// In minutes. A show that is further from the sun than this is better timed by the clock.
const FURTHEST_FROM_SUN: i16 = 240;
/// Has every day that any year has.
const LEAP_YEAR: i16 = 2000;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Moment {
    Clock(Time),
    /// With the minutes after it.
    Sun(SunEvent, i16),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SunEvent {
    Sunrise,
    Sunset,
}

impl Moment {
    pub const MIDNIGHT: Self = Self::Clock(Time::midnight());

    pub(super) fn parse(written: &str) -> Result<Self, Mistake> {
        let bare = written.split_whitespace().collect::<String>().to_lowercase();
        let mistake =
            |fix| Mistake::new(format!("`{}` is not a time of day", printable(written)), fix);
        for (word, event) in [("sunset", SunEvent::Sunset), ("sunrise", SunEvent::Sunrise)] {
            if let Some(rest) = bare.strip_prefix(word) {
                let fix = "write \"sunset\", or up to 240 minutes from it, as in \"sunset+15\" or \
                           \"sunrise-30\"";
                return minutes(rest)
                    .map(|after| Self::Sun(event, after))
                    .ok_or_else(|| mistake(fix));
            }
        }
        let fix = "write it as \"17:30\", \"5:30 pm\" or \"sunset+15\"";
        clock(&bare).map(Self::Clock).ok_or_else(|| mistake(fix))
    }

    pub fn is_after_noon(self) -> bool {
        match self {
            Self::Clock(time) => time.hour() >= 12,
            Self::Sun(event, _) => event == SunEvent::Sunset,
        }
    }
}

fn minutes(text: &str) -> Option<i16> {
    if text.is_empty() {
        return Some(0);
    }
    // A phone may turn a hyphen into a dash.
    let signed = text.replace(['−', '–', '—'], "-");
    let number = ["minutes", "mins", "min", "m"].iter().find_map(|unit| signed.strip_suffix(unit));
    let minutes = number.unwrap_or(&signed).parse().ok()?;
    let is_near = (-FURTHEST_FROM_SUN..=FURTHEST_FROM_SUN).contains(&minutes);
    (signed.starts_with(['+', '-']) && is_near).then_some(minutes)
}

fn clock(bare: &str) -> Option<Time> {
    const FORMS: [&str; 4] = ["%H:%M", "%H:%M:%S", "%I:%M%p", "%I%p"];
    let plain = bare.trim_end_matches('.').replace(".m", "m").replace('.', ":");
    match plain.as_str() {
        "24:00" | "midnight" | "12midnight" => Some(Time::midnight()),
        "noon" | "midday" | "12noon" => Time::new(12, 0, 0, 0).ok(),
        _ => FORMS.iter().find_map(|form| Time::strptime(form, &plain).ok()),
    }
}

/// Whether a time such as "10:30" may have been meant for the evening. "07:00" and "7 am" were not.
pub(super) fn may_lack_pm(written: &str) -> bool {
    let written = written.trim();
    !written.starts_with('0') && !written.contains(char::is_alphabetic)
}

impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Clock(time) => write!(f, "{}", time.strftime("%H:%M")),
            Self::Sun(event, after) => {
                f.write_str(if event == SunEvent::Sunset { "sunset" } else { "sunrise" })?;
                if after == 0 { Ok(()) } else { write!(f, "{after:+}") }
            }
        }
    }
}

/// A day of every year, or of one.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Day {
    pub(super) year: Option<i16>,
    month: i8,
    day: i8,
}

impl Day {
    pub(super) fn parse(written: &str) -> Result<Self, Mistake> {
        let bare = written.split_whitespace().collect::<String>().replace(['−', '–', '—'], "-");
        let read = |form, text: &str| Date::strptime(form, text).ok();
        let of_every_year = || {
            let text = format!("{LEAP_YEAR} {bare}");
            let forms = ["%Y %m-%d", "%Y %B%d", "%Y %b%d", "%Y %d%B", "%Y %d%b"];
            forms.into_iter().find_map(|form| read(form, &text))
        };
        let of_one_year = read("%Y-%m-%d", &bare).filter(|date| date.year() >= LEAP_YEAR);
        (of_one_year.map(|date| Self::of(date, true)))
            .or_else(|| of_every_year().map(|date| Self::of(date, false)))
            .ok_or_else(|| {
                let fix = "write the month and then the day, as in \"11-25\" for 25 November";
                Mistake::new(format!("`{}` is not a date", printable(written)), fix)
            })
    }

    fn of(date: Date, has_year: bool) -> Self {
        Self { year: has_year.then_some(date.year()), month: date.month(), day: date.day() }
    }
}

impl fmt::Display for Day {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.year.map_or(Ok(()), |year| write!(f, "{year}-"))?;
        write!(f, "{:02}-{:02}", self.month, self.day)
    }
}

/// From one day to another, both included, over New Year if need be.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Season {
    pub(super) from: Option<Day>,
    pub(super) until: Option<Day>,
}

impl Season {
    pub fn contains(self, date: Date) -> bool {
        let like = |day: Day| Day::of(date, day.year.is_some());
        let has_begun = self.from.is_none_or(|from| from <= like(from));
        let goes_on = self.until.is_none_or(|until| like(until) <= until);
        let crosses_new_year = self.from.zip(self.until).is_some_and(|(from, until)| until < from);
        if crosses_new_year { has_begun || goes_on } else { has_begun && goes_on }
    }
}

//! Which show is on at any time. It reads no clock, and knows only the time zone that it is given.

use jiff::civil::{Date, DateTime};
use jiff::tz::{AmbiguousOffset, TimeZone};
use jiff::{SignedDuration, Timestamp};

use super::sun;
use crate::config::{Config, Location, Moment, Show};

/// An end before this hour belongs to the night before.
const SMALL_HOURS_END: i8 = 4;
/// No show of the day after tomorrow starts sooner than this.
const LONGEST_STEP: SignedDuration = SignedDuration::from_hours(12);

/// A time for which one show is on.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Slot {
    /// Its place in the file.
    pub show: usize,
    pub start: Timestamp,
    pub end: Timestamp,
}

#[derive(Clone, Copy)]
pub struct Calendar<'a> {
    pub shows: &'a [Show],
    pub location: Option<Location>,
    pub zone: &'a TimeZone,
}

impl<'a> Calendar<'a> {
    pub fn new(config: &'a Config, zone: &'a TimeZone) -> Self {
        Self { shows: &config.shows, location: config.location, zone }
    }

    /// The whole hours of the first show that matches.
    pub fn on(self, time: Timestamp) -> Option<Slot> {
        self.around(time).find(|slot| (slot.start..slot.end).contains(&time))
    }

    /// What plays, in order, between two times. A show that another interrupts comes in pieces.
    pub fn between(self, from: Timestamp, until: Timestamp) -> impl Iterator<Item = Slot> {
        let mut time = from;
        std::iter::from_fn(move || {
            while time < until {
                let (start, slot) = (time, self.on(time));
                time = self.next_edge(time)?;
                let Some(slot) = slot else { continue };
                while self.on(time) == Some(slot) {
                    time = self.next_edge(time)?;
                }
                let start = if start == from { slot.start } else { start };
                return Some(Slot { start, end: time, ..slot });
            }
            None
        })
    }

    /// A later time, before which nothing starts or ends.
    fn next_edge(self, time: Timestamp) -> Option<Timestamp> {
        let edges = self.around(time).flat_map(|slot| [slot.start, slot.end]);
        edges.filter(|&edge| edge > time).chain(time.checked_add(LONGEST_STEP).ok()).min()
    }

    /// The hours of yesterday, today and tomorrow, show by show.
    fn around(self, time: Timestamp) -> impl Iterator<Item = Slot> {
        let today = self.zone.to_datetime(time).date();
        let days = [today.yesterday().ok(), Some(today), today.tomorrow().ok()];
        (0..self.shows.len()).flat_map(move |show| {
            days.into_iter().flatten().filter_map(move |day| self.starting_on(day, show))
        })
    }

    fn starting_on(self, day: Date, index: usize) -> Option<Slot> {
        let show = &self.shows[index];
        if !(show.season.contains(day)
            && (show.days.is_empty() || show.days.contains(&day.weekday())))
        {
            return None;
        }
        let (start, same_day) = (self.time_of(show.start, day)?, self.time_of(show.end, day)?);
        let ends_next_day = match (show.start, show.end) {
            (Moment::Clock(start), Moment::Clock(end)) => end <= start,
            _ if start < same_day => false,
            (_, Moment::Clock(end)) if end.hour() < SMALL_HOURS_END => true,
            // A June sunset that comes after a 21:00 end leaves no show, not one of 23 hours.
            (start, end) => start.is_after_noon() && !end.is_after_noon(),
        };
        let end =
            if ends_next_day { self.time_of(show.end, day.tomorrow().ok()?)? } else { same_day };
        (start < end).then_some(Slot { show: index, start, end })
    }

    fn time_of(self, moment: Moment, day: Date) -> Option<Timestamp> {
        match moment {
            Moment::Clock(time) => self.first_reaches(day.to_datetime(time)),
            Moment::Sun(event, minutes) => {
                let time = sun::time_of(event, day, self.location?, self.zone)?;
                time.checked_add(SignedDuration::from_mins(minutes.into())).ok()
            }
        }
    }

    /// When the clocks first show this time, or jump over it.
    fn first_reaches(self, time: DateTime) -> Option<Timestamp> {
        let candidates = self.zone.to_ambiguous_timestamp(time);
        let earlier = candidates.earlier().ok()?;
        match candidates.offset() {
            AmbiguousOffset::Gap { .. } => Some(self.zone.following(earlier).next()?.timestamp()),
            _ => Some(earlier),
        }
    }
}

//! `[show]`, or several `[[show]]`.

mod when;

use std::path::PathBuf;

use jiff::civil::Weekday;

use when::Day;
pub use when::{Moment, Season, SunEvent};

use super::key::{Choice, Key, Kind, Mistake};
use super::problem::Problem;
use super::reader::Section;

pub const KEYS: &[&Key] = &[&NAME, &SEQUENCES, &START, &END, &DAYS, &FROM, &UNTIL, &FINISH_SONG];

const NAME: Key = Key::new("name", "Name", Kind::Name, "What the page and `check` call this show.")
    .unset("its number");

const SEQUENCES: Key = Key::new(
    "sequences",
    "Sequences",
    Kind::List(&Kind::Text),
    "The sequences and playlists of the library to play, in order, over and over. The path of a \
     file or a folder will also do, and a relative one is beside the configuration file.",
)
.unset("every sequence in the library, by name")
.other_names(&["sequence", "playlist", "files", "songs"]);

const TIME: Kind = Kind::Custom("time", |text| Moment::parse(text).map(|_| text.to_owned()));

const START: Key = Key::new(
    "start",
    "Starts at",
    TIME,
    "A local time such as `\"17:30\"` or `\"5:30 pm\"`, or `\"sunset\"` or `\"sunrise\"`, with \
     minutes as in `\"sunset+15\"`.",
)
.default("midnight")
.other_names(&["start_time", "begin", "on"]);

const END: Key = Key::new(
    "end",
    "Ends at",
    TIME,
    "A time as for `start`. One that is earlier on the clock is on the next day.",
)
.default("midnight")
.other_names(&["end_time", "stop", "off"]);

const DAYS: Key = Key::new(
    "days",
    "Days",
    Kind::List(&Kind::Choice(weekdays)),
    "The days of the week on which the show starts, as in `[\"fri\", \"sat\"]`.",
)
.unset("every day")
.other_names(&["day", "weekdays"]);

const DATE: Kind = Kind::Custom("date", |text| Day::parse(text).map(|day| day.to_string()));

const FROM: Key = Key::new(
    "from",
    "First day",
    DATE,
    "The month and day of the first show each year, as in `\"11-25\"`. With a year in front, it is \
     for that season only.",
)
.unset("1 January")
.other_names(&["start_date", "first_day"]);

const UNTIL: Key = Key::new(
    "until",
    "Last day",
    DATE,
    "The last day on which the show starts, as in `\"01-06\"`. It may be after New Year.",
)
.unset("31 December")
.other_names(&["end_date", "last_day", "to"]);

const FINISH_SONG: Key = Key::new(
    "finish_song",
    "Let the last song finish",
    Kind::Flag,
    "Whether the song that is playing at `end` plays to its own end.",
)
.default("false")
.other_names(&["finish", "graceful"]);

/// From Monday.
fn weekdays() -> Vec<Choice> {
    vec![
        Choice::new("mon", "Monday").or(&["monday"]),
        Choice::new("tue", "Tuesday").or(&["tuesday", "tues"]),
        Choice::new("wed", "Wednesday").or(&["wednesday"]),
        Choice::new("thu", "Thursday").or(&["thursday", "thur", "thurs"]),
        Choice::new("fri", "Friday").or(&["friday"]),
        Choice::new("sat", "Saturday").or(&["saturday"]),
        Choice::new("sun", "Sunday").or(&["sunday"]),
    ]
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Show {
    pub name: String,
    /// As written: names in the library, or paths. Empty stands for the whole library.
    pub sequences: Vec<PathBuf>,
    /// Both at midnight mean all day.
    pub start: Moment,
    pub end: Moment,
    /// Whether `start` and `end` were written so that "pm" may have been left out.
    pub may_lack_pm: [bool; 2],
    /// The days on which it starts. Empty stands for every day.
    pub days: Vec<Weekday>,
    pub season: Season,
    pub finish_song: bool,
}

impl Show {
    pub(super) fn read_all(root: &Section<'_>, has_location: bool) -> Result<Vec<Self>, Problem> {
        let read = |(index, section)| Self::read(section, index, has_location);
        root.table_or_tables("show")?.iter().enumerate().map(read).collect()
    }

    fn read(section: &Section<'_>, index: usize, has_location: bool) -> Result<Self, Problem> {
        section.allow(KEYS)?;
        let (start, start_is_bare) = read_time(section, &START, has_location)?;
        let (end, end_is_bare) = read_time(section, &END, has_location)?;
        if start == end && start != Moment::MIDNIGHT {
            let fix = "leave out `start` and `end` to play all day";
            return Err(section.problem("end", "the show ends at the time that it starts", fix));
        }
        Ok(Self {
            name: section.value_if_set(&NAME)?.unwrap_or_else(|| format!("show {}", index + 1)),
            sequences: read_sequences(section)?,
            start,
            end,
            may_lack_pm: [start_is_bare, end_is_bare],
            days: read_days(section)?,
            season: read_season(section)?,
            finish_song: section.value(&FINISH_SONG)?,
        })
    }
}

fn read_sequences(section: &Section<'_>) -> Result<Vec<PathBuf>, Problem> {
    let Some(names) = section.value_if_set::<Vec<String>>(&SEQUENCES)? else {
        return Ok(Vec::new());
    };
    if names.is_empty() || names.iter().any(String::is_empty) {
        let fix =
            "name sequences, as in [\"carol.fseq\"], or leave it out to play the whole library";
        return Err(section.problem("sequences", "`sequences` or one of its names is empty", fix));
    }
    Ok(names.into_iter().map(PathBuf::from).collect())
}

fn read_time(
    section: &Section<'_>,
    key: &Key,
    has_location: bool,
) -> Result<(Moment, bool), Problem> {
    let written: String = section.value(key)?;
    let moment = Moment::parse(&written).map_err(at(section, key))?;
    if matches!(moment, Moment::Sun(..)) && !has_location {
        let cause = "the node must know where it is to know the sun's times";
        return Err(section.problem(
            key.name,
            cause,
            "set `latitude` and `longitude` under [node]",
        ));
    }
    Ok((moment, when::may_lack_pm(&written)))
}

fn read_days(section: &Section<'_>) -> Result<Vec<Weekday>, Problem> {
    let Some(names) = section.value_if_set::<Vec<String>>(&DAYS)? else { return Ok(Vec::new()) };
    if names.is_empty() {
        let fix = "name days, as in [\"fri\", \"sat\"], or leave it out to play every day";
        return Err(section.problem("days", "`days` is empty", fix));
    }
    let week = weekdays().into_iter().zip(Weekday::Monday.cycle_forward());
    Ok(week
        .filter(|(day, _)| names.iter().any(|name| name == day.value))
        .map(|(_, day)| day)
        .collect())
}

fn read_season(section: &Section<'_>) -> Result<Season, Problem> {
    let day = |key| {
        let written: Option<String> = section.value_if_set(key)?;
        written.map(|written| Day::parse(&written).map_err(at(section, key))).transpose()
    };
    let (from, until) = (day(&FROM)?, day(&UNTIL)?);
    let (cause, fix) = match from.zip(until) {
        Some((from, until)) if from.year.is_some() != until.year.is_some() => (
            "only one of the dates has a year",
            "give a year in both `from` and `until`, or in neither",
        ),
        Some((from, until)) if from.year.is_some() && until < from => {
            ("the show's last day is before its first", "correct the year, or leave both years out")
        }
        _ => return Ok(Season { from, until }),
    };
    Err(section.problem("until", cause, fix))
}

fn at(section: &Section<'_>, key: &Key) -> impl Fn(Mistake) -> Problem {
    |Mistake { cause, fix }| section.problem(key.name, cause, fix)
}

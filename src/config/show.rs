//! `[show]`.

use std::fmt;
use std::path::PathBuf;

use jiff::civil::Time;

use super::reader::Field;
use super::{Problem, Section};
use crate::text;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Show {
    /// Files and folders, as written: relative ones are beside the configuration file.
    pub sequences: Vec<PathBuf>,
    pub hours: Hours,
}

/// From `start` up to `end` on the local clock, over midnight if need be. Equal times mean all day.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Hours {
    start: Time,
    end: Time,
}

impl Hours {
    pub fn contains(self, time: Time) -> bool {
        if self.start < self.end {
            self.start <= time && time < self.end
        } else {
            self.start <= time || time < self.end
        }
    }
}

impl fmt::Display for Hours {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        if self.start == self.end {
            return f.write_str("all day");
        }
        write!(f, "from {} to {}", self.start.strftime("%H:%M"), self.end.strftime("%H:%M"))
    }
}

impl Show {
    pub(super) fn read(section: &Section<'_>) -> Result<Self, Problem> {
        section.allow_only(&["sequences", "start", "end"])?;
        let sequences = read_paths(section.required("sequences", "[\"carol.fseq\"]")?)?;
        let time = |key| Ok(section.optional(key, read_time)?.unwrap_or(Time::midnight()));
        let hours = Hours { start: time("start")?, end: time("end")? };
        if hours.start == hours.end && hours.start != Time::midnight() {
            let fix = "leave out `start` and `end` to play all day";
            return Err(section.problem("end", "the show ends at the time that it starts", fix));
        }
        Ok(Self { sequences, hours })
    }
}

fn read_paths(field: Field<'_>) -> Result<Vec<PathBuf>, Problem> {
    let items = if field.text().is_ok() { vec![field] } else { field.items()? };
    let paths = items.into_iter().map(Field::text).collect::<Result<Vec<_>, _>>()?;
    if paths.is_empty() || paths.contains(&"") {
        let fix = "name .fseq files or folders of them, as in [\"carol.fseq\", \"sequences\"]";
        return Err(field.problem("`sequences` or one of its names is empty", fix));
    }
    Ok(paths.into_iter().map(PathBuf::from).collect())
}

fn read_time(field: Field<'_>) -> Result<Time, Problem> {
    const FORMS: [&str; 4] = ["%H:%M", "%H:%M:%S", "%I:%M%p", "%I%p"];
    let written = field.text()?;
    let bare: String = written.split_whitespace().collect();
    let time = match bare.as_str() {
        "24:00" => Some(Time::midnight()),
        _ => FORMS.iter().find_map(|form| Time::strptime(form, &bare).ok()),
    };
    time.ok_or_else(|| {
        let cause = format!("`{}` is not a time of day", text::printable(written));
        field.problem(cause, "write it as \"17:30\" or \"5:30 pm\"")
    })
}

//! The calendar and the sun.

use jiff::tz::Offset;

use super::*;
use crate::config::{Location, SunEvent};

const NEW_YORK: &str = "EST5EDT,M3.2.0,M11.1.0";
const AT_NEW_YORK: &str = "[node]\nlatitude = 40.7\nlongitude = -74.0\n";

fn outlook(tables: &str, local_time: &str, zone: &str) -> Outlook {
    let (config, zone) =
        (Config::parse(&config(tables, 1), "test"), TimeZone::posix(zone).unwrap());
    Outlook::new(&config.unwrap(), zone.to_timestamp(local_time.parse().unwrap()).unwrap(), &zone)
}

fn week(tables: &str, local_time: &str, zone: &str) -> Vec<String> {
    outlook(tables, local_time, zone).week.into_iter().map(|showing| showing.text).collect()
}

/// From the US Naval Observatory's tables of sunrise and sunset for one year.
#[test]
fn the_sun_is_within_two_minutes_of_the_published_tables() {
    let fredonia = (36.95, -112.517, -7, 2023);
    let (far_north, far_south) = ((60.0, 0.0, 0, 2019), (-60.0, -150.0, -10, 2019));
    for ((latitude, longitude, hours, year), month, day, sunrise, sunset) in [
        (fredonia, 1, 1, "07:43", "17:24"),
        (fredonia, 3, 21, "06:32", "18:43"),
        (fredonia, 6, 21, "05:11", "19:53"),
        (fredonia, 10, 31, "06:53", "17:34"),
        (fredonia, 11, 25, "07:19", "17:15"),
        (fredonia, 12, 24, "07:41", "17:19"),
        (far_north, 2, 14, "07:42", "16:48"),
        (far_north, 3, 21, "06:00", "18:16"),
        (far_north, 6, 21, "02:36", "21:28"),
        (far_north, 9, 23, "05:46", "17:58"),
        (far_north, 10, 31, "07:19", "16:08"),
        (far_north, 12, 24, "09:03", "14:56"),
        (far_south, 6, 21, "09:06", "14:58"),
        (far_south, 10, 30, "03:55", "19:34"),
        (far_south, 12, 24, "02:34", "21:25"),
    ] {
        let (day, zone) = (date(year, month, day), TimeZone::fixed(Offset::constant(hours)));
        for (event, published) in [(SunEvent::Sunrise, sunrise), (SunEvent::Sunset, sunset)] {
            let ours = sun::time_of(event, day, Location { latitude, longitude }, &zone).unwrap();
            let error =
                zone.to_datetime(ours).duration_since(day.to_datetime(published.parse().unwrap()));
            assert!(
                error.as_secs().abs() <= 120,
                "{event:?} at {latitude} on {day} is {error:#} out"
            );
        }
    }
}

#[test]
fn a_sunset_show_starts_at_noon_in_the_polar_night_and_not_at_all_under_the_midnight_sun() {
    let tromso =
        "[node]\nlatitude = 69.65\nlongitude = 18.96\n[show]\nstart = 'sunset'\nend = '23:00'";
    assert_eq!(week(tromso, "2026-12-21T06:00", "CET-1")[0], "Mon 21 Dec 11:42 to 23:00");
    assert_eq!(week(tromso, "2026-06-18T06:00", "CEST-2"), [""; 0]);
    let all_night = tromso.replace("23:00", "sunrise");
    assert_eq!(week(&all_night, "2026-12-21T13:00", "CET-1")[0], "Mon 21 Dec 11:42 to Tue 11:42");
}

#[test]
fn the_sun_is_of_the_local_day_beyond_the_date_line() {
    let apia =
        "[node]\nlatitude = -13.83\nlongitude = -171.76\n[show]\nstart = 'sunset'\ndays = 'fri'";
    assert!(week(apia, "2026-12-21T06:00", "WST-13")[0].starts_with("Fri 25 Dec 18:5"));
}

#[test]
fn the_sun_passing_a_clock_time_leaves_no_show_rather_than_one_of_a_whole_day() {
    for (hours, june, december) in [
        ("start = 'sunset+15'\nend = '8 pm'", None, Some("Mon 21 Dec 16:46 to 20:00")),
        ("start = '6 am'\nend = 'sunrise'", None, Some("Mon 21 Dec 06:00 to 07:16")),
        (
            "start = 'sunset - 30 min'\nend = '1 am'",
            Some("Mon 22 Jun 20:00 to Tue 01:00"),
            Some("Mon 21 Dec 16:01 to Tue 01:00"),
        ),
        (
            "start = 'sunrise'",
            Some("Mon 22 Jun 05:25 to Tue 00:00"),
            Some("Mon 21 Dec 07:16 to Tue 00:00"),
        ),
    ] {
        let first =
            |day| week(&format!("{AT_NEW_YORK}[show]\n{hours}"), day, NEW_YORK).into_iter().next();
        assert_eq!(first("2026-06-22T02:00").as_deref(), june, "{hours}");
        assert_eq!(first("2026-12-21T02:00").as_deref(), december, "{hours}");
    }
}

#[test]
fn days_and_dates_go_by_the_start_across_midnight_and_new_year() {
    let show = "[show]\nstart = '10 pm'\nend = '2 am'\ndays = ['thu', 'Friday', 'sat']\nfrom = '11-25'\nuntil = '01-01'";
    let nights = ["Thu 31 Dec 22:00 to Fri 02:00", "Fri 1 Jan 22:00 to Sat 02:00"];
    assert_eq!(week(show, "2026-12-28T12:00", NEW_YORK), nights);
    assert_eq!(week(show, "2027-01-02T01:59", NEW_YORK), nights[1..]);
    let next = |show: &str| outlook(show, "2027-01-02T02:00", NEW_YORK).next.map(|next| next.text);
    assert_eq!(next(show).unwrap(), "Thu 25 Nov 22:00 to Fri 02:00");
    assert_eq!(next(&show.replace("11-25", "2026-11-25").replace("01-01", "2027-01-01")), None);
    assert_eq!(
        next("[show]\nfrom = 'Oct 31'\nuntil = '31 October'").unwrap(),
        "Sun 31 Oct 00:00 to Mon 00:00"
    );
}

#[test]
fn daylight_saving_neither_loses_a_show_nor_plays_one_twice() {
    let utc_hours = |hours: &str, night: &str| {
        let config = Config::parse(&config(&format!("[show]\n{hours}"), 1), "test").unwrap();
        let (zone, from) =
            (TimeZone::posix(NEW_YORK).unwrap(), night.parse::<Timestamp>().unwrap());
        let until = from + jiff::SignedDuration::from_hours(20);
        let slots = calendar::Calendar::new(&config, &zone).between(from, until);
        slots
            .map(|slot| format!("{}-{}", slot.start.strftime("%R"), slot.end.strftime("%R")))
            .collect::<Vec<_>>()
    };
    let (spring, autumn) = ("2026-03-07T20:00Z", "2026-10-31T20:00Z");
    assert_eq!(utc_hours("start = '22:00'\nend = '06:00'", spring), ["03:00-10:00"]);
    assert_eq!(utc_hours("start = '22:00'\nend = '06:00'", autumn), ["02:00-11:00"]);
    assert_eq!(utc_hours("start = '02:30'\nend = '03:15'", spring), ["07:00-07:15"]);
    assert_eq!(utc_hours("start = '01:15'\nend = '01:45'", autumn), ["05:15-05:45"]);
}

#[test]
fn the_first_show_that_matches_plays_and_one_that_never_does_is_questioned() {
    let (songs, glow) = (
        "[[show]]\nstart = '18:00'\nend = '20:00'\n",
        "[[show]]\nstart = '17:00'\nend = '23:00'\n",
    );
    let evening =
        ["Fri 4 Dec 17:00 to 18:00", "Fri 4 Dec 18:00 to 20:00", "Fri 4 Dec 20:00 to 23:00"];
    assert_eq!(week(&format!("{songs}{glow}"), "2026-12-04T12:00", NEW_YORK)[..3], evening);
    let questions = outlook(&format!("{glow}{songs}"), "2026-12-04T12:00", NEW_YORK).questions;
    assert!(questions.len() == 1 && questions[0].message.starts_with("`show 2` never plays"));
}

#[test]
fn times_are_taken_as_people_write_them() {
    for (written, understood) in [
        ("'5:30 p.m.'", "17:30"),
        ("'5.30PM'", "17:30"),
        ("'5\u{202F}pm'", "17:00"),
        ("17:30:00", "17:30"),
        ("'Noon'", "12:00"),
        ("'midnight'", "00:00"),
        ("'12 a.m.'", "00:00"),
    ] {
        let week = week(
            &format!("[show]\nstart = {written}\nend = '23:00'"),
            "2026-12-03T23:30",
            NEW_YORK,
        );
        assert_eq!(week[0], format!("Fri 4 Dec {understood} to 23:00"));
    }
}

#[test]
fn hours_that_seem_to_lack_pm_are_questioned_unless_they_are_spelt_out() {
    let questions = |start: &str, end: &str| {
        let show = format!("[show]\nstart = '{start}'\nend = '{end}'");
        outlook(&show, "2026-12-04T12:00", NEW_YORK).questions
    };
    assert!(questions("5pm", "10:30")[0].message.contains("end = \"10:30 pm\""));
    assert!(questions("5:30", "10:30")[0].message.contains("start = \"5:30 pm\""));
    for (start, end) in
        [("5pm", "10:30 am"), ("17:00", "07:00"), ("17:00", "1:00"), ("6:00", "8:00")]
    {
        assert!(questions(start, end).is_empty(), "{start} to {end}");
    }
}

#[test]
fn a_longitude_without_its_sign_or_a_clock_left_in_utc_is_questioned() {
    let questions = |longitude: f64, zone| {
        let show =
            format!("[node]\nlatitude = 40\nlongitude = {longitude}\n[show]\nstart = 'sunset'");
        outlook(&show, "2026-07-04T12:00", zone).questions.len()
    };
    assert_eq!([questions(74.0, NEW_YORK), questions(-74.0, "UTC0")], [1, 1]);
    assert_eq!(
        [questions(-74.0, NEW_YORK), questions(-8.5, "CEST-2"), questions(-171.8, "WST-13")],
        [0; 3]
    );
}

//! What `check` and the page say of the shows, and of what keeps them dark.

use jiff::tz::{Offset, TimeZone};
use jiff::{SignedDuration, Timestamp};
use kit::http::as_owner;
use kit::node::{Machine, spi_strand};
use kit::process::output;

use crate::rig::*;

/// Seven hours ahead of UTC, in the form of the TZ variable.
const ZONE: &str = "TEST-7";

fn check(machine: &Machine) -> String {
    output(machine.command(&["check"]).env("TZ", ZONE))
}

fn local(hours_from_now: i64, form: &str) -> String {
    let time = Timestamp::now() + SignedDuration::from_hours(hours_from_now);
    TimeZone::fixed(Offset::constant(7)).to_datetime(time).strftime(form).to_string()
}

#[test]
fn check_prints_the_next_week_as_understood() {
    let day = local(72, "%a %-d %b");
    let shows = format!(
        "[node]\nlatitude = 0\nlongitude = 105\n\
         [[show]]\nname = 'Party'\ndays = '{}'\nstart = '7:30 p.m.'\nend = 'midnight'\n\
         [[show]]\nstart = 'sunset+15'\nend = '23:00'",
        &day[..3]
    );
    let report = check(&machine(&shows));
    let has_line = |start: &str, end: &str| {
        report
            .lines()
            .any(|line| line.trim().starts_with(&format!("{day} {start}")) && line.ends_with(end))
    };
    assert!(
        has_line("18:", "to 19:30  show 2") && has_line("19:30 to", "00:00  Party"),
        "{report}"
    );
    assert!(report.matches("to 23:00  show 2").count() >= 6, "{report}");
}

#[test]
fn hours_that_run_until_the_next_morning_are_questioned_by_check_and_on_the_page() {
    let machine = machine("[show]\nstart = '5pm'\nend = '10:30'");
    let question = "from 17:00 until 10:30 the next morning; write end = \"10:30 pm\"";
    assert!(check(&machine).contains(&format!("warning: `show 1` runs {question}")));
    let _node = machine.start();
    wait_for_finding("show_hours", &[question]);
    assert!(player_when(|_| true)["questions"][0]["message"].as_str().unwrap().contains(question));
}

#[test]
fn the_page_has_the_nodes_clock_the_reason_for_silence_and_the_next_start() {
    let (start, end) = (local(2, "%H:%M"), local(3, "%H:%M"));
    let machine = machine(&format!("[[show]]\nname = 'Evening'\nstart = '{start}'\nend = '{end}'"));
    machine.write("sequences/a.fseq", sequence(1, 400, None));
    let node = machine.start_with(|command| {
        command.env("TZ", ZONE);
    });
    let player = wait_for_silence("outside_hours");
    let clock = player["clock"]["time"].as_str().unwrap();
    let error = clock.parse::<Timestamp>().unwrap().duration_until(Timestamp::now());
    assert!(clock.ends_with("+07:00") && error.as_secs().abs() < 60, "{clock}");
    assert!(player["next"]["text"].as_str().unwrap().contains(&format!("{start} to ")));
    assert_eq!(
        (&player["next"], player["week"].as_array().unwrap().len()),
        (&player["week"][0], 7)
    );

    node.reload(&config("[[show]]\nname = 'Always'"));
    let playing = player_when(|player| player["playing"]["why"] == "schedule");
    assert!(playing["playing"]["show"] == "Always" && playing["silence"].is_null());
    as_owner("DELETE /api/play", "").expect(204);
    wait_for_silence("stopped");
    wait_for_light(&node.machine, |light| light.mark == 0);
    as_owner("POST /api/play/resume", "").expect(204);
    wait_for_light(&node.machine, |light| light.mark == 1);
}

#[test]
fn a_missing_folder_an_empty_one_or_a_cut_file_is_a_finding_until_it_is_mended() {
    let machine = machine("[show]\nsequences = ['stick', 'empty', 'cut.fseq']");
    let whole = sequence(1, 100, None);
    machine.write("empty/readme.txt", "");
    machine.write("cut.fseq", &whole[..whole.len() - 1]);
    let node = machine.start();
    wait_for_silence("nothing_to_play");
    wait_for_finding("show", &["stick", "No such file"]);
    wait_for_finding("show", &["empty", "no .fseq"]);
    wait_for_finding("show", &["cut.fseq", "truncated"]);

    for name in ["stick/a.fseq", "empty/b.fseq", "cut.fseq"] {
        node.machine.write(name, &whole);
    }
    wait_for_no_finding("show");
    wait_for_light(&node.machine, |light| light.mark == 1);
}

#[test]
fn a_show_with_no_strand_to_play_on_says_so() {
    let machine = Machine::new(&config("[show]").replace("ddp_channel", "universe"));
    machine.write("sequences/a.fseq", sequence(1, 1, None));
    let _node = machine.start();
    wait_for_silence("no_channels");
    wait_for_finding("show", &["ddp_channel", "strand0"]);
    play("a.fseq").expect(409).saying("ddp_channel");
}

#[test]
fn a_sequence_that_is_faster_than_an_output_is_a_warning_with_both_rates() {
    let long_strand = spi_strand(0, "ws2811", 1020, "ddp_channel = 1");
    let machine = Machine::new(&(long_strand + "[show]"));
    machine.set_spi_buffer(1 << 16);
    machine.write("sequences/a.fseq", sequence(1, 400, None));
    let report = check(&machine);
    let reached = report.split_once("up to ").unwrap().1.split_once(',').unwrap().0;
    let rates = format!("a sequence has 40 fps, but output `spi0` reaches only {reached}");
    assert!(report.contains(&format!("warning: {rates}")), "{report}");
    let _node = machine.start();
    wait_for_finding("show_rate", &[&rates]);
}

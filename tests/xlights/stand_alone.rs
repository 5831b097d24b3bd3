//! `[show]` under `pixelbridge run`.

use jiff::{SignedDuration, Timestamp};
use kit::net::{ART_NET, Console, DDP, SACN};
use kit::node::{Machine, spi_strand};
use kit::packet::{art_dmx, ddp, sacn};
use kit::process::output;

use crate::made_up_show::assert_says;
use crate::play::grey;

fn config(show: &str) -> String {
    spi_strand(0, "ws2801", 1, "ddp_channel = 1\nuniverse = 1\nloss_timeout = 0.5") + show
}

fn machine(show: &str) -> Machine {
    let machine = Machine::new(&config(show));
    machine.write("a.fseq", grey([10], 25));
    machine.write("b.fseq", grey([20], 25));
    machine
}

#[test]
fn a_console_takes_over_at_its_first_packet_and_the_show_resumes_when_it_is_lost() {
    let node = machine("[show]\nsequences = ['a.fseq']").start();
    node.spi(0).wait_for(&[10; 3]);
    for (port, level, packet) in
        [(SACN, 101, sacn(1, 1, &[101; 3])), (DDP, 102, ddp(0, &[102; 3], true))]
    {
        Console::local().send(port, &packet);
        kit::wait_for("the console's frame, and then the show's", || {
            node.spi(0).frames().ends_with(&[vec![level; 3], vec![10; 3]]).then_some(())
        });
    }
    node.wait_for_log("gives way to a console");
}

#[test]
fn data_for_another_node_does_not_stop_the_show() {
    let node = machine("[show]\nsequences = ['a.fseq', 'b.fseq']").start();
    node.spi(0).wait_for(&[10; 3]);
    Console::local().send(ART_NET, &art_dmx(77, 1, &[101; 4]));
    node.spi(0).next(10);
    assert!(!node.log().contains("gives way"));
}

#[test]
fn the_hours_are_local_and_the_show_follows_a_reload() {
    // Seven hours ahead of UTC, in the form of the TZ variable.
    let (zone, ahead) = ("TEST-7", 7);
    let show = |file: &str, from: i64, to: i64| {
        let clock = |hours| {
            (Timestamp::now() + SignedDuration::from_hours(ahead + hours)).strftime("%H:%M")
        };
        config(&format!(
            "[show]\nsequences = ['{file}']\nstart = '{}'\nend = '{}'",
            clock(from),
            clock(to)
        ))
    };
    let node = machine("").start_with(|command| {
        command.env("TZ", zone);
    });
    node.reload(&show("a.fseq", -1, 1));
    node.spi(0).wait_for(&[10; 3]);
    node.reload(&show("a.fseq", 1, -1));
    node.wait_for_log("outside its hours");
    node.spi(0).wait_for(&[0; 3]);
    node.reload(&show("b.fseq", -1, -2));
    node.spi(0).wait_for(&[20; 3]);
    node.reload(&config(""));
    node.spi(0).wait_for(&[0; 3]);
}

#[test]
fn files_are_found_beside_the_configuration_and_a_missing_one_is_logged_once() {
    let machine = machine("");
    machine.write("etc/node.toml", config("[show]\nsequences = ['gone.fseq', 'songs']"));
    machine.write("etc/songs/c.fseq", grey([30, 31], 25));
    let node = machine.start_with(|command| {
        command.args(["--config", "etc/node.toml"]);
    });
    kit::wait_for("a few rounds", || (node.spi(0).frames().len() > 8).then_some(()));
    assert!(node.spi(0).frames().contains(&vec![31; 3]));
    assert_eq!(node.log().matches("gone.fseq").count(), 1, "{}", node.log());
}

#[test]
fn check_names_the_files_and_strands_that_the_show_would_miss() {
    let unreached = spi_strand(1, "ws2801", 1, "universe = 2");
    let report = output(
        &mut machine(&(unreached + "[show]\nsequences = ['a.fseq', 'gone.fseq']"))
            .command(&["check"]),
    );
    assert_says(&report, &["warning", "gone.fseq"]);
    assert_says(&report, &["warning", "ddp_channel", "strand1"]);
    assert!(!report.contains("a.fseq"));
}

//! `pixelbridge play`, seen on a WS2801 strand, whose bytes on the bus are its levels.

use std::fs::File;
use std::io::Read;
use std::time::{Duration, Instant};

use kit::node::{Machine, spi_strand};
use kit::process::{Process, Signal, output, refusal};

use crate::fseq_file::{Format, Fseq};
use crate::made_up_show::*;

fn one_pixel() -> Machine {
    Machine::new(&spi_strand(0, "ws2801", 1, "ddp_channel = 1"))
}

/// A frame for each level, on three channels.
pub fn grey(levels: impl IntoIterator<Item = u8>, step_ms: u8) -> Vec<u8> {
    let frames: Vec<_> = levels.into_iter().map(|level| vec![level; 3]).collect();
    Fseq { step_ms, ..Fseq::new(Format::Zstd) }.bytes(&frames)
}

fn play(machine: &Machine, arguments: &[&str]) -> Process {
    Process::start(machine.command(&["play"]).args(arguments), &machine.path("play.log"))
}

/// Waits until each of these has been on the bus, and asserts that nothing else but dark has.
#[track_caller]
fn assert_shows(machine: &Machine, expected: &[Vec<u8>]) {
    let frames = kit::wait_for("every frame", || {
        Some(machine.spi(0).frames())
            .filter(|seen| expected.iter().all(|frame| seen.contains(frame)))
    });
    let is_dark = |frame: &Vec<u8>| frame.iter().all(|&level| level == 0);
    assert!(frames.iter().all(|frame| is_dark(frame) || expected.contains(frame)), "{frames:?}");
}

#[test]
fn an_imported_show_plays_its_own_channels_from_every_kind_of_file() {
    let networks = controller("Shed", "DDP", "10.0.0.8", &[(1, 100)])
        + &controller("Roof", "E131", "10.0.0.9", &[(5, 510)]);
    let models = [
        line("far", ">near:4", 1, 1, r#"Protocol="ws2801" colorOrder="GRB""#),
        line("near", "#5:1", 2, 1, r#"Protocol="ws2801" reverse="1" nullNodes="1""#),
    ];
    let config =
        Show::new(&networks, &models).import("Roof", &["--output", "spi", "--for-sequences"]).text;
    let level = |frame: u8, channel: u8| channel + 20 * frame;
    let on_wire = |frame| {
        let lit =
            [104, 105, 106, 101, 102, 103, 111, 110, 112].map(|channel| level(frame, channel));
        [&[0; 3][..], &lit].concat()
    };
    let sparse = Fseq { ranges: vec![(9, 2), (100, 6), (109, 3)], ..Fseq::new(Format::Zstd) };
    let whole = [Format::V1, Format::Plain, Format::Zstd, Format::Zlib].map(Fseq::new);
    for file in whole.into_iter().chain([sparse]) {
        let is_stored = |&channel: &u8| {
            let holds = |&(first, length): &(u32, u32)| {
                (first + 1..=first + length).contains(&channel.into())
            };
            file.ranges.is_empty() || file.ranges.iter().any(holds)
        };
        let frame =
            |frame| (1..=120).filter(is_stored).map(|channel| level(frame, channel)).collect();
        let machine = Machine::new(&config);
        machine.write("song.fseq", file.bytes(&[0, 1, 2, 3].map(frame)));
        let _player = play(&machine, &["song.fseq", "--loop"]);
        assert_shows(&machine, &[0, 1, 2, 3].map(on_wire));
    }
}

#[test]
fn a_playlist_plays_once_in_order_for_its_whole_length_and_ends_dark() {
    let machine = one_pixel();
    machine.write("first.fseq", grey(1..=20, 50));
    machine.write("more/second.fseq", grey(21..=40, 50));
    let started = Instant::now();
    let mut player = play(&machine, &["first.fseq", "more"]);
    assert!(player.wait().success());
    assert!(started.elapsed() >= Duration::from_secs(2));

    let levels: Vec<u8> = machine.spi(0).frames().iter().map(|frame| frame[0]).collect();
    let lit: Vec<u8> = levels.iter().copied().skip_while(|&level| level == 0).collect();
    let [song @ .., 0] = &lit[..] else { panic!("it did not end dark: {levels:?}") };
    assert!(song.is_sorted() && song[0] <= 20 && song[song.len() - 1] > 20, "{levels:?}");
    assert!(!player.log().contains('\r'), "progress was drawn in a file");
}

#[test]
fn a_player_that_was_held_up_skips_frames_to_catch_up() {
    let machine = one_pixel();
    machine.write("song.fseq", grey(1..=250, 100));
    let player = play(&machine, &["song.fseq"]);
    machine.spi(0).wait_until(|transfer| transfer.bytes[0] > 0);
    player.signal(Signal::SIGSTOP);
    std::thread::sleep(Duration::from_millis(1500));
    player.signal(Signal::SIGCONT);
    kit::wait_for("a jump", || {
        let frames = machine.spi(0).frames();
        frames
            .windows(2)
            .any(|pair| pair[0][0] > 0 && pair[1][0].saturating_sub(pair[0][0]) >= 10)
            .then_some(())
    });
}

#[test]
fn a_loop_goes_on_past_a_bad_file_names_it_once_and_fails_when_stopped() {
    let machine = one_pixel();
    machine.write("good.fseq", grey([1, 2], 25));
    let mut player = play(&machine, &["gone.fseq", "good.fseq", "--loop"]);
    kit::wait_for("a few rounds", || (machine.spi(0).frames().len() > 8).then_some(()));
    player.signal(Signal::SIGINT);
    assert_eq!(player.wait().code(), Some(1));
    assert_eq!(player.log().matches("gone.fseq").count(), 1, "{}", player.log());
    machine.spi(0).wait_for(&[0; 3]);
}

#[test]
fn a_file_that_cannot_play_is_refused_before_the_strands_are_touched() {
    let machine = one_pixel();
    let whole = grey(1..=9, 25);
    machine.write("cut.fseq", &whole[..whole.len() - 1]);
    machine.write("song.xsq", "<?xml version=\"1.0\"?><xsequence/>");
    machine.write("empty/readme.txt", "");
    nix::unistd::mkfifo(&machine.path("pipe.fseq"), nix::sys::stat::Mode::S_IRWXU).unwrap();
    for (file, cause) in [
        ("cut.fseq", "truncated"),
        ("song.xsq", "not an FSEQ"),
        ("gone.fseq", "No such file"),
        ("empty", "no .fseq"),
        ("pipe.fseq", "not a regular file"),
    ] {
        assert_says(&refusal(&mut machine.command(&["play", file, "--loop"])), &[file, cause]);
    }
    assert!(machine.spi(0).transfers().is_empty());
}

#[test]
fn strands_with_no_ddp_channel_are_told_how_to_get_one() {
    let machine = Machine::new(&spi_strand(0, "ws2801", 1, "universe = 1"));
    machine.write("song.fseq", grey([1], 25));
    let message = refusal(&mut machine.command(&["play", "song.fseq"]));
    assert_says(&message, &["strand0", "ddp_channel", "--for-sequences"]);
}

#[test]
fn a_terminal_shows_progress() {
    let machine = one_pixel();
    machine.write("song.fseq", grey(1..=20, 50));
    let terminal = nix::pty::openpty(None, None).unwrap();
    output(machine.command(&["play", "song.fseq"]).stderr(terminal.slave));
    let mut screen = Vec::new();
    // A terminal that has been closed reads as an error once it is empty.
    File::from(terminal.master).read_to_end(&mut screen).ok();
    assert_says(&String::from_utf8_lossy(&screen), &["[#", "0:00 / 0:01  song.fseq"]);
}

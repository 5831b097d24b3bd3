//! Songs, through the real ALSA library to the stand-in card.

use std::time::Duration;

use kit::net::{Console, DDP};
use kit::node::{Machine, Node};
use kit::process::{Signal, output};

use crate::card::Card;
use crate::rig::*;

const RATE: u32 = 8000;

/// Each sample holds its own number, so the card's recording tells where the song was.
fn counting_song(seconds: u32) -> Vec<u8> {
    wav(RATE, 2, (0..seconds * RATE).flat_map(|n| [(n / RATE) as i16, (n % RATE) as i16]))
}

fn start(machine: Machine, speed: f64) -> (Node, Card) {
    let card = Card::new(&machine, speed);
    (machine.start_with(|command| card.attach(command)), card)
}

fn playing_a_counting_song(seconds: u16, speed: f64, tables: &str) -> (Node, Card) {
    let machine = machine(tables);
    let song = Some(r"C:\Shows\Audio\count.wav");
    machine.write("sequences/a.fseq", sequence(1, seconds * 40, song));
    machine.write("sequences/count.wav", counting_song(seconds.into()));
    let started = start(machine, speed);
    play("a.fseq").expect(204);
    started
}

/// For each frame that was shown while the card was sounding: its run, its second, and how far
/// the sound was ahead of it.
fn errors(node: &Node, card: &Card) -> Vec<(usize, f64, f64)> {
    let runs = card.runs();
    let lit = lights(&node.machine).into_iter().filter(|light| light.mark == 1);
    let errors = lit.filter_map(|light| {
        let (run, [second, sample]) = card.heard_at(&runs, light.at)?;
        let sound = f64::from(second) + f64::from(sample) / f64::from(RATE);
        Some((run, light.seconds(), sound - light.seconds()))
    });
    errors.collect()
}

/// By its own clock, a node would be two frames out at the end of this song.
#[test]
fn lights_keep_to_a_card_that_is_half_a_percent_slow_for_a_whole_song() {
    let (node, card) = playing_a_counting_song(10, 0.995, "");
    let player = player_when(|player| player["playing"]["song"] == "count.wav");
    assert!(player["sound"].is_null());
    wait_for_light(&node.machine, |light| light.mark == 0);
    assert_within_a_frame(errors(&node, &card).into_iter().map(|(_, at, error)| (at, error)), 10);
    kit::wait_for("silence", || card.runs().last()?.has_stopped().then_some(()));
}

#[test]
fn lights_keep_to_a_card_that_is_half_a_percent_fast_after_an_underrun() {
    let (node, card) = playing_a_counting_song(9, 1.005, "");
    wait_for_light(&node.machine, |light| light.frame > 40);
    node.signal(Signal::SIGSTOP);
    std::thread::sleep(Duration::from_millis(900));
    node.signal(Signal::SIGCONT);
    wait_for_light(&node.machine, |light| light.mark == 0);

    wait_for_finding("audio", &["a song paused"]);
    let after = errors(&node, &card).into_iter().filter(|&(run, ..)| run > 0);
    assert_within_a_frame(after.map(|(_, at, error)| (at, error)), 6);
    let (runs, lights) = (card.runs(), lights(&node.machine));
    let heard = runs.iter().flat_map(|run| &run.samples).take(9 * RATE as usize);
    assert!(heard.zip(0..).all(|(&[s, n], i)| s as u32 * RATE + n as u32 == i), "sound was lost");
    assert!(lights[..lights.len() - 1].is_sorted_by_key(|light| light.frame));
}

#[test]
fn the_song_stops_for_a_console_and_comes_back_in_step_and_with_its_offset() {
    let (node, card) = playing_a_counting_song(4, 1.0, "[player]\noffset_ms = 200");
    wait_for_light(&node.machine, |light| light.frame > 40);
    Console::local().send(DDP, &kit::packet::ddp(0, &[9; 3], true));
    wait_for_light(&node.machine, |light| light.mark == 1 && light.frame > 140);
    let errors = errors(&node, &card);
    assert!(card.runs()[0].has_stopped() && errors.last().unwrap().0 > 0);
    let before_the_end = errors.into_iter().filter(|&(_, at, _)| at < 3.7);
    assert_within_a_frame(before_the_end.map(|(_, at, error)| (at, error - 0.2)), 3);
}

/// Where the tones of songs/make begin, in seconds, and each side's pitch and level after that.
fn analyse(samples: &[[i16; 2]], rate: f64) -> (f64, [(f64, f64); 2]) {
    let onset = samples.iter().position(|[left, _]| left.abs() > 2500).unwrap();
    let steady = &samples[onset + (0.1 * rate) as usize..][..(0.25 * rate) as usize];
    let side = |side: usize| {
        let rises = steady.windows(2).filter(|pair| pair[0][side] < 0 && pair[1][side] >= 0);
        let power = steady.iter().map(|sample| f64::from(sample[side]).powi(2)).sum::<f64>();
        (rises.count() as f64 / 0.25, (2.0 * power / steady.len() as f64).sqrt() / 32768.0)
    };
    (onset as f64 / rate, [side(0), side(1)])
}

#[test]
fn every_format_is_played_at_its_pitch_volume_and_time() {
    let machine = machine("[player]\nvolume = 70.7");
    let names = ["a.mp3", "b.m4a", "c.ogg", "d.flac", "e.aac", "f.wav"];
    let mono = (0..9600).map(|n| (f64::from(n - 4800) * 440.0 / 8000.0 * std::f64::consts::TAU, n));
    let mono = wav(
        8000,
        1,
        mono.map(|(angle, n)| if n < 4800 { 0 } else { (angle.cos() * 16384.0) as i16 }),
    );
    for name in names {
        let song = if name == "f.wav" { mono.clone() } else { tones(&name[2..]) };
        machine.write(&format!("songs/{name}"), song);
        machine.write(&format!("songs/{name}.fseq"), sequence(1, 32, Some(name)));
    }
    let card = Card::new(&machine, 1.0);
    let mut command = machine.command(&["play", "songs"]);
    card.attach(&mut command);
    output(&mut command);

    // A busy machine may split a song into several runs, but no two neighbours share a rate.
    let runs = card.runs();
    let songs: Vec<_> = runs.chunk_by(|a, b| a.rate == b.rate).collect();
    assert_eq!(songs.len(), names.len());
    for (name, runs) in names.into_iter().zip(songs) {
        let samples: Vec<_> = runs.iter().flat_map(|run| run.samples.clone()).collect();
        let (onset, sides) = analyse(&samples, runs[0].rate);
        // A bare AAC stream cannot say that its encoder put 1,024 samples first.
        let expected = if name == "e.aac" { 0.6 + 1024.0 / 44100.0 } else { 0.6 };
        assert!((onset - expected).abs() < 0.005, "{name} begins at {onset}");
        for ((pitch, level), tone) in
            sides.into_iter().zip([440.0, if name == "f.wav" { 440.0 } else { 660.0 }])
        {
            assert!(
                (pitch - tone).abs() <= 4.0 && (level - 0.25).abs() < 0.03,
                "{name}: {sides:?}"
            );
        }
    }
}

#[test]
fn without_the_song_or_a_card_the_lights_play_and_the_page_says_why() {
    let machine = machine("[show]\n[player]\naudio = 'attic'");
    machine.write("sequences/a.fseq", sequence(1, 20, Some("/Users/me/../../tones.mp3")));
    machine.write("tones.mp3", tones("mp3"));
    let (node, card) = start(machine, 1.0);
    let says = |words| {
        player_when(|player| player["sound"].as_str().is_some_and(|why| why.contains(words)))
    };
    says("`tones.mp3` is not in the library");
    wait_for_finding("missing_song", &["tones.mp3", "upload it"]);

    upload("tones.mp3", &tones("mp3"));
    says("no sound card `attic`");
    wait_for_finding("audio", &["attic", "audio = false"]);
    wait_for_no_finding("missing_song");
    wait_for_light(&node.machine, |light| light.frame > 10);
    assert!(!node.log().contains("ALSA lib") && card.runs().is_empty(), "{}", node.log());

    node.reload(&config("[show]"));
    player_when(|player| player["playing"]["song"] == "tones.mp3");
    wait_for_no_finding("audio");
}

#[test]
fn a_machine_without_alsa_plays_the_lights() {
    let machine = machine("[show]");
    machine.write("sequences/a.fseq", sequence(1, 20, Some("tones.ogg")));
    machine.write("sequences/tones.ogg", tones("ogg"));
    // The loader gives up at this, as it does when it finds none.
    machine.write("libraries/libasound.so.2", "");
    let libraries = machine.path("libraries");
    let node = machine.start_with(|command| {
        command.env("LD_LIBRARY_PATH", libraries);
    });
    wait_for_finding("audio", &["ALSA is not installed"]);
    wait_for_light(&node.machine, |light| light.frame > 10);
}

#[test]
fn a_device_that_swallows_sound_at_once_does_not_race_the_lights() {
    let machine = machine("[show]\n[player]\naudio = 'null'");
    machine.write("sequences/a.fseq", sequence(1, 400, Some("tones.ogg")));
    machine.write("sequences/tones.ogg", tones("ogg"));
    let node = machine.start();
    wait_for_finding("audio", &["`null` swallows sound"]);
    wait_for_light(&node.machine, |light| light.frame > 40);
    let lights = lights(&node.machine);
    let (first, last) = (lights[0], lights[lights.len() - 1]);
    assert!(last.seconds() - first.seconds() < last.at - first.at + 0.5, "{first:?} {last:?}");
}

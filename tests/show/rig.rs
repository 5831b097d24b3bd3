//! A node with one pixel, whose colour tells which frame of which sequence it is showing.

use std::collections::BTreeMap;

use kit::http::{self, TOKEN};
use kit::node::{Machine, spi_strand};
use serde_json::Value;

use crate::fseq_file::{Format, Fseq};

/// Seconds a frame.
pub const STEP: f64 = 0.025;

pub fn config(tables: &str) -> String {
    let strand = spi_strand(0, "ws2801", 1, "ddp_channel = 1\nloss_timeout = 0.5");
    format!("{strand}[web]\ntoken = '{TOKEN}'\n{tables}")
}

pub fn machine(tables: &str) -> Machine {
    Machine::new(&config(tables))
}

/// Each frame holds `mark`, which is not 0, and its own number.
pub fn sequence(mark: u8, frames: u16, song: Option<&'static str>) -> Vec<u8> {
    let frames: Vec<_> = (0..frames).map(|n| vec![mark, (n >> 8) as u8, n as u8]).collect();
    Fseq { song, block_frames: vec![50], ..Fseq::new(Format::Zstd) }.bytes(&frames)
}

pub fn tones(extension: &str) -> Vec<u8> {
    std::fs::read(kit::repo(&format!("tests/show/songs/tones.{extension}"))).unwrap()
}

/// `samples` has the channels side by side.
pub fn wav(rate: u32, channels: u16, samples: impl Iterator<Item = i16>) -> Vec<u8> {
    let data: Vec<u8> = samples.flat_map(i16::to_le_bytes).collect();
    let (length, frame_bytes) = (data.len() as u32, 2 * channels);
    [
        b"RIFF",
        &(36 + length).to_le_bytes()[..],
        b"WAVEfmt \x10\0\0\0\x01\0",
        &channels.to_le_bytes(),
        &rate.to_le_bytes(),
        &(rate * u32::from(frame_bytes)).to_le_bytes(),
        &frame_bytes.to_le_bytes(),
        b"\x10\0data",
        &length.to_le_bytes(),
        &data,
    ]
    .concat()
}

/// A change of the pixel. A `mark` of 0 is dark.
#[derive(Clone, Copy, Debug)]
pub struct Light {
    pub at: f64,
    pub mark: u8,
    pub frame: u16,
}

impl Light {
    /// When in its sequence this frame begins.
    pub fn seconds(&self) -> f64 {
        f64::from(self.frame) * STEP
    }
}

/// From the first that is lit.
pub fn lights(machine: &Machine) -> Vec<Light> {
    let mut transfers = machine.spi(0).transfers();
    transfers.dedup_by(|a, b| a.bytes == b.bytes);
    let lights = transfers.iter().map(|transfer| Light {
        at: transfer.at.as_secs_f64(),
        mark: transfer.bytes[0],
        frame: u16::from_be_bytes([transfer.bytes[1], transfer.bytes[2]]),
    });
    lights.skip_while(|light| light.mark == 0).collect()
}

#[track_caller]
pub fn wait_for_light(machine: &Machine, check: impl Fn(&Light) -> bool) {
    kit::wait_for("a frame", || lights(machine).last().is_some_and(&check).then_some(()));
}

/// Each error is a frame's second in its song, and how many seconds it was out. Every second of the
/// song is judged by its middle frame, since a busy machine may hold up any one.
#[track_caller]
pub fn assert_within_a_frame(errors: impl Iterator<Item = (f64, f64)>, least_seconds: usize) {
    let mut seconds = BTreeMap::<u32, Vec<f64>>::new();
    errors.for_each(|(at, error)| seconds.entry(at as u32).or_default().push(error.abs()));
    seconds.retain(|_, errors| errors.len() >= 10);
    assert!(seconds.len() >= least_seconds, "only these seconds were seen: {:?}", seconds.keys());
    for (second, mut errors) in seconds {
        errors.sort_by(f64::total_cmp);
        let (middle, worst) = (errors[errors.len() / 2], errors[errors.len() - 1]);
        println!("second {second}: {:.1} ms out, and at worst {:.1}", middle * 1e3, worst * 1e3);
        assert!(middle < STEP, "second {second} is {middle:.3} s out");
    }
}

/// Waits until `/api/player` passes `check`, and returns it.
#[track_caller]
pub fn player_when(check: impl Fn(&Value) -> bool) -> Value {
    let player = || http::get("/api/player").json();
    kit::try_for(kit::PATIENCE, || Some(player()).filter(&check))
        .unwrap_or_else(|| panic!("the player stayed at {:#}", player()))
}

#[track_caller]
pub fn wait_for_silence(reason: &str) -> Value {
    player_when(|player| player["silence"]["reason"] == reason && player["playing"].is_null())
}

fn has_finding(status: &Value, kind: &str, words: &[&str]) -> bool {
    status["findings"].as_array().unwrap().iter().any(|finding| {
        let message = finding["message"].as_str().unwrap();
        finding["kind"] == kind && words.iter().all(|word| message.contains(word))
    })
}

#[track_caller]
pub fn wait_for_finding(kind: &str, words: &[&str]) {
    http::status_when(|status| has_finding(status, kind, words));
}

#[track_caller]
pub fn wait_for_no_finding(kind: &str) {
    http::status_when(|status| !has_finding(status, kind, &[]));
}

#[track_caller]
pub fn upload(name: &str, file: &[u8]) {
    http::as_owner(&format!("PUT /api/files/{name}"), file).expect(204);
}

pub fn play(name: &str) -> http::Answer {
    http::as_owner("POST /api/play", format!(r#"{{"file": "{name}"}}"#))
}

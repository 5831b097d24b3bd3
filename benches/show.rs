//! `cargo bench --bench show`: a 1 GB upload during a show with sound, against the same show left
//! alone. It drives the real binary, writes 1 GB to the temporary folder, and needs tests/setup/show.

#![expect(dead_code, reason = "the tests use the rest of these modules")]

#[path = "../tests/show/card.rs"]
mod card;
#[path = "../tests/xlights/fseq_file.rs"]
mod fseq_file;
#[path = "../tests/show/rig.rs"]
mod rig;

use std::io::Write;
use std::ops::Range;

use card::Card;
use fseq_file::{Format, Fseq};
use kit::http::{self, Answer, TOKEN};
use kit::node::Machine;
use rig::Light;

const PIXELS: usize = 500;
const SHOW_SECONDS: u16 = 240;
const UPLOAD_CHANNELS: u32 = 1_000_000;
const UPLOAD_FRAMES: u32 = 1_000;

fn main() {
    let library = tempfile::tempdir().unwrap();
    write_show(library.path());
    let tables = format!("[show]\nsequences = 'a.fseq'\n[player]\nfolder = {:?}", library.path());
    let config = rig::config(&tables).replace("pixels = 1\n", &format!("pixels = {PIXELS}\n"));
    let machine = Machine::in_memory(&config);
    let card = Card::new(&machine, 1.0);
    let node = machine.start_with(|command| card.attach(command));
    rig::wait_for_light(&node.machine, |light| light.frame > 40);

    let (before_kib, began) = (node.memory_kib("VmHWM"), kit::spi::now());
    upload();
    let (after_kib, ended) = (node.memory_kib("VmHWM"), kit::spi::now());
    std::thread::sleep(ended - began);

    let lights = rig::lights(&node.machine);
    let (began, ended) = (began.as_secs_f64(), ended.as_secs_f64());
    println!("1 GB uploaded in {:.1} s, during a show of {PIXELS} pixels at 40 fps", ended - began);
    let [before, after] = [before_kib, after_kib].map(|kib| kib as f64 / 1024.0);
    println!("  peak memory {after:.1} MiB, {:.2} times that before it", after / before);
    describe("during the upload", &lights, began..ended);
    describe("for as long afterwards", &lights, ended..2.0 * ended - began);
    println!("  the sound ran dry {} times", card.runs().len() - 1);
}

fn write_show(library: &std::path::Path) {
    let frames = (0..SHOW_SECONDS * 40).map(|n| [1, (n >> 8) as u8, n as u8].repeat(PIXELS));
    let sequence = Fseq { song: Some("a.wav"), block_frames: vec![40], ..Fseq::new(Format::Zstd) };
    std::fs::write(library.join("a.fseq"), sequence.bytes(&frames.collect::<Vec<_>>())).unwrap();
    let samples = (0..u32::from(SHOW_SECONDS) * 44_100 * 2).map(|n| n as i16);
    std::fs::write(library.join("a.wav"), rig::wav(44_100, 2, samples)).unwrap();
}

fn upload() {
    let header = Fseq::new(Format::Plain).header(UPLOAD_CHANNELS, UPLOAD_FRAMES, &[]);
    let frame = kit::Random(1).bytes(UPLOAD_CHANNELS as usize);
    let length = header.len() + frame.len() * UPLOAD_FRAMES as usize;
    let head = http::head("PUT /api/files/big.fseq", &[&http::bearer(TOKEN)], length);
    let mut stream = http::connect(http::PORT);
    stream.write_all(&[head.as_bytes(), &header].concat()).unwrap();
    (0..UPLOAD_FRAMES).for_each(|_| stream.write_all(&frame).unwrap());
    Answer::read(&mut stream).expect(204);
}

fn describe(what: &str, lights: &[Light], when: Range<f64>) {
    let pairs = || lights.windows(2).filter(|pair| when.contains(&pair[1].at));
    let missed: u16 = pairs().map(|pair| pair[1].frame.saturating_sub(pair[0].frame + 1)).sum();
    let longest = pairs().map(|pair| pair[1].at - pair[0].at).fold(0.0, f64::max);
    let (shown, longest) = (pairs().count(), longest * 1e3);
    println!("  {what}: {shown} frames shown, {missed} missed, longest gap {longest:.1} ms");
}

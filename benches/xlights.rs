//! `cargo bench --bench xlights`: how import time grows with the show, and what `play` needs for a
//! 1 GB sequence. It drives the real binary, and writes 1 GB to the temporary folder.

#[expect(dead_code, reason = "the tests use the rest")]
#[path = "../tests/xlights/fseq_file.rs"]
mod fseq_file;

use std::fs::File;
use std::io::Write;
use std::time::{Duration, Instant};

use fseq_file::{Format, Fseq};
use kit::Random;
use kit::node::{Machine, spi_strand};
use kit::process::{Process, output};
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

const MODELS: u32 = 2_000;
const RUNS: usize = 9;
const CHANNELS: u32 = 1_000_000;
const FRAMES: u32 = 1_000;
const STEP_MS: u8 = 25;
const PIXELS: u32 = 1_000;

fn main() {
    let shows = [MODELS, 10 * MODELS].map(show);
    let mut best = [Duration::MAX; 2];
    for _ in 0..RUNS {
        for (show, best) in shows.iter().zip(&mut best) {
            let before = children_cpu_time();
            output(&mut show.command(&["import-xlights", ".", "--controller", "Yard"]));
            *best = (children_cpu_time() - before).min(*best);
        }
    }
    let [few, many] = best;
    println!(
        "import, least CPU of {RUNS}: {MODELS} models {few:.0?}, ten times as many {many:.0?}"
    );
    println!("  ratio {:.1}", many.div_duration_f64(few));

    let length = Duration::from_millis(STEP_MS.into()) * FRAMES;
    println!("play: {FRAMES} frames of {CHANNELS} channels ({length:?}) on {PIXELS} pixels");
    for (format, block_frames) in
        [(Format::Plain, 10), (Format::Zstd, 2), (Format::Zstd, FRAMES), (Format::Zlib, 2)]
    {
        play(format, block_frames);
    }
}

/// Each model follows the one after it in the file, the hardest order to resolve.
fn show(models: u32) -> Machine {
    let model = |n: u32| {
        let start = if n == models { "1".to_owned() } else { format!("&gt;m{}:1", n + 1) };
        format!(
            r#"<model name="m{n}" DisplayAs="Single Line" parm2="17" StartChannel="{start}">
            <ControllerConnection Protocol="ws2811" Port="{}"/></model>"#,
            n % 48 + 1
        )
    };
    let universe = |n| format!(r#"<network NetworkType="E131" BaudRate="{n}" MaxChannels="510"/>"#);
    let universes: String = (1..=models / 10).map(universe).collect();
    let models: String = (1..=models).map(model).collect();
    let machine = Machine::new("");
    machine.write(
        "xlights_networks.xml",
        format!(r#"<Networks><Controller Name="Yard">{universes}</Controller></Networks>"#),
    );
    machine.write("xlights_rgbeffects.xml", format!("<xrgb><models>{models}</models></xrgb>"));
    machine
}

fn play(format: Format, block_frames: u32) {
    // The strand is at the far end of the frame, so all before it has to be unpacked.
    let address = format!("ddp_channel = {}", CHANNELS - 3 * PIXELS + 1);
    let machine = Machine::new(&spi_strand(0, "apa102", PIXELS as usize, &address));
    machine.set_spi_buffer(1 << 16);
    write_sequence(&mut File::create(machine.path("big.fseq")).unwrap(), format, block_frames);

    let (started, clock, cpu_before) = (Instant::now(), kit::spi::now(), children_cpu_time());
    let mut player =
        Process::start(&mut machine.command(&["play", "big.fseq"]), &machine.path("log"));
    let mut peak_kib = 0;
    while player.is_running() {
        peak_kib = peak_memory_kib(&player).unwrap_or(peak_kib);
        std::thread::sleep(Duration::from_millis(20));
    }
    let took = started.elapsed();
    assert!(player.wait().success());
    let cpu = 100.0 * (children_cpu_time() - cpu_before).div_duration_f64(took);

    let mut shown = machine.spi(0).transfers();
    shown.dedup_by(|a, b| a.bytes == b.bytes);
    shown.retain(|transfer| transfer.bytes[5..8] != [0; 3]);
    let layout = match format {
        Format::Plain => "uncompressed".to_owned(),
        _ => format!("{format:?}, {block_frames} frames a block"),
    };
    println!(
        "  {layout}: peak {:.1} MiB, {cpu:.0}% of a core, first frame after {:.0?}, \
         {} frames shown, ended after {took:.2?}",
        peak_kib as f64 / 1024.0,
        shown[0].at - clock,
        shown.len(),
    );
}

/// Of the programs that have ended. Unlike the time on the wall, other work hardly changes it.
fn children_cpu_time() -> Duration {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN).unwrap();
    Duration::from_micros((usage.user_time() + usage.system_time()).num_microseconds() as u64)
}

/// `None` once the process has ended.
fn peak_memory_kib(process: &Process) -> Option<u64> {
    let status = std::fs::read_to_string(format!("/proc/{}/status", process.id())).ok()?;
    status.split_once("VmHWM:")?.1.split_whitespace().next()?.parse().ok()
}

fn write_sequence(file: &mut File, format: Format, block_frames: u32) {
    // Runs of one colour, as effects make; never black, and different in every frame.
    let mut random = Random(7);
    let mut frame = || {
        let runs = (0..CHANNELS.div_ceil(60))
            .map(|_| [0; 3].map(|_| 1 + random.below(255) as u8).repeat(20));
        let mut frame = runs.collect::<Vec<_>>().concat();
        frame.truncate(CHANNELS as usize);
        frame
    };
    let fseq = Fseq { step_ms: STEP_MS, ..Fseq::new(format) };
    let firsts = (0..FRAMES).step_by(block_frames as usize);
    let mut table: Vec<(u32, u32)> = firsts.map(|first| (first, 0)).collect();
    file.write_all(&fseq.header(CHANNELS, FRAMES, &table)).unwrap();
    for (_, length) in &mut table {
        let mut block = Vec::new();
        (0..block_frames).for_each(|_| block.extend(frame()));
        let block = fseq.pack(&block);
        *length = block.len() as u32;
        file.write_all(&block).unwrap();
    }
    std::os::unix::fs::FileExt::write_all_at(file, &fseq.header(CHANNELS, FRAMES, &table), 0)
        .unwrap();
    file.sync_all().unwrap();
}

//! Large shows on a virtual output.

use std::time::Duration;

use kit::node::{Machine, Node};
use kit::percentile;
use kit::process::Process;

use crate::load::{FPS, Load, SLOTS, Sender, bare_loop, http_get, kernel_drops};

const UNIVERSES_A_STRAND: u16 = 4;
const FULL_LOAD: u16 = 2000;
const ROUNDS: usize = 3;
const FRAMES: u32 = 4 * FPS;

fn node(load: Load, universes: u16) -> Node {
    let strand = |index: u16| {
        let first = index * UNIVERSES_A_STRAND;
        let start = match load {
            Load::Ddp => format!("ddp_channel = {}", 1 + usize::from(first) * SLOTS),
            _ => format!("universe = {}", 1 + first),
        };
        format!(
            "[[strand]]\nname = 's{index}'\noutput = 'o'\nport = {}\nchip = 'ws2812b'\npixels = {}\n{start}\n",
            index + 1,
            usize::from(UNIVERSES_A_STRAND) * SLOTS / 3
        )
    };
    let strands: String = (0..universes / UNIVERSES_A_STRAND).map(strand).collect();
    Node::start(&format!("[[output]]\nname = 'o'\ntype = 'virtual'\n{strands}"))
}

struct Round {
    cpu_us_a_packet: f64,
    share_of_a_core: f64,
    drops: u64,
    fps_sent: f64,
    peak_kib: u64,
}

fn measure(process: &Process, mut sender: Sender) -> Round {
    let drops_before = kernel_drops();
    sender.play(FPS / 2, |_, _| {});
    let cpu_before = process.cpu_time();
    let fps_sent = sender.play(FRAMES, |_, _| {});
    let cpu_a_frame = (process.cpu_time() - cpu_before).as_secs_f64() / f64::from(FRAMES);
    Round {
        cpu_us_a_packet: cpu_a_frame * 1e6 / sender.packets_a_frame() as f64,
        share_of_a_core: cpu_a_frame * fps_sent,
        drops: kernel_drops() - drops_before,
        fps_sent,
        peak_kib: process.memory_kib("VmHWM"),
    }
}

const LOADS: [Load; 4] = [Load::Sacn, Load::ArtNet, Load::Ddp, Load::TwoSacnSources];

pub fn beside_bare_loop() {
    println!("{:16}{:>44}", "", "CPU a packet, µs");
    println!(
        "{:16}{:>8}{:>8}{:>7}{:>11}{:>10}{:>9}{:>6}{:>10}",
        "universes", 200, FULL_LOAD, "ratio", "bare loop", "ratio", "dropped", "MiB", "fps sent"
    );
    let folder = Machine::new("");
    for load in LOADS {
        let rounds: [[Round; 3]; ROUNDS] = std::array::from_fn(|_| {
            let small = measure(&node(load, 200), Sender::new(load, 200));
            let full = measure(&node(load, FULL_LOAD), Sender::new(load, FULL_LOAD));
            [small, full, measure(&bare_loop(&folder, load, 0), Sender::new(load, FULL_LOAD))]
        });
        let [small, full, bare] =
            [0, 1, 2].map(|case| percentile(rounds.iter().map(|r| r[case].cpu_us_a_packet), 0.5));
        let at_full = || rounds.iter().map(|round| &round[1]);
        println!(
            "{:16}{small:8.2}{full:8.2}{:7.2}{bare:11.2}{:10.2}{:9}{:6.1}{:10.1}",
            format!("{load:?}"),
            full / small,
            full / bare,
            at_full().map(|round| round.drops).sum::<u64>(),
            percentile(at_full().map(|round| round.peak_kib as f64 / 1024.0), 1.0),
            percentile(at_full().map(|round| round.fps_sent), 0.0),
        );
    }
}

fn frames_shown() -> f64 {
    let metrics = http_get("/metrics");
    let line =
        metrics.lines().find(|line| line.starts_with("pixelbridge_output_frames_total")).unwrap();
    line.rsplit(' ').next().unwrap().parse().unwrap()
}

/// Adds universes until packets are dropped, frames are not shown, or the sender cannot keep up.
pub fn most_universes() {
    for load in LOADS {
        let (mut held, mut limit) = ("none".to_owned(), "the most that a node takes".to_owned());
        for universes in (2048..=8192).step_by(1024) {
            let node = node(load, universes);
            let round = measure(&node, Sender::new(load, universes).in_bulk());
            if round.drops > 0 || frames_shown() < f64::from(FRAMES + FPS / 2) {
                limit = format!(
                    "at {universes}, {} packets dropped and {} frames shown",
                    round.drops,
                    frames_shown()
                );
                break;
            }
            if round.fps_sent < f64::from(FPS) - 0.5 {
                limit =
                    format!("at {universes}, the sender reached only {:.0} fps", round.fps_sent);
                break;
            }
            let (core, mebibytes) = (100.0 * round.share_of_a_core, round.peak_kib / 1024);
            held = format!("{universes} universes, in {core:.0}% of a core and {mebibytes} MiB");
        }
        println!("{load:?}: {held} ({limit})");
    }
}

pub fn idle() {
    const WAIT: Duration = Duration::from_secs(20);
    let node = Node::start(&kit::node::spi_strand(0, "ws2812b", 300, "universe = 1"));
    std::thread::sleep(Duration::from_secs(1));
    let before = node.cpu_time();
    std::thread::sleep(WAIT);
    println!("{:.3}% of a core", 100.0 * (node.cpu_time() - before).div_duration_f64(WAIT));
}

pub fn soak() {
    let (node, mut sender) = (node(Load::Sacn, FULL_LOAD), Sender::new(Load::Sacn, FULL_LOAD));
    for minute in 1..=10 {
        sender.play(60 * FPS, |_, _| {});
        println!(
            "minute {minute}: {} KiB, {} packets dropped",
            node.memory_kib("VmRSS"),
            kernel_drops()
        );
    }
}

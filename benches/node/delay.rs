//! 32 sACN universes onto four SPI buses of WS2801, timed from the packet to the wire.

use std::collections::HashMap;
use std::ops::Range;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::time::Duration;

use kit::net::{Host, bring_up, sysctl};
use kit::node::{Machine, Node, spi_strand};
use kit::percentile;
use kit::process::Process;
use nix::sched::{CpuSet, sched_setaffinity};
use nix::unistd::Pid;

use crate::load::{FPS, Load, SLOTS, Sender, bare_loop, http_get};

const BUSES: u8 = 4;
const UNIVERSES_A_BUS: usize = 8;
const ROUNDS: usize = 5;
const FRAMES: u32 = 4 * FPS;

/// The rounds of one contender.
#[derive(Default)]
struct Results {
    cpu_us: Vec<f64>,
    delays_us: Vec<f64>,
    peak_kib: u64,
    lost: usize,
    torn: usize,
}

impl Results {
    fn measure(&mut self, process: &Process, machine: &Machine) {
        let mut sender = Sender::new(Load::Sacn, u16::from(BUSES) * UNIVERSES_A_BUS as u16);
        sender.play(FPS, |_, _| {});
        let (started, cpu_before) = (kit::spi::now(), process.cpu_time());
        let mut sent: HashMap<(u8, u16), Duration> =
            HashMap::with_capacity(FRAMES as usize * usize::from(BUSES));
        sender.play(FRAMES, |frame, place| {
            if place % UNIVERSES_A_BUS == UNIVERSES_A_BUS - 1 {
                sent.insert(((place / UNIVERSES_A_BUS) as u8, frame), kit::spi::now());
            }
        });
        self.cpu_us.push((process.cpu_time() - cpu_before).as_secs_f64() * 1e6 / f64::from(FRAMES));
        self.peak_kib = self.peak_kib.max(process.memory_kib("VmHWM"));

        for bus in 0..BUSES {
            for transfer in
                machine.spi(bus).transfers().iter().filter(|transfer| transfer.at > started)
            {
                let mut frames = transfer
                    .bytes
                    .chunks(SLOTS)
                    .map(|levels| u16::from_be_bytes([levels[0], levels[1]]));
                let frame = frames.next().unwrap();
                if frames.any(|other| other != frame) {
                    self.torn += 1;
                } else if let Some(sent_at) = sent.remove(&(bus, frame)) {
                    self.delays_us.push((transfer.at - sent_at).as_secs_f64() * 1e6);
                }
            }
        }
        self.lost += sent.len();
    }

    fn figures(&self) -> [(&str, f64); 4] {
        [
            ("CPU a frame, µs", percentile(self.cpu_us.clone(), 0.5)),
            ("median delay, µs", percentile(self.delays_us.clone(), 0.5)),
            ("99th percentile, µs", percentile(self.delays_us.clone(), 0.99)),
            ("peak memory, KiB", self.peak_kib as f64),
        ]
    }
}

fn compare(names: [&str; 2], results: [&Results; 2]) {
    println!("{:22}{:>16}{:>16}{:>8}", "", names[0], names[1], "ratio");
    for ((label, first), (_, second)) in results[0].figures().into_iter().zip(results[1].figures())
    {
        println!("{label:22}{first:16.0}{second:16.0}{:8.2}", first / second);
    }
    let [first, second] = results.map(|results| format!("{}, {}", results.lost, results.torn));
    println!("{:22}{first:>16}{second:>16}", "frames lost, torn");
}

fn machine(more: &str) -> Machine {
    let strand = |bus: u8| {
        let universe = 1 + usize::from(bus) * UNIVERSES_A_BUS;
        spi_strand(bus, "ws2801", UNIVERSES_A_BUS * SLOTS / 3, &format!("universe = {universe}"))
    };
    let machine = Machine::in_memory(&((0..BUSES).map(strand).collect::<String>() + more));
    (BUSES..=6)
        .for_each(|bus| std::fs::remove_file(machine.path(&format!("dev/spidev{bus}.0"))).unwrap());
    machine
}

fn start_ola(machine: &Machine) -> Process {
    let bus_settings = |bus: u8| {
        let pixels = (0..UNIVERSES_A_BUS)
            .map(|port| format!("spidev{bus}.0-{port}-pixel-count = {}\n", SLOTS / 3));
        format!(
            "spidev{bus}.0-ports = {UNIVERSES_A_BUS}\nspidev{bus}.0-sync-port = -2\n{}",
            pixels.collect::<String>()
        )
    };
    let (universes, spi) =
        (usize::from(BUSES) * UNIVERSES_A_BUS, (0..BUSES).map(bus_settings).collect::<String>());
    // Plugin 11 is E1.31, and 15 is SPI.
    let patch = |index: usize| {
        let (bus, port, universe) = (index / UNIVERSES_A_BUS, index % UNIVERSES_A_BUS, index + 1);
        format!("11-1-I-{index} = {universe}\n15-spidev{bus}.0-O-{port} = {universe}\n")
    };
    let plugins = [("e131", &*format!("input_ports = {universes}")), ("spi", &spi)];
    kit::ola::start(machine, &plugins, &(0..universes).map(patch).collect::<String>())
}

pub fn beside_ola() {
    // olad needs an interface other than loopback, and more groups than a socket may have.
    let far_end = Host::create();
    far_end.plug_in("lan", "10.9.0.2");
    bring_up("lan", "10.9.0.1");
    sysctl("net.ipv4.igmp_max_memberships", 100);

    for (title, console_cores, other_cores) in placements() {
        let mut results: [Results; 3] = Default::default();
        for round in 0..ROUNDS * results.len() {
            let home = machine("");
            keep_to(other_cores.clone());
            let contender = match round % results.len() {
                0 => home.start_process(|_| {}),
                1 => start_ola(&home),
                _ => bare_loop(&home, Load::Sacn, BUSES),
            };
            keep_to(console_cores.clone());
            results[round % results.len()].measure(&contender, &home);
        }
        let [ours, theirs, bare] = &results;
        println!("\n{title}");
        compare(["pixelbridge", "olad"], [ours, theirs]);
        compare(["bare loop", "olad"], [bare, theirs]);
    }
}

/// Each with the console's cores and the node's.
pub fn placements() -> [(&'static str, Range<usize>, Range<usize>); 2] {
    // Asked once, since the answer shrinks when this thread is kept to fewer.
    let cores = std::thread::available_parallelism().unwrap().get();
    [
        ("The console sharing the cores", 0..cores, 0..cores),
        ("The console on a core of its own", 0..1, 1.min(cores - 1)..cores),
    ]
}

/// Keeps this thread, and whatever it starts, to these cores.
pub fn keep_to(cores: Range<usize>) {
    let mut set = CpuSet::new();
    cores.for_each(|core| set.set(core).unwrap());
    sched_setaffinity(Pid::from_raw(0), &set).unwrap();
}

/// Asks for what the page asks for, as often as it does.
fn browse(is_done: &AtomicBool) {
    for turn in (0..).take_while(|_| !is_done.load(Relaxed)) {
        http_get(if turn % 10 == 0 { "/api/status" } else { "/api/pixels" });
        std::thread::sleep(Duration::from_millis(91));
    }
}

pub fn disturbed() {
    const UNPLUGGED: &str = "[[output]]\nname = 'board'\ntype = 'board'\ndevice = 'unplugged'\n\
                             [[strand]]\nname = 'b'\noutput = 'board'\nchip = 'ge'\npixels = 50\nuniverse = 1";
    let [mut calm, mut browsed, mut unplugged] = std::array::from_fn(|_| Results::default());
    let measure = |results: &mut Results, node: Node, browsers: usize| {
        let is_done = AtomicBool::new(false);
        std::thread::scope(|scope| {
            (0..browsers).for_each(|_| drop(scope.spawn(|| browse(&is_done))));
            results.measure(&node, &node.machine);
            is_done.store(true, Relaxed);
        });
    };
    for _ in 0..ROUNDS {
        measure(&mut calm, machine("").start(), 0);
        measure(&mut browsed, machine("").start(), 5);
        measure(&mut unplugged, machine(UNPLUGGED).start(), 0);
    }
    compare(["five browsers", "none"], [&browsed, &calm]);
    compare(["board unplugged", "no board"], [&unplugged, &calm]);
}

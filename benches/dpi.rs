//! The DPI output at 48 ports of 800 pixels, all changing: `cargo bench --bench dpi`.
//! Run tests/setup/dpi first, and have valgrind and a network namespace, as `unshare -r` gives.

use std::hint::black_box;
use std::time::{Duration, Instant};

use kit::Random;
use kit::dpi::{Scanner, Vm, config, direct_24, latched_48, send_frame};
use kit::net::Console;

// The library keeps its modules private, and these two need no other.
#[allow(dead_code, unused_imports)]
#[path = "../src/chip/mod.rs"]
mod chip;
#[allow(dead_code, unused_imports)]
#[path = "../src/dpi/mod.rs"]
mod dpi;

use dpi::{Canvas, Chain, Encoder, Gpio, Plan, Wiring};

const PIXELS: usize = 800;
const BYTES: usize = 3 * PIXELS;
const BUFFERS: usize = 3;
const TOTAL: (usize, usize) = (1153, PIXELS + 11);
const VALGRIND: [&str; 4] = [
    "/usr/bin/valgrind.bin",
    "/usr/libexec/valgrind/callgrind-amd64-linux",
    "/usr/libexec/valgrind/vgpreload_core-amd64-linux.so",
    "/usr/libexec/valgrind/default.supp",
];

/// The median times to encode a frame and to copy a whole buffer, each into three buffers in turn.
fn encode_and_copy(scanner: &Scanner) -> [Duration; 2] {
    let gpios = |numbers: &[u8]| numbers.iter().copied().map(Gpio).collect::<Vec<_>>();
    let wiring = Wiring::new(&gpios(&scanner.pins), &gpios(&scanner.latches));
    let chain = |port: usize| Chain {
        port: port as u16 + 1,
        chip: chip::Chip::named("ws2811").unwrap(),
        levels: port * BYTES..(port + 1) * BYTES,
    };
    let chains: Vec<Chain> = (0..scanner.ports()).map(chain).collect();
    let mut encoder = Encoder::new(Plan::new(&wiring, &chains).unwrap());
    let (pitch, len) = (dpi::mode::WIDTH, dpi::mode::WIDTH * encoder.mode().height);
    let frames = [1, 2].map(|seed| Random(seed).bytes(scanner.ports() * BYTES));
    let (source, mut memory) = (vec![1; len], vec![1_u32; BUFFERS * len + 1024]);
    // A card's buffers start on a page.
    let start = memory.as_ptr().align_offset(4096);
    let mut median = |work: &mut dyn FnMut(usize, &mut [u32])| {
        let time = |round: usize| {
            let (ticks, started) = (&mut memory[start + round % BUFFERS * len..], Instant::now());
            work(round, black_box(&mut ticks[..len]));
            started.elapsed()
        };
        let mut times: Vec<Duration> = (0..1000).map(time).collect();
        *times.select_nth_unstable(500).1
    };
    [
        median(&mut |round, ticks| encoder.draw(&frames[round % 2], Canvas { ticks, pitch })),
        median(&mut |_, ticks| ticks.copy_from_slice(black_box(&source))),
    ]
}

/// Runs the node until it has scanned out this many frames. Returns its process id, and how many
/// frames were sent: QEMU's network may drop packets, above all its first ones.
fn play(vm: &mut Vm, command: &str, frames: u64) -> (String, u64) {
    let (scanner, console) = (latched_48(), Console::local());
    let node = vm.start("lights", &format!("{command} run --config /config.toml"), "log");
    vm.wait_for_log("log", "ready.");
    kit::try_for(Duration::from_secs(300), || (vm.mode()[5] == PIXELS + 1).then_some(())).unwrap();
    let (mut sent, mut shown) = (0, 0);
    while shown < frames {
        assert!(sent < shown + 3, "frames are not shown:\n{}", vm.run("cat /tmp/log"));
        sent += 1;
        let frame = Random(sent).bytes(48 * BYTES);
        send_frame(&console, &frame);
        let is_shown = || {
            std::thread::sleep(Duration::from_millis(100));
            let ports = scanner.decode(&vm.picture(TOTAL), &["ws2811"; 48]).unwrap();
            (ports.concat() == frame).then_some(())
        };
        shown += u64::from(kit::try_for(Duration::from_secs(20), is_shown).is_some());
    }
    (node, sent)
}

fn number_after(text: &str, label: &str) -> f64 {
    let (_, rest) = text.split_once(label).unwrap_or_else(|| panic!("no {label} in {text}"));
    rest.split_whitespace().next().unwrap().parse().unwrap()
}

fn main() {
    for scanner in [direct_24(), latched_48()] {
        let [encode, copy] = encode_and_copy(&scanner);
        println!(
            "{} x {PIXELS}: encoding takes {encode:.0?}, which is {:.2} of a copy of the buffer",
            scanner.ports(),
            encode.div_duration_f64(copy)
        );
    }

    // The whole node, on a real driver. Emulation changes its speed, but not what it executes.
    let config = config(&latched_48(), &[("ws2811", PIXELS, 3); 48]);
    let mut vm = Vm::boot(&[("config.toml", &config)], &VALGRIND);
    let (node, _) = play(&mut vm, "pixelbridge", 5);
    let own = number_after(&vm.run(&format!("cat /proc/{node}/status")), "VmHWM:") / 1024.0;
    let buffers = (BUFFERS * 4 * 1152 * (PIXELS + 1)) as f64 / f64::from(1 << 20);
    println!("memory: {:.1} MiB, of which {buffers:.1} are the buffers", own + buffers);
    vm.run(&format!("kill {node}; wait {node}"));

    // The difference between two runs leaves out starting and stopping.
    let [few, many] = [5, 25].map(|frames| {
        let callgrind = "valgrind.bin --tool=callgrind --callgrind-out-file=/tmp/calls pixelbridge";
        let (node, sent) = play(&mut vm, callgrind, frames);
        let log = vm.run(&format!("kill {node}; wait {node}; cat /tmp/log"));
        (number_after(&log, "Collected :"), sent as f64)
    });
    let (instructions, frames) = (many.0 - few.0, many.1 - few.1);
    let each = instructions / frames;
    println!(
        "from DDP packets to the buffer: {each:.0} instructions a frame, over {frames} frames"
    );
}

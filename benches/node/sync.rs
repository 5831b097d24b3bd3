//! A synced show of 32 and of 192 sACN universes, timed from the sync packet to the wire.

use std::time::Duration;

use kit::net::{Console, SACN};
use kit::node::{Machine, spi_strand};
use kit::packet::Sacn;
use kit::percentile;

use crate::delay::{keep_to, placements};
use crate::load::{FPS, SLOTS};

const BUSES: u8 = 4;
const SIZES: [u16; 2] = [32, 192];
const SYNC_ADDRESS: u16 = 9000;
const ROUNDS: usize = 5;
const WARM_UP: usize = FPS as usize / 2;
const FRAMES: usize = 3 * FPS as usize;

fn machine(universes: u16) -> Machine {
    let each = universes / u16::from(BUSES);
    let strand = |bus: u8| {
        let first = format!("universe = {}", 1 + u16::from(bus) * each);
        spi_strand(bus, "ws2801", usize::from(each) * SLOTS / 3, &first)
    };
    let machine = Machine::in_memory(&(0..BUSES).map(strand).collect::<String>());
    machine.set_spi_buffer(65_536);
    machine
}

/// The delay of each frame to each bus, in microseconds.
fn measure(machine: &Machine, universes: u16) -> Vec<f64> {
    let (console, sender) =
        (Console::local(), Sacn { sync_address: SYNC_ADDRESS, ..Sacn::default() });
    let mut synced_at = Vec::new();
    for frame in 0..(WARM_UP + FRAMES) as u8 {
        let packets = (1..=universes).map(|universe| sender.data(universe, frame, &[frame; SLOTS]));
        let (packets, sync) = (packets.collect::<Vec<_>>(), sender.sync(SYNC_ADDRESS, frame));
        std::thread::sleep(Duration::from_secs(1) / FPS);
        packets.iter().for_each(|packet| console.send(SACN, packet));
        synced_at.push(kit::spi::now());
        console.send(SACN, &sync);
    }
    std::thread::sleep(Duration::from_secs(1) / FPS);
    let mut delays = Vec::new();
    for bus in 0..BUSES {
        let mut transfers = machine.spi(bus).transfers();
        transfers.dedup_by_key(|transfer| transfer.bytes[0]);
        for transfer in transfers.iter().filter(|t| usize::from(t.bytes[0]) >= WARM_UP) {
            assert!(transfer.bytes.iter().all(|&level| level == transfer.bytes[0]), "a frame tore");
            let delay = transfer.at - synced_at[usize::from(transfer.bytes[0])];
            delays.push(delay.as_secs_f64() * 1e6);
        }
    }
    delays
}

pub fn delay() {
    for (title, console_cores, other_cores) in placements() {
        let mut delays = SIZES.map(|_| Vec::new());
        for _ in 0..ROUNDS {
            for (universes, delays) in SIZES.into_iter().zip(&mut delays) {
                keep_to(other_cores.clone());
                let node = machine(universes).start();
                keep_to(console_cores.clone());
                delays.extend(measure(&node.machine, universes));
            }
        }
        println!("\n{title}\n{:22}{:>16}{:>16}{:>8}", "universes", SIZES[0], SIZES[1], "ratio");
        for (label, share) in [("median delay, µs", 0.5), ("99th percentile, µs", 0.99)] {
            let [small, large] = delays.clone().map(|delays| percentile(delays, share));
            println!("{label:22}{small:16.0}{large:16.0}{:8.2}", large / small);
        }
        let [small, large] =
            delays.map(|delays| ROUNDS * FRAMES * usize::from(BUSES) - delays.len());
        println!("{:22}{small:16}{large:16}", "frames lost");
    }
}

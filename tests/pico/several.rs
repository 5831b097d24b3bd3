//! Several Picos on one node.

use kit::net::{Console, SACN};
use kit::node::Machine;
use kit::packet::Sacn;

use crate::emulator::Emulator;
use crate::show::{PATIENCE, Show};
use crate::strand::Strand;

#[test]
fn boards_with_unequal_loads_start_a_synced_frame_together() {
    const IN_A_ROW: usize = 3;
    const MOST_SKEW_NS: u64 = 1_000_000;
    // Left to themselves they would start 6 ms apart, which is what USB takes for the heavy one.
    let mut strands: Vec<_> = (1..=16).map(|port| Strand::new(port, "ws2812b", 80)).collect();
    let (heavy, light) = (strands[0], Strand { board: 1, ..Strand::new(1, "ws2812b", 5) });
    strands.push(light);
    let mut show = Show::start(&strands, &[]);
    let is_up = |show: &Show, strand: &Strand| !strand.received(show.wave(strand)).is_empty();
    show.watch_until("darkness", |show| is_up(show, &heavy) && is_up(show, &light));

    // The node waits for a board only so long, in real time, so a busy machine may spoil some.
    let mut skews_ns = Vec::new();
    let together = kit::try_for(PATIENCE, || {
        let frame = show.send_next_frame();
        let start = |show: &Show, strand| {
            show.shown(strand).iter().find(|shown| shown.frame == frame).map(|shown| shown.at_ns)
        };
        let skew = |show: &Show| Some(start(show, &heavy)?.abs_diff(start(show, &light)?));
        show.watch_until("both boards", |show| skew(show).is_some());
        skews_ns.extend(skew(&show));
        skews_ns.last_chunk::<IN_A_ROW>()?.iter().all(|&skew| skew < MOST_SKEW_NS).then_some(())
    });
    println!("two boards started a frame this many ns apart: {skews_ns:?}");
    assert!(together.is_some());
}

#[test]
fn the_example_lights_48_ports_on_three_boards_with_their_own_serial_numbers() {
    const SYNC_UNIVERSE: u16 = 100;
    let machine = Machine::new("");
    let devices = [1, 2, 3].map(|n| machine.path(&format!("usb-pixelbridge_Pico_SERIAL{n}-if00")));
    let example = std::fs::read_to_string(kit::repo("examples/three-picos.toml")).unwrap();
    let folder = machine.root().to_str().unwrap();
    machine.write("config.toml", example.replace("\"/dev/serial/by-id", &format!("\"{folder}")));
    let mut emulator = Emulator::start(&devices, &[]);
    for board in 1..=3 {
        let name = format!("usb-pixelbridge_Pico_E660583883000A0{board}-if00");
        assert!(emulator.process.log().contains(&name));
    }
    let _node = machine.start();

    let strand = |index: usize| {
        let (chip, pixels) = match index {
            0..32 => ("ws2811", 100),
            32..40 => ("ws2812b", 60),
            _ => ("sk6812-rgbw", 120),
        };
        Strand { board: index / 16, ..Strand::new(index % 16 + 1, chip, pixels) }
    };
    let strands: Vec<_> = (0..48).map(strand).collect();
    let console = Console::local();
    for (universe, strand) in (1..).zip(&strands) {
        console.send(SACN, &kit::packet::sacn(universe, 0, &strand.channels(0)));
    }
    console.send(SACN, &Sacn::default().sync(SYNC_UNIVERSE, 0));
    let lit = kit::try_for(PATIENCE, || {
        emulator.catch_up();
        let is_lit = |strand: &Strand| {
            let received = strand.received(emulator.wave(strand.board, strand.port));
            received.last().is_some_and(|frame| frame.channels == strand.channels(0))
        };
        strands.iter().all(is_lit).then_some(())
    });
    assert!(lit.is_some());
}

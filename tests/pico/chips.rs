//! Every chip's data and pulses.

use kit::decode::ge;
use kit::process::Signal;

use crate::show::Show;
use crate::strand::Strand;

const MS: u64 = 1_000_000;

#[test]
fn every_chip_shares_one_board_at_unequal_lengths() {
    // The kinds interleave, and the lengths fall on and beside the ends of the firmware's chunks.
    let strands = [
        Strand::new(1, "ws2811", 1),
        Strand::new(2, "ge", 7),
        Strand::new(3, "ws2812b", 48),
        Strand::new(4, "ws2813", 37),
        Strand::new(5, "walgreens", 15),
        Strand::new(6, "ws2812b-v5", 52),
        Strand::new(7, "ws2815", 3),
        Strand::new(8, "sk6812", 47),
        Strand::new(9, "ge", 11),
        Strand::new(10, "sk6812-rgbw", 35),
        Strand::new(11, "ws2813", 4),
        Strand::new(12, "walgreens", 8),
        Strand::new(14, "ws2812b-v5", 5),
        Strand::new(15, "sk6812-rgbw", 2),
        Strand::new(16, "ge", 3),
    ];
    let mut show = Show::start(&strands, &["--lockstep"]);
    show.play(5);
    show.assert_in_step(5);
}

#[test]
fn slow_inverted_and_16_bit_chips_share_one_board_with_bulbs() {
    let strands = [
        Strand::new(1, "tm1814", 10),
        Strand::new(2, "ws2811-400khz", 9),
        Strand::new(3, "ucs8903", 7),
        Strand::new(4, "ge", 2),
        Strand::new(5, "ucs8904", 5),
        Strand::new(6, "ws2814", 8),
        Strand::new(16, "tm1814", 3),
    ];
    let mut show = Show::start(&strands, &["--lockstep"]);
    show.play(3);
    show.assert_in_step(3);
}

#[test]
fn the_heaviest_load_leaves_no_gap_even_if_every_instruction_takes_half_as_long_again() {
    let chip = |port| if port % 2 == 0 { "ws2812b" } else { "ws2813" };
    let strands: Vec<_> = (1..=16).map(|port| Strand::new(port, chip(port), 200 + port)).collect();
    // The emulator has no waits for the flash cache or the bus, so silicon needs this margin.
    let mut show = Show::start(&strands, &["--lockstep", "--slow-by", "50", "--full-speed"]);
    show.play(3);
    show.assert_in_step(3);
    let [first, second] = [0, 1].map(|index| show.shown(&strands[index])[2].at_ns);
    assert!(first.abs_diff(second) < MS / 2, "the groups took turns: {first} and {second} ns");
}

#[test]
fn smooth_ge_bulbs_each_get_their_own_brightness() {
    let strand = Strand { keys: "dimming = 'smooth'", ..Strand::new(7, "ge", 4) };
    let mut show = Show::start(&[strand], &[]);
    show.send(&[255, 0, 0, 0, 85, 0, 0, 0, 15, 170, 170, 170]);
    let last_sweep = |show: &Show| {
        let bulbs = ge::frames(show.wave(&strand)).unwrap();
        let sweep = bulbs.as_chunks::<4>().0.last();
        sweep.map(|bulbs| bulbs.map(|bulb| (bulb.address, bulb.brightness, bulb.rgb)))
    };
    show.watch_until("light", |show| last_sweep(show).is_some_and(|bulbs| bulbs[0].2 != [0; 3]));
    let expected =
        [(0, 204, [15, 0, 0]), (1, 68, [0, 15, 0]), (2, 12, [0, 0, 15]), (3, 136, [15; 3])];
    assert_eq!(last_sweep(&show), Some(expected));
}

#[test]
fn walgreens_bulbs_are_woken_and_then_kept_from_their_own_show_without_the_node() {
    let (bulbs, pixels) = (Strand::new(3, "walgreens", 15), Strand::new(4, "ws2812b", 10));
    let mut show = Show::start(&[bulbs, pixels], &[]);
    show.play(1);
    let wake = show.wave(&bulbs).pulses()[0];
    assert_eq!((wake.high.div_euclid(MS / 10), wake.low_after / MS), (1500, 225));
    assert_eq!(bulbs.received(show.wave(&bulbs))[0].channels, [0; 15]);

    show.node.signal(Signal::SIGKILL);
    let last = |show: &Show, strand: &Strand| strand.received(show.wave(strand)).pop().unwrap();
    show.watch_until("a repeat", |show| {
        last(show, &bulbs).at_ns > last(show, &pixels).at_ns + 1000 * MS
    });
    let frame = show.sent(&pixels)[&last(&show, &pixels).channels];
    assert_eq!(last(&show, &bulbs).channels, bulbs.channels(frame));
}

#[test]
fn a_reload_moves_a_strand_to_another_port_and_chip() {
    let (old, new) = (Strand::new(1, "ws2812b", 30), Strand::new(9, "ge", 10));
    let mut show = Show::start(&[old], &[]);
    show.play(2);
    show.reconfigure(&[new]);
    let dark = |show: &Show| new.received(show.wave(&new)).first().map(|frame| frame.at_ns);
    show.watch_until("the new plan", |show| dark(show).is_some());
    show.play_until("a frame", |show| {
        let sent = show.sent(&new);
        new.received(show.wave(&new)).iter().any(|frame| sent.contains_key(&frame.channels))
    });
    assert!(show.wave(&old).edges_ns.last().copied() < dark(&show));
    assert!(!show.shown(&old).is_empty());
}

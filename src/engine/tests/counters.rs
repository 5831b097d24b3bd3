use super::*;
use crate::merge::Trouble;

#[test]
fn repeats_and_stragglers_are_dropped() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    let steps =
        [(250, true), (250, false), (231, false), (255, true), (1, true), (0, false), (237, true)];
    for (level, (sequence, is_shown)) in (1..).zip(steps) {
        rig.send(Protocol::Sacn, 1, &packet::sacn(1, sequence, &[level]));
        assert_eq!(rig.shown()[0] == level, is_shown, "sequence {sequence}");
    }
    assert_eq!(rig.engine.records.troubles.count(Trouble::OutOfSequence), 3);
}

#[test]
fn the_sequence_runs_across_start_codes_and_apart_for_each_universe() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    rig.send(Protocol::Sacn, 1, &packet::sacn(1, 10, &[1]));
    rig.send(Protocol::Sacn, 1, &Sacn { start_code: 0x17, ..Sacn::default() }.data(1, 12, &[0]));
    rig.send(Protocol::Sacn, 1, &packet::sacn(1, 11, &[2]));
    rig.send(Protocol::Sacn, 1, &packet::sacn(2, 5, &[3]));
    rig.wait(10);
    assert_eq!(rig.shown(), [1, 3, 0]);
}

#[test]
fn art_net_sequence_zero_is_always_taken() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    let steps =
        [(255, true), (0, true), (1, true), (5, true), (4, false), (0, true), (0, true), (2, true)];
    for (level, (sequence, is_shown)) in (1..).zip(steps) {
        rig.send(Protocol::ArtNet, 1, &packet::art_dmx(1, sequence, &[level]));
        assert_eq!(rig.shown()[0] == level, is_shown, "sequence {sequence}");
    }
}

/// Sends a frame for each number, and returns the places of those that were not shown.
fn dropped(protocol: Protocol, pause: u64, numbers: impl IntoIterator<Item = u8>) -> Vec<u8> {
    let mut rig = Rig::new("pixels = 1, universe = 1, on_loss = 'black'");
    let frames = (1..=255).zip(numbers).filter(|&(level, number)| {
        let datagram = match protocol {
            Protocol::Sacn => packet::sacn(1, number, &[level]),
            _ => packet::art_dmx(1, number, &[level]),
        };
        rig.send(protocol, 1, &datagram);
        rig.wait(pause);
        assert_ne!(rig.shown(), [0], "the sender was lost");
        rig.shown() != [level]
    });
    frames.map(|(level, _)| level - 1).collect()
}

#[test]
fn a_sender_that_never_counts_is_shown_after_its_first_repeat() {
    for pause in [25, 1000] {
        assert_eq!(dropped(Protocol::Sacn, pause, [0; 240]), [1]);
        assert!(dropped(Protocol::ArtNet, pause, [7; 240]).is_empty());
    }
}

#[test]
fn a_sender_that_restarts_is_shown_and_its_stragglers_are_still_dropped() {
    for protocol in [Protocol::Sacn, Protocol::ArtNet] {
        assert_eq!(dropped(protocol, 25, [14, 15, 1, 2, 3, 5, 4, 6]), [2, 3, 6]);
        assert_eq!(dropped(protocol, 1000, [14, 15, 1, 2, 3]), [2]);
    }
}

#[test]
fn one_counter_for_many_universes_loses_no_frame() {
    for universes in [237, 250, 255, 256] {
        let mut rig = Rig::new(&format!("pixels = {universes}, universe = 1, universe_size = 1"));
        let mut numbers = (1..=255).cycle();
        for level in 1..=20 {
            for (universe, number) in (1..=universes).zip(&mut numbers) {
                rig.receive(Protocol::ArtNet, 1, &packet::art_dmx(universe, number, &[level]));
            }
            rig.wait(25);
            assert_eq!(rig.shown(), vec![level; universes.into()]);
        }
    }
}

#[test]
fn a_node_that_takes_one_of_those_universes_loses_only_the_second_frame() {
    let numbers = (0..100u32).map(|frame| (frame * 250 % 255 + 1) as u8);
    assert_eq!(dropped(Protocol::ArtNet, 25, numbers.skip(1)), [1]);
}

#[test]
fn a_sender_that_starts_to_count_is_held_to_it() {
    let numbers = [0; 5].into_iter().chain(1..=10).chain([9, 11]);
    assert_eq!(dropped(Protocol::Sacn, 25, numbers), [1, 15]);
}

#[test]
fn sync_packets_that_never_count_still_release_their_frames() {
    let (mut rig, sender) = (Rig::new(ONE_UNIVERSE), Sacn { sync_address: 9, ..Sacn::default() });
    for level in 1..=20 {
        rig.sacn(&sender, 1, &[level]);
        rig.send(Protocol::Sacn, 1, &sender.sync(9, 0));
        rig.wait(25);
        assert!(level == 2 || rig.shown()[0] == level);
    }
}

//! Any sender's frames come out whole, however it spaces their packets and whichever are lost.

use kit::Random;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const FRAMES: u8 = 120;

/// When each of a frame's packets is sent, as shares of the frame's spread.
fn offsets(packets: usize, is_even: bool, random: &mut Random) -> Vec<f64> {
    let share = |place: usize| match place {
        _ if is_even || place == 0 || place == packets - 1 => place as f64 / (packets - 1) as f64,
        _ => random.below(1000) as f64 / 1000.0,
    };
    let mut offsets: Vec<f64> = (0..packets).map(share).collect();
    offsets.sort_by(f64::total_cmp);
    offsets
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(125), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn frames_are_whole_again_within_two_of_a_lost_packet(
        fps in prop_oneof![5..=125u32, Just(5), Just(125)],
        spread in prop_oneof![0.0..=0.8, Just(0.0), Just(0.8)],
        packets in prop_oneof![2..=4usize, 2..=12usize],
        protocol in prop::sample::select(&Protocol::ALL[..]),
        is_even: bool,
        joins_late: bool,
        seed in 1..u64::MAX,
    ) {
        let mut rig = Rig::new(&format!("pixels = {packets}, universe = 1, universe_size = 1, ddp_channel = 1"));
        let (mut random, start, period) = (Random(seed), rig.now, Duration::from_secs(1) / fps);
        let offsets = offsets(packets, is_even, &mut random);
        // The first frame is of unknown size, and so counts as damaged.
        let mut damaged = vec![1];
        for frame in 1..=FRAMES {
            for (place, offset) in (0..).zip(&offsets) {
                let jitter = Duration::from_micros(random.below(100) as u64);
                let at = start + period * frame.into() + period.mul_f64(spread * offset) + jitter;
                rig.wait_until(at.max(rig.now));
                if random.below(100) == 0 || (joins_late && frame == 1 && place == 0) {
                    damaged.push(frame);
                    continue;
                }
                let datagram = match protocol {
                    Protocol::Sacn => packet::sacn(1 + place, frame, &[frame]),
                    Protocol::ArtNet => packet::art_dmx(1 + place, frame, &[frame]),
                    Protocol::Ddp => packet::ddp(place.into(), &[frame], false),
                };
                rig.send(protocol, 1, &datagram);
            }
        }
        rig.wait(1000);

        // A packet that is lost may spoil its own frame and the next.
        for frame in (2..=FRAMES).filter(|&frame| !damaged.contains(&frame) && !damaged.contains(&(frame - 1))) {
            let mut with_it = rig.pictures();
            with_it.retain(|picture| picture.iter().max() == Some(&frame));
            prop_assert_eq!(with_it, [vec![frame; packets]], "lost in {:?}", damaged);
        }
    }
}

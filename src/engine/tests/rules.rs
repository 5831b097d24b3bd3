//! What a user may count on, whatever consoles do: any protocol, any length of packet, start code
//! 0xDD, sync, and streams that terminate or just stop.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const PIXELS: usize = 4;
const SYNC_ADDRESS: u16 = 9;
/// By then a frame that had begun to arrive has gone out.
const SETTLED_MS: u64 = 250;
/// Longer than any source's timeout and a fade.
const FOR_GOOD_MS: u64 = 13_000;

#[derive(Clone, Copy, Debug, PartialEq)]
enum Act {
    Levels,
    Priorities,
    Sync,
    Terminate,
}

/// One packet, and the pause after it.
#[derive(Clone, Debug)]
struct Step {
    /// 1 to 3 send sACN, 4 and 5 Art-Net, 6 and 7 DDP.
    host: u8,
    act: Act,
    /// From 0. Each has two of the pixels, in DDP too.
    universe: u8,
    priority: u8,
    sync_address: u16,
    slots: Vec<u8>,
    pause: u64,
}

impl Step {
    fn carries(&self, pixel: usize) -> bool {
        self.act == Act::Levels
            && pixel / 2 == usize::from(self.universe)
            && pixel % 2 < self.slots.len()
    }

    fn send(&self, rig: &mut Rig) {
        let Self { host, act, ref slots, .. } = *self;
        let universe = 1 + u16::from(self.universe);
        let sender = Sacn { sync_address: self.sync_address, ..desk(host.into(), self.priority) };
        match (host, act) {
            (..=3, Act::Levels) => rig.sacn_from(host, &sender, universe, slots),
            (..=3, Act::Priorities) => rig.sacn_from(host, &priorities(&sender), universe, slots),
            (..=3, Act::Terminate) => rig.sacn_from(host, &terminated(&sender), universe, slots),
            (..=3, Act::Sync) => {
                let sequence = rig.next_sequence(0, host, SYNC_ADDRESS);
                rig.send(Protocol::Sacn, host, &sender.sync(SYNC_ADDRESS, sequence));
            }
            (4 | 5, Act::Levels) => rig.art(host, universe, slots),
            (4 | 5, Act::Sync) => rig.send(Protocol::ArtNet, host, &packet::art_sync()),
            (6.., Act::Levels) => {
                rig.send(
                    Protocol::Ddp,
                    host,
                    &packet::ddp(2 * u32::from(self.universe), slots, false),
                );
            }
            (6.., Act::Sync) => rig.send(Protocol::Ddp, host, &packet::ddp(0, &[], true)),
            _ => {}
        }
    }
}

fn steps(hosts: &'static [u8], acts: &'static [Act]) -> impl Strategy<Value = Vec<Step>> {
    use prop::sample::select;
    let slots = prop::collection::vec(select(&[0, 1, 50, 100, 150, 200][..]), 1..=2);
    let pause = select(&[0, 0, 3, 25, 25, 25, 300, 900, 900, 2400, 4000, 11_000][..]);
    let step =
        (select(hosts), select(acts), 0..2u8, select(&[50, 100, 100, 150][..]), slots, pause);
    let step = step.prop_map(|(host, act, universe, priority, slots, pause)| Step {
        host,
        act,
        universe,
        priority,
        sync_address: SYNC_ADDRESS,
        slots,
        pause,
    });
    prop::collection::vec(step, 1..40)
}

const EVERYONE: &[u8] = &[1, 1, 2, 2, 3, 4, 5, 6, 7];
const ANY_ACT: &[Act] = {
    use Act::*;
    &[Levels, Levels, Levels, Levels, Levels, Levels, Priorities, Priorities, Terminate, Sync]
};
const UNSYNCED: &[Act] = ANY_ACT.split_last().unwrap().1;

fn on_loss() -> impl Strategy<Value = &'static str> {
    let keys =
        ["'hold'", "'black'", "'fade'", "'black', loss_timeout = 0.5", "'fade', loss_timeout = 5"];
    prop::sample::select(keys.to_vec())
}

fn rig(on_loss: &str) -> Rig {
    Rig::new(&format!(
        "pixels = {PIXELS}, universe = 1, universe_size = 2, ddp_channel = 1, on_loss = {on_loss}"
    ))
}

fn play(rig: &mut Rig, steps: &[Step]) {
    for step in steps {
        step.send(rig);
        rig.wait(step.pause);
    }
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(131), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn with_no_packets_the_picture_changes_only_by_on_loss(steps in steps(EVERYONE, ANY_ACT), on_loss in on_loss()) {
        let mut rig = rig(on_loss);
        for step in &steps {
            step.send(&mut rig);
            if step.pause > SETTLED_MS {
                rig.wait(SETTLED_MS);
                let mut before = rig.shown().to_vec();
                for frame in rig.frames_of(|rig| rig.wait(step.pause - SETTLED_MS)) {
                    for (&level, was) in frame.iter().zip(before) {
                        let is_on_loss = on_loss.contains("black") && level == 0 || on_loss.contains("fade") && level < was;
                        prop_assert!(level == was || is_on_loss, "{was} became {level}");
                    }
                    before = frame;
                }
            } else {
                rig.wait(step.pause);
            }
        }
        rig.wait(FOR_GOOD_MS);
        prop_assert!(on_loss == "'hold'" || rig.shown() == [0; PIXELS]);
        prop_assert!(!rig.engine.console_is_live() && rig.engine.poll_at().is_none());
    }

    #[test]
    fn a_channel_that_went_dark_stays_dark_until_someone_sends_it(
        steps in steps(EVERYONE, UNSYNCED),
        on_loss in prop::sample::select(&["'black'", "'fade'", "'black', loss_timeout = 0.5"][..]),
    ) {
        let mut rig = rig(on_loss);
        let mut went_dark = [true; PIXELS];
        for step in &steps {
            (0..PIXELS).for_each(|pixel| went_dark[pixel] &= !step.carries(pixel));
            let mut frames = rig.frames_of(|rig| step.send(rig));
            frames.extend(rig.frames_of(|rig| rig.wait(step.pause.min(SETTLED_MS))));
            let before = rig.shown().to_vec();
            frames.extend(rig.frames_of(|rig| rig.wait(step.pause.saturating_sub(SETTLED_MS))));
            for pixel in 0..PIXELS {
                prop_assert!(!went_dark[pixel] || frames.iter().all(|frame| frame[pixel] == 0));
                went_dark[pixel] |= before[pixel] != 0 && rig.shown()[pixel] == 0;
            }
        }
    }

    /// The main console sends both universes all the time. The losers stop when it does.
    #[test]
    fn removing_a_source_that_never_wins_changes_no_frame(
        losers in steps(&[2, 3, 4, 5], ANY_ACT),
        main_is_ddp: bool,
        main_syncs: bool,
        on_loss in prop::sample::select(&["'hold'", "'black'", "'fade'"][..]),
    ) {
        let frames = [false, true].map(|with_losers| {
            let mut rig = rig(on_loss);
            let host = if main_is_ddp { 6 } else { 1 };
            let sync_address = if main_syncs { SYNC_ADDRESS } else { 0 };
            let main = |act, universe, level| Step { host, act, universe, priority: 200, sync_address, slots: vec![level; 2], pause: 0 };
            play(&mut rig, &[main(Act::Levels, 0, 1), main(Act::Levels, 1, 1)]);
            play(&mut rig, main_syncs.then(|| main(Act::Sync, 0, 0)).as_slice());
            for (level, loser) in (2..).zip(&losers) {
                // Priority 200 for a slot would be a tie.
                let slots = loser.slots.iter().map(|&slot| slot.min(199)).collect();
                let mut frame = vec![main(Act::Levels, 0, level), main(Act::Levels, 1, level)];
                frame.extend(main_syncs.then(|| main(Act::Sync, 0, 0)));
                if with_losers {
                    frame.insert(usize::from(level) % 3, Step { slots, pause: 0, ..loser.clone() });
                }
                rig.wait(loser.pause.min(25));
                play(&mut rig, &frame);
            }
            rig.wait(FOR_GOOD_MS);
            let frames = rig.frames.0.into_iter();
            frames.map(|(_, channels, cue)| (channels, cue.is_some())).collect::<Vec<_>>()
        });
        prop_assert_eq!(&frames[0], &frames[1]);
    }

    /// Whatever went before, once the others have timed out E1.31 says what is shown.
    #[test]
    fn steady_consoles_show_the_highest_level_at_the_top_priority(
        history in steps(EVERYONE, ANY_ACT),
        looks in prop::collection::vec((0..3u8, any::<[u8; 2]>(), any::<Option<[bool; 2]>>()), 1..=3),
        on_loss in on_loss(),
    ) {
        let mut rig = rig(on_loss);
        play(&mut rig, &history);
        let mut bids = [const { Vec::new() }; 2];
        for _ in 0..FOR_GOOD_MS / 400 {
            for (cid, (rank, levels, owned)) in (10..).zip(&looks) {
                let (sender, priority) = (desk(cid, 99 + rank), 99 + rank);
                if let Some(owned) = owned {
                    rig.sacn(&priorities(&sender), 1, &owned.map(|owns| if owns { 100 } else { 0 }));
                }
                rig.sacn(&sender, 1, levels);
                for slot in (0..2).filter(|&slot| owned.is_none_or(|owned| owned[slot])) {
                    bids[slot].push((if owned.is_some() { 100 } else { priority }, levels[slot]));
                }
            }
            rig.wait(400);
        }
        for (bids, &shown) in bids.iter().zip(rig.shown()) {
            prop_assert!(bids.iter().max().is_none_or(|best| best.1 == shown));
        }
    }
}

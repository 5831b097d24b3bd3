use super::*;

const TWO_OUTPUTS: [&str; 2] = ["pixels = 1, universe = 1", "pixels = 1, universe = 2"];

fn synced() -> Sacn {
    Sacn { sync_address: 999, ..Sacn::default() }
}

#[test]
fn data_waits_for_its_sync_only_once_one_has_been_seen() {
    let mut rig = Rig::with("", &TWO_OUTPUTS);
    rig.sacn(&synced(), 1, &[1]);
    assert_eq!(rig.shown(), [1]);
    assert!(rig.engine.sync_addresses().map(|universe| universe.0).eq([999]));
    rig.sacn_sync(999);

    let early = rig.frames_of(|rig| {
        (1..=2).for_each(|universe| rig.sacn(&synced(), universe, &[2]));
        rig.sacn_sync(998);
        rig.wait(2000);
    });
    assert!(early.is_empty());
    assert_eq!(rig.frames_of(|rig| rig.sacn_sync(999)), [[2], [2]]);
    let [.., (0, _, Some(first)), (1, _, Some(second))] = rig.frames.0[..] else {
        panic!("not cued")
    };
    assert_eq!(first, second);
}

#[test]
fn sync_address_zero_runs_free_unless_sync_universe_is_set() {
    for (top, before_the_sync) in [("", 5), ("[input.sacn]\nsync_universe = 999", 0)] {
        let mut rig = Rig::with(top, &TWO_OUTPUTS);
        rig.sacn_sync(999);
        rig.sacn(&Sacn::default(), 1, &[5]);
        assert_eq!(rig.shown(), [before_the_sync]);
        rig.sacn_sync(999);
        assert_eq!(rig.shown(), [5]);
    }
}

#[test]
fn output_runs_free_when_the_sync_stops_whatever_the_force_bit_says() {
    for options in [0, 0x20] {
        let (mut rig, sender) = (Rig::new(ONE_UNIVERSE), Sacn { options, ..synced() });
        rig.sacn_sync(999);
        rig.wait(2000);
        rig.sacn(&sender, 1, &[5]);
        rig.wait(499);
        rig.sacn(&sender, 1, &[5]);
        assert_eq!(rig.shown()[0], 0);
        rig.wait(1);
        rig.sacn(&sender, 1, &[6]);
        assert_eq!(rig.shown()[0], 6);
    }
}

#[test]
fn another_source_or_a_reload_does_not_leak_what_waits() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    rig.sacn_sync(999);
    rig.sacn(&synced(), 1, &[200]);
    rig.sacn(&desk(2, 100), 1, &[3]);
    rig.sacn(&desk(2, 100), 2, &[4]);
    rig.reload("", &[THREE_UNIVERSES]);
    rig.wait(100);
    assert_eq!(rig.shown(), [3, 4, 0]);
    rig.sacn_sync(999);
    assert_eq!(rig.shown(), [200, 4, 0]);
}

#[test]
fn a_repeated_sync_packet_releases_nothing() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.send(Protocol::Sacn, 1, &synced().sync(999, 7));
    rig.sacn(&synced(), 1, &[5]);
    rig.send(Protocol::Sacn, 1, &synced().sync(999, 7));
    assert_eq!(rig.shown()[0], 0);
}

#[test]
fn invented_sync_addresses_cannot_crowd_out_the_real_one() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.sacn(&synced(), 1, &[1]);
    rig.sacn_sync(999);
    (1000..2000).for_each(|address| rig.sacn_sync(address));
    rig.sacn(&synced(), 1, &[2]);
    assert_eq!(rig.shown()[0], 1);
}

#[test]
fn art_sync_latches_and_output_runs_free_four_seconds_after_the_last() {
    let mut rig = Rig::new("pixels = 2, universe = 0, universe_size = 1");
    let sync = |rig: &mut Rig, host| rig.send(Protocol::ArtNet, host, &packet::art_sync());
    sync(&mut rig, 1);
    rig.art(1, 0, &[5]);
    rig.art(1, 1, &[6]);
    sync(&mut rig, 2);
    assert_eq!(rig.shown(), [0, 0]);
    sync(&mut rig, 1);
    assert_eq!(rig.shown(), [5, 6]);

    rig.art(1, 0, &[7]);
    rig.wait(3999);
    assert_eq!(rig.shown(), [5, 6]);
    rig.wait(1);
    rig.art(1, 1, &[8]);
    rig.art(1, 0, &[7]);
    rig.wait(10);
    assert_eq!(rig.shown(), [7, 8]);
}

#[test]
fn art_sync_is_ignored_while_merging() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.art(2, 1, &[0, 9]);
    rig.send(Protocol::ArtNet, 1, &packet::art_sync());
    rig.art(1, 1, &[9, 0]);
    assert_eq!(rig.shown(), [9, 9, 0]);
}

#[test]
fn ddp_waits_for_a_push_only_once_one_is_seen_and_only_while_they_come() {
    let mut rig = Rig::new("pixels = 3, ddp_channel = 1");
    rig.ddp(0, &[1], false);
    assert_eq!(rig.shown(), [1, 0, 0]);
    rig.ddp(1, &[2], true);
    rig.ddp(0, &[3], false);
    rig.wait(100);
    assert_eq!(rig.shown(), [1, 2, 0]);
    assert_eq!(rig.frames_of(|rig| rig.ddp(2, &[4, 9, 9], true)), [[3, 2, 4]]);

    rig.ddp(0, &[5], false);
    rig.ddp(0, &[], true);
    assert_eq!(rig.shown(), [5, 2, 4]);

    rig.ddp(0, &[6], false);
    rig.wait(2500);
    assert_eq!(rig.shown(), [5, 2, 4]);
    rig.ddp(1, &[7], false);
    assert_eq!(rig.shown(), [5, 7, 4]);
}

#[test]
fn another_senders_push_releases_nothing() {
    let mut rig = Rig::new("pixels = 1, ddp_channel = 1");
    rig.ddp(0, &[1], true);
    rig.ddp(0, &[2], false);
    (2..100).for_each(|host| rig.send(Protocol::Ddp, host, &packet::ddp(0, &[], true)));
    assert_eq!(rig.shown(), [1]);
}

#[test]
fn another_machines_sync_never_holds_a_console_that_does_not_sync() {
    let mut rig = Rig::with("[input.sacn]\nsync_universe = 999", &[ONE_UNIVERSE]);
    rig.send(Protocol::Sacn, 2, &Sacn::default().sync(999, 0));
    for level in 1..=5 {
        rig.sacn(&Sacn::default(), 1, &[level]);
        assert_eq!(rig.shown()[0], level);
    }
}

#[test]
fn data_that_names_an_address_waits_for_a_device_that_sends_only_sync() {
    let mut rig = Rig::new(ONE_UNIVERSE);
    rig.send(Protocol::Sacn, 2, &desk(2, 100).sync(999, 0));
    rig.sacn(&synced(), 1, &[5]);
    assert_eq!(rig.shown()[0], 0);
    rig.send(Protocol::Sacn, 2, &desk(2, 100).sync(999, 1));
    assert_eq!(rig.shown()[0], 5);
}

#[test]
fn an_outranked_backups_sync_changes_nothing_whether_or_not_the_winner_has_its_own() {
    for sync_address in [0, 999] {
        let mut rig = Rig::new(THREE_UNIVERSES);
        let main = Sacn { sync_address, ..desk(1, 150) };
        let backup = Sacn { sync_address: 999, ..desk(2, 100) };
        for level in 1..=20 {
            let frames = rig.frames_of(|rig| {
                for universe in 1..=3 {
                    rig.sacn(&main, universe, &[level]);
                    rig.sacn_from(2, &backup, universe, &[200]);
                    rig.send(Protocol::Sacn, 2, &backup.sync(999, 3 * level + universe as u8));
                }
                rig.sacn_sync(999);
                rig.wait(25);
            });
            assert!(level == 1 || frames == [[level; 3]], "{frames:?}");
        }
    }
}

#[test]
fn half_a_frame_whose_sync_never_comes_is_never_shown() {
    let mut rig = Rig::new(THREE_UNIVERSES);
    rig.sacn_sync(999);
    rig.sacn(&synced(), 1, &[5]);
    rig.wait(60_000);
    assert_eq!(rig.pictures(), [[0; 3]]);
}

#[test]
fn a_strand_does_not_blink_while_its_console_gives_up_sync() {
    let mut rig = Rig::new("pixels = 1, universe = 1, on_loss = 'black'");
    rig.sacn(&synced(), 1, &[5]);
    rig.sacn_sync(999);
    for _ in 0..100 {
        rig.wait(30);
        rig.sacn(&synced(), 1, &[6]);
    }
    assert_eq!(rig.pictures(), [[0], [5], [6]]);
}

#[test]
fn with_sync_off_frames_are_whole_and_wait_for_no_signal() {
    let senders: [fn(&mut Rig, u8); 3] = [
        |rig, level| {
            rig.sacn_sync(999);
            (1..=3).for_each(|universe| rig.sacn(&synced(), universe, &[level]));
        },
        |rig, level| {
            rig.send(Protocol::ArtNet, 1, &packet::art_sync());
            (1..=3).for_each(|universe| rig.art(1, universe, &[level]));
        },
        |rig, level| {
            rig.ddp(0, &[], true);
            (0..3).for_each(|offset| rig.ddp(offset, &[level], false));
        },
    ];
    for send in senders {
        let strand = format!("{THREE_UNIVERSES}, ddp_channel = 1");
        let mut rig = Rig::with("[input]\nsync = false", &[&strand]);
        send(&mut rig, 1);
        rig.wait(25);
        assert_eq!(rig.frames_of(|rig| send(rig, 2)), [[2; 3]]);
        assert_eq!(rig.engine.sync_addresses().count(), 0);
    }
}

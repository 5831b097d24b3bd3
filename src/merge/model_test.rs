//! Holds the merge to a plain model of E1.31, on a network that loses, repeats and reorders.

use std::collections::BTreeMap;
use std::net::Ipv4Addr;
use std::time::{Duration, Instant};

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Outcome, Records, Universes};
use crate::address::Universe;
use crate::protocol::{Content, Protocol, UniverseData};

const SLOTS: usize = 4;
const TIMEOUT_MS: u64 = 2500;

#[derive(Clone, Debug)]
enum Kind {
    Levels,
    Priorities,
    Preview,
    Terminated,
}

#[derive(Clone, Debug)]
struct Sent {
    source: u8,
    priority: u8,
    kind: Kind,
    slots: Vec<u8>,
    sequence: u8,
}

#[derive(Default)]
struct ModelSource {
    priority: u8,
    sequence: u8,
    levels: Vec<u8>,
    levels_at: u64,
    priorities: Option<(Vec<u8>, u64)>,
}

#[derive(Default)]
struct Model {
    sources: BTreeMap<u8, ModelSource>,
    shown: [u8; SLOTS],
}

impl Model {
    fn receive(&mut self, sent: &Sent, now: u64) {
        if let Some(known) = self.sources.get_mut(&sent.source) {
            if known.sequence.wrapping_sub(sent.sequence) < 20 {
                return;
            }
            known.sequence = sent.sequence;
        }
        let fresh =
            ModelSource { sequence: sent.sequence, levels_at: now, ..ModelSource::default() };
        match sent.kind {
            Kind::Preview => {}
            Kind::Terminated => drop(self.sources.remove(&sent.source)),
            Kind::Priorities => {
                self.sources.entry(sent.source).or_insert(fresh).priorities =
                    Some((sent.slots.clone(), now));
            }
            Kind::Levels => {
                let source = self.sources.entry(sent.source).or_insert(fresh);
                let tail = source.levels.iter().skip(sent.slots.len());
                source.levels = sent.slots.iter().chain(tail).copied().collect();
                (source.priority, source.levels_at) = (sent.priority, now);
            }
        }
        self.settle(now);
    }

    fn settle(&mut self, now: u64) {
        self.sources.retain(|_, source| now < source.levels_at + TIMEOUT_MS);
        for (slot, shown) in self.shown.iter_mut().enumerate() {
            let offers =
                self.sources.values().filter(|source| slot < source.levels.len()).map(|source| {
                    let priority = match &source.priorities {
                        Some((each, at)) if now < at + TIMEOUT_MS => {
                            each.get(slot).copied().filter(|&p| p > 0)?
                        }
                        _ => source.priority,
                    };
                    Some((priority, source.levels[slot]))
                });
            if let Some(best) = offers.max() {
                *shown = best.map_or(0, |(_, level)| level);
            }
        }
    }
}

/// A packet; how many copies arrive; how many places late; and the pause before it.
fn step() -> impl Strategy<Value = (Sent, usize, usize, u64)> {
    let some = |values: &'static [u8]| prop::sample::select(values);
    let kind = prop_oneof![
        12 => Just(Kind::Levels), 4 => Just(Kind::Priorities), 1 => Just(Kind::Preview), 1 => Just(Kind::Terminated)
    ];
    let slots = prop::collection::vec(some(&[0, 1, 50, 100, 150, 200]), 0..=SLOTS);
    let sent = (0..4u8, some(&[0, 100, 100, 100, 150]), kind, slots).prop_map(
        |(source, priority, kind, slots)| Sent { source, priority, kind, slots, sequence: 0 },
    );
    let pause = prop_oneof![8 => Just(0), 8 => Just(100), 3 => Just(800), 1 => Just(2500)];
    (
        sent,
        prop::sample::select(&[0, 1, 1, 1, 2][..]),
        prop_oneof![4 => Just(0), 1 => 1..30usize],
        pause,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(131), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn the_merge_agrees_with_a_plain_model(steps in prop::collection::vec(step(), 1..200), first: u8) {
        let mut sequences = [first; 4];
        let mut arrivals = Vec::new();
        for (place, (sent, copies, lateness, pause)) in steps.into_iter().enumerate() {
            let sequence = &mut sequences[usize::from(sent.source)];
            *sequence = sequence.wrapping_add(1);
            let sent = Sent { sequence: *sequence, ..sent };
            arrivals.extend((1..=copies).map(|copy| (place + lateness * copy, sent.clone(), pause)));
        }
        arrivals.sort_by_key(|arrival| arrival.0);

        let (mut universes, mut records, mut model) = (Universes::default(), Records::default(), Model::default());
        universes.patch(&[Universe(1)].into(), None, &mut records.roster);
        let (start, mut millis) = (Instant::now(), 0);
        let at = |millis| start + Duration::from_millis(millis);
        for (_, sent, pause) in arrivals {
            for _ in 0..pause / 100 {
                millis += 100;
                universes.poll(at(millis), &mut records.roster, |_, _| {});
                model.settle(millis);
                prop_assert_eq!(&universes.states()[0].levels[..SLOTS], model.shown);
            }
            let data = UniverseData {
                protocol: Protocol::Sacn,
                cid: [sent.source; 16],
                name: b"",
                address: 1,
                priority: sent.priority,
                sequence: sent.sequence,
                sync_address: 0,
                preview: matches!(sent.kind, Kind::Preview),
                content: match sent.kind {
                    Kind::Levels | Kind::Preview => Content::Levels(&sent.slots),
                    Kind::Priorities => Content::Priorities(&sent.slots),
                    Kind::Terminated => Content::Terminated,
                },
            };
            if universes.receive(0, &data, Ipv4Addr::LOCALHOST, at(millis), &mut records) != Outcome::Nothing {
                universes.merge(0, at(millis));
            }
            model.receive(&sent, millis);
            prop_assert_eq!(&universes.states()[0].levels[..SLOTS], model.shown);
            prop_assert_eq!(universes.states()[0].streams.len(), model.sources.len());
        }
    }
}

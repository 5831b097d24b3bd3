//! How a sender that has no sync spaces its packets, and so where its frames start.
//!
//! Timing alone cannot tell: a sender that spreads three packets over most of a frame's time pauses
//! less between frames than within one. But nearly every sender goes through its universes in order.

use std::cmp::Ordering;
use std::time::{Duration, Instant};

/// Long enough for a console's burst, and too short for a silent universe to be noticed.
const LEAST_PATIENCE: Duration = Duration::from_millis(10);
const MOST_PATIENCE: Duration = Duration::from_millis(250);
/// The rest of a frame is awaited for this many of the sender's gaps, so that it outlasts a lost packet.
const GAPS_OF_PATIENCE: u32 = 3;
/// Packets closer than this belong to one burst, whatever their order.
const SHORTEST_PAUSE: Duration = Duration::from_micros(500);
/// A slower lap is a sender at rest, repeating each universe on its own timer.
const SLOWEST_LAP: Duration = Duration::from_millis(400);
/// A pause this many times the one at which the order starts over is the frame's start instead.
const OUTWEIGHS_ORDER: u32 = 6;
/// The majority of these decides, so a lost packet or a stall teaches nothing.
const LAPS_REMEMBERED: usize = 5;
/// After this many laps of one packet, what was learnt of longer frames no longer holds.
const MOST_LONE_LAPS: u8 = 8;

/// What marks the start of a frame, beside a pause.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Start {
    /// The order starts over: an ascending sender steps down, or a descending one up.
    Step(Ordering),
    Pause,
    #[default]
    Unknown,
}

#[derive(Clone, Copy, Default)]
struct Shape {
    start: Start,
    /// The least pause before a frame.
    pause: Duration,
    /// The longest gap within a frame.
    gap: Duration,
}

/// The steps in one direction.
#[derive(Clone, Copy, Default)]
struct Steps {
    count: u32,
    longest: Duration,
}

/// The gaps from one packet until any comes round again.
#[derive(Default)]
struct Lap {
    up: Steps,
    down: Steps,
    longest: Duration,
    second_longest: Duration,
    total: Duration,
}

impl Lap {
    fn add(&mut self, step: Ordering, gap: Duration) {
        self.second_longest = self.second_longest.max(gap.min(self.longest));
        self.longest = self.longest.max(gap);
        self.total += gap;
        let steps = match step {
            Ordering::Greater => &mut self.up,
            Ordering::Less => &mut self.down,
            Ordering::Equal => return,
        };
        *steps = Steps { count: steps.count + 1, longest: steps.longest.max(gap) };
    }

    fn shape(&self) -> Shape {
        if self.total > SLOWEST_LAP {
            return Shape::default();
        }
        for (step, turns, rest) in
            [(Ordering::Less, self.down, self.up), (Ordering::Greater, self.up, self.down)]
        {
            if turns.count == 1 && rest.longest <= turns.longest * OUTWEIGHS_ORDER {
                return Shape {
                    start: Start::Step(step),
                    pause: turns.longest / 4,
                    gap: rest.longest,
                };
            }
        }
        let Self { longest, second_longest, .. } = *self;
        if second_longest * 3 <= longest * 2 {
            Shape {
                start: Start::Pause,
                pause: (longest + second_longest) / 2,
                gap: second_longest,
            }
        } else {
            Shape { gap: longest, ..Shape::default() }
        }
    }
}

#[derive(Default)]
pub(super) struct Habits {
    lap: Lap,
    /// The latest first.
    laps: [Option<Shape>; LAPS_REMEMBERED],
    lone_laps: u8,
    usual: Shape,
}

impl Habits {
    /// Notes a packet: its place beside that of the one before, and the time between them.
    pub fn note(&mut self, step: Ordering, gap: Duration) {
        self.lap.add(step, gap);
    }

    /// The latest packet has come round again.
    pub fn end_lap(&mut self) {
        let lap = std::mem::take(&mut self.lap);
        if lap.up.count + lap.down.count == 0 {
            self.lone_laps += 1;
            if self.lone_laps == MOST_LONE_LAPS {
                *self = Self::default();
            }
            return;
        }
        self.lone_laps = 0;
        self.laps.rotate_right(1);
        self.laps[0] = Some(lap.shape());

        let laps = || self.laps.iter().flatten();
        let alike = |start: Start| laps().filter(move |lap| lap.start == start);
        let half = laps().count() / 2;
        let mut starts = laps().map(|lap| lap.start);
        let start = starts.find(|&start| alike(start).count() > half).unwrap_or_default();
        let (mut pauses, mut count, mut gap) = ([Duration::ZERO; LAPS_REMEMBERED], 0, None);
        for lap in alike(start) {
            (pauses[count], count, gap) = (lap.pause, count + 1, gap.max(Some(lap.gap)));
        }
        pauses[..count].sort_unstable();
        let median_pause = pauses[count.saturating_sub(1) / 2];
        self.usual = Shape { start, pause: median_pause, gap: gap.unwrap_or(self.usual.gap) };
    }

    /// Whether a packet is the first of a frame, going by its step from the one that came `before`.
    pub fn starts_frame(&self, step: Ordering, before: Instant, now: Instant) -> bool {
        [Start::Step(step), Start::Pause].contains(&self.usual.start)
            && now - before >= self.usual.pause.max(SHORTEST_PAUSE)
    }

    /// How long after one packet the next may still belong to its frame.
    pub fn patience(&self) -> Duration {
        (self.usual.gap * GAPS_OF_PATIENCE).clamp(LEAST_PATIENCE, MOST_PATIENCE)
    }
}

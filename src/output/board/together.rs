//! Starting a synced frame on several boards together.
//!
//! Each board loads the frame, and then waits here for the others. None waits past the time when
//! the next frame is due, and a board that is unplugged, or is often late, is not waited for.

use std::collections::HashMap;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::{Condvar, Mutex};

use crate::engine::Cue;

/// The wait is the time between two cues, within these limits.
const SHORTEST_WAIT: Duration = Duration::from_millis(25);
const LONGEST_WAIT: Duration = Duration::from_millis(250);
/// After this long with no newer cue, a lower number means that the count has begun again.
const ROUND_LIFETIME: Duration = Duration::from_secs(1);
/// Lateness rises by this with each miss, and falls by one with each frame on time.
const MISS: u8 = 4;
const TOO_LATE_TO_WAIT_FOR: u8 = 2 * MISS;
const MOST_LATENESS: u8 = 4 * MISS;

/// What all of a node's boards have in common.
#[derive(Clone, Default)]
pub struct Shared(Arc<Meeting>);

#[derive(Default)]
struct Meeting {
    state: Mutex<State>,
    changed: Condvar,
}

#[derive(Default)]
struct State {
    boards: HashMap<u64, Record>,
    joined: u64,
    round: Option<Round>,
}

#[derive(Clone, Copy)]
struct Round {
    cue: Cue,
    began: Instant,
    deadline: Instant,
}

#[derive(Default)]
struct Record {
    is_connected: bool,
    has_had_a_cue: bool,
    /// In time for the present round.
    is_ready: bool,
    lateness: u8,
}

impl State {
    fn begin(&mut self, board: u64, cue: Cue, now: Instant) {
        self.boards.entry(board).or_default().has_had_a_cue = true;
        let last = self.round.filter(|last| now - last.began < ROUND_LIFETIME);
        if last.is_some_and(|last| cue.number <= last.cue.number) {
            return;
        }
        for record in self.boards.values_mut().filter(|record| record.has_had_a_cue) {
            let was_ready = std::mem::take(&mut record.is_ready);
            record.lateness = match (last, was_ready) {
                (None, _) => record.lateness,
                (Some(_), true) => record.lateness.saturating_sub(1),
                (Some(_), false) => (record.lateness + MISS).min(MOST_LATENESS),
            };
        }
        let between_cues =
            last.map(|last| (now - last.began).div_f64((cue.number - last.cue.number) as f64));
        let wait = between_cues.unwrap_or(LONGEST_WAIT).clamp(SHORTEST_WAIT, LONGEST_WAIT);
        self.round = Some(Round { cue, began: now, deadline: now + wait });
    }

    fn ready(&mut self, board: u64, cue: Cue, now: Instant) {
        let is_in_time = self.round.is_some_and(|round| round.cue == cue && now <= round.deadline);
        self.boards.entry(board).or_default().is_ready = is_in_time;
    }

    /// Until when a board that is ready for `cue` should wait, if there is any to wait for.
    fn wait_until(&self, cue: Cue) -> Option<Instant> {
        let accounted_for = self.boards.values().filter(|record| {
            record.is_ready || !record.is_connected || record.lateness >= TOO_LATE_TO_WAIT_FOR
        });
        let is_one_missing = accounted_for.count() < cue.boards;
        self.round.filter(|round| round.cue == cue && is_one_missing).map(|round| round.deadline)
    }
}

/// One board's place at the meeting.
pub(super) struct Seat {
    meeting: Arc<Meeting>,
    board: u64,
}

impl Seat {
    pub fn new(shared: &Shared) -> Self {
        let mut state = shared.0.state.lock();
        state.joined += 1;
        let board = state.joined;
        state.boards.insert(board, Record::default());
        Self { meeting: shared.0.clone(), board }
    }

    fn change<T>(&self, change: impl FnOnce(&mut State) -> T) {
        change(&mut self.meeting.state.lock());
        self.meeting.changed.notify_all();
    }

    pub fn set_connected(&self, is_connected: bool) {
        self.change(|state| {
            state.boards.insert(self.board, Record { is_connected, ..Record::default() })
        });
    }

    /// The board is about to load a frame.
    pub fn begin(&self, cue: Cue) {
        self.change(|state| state.begin(self.board, cue, Instant::now()));
    }

    /// The board has loaded it.
    pub fn wait_for_others(&self, cue: Cue) {
        self.change(|state| state.ready(self.board, cue, Instant::now()));
        let mut state = self.meeting.state.lock();
        while let Some(deadline) = state.wait_until(cue)
            && !self.meeting.changed.wait_until(&mut state, deadline).timed_out()
        {}
    }
}

impl Drop for Seat {
    fn drop(&mut self) {
        self.change(|state| state.boards.remove(&self.board));
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Duration = Duration::from_millis(50);

    fn two_boards(second_is_connected: bool) -> State {
        let record =
            |is_connected| Record { is_connected, has_had_a_cue: true, ..Record::default() };
        State {
            boards: [(1, record(true)), (2, record(second_is_connected))].into(),
            ..State::default()
        }
    }

    /// Board 1 loads frame `number`. Returns how long it would wait for board 2.
    fn load(
        state: &mut State,
        start: Instant,
        number: u32,
        second_is_in_time: bool,
    ) -> Option<Duration> {
        let (cue, now) = (Cue { number: number.into(), boards: 2 }, start + PERIOD * number);
        state.begin(1, cue, now);
        state.ready(1, cue, now);
        let wait = state.wait_until(cue).map(|deadline| deadline - now);
        if second_is_in_time {
            state.ready(2, cue, now + PERIOD / 2);
            assert_eq!(state.wait_until(cue), None);
        }
        wait
    }

    #[test]
    fn a_board_waits_for_another_until_the_next_frame_is_due() {
        let (mut state, start) = (two_boards(true), Instant::now());
        assert_eq!(load(&mut state, start, 1, true), Some(LONGEST_WAIT));
        assert_eq!(load(&mut state, start, 2, true), Some(PERIOD));
    }

    #[test]
    fn an_unplugged_board_delays_no_other() {
        assert_eq!(load(&mut two_boards(false), Instant::now(), 1, false), None);
    }

    #[test]
    fn a_slow_board_is_not_waited_for_until_it_keeps_up_again() {
        let (mut state, start) = (two_boards(true), Instant::now());
        let waited: Vec<u32> = (1..=32)
            .filter(|&number| load(&mut state, start, number, number > 20).is_some())
            .collect();
        assert_eq!(waited, [1, 2, 30, 31, 32]);
    }
}

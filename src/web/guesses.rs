//! Slowing down wrong tokens.
//!
//! A machine that has guessed wrong too often has its tokens looked at one a second, right or wrong,
//! so that asking many times at once gains nothing. None is refused unseen, and other machines do
//! not wait, so nobody can lock the owner out.

use std::collections::VecDeque;
use std::hash::{BuildHasher, RandomState};
use std::net::IpAddr;
use std::sync::Arc;
use std::time::{Duration, Instant};

use parking_lot::Mutex;
use tracing::warn;

/// Each wrong guess is forgiven after this long.
const PAUSE: Duration = Duration::from_secs(1);
/// Enough for someone who mistypes.
const FREE_GUESSES: u32 = 5;
/// Past this, machines that have never had the token share one turn.
const MOST_STRANGERS: usize = 64;
const MOST_OWNERS: usize = 16;
const QUIET_AFTER_WARNING: Duration = Duration::from_secs(600);

type Turn = Arc<tokio::sync::Mutex<Record>>;

#[derive(Default)]
struct Record {
    forgiven_at: Option<Instant>,
    /// A page that is left open with an old token repeats it, which is no new guess.
    last_guess: Option<u64>,
}

#[derive(Default)]
pub(super) struct Guesses {
    machines: Mutex<Machines>,
    hasher: RandomState,
}

#[derive(Default)]
struct Machines {
    /// The one that had the right token longest ago is first.
    owners: VecDeque<(IpAddr, Turn)>,
    strangers: Vec<(IpAddr, Turn)>,
    crowd: Turn,
    warned_at: Option<Instant>,
}

impl Guesses {
    /// Waits for the machine's turn, and then asks `is_right`.
    pub async fn judge(&self, from: IpAddr, guess: &[u8], is_right: impl FnOnce() -> bool) -> bool {
        let turn = self.machines.lock().turn_of(from, Instant::now());
        let mut record = turn.lock().await;
        let wait = record.wait(Instant::now());
        if !wait.is_zero() {
            self.machines.lock().warn(from, Instant::now());
            tokio::time::sleep(wait).await;
        }
        let is_right = is_right();
        match is_right {
            true => self.machines.lock().trust(from, &turn),
            false => record.note_wrong(self.hasher.hash_one(guess), Instant::now()),
        }
        is_right
    }
}

impl Record {
    fn wait(&self, now: Instant) -> Duration {
        self.owed(now).saturating_sub(PAUSE * (FREE_GUESSES - 1))
    }

    fn owed(&self, now: Instant) -> Duration {
        self.forgiven_at.map_or(Duration::ZERO, |at| at.saturating_duration_since(now))
    }

    fn note_wrong(&mut self, guess: u64, now: Instant) {
        if self.last_guess.replace(guess) != Some(guess) {
            self.forgiven_at = Some(now + self.owed(now) + PAUSE);
        }
    }
}

impl Machines {
    fn turn_of(&mut self, machine: IpAddr, now: Instant) -> Turn {
        let mut known = self.owners.iter().chain(&self.strangers);
        if let Some((_, turn)) = known.find(|(address, _)| *address == machine) {
            return turn.clone();
        }
        let is_forgiven =
            |turn: &Turn| turn.try_lock().is_ok_and(|record| record.owed(now).is_zero());
        self.strangers.retain(|(_, turn)| !is_forgiven(turn));
        if self.strangers.len() == MOST_STRANGERS {
            return self.crowd.clone();
        }
        let turn = Turn::default();
        self.strangers.push((machine, turn.clone()));
        turn
    }

    /// It keeps its record, as a proxy's address is the owner's and the guesser's at once.
    fn trust(&mut self, machine: IpAddr, turn: &Turn) {
        self.strangers.retain(|(address, _)| *address != machine);
        self.owners.retain(|(address, _)| *address != machine);
        if self.owners.len() == MOST_OWNERS {
            self.owners.pop_front();
        }
        let own = if Arc::ptr_eq(turn, &self.crowd) { Turn::default() } else { turn.clone() };
        self.owners.push_back((machine, own));
    }

    fn warn(&mut self, machine: IpAddr, now: Instant) {
        if self.warned_at.is_none_or(|at| now - at > QUIET_AFTER_WARNING) {
            self.warned_at = Some(now);
            warn!("{machine} has sent many wrong tokens, so it is answered slowly");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn after_five_wrong_guesses_each_waits_a_second_but_a_repeat_is_no_guess() {
        let (mut record, mut now) = (Record::default(), Instant::now());
        let waits = [1, 1, 1, 1, 1, 1, 2, 3, 4, 5, 6, 7, 8].map(|guess| {
            let wait = record.wait(now);
            now += wait;
            record.note_wrong(guess, now);
            wait.as_secs()
        });
        assert_eq!(waits, [0, 0, 0, 0, 0, 0, 0, 0, 0, 0, 1, 1, 1]);
        assert!(record.wait(now + PAUSE).is_zero());
    }

    #[test]
    fn any_number_of_machines_take_little_memory_and_leave_the_owner_a_turn_of_its_own() {
        let (mut machines, now) = (Machines::default(), Instant::now());
        let owner = IpAddr::from([192, 168, 1, 2]);
        let turn = machines.turn_of(owner, now);
        machines.trust(owner, &turn);
        for number in 0..5000_u32 {
            let turn = machines.turn_of(IpAddr::from(number.to_be_bytes()), now);
            turn.try_lock().unwrap().note_wrong(number.into(), now);
        }
        assert_eq!(machines.strangers.len(), MOST_STRANGERS);
        assert!(!machines.crowd.try_lock().unwrap().wait(now).is_zero());
        assert!(machines.turn_of(owner, now).try_lock().unwrap().wait(now).is_zero());

        machines.turn_of(IpAddr::from([10, 0, 0, 1]), now + PAUSE);
        assert_eq!(machines.strangers.len(), 1);
    }
}

//! Independent attempts at a problem that is either solved or not, run side by side until one comes to its end.
//!
//! The winner is the attempt that ends in the fewest of its own steps, and not the first by the clock. So no attempt
//! waits for another, and yet the result depends neither on the threads nor on where the slices fall.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use rayon::prelude::*;

use super::{Pace, Random, Slice};

/// How long an attempt works before it may have to make way. Longer, a pause comes late; shorter, threads wait more
/// for each other where there are too few of them.
const TURN: Duration = Duration::from_millis(2);

/// A search that can be left after any step.
pub(crate) trait Attempt: Send {
    fn step(&mut self);

    /// Whether it has an answer, which may be that there is no solution.
    fn has_ended(&self) -> bool;

    /// A user has asked for a shake.
    fn reheat(&mut self) {}
}

/// Runners are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
struct Runner<A> {
    attempt: A,
    /// Marks on a course that all runners share, in steps: where it set out, where it is, and where its budget ends.
    start: u64,
    reached: u64,
    limit: u64,
}

pub(crate) struct Race<A> {
    runners: Vec<Runner<A>>,
    head_start: u64,
    /// The least mark at which an attempt has ended. The others go on to there, since they may yet end sooner.
    finish: AtomicU64,
}

impl<A: Attempt> Runner<A> {
    fn has_work(&self, finish: &AtomicU64) -> bool {
        self.reached < self.limit.min(finish.load(Ordering::Relaxed))
    }

    fn take_turn(&mut self, length: Duration, finish: &AtomicU64) {
        let mut turn = Slice::of(length);
        while self.has_work(finish) {
            self.attempt.step();
            self.reached += 1;
            if self.attempt.has_ended() {
                finish.fetch_min(self.reached, Ordering::Relaxed);
            } else if turn.is_over() {
                break;
            }
        }
    }
}

impl<A: Attempt> Race<A> {
    pub fn attempts(&self) -> impl DoubleEndedIterator<Item = &A> + Clone {
        self.runners.iter().map(|runner| &runner.attempt)
    }

    /// The attempt that has ended soonest, so far.
    pub fn winner(&self) -> Option<&A> {
        self.winning_position().map(|position| &self.runners[position].attempt)
    }

    fn winning_position(&self) -> Option<usize> {
        let finish = self.finish.load(Ordering::Relaxed);
        self.runners.iter().position(|runner| runner.reached == finish && runner.attempt.has_ended())
    }

    /// The mark of the hindmost runner that has work; nothing once the race is over.
    fn rear(&self) -> Option<u64> {
        self.runners.iter().filter(|runner| runner.has_work(&self.finish)).map(|runner| runner.reached).min()
    }

    /// Those that were taken before a mark.
    fn steps_before(&self, mark: u64) -> u64 {
        self.runners.iter().map(|runner| runner.reached.min(mark).saturating_sub(runner.start)).sum()
    }

    /// Gives the threads to the hindmost runners: for one turn if others are waiting, and else until the slice is over.
    fn advance(&mut self, pace: &Pace) {
        let lanes = if self.runners[0].reached < self.head_start { 1 } else { rayon::current_num_threads() };
        // A slice of no length asks for a single step.
        let (turn, finish) = (if pace.is_pausing(0) { Duration::ZERO } else { TURN }, &self.finish);
        let mut busy: Vec<&mut Runner<A>> = self.runners.iter_mut().filter(|runner| runner.has_work(finish)).collect();
        let is_crowded = busy.len() > lanes;
        busy.sort_by_key(|runner| runner.reached);
        busy.truncate(lanes);
        busy.into_par_iter().with_max_len(1).for_each(|runner| {
            runner.take_turn(turn, finish);
            while !is_crowded && runner.has_work(finish) && !pace.is_pausing(0) {
                runner.take_turn(turn, finish);
            }
        });
    }
}

impl Pace {
    /// Races an attempt for each chain, with all that is left of the run's budget, and returns the winner. `watch`
    /// sees the race before each pause, and at its end.
    ///
    /// The first attempt has so many steps of `head_start` to itself. What it can solve in those costs no more with
    /// many chains than with one, and has the same answer.
    pub async fn race<A: Attempt>(
        &self,
        head_start: u64,
        begin: impl Fn(Random) -> A,
        mut watch: impl FnMut(&Race<A>),
    ) -> A {
        let (count, head_start) = (self.setup.chains as u64, head_start.min(self.steps_left()));
        let shared = self.steps_left() - head_start;
        let runner = |number: u64| {
            let start = if number == 0 { 0 } else { head_start };
            let limit = head_start + shared / count + u64::from(number < shared % count);
            Runner { attempt: begin(self.random()), start, reached: start, limit }
        };
        let mut race = Race { runners: (0..count).map(runner).collect(), head_start, finish: u64::MAX.into() };
        let mut spent = 0;
        loop {
            if self.wants_reheat() {
                race.runners.iter_mut().for_each(|runner| runner.attempt.reheat());
            }
            race.advance(self);
            // How far a runner gets ahead of the rear, or past the finish, is up to the clock. A budget of steps
            // must not be charged for that.
            let certain = race.rear().unwrap_or(race.finish.load(Ordering::Relaxed));
            let due = race.steps_before(if self.setup.budget.steps.is_some() { certain } else { u64::MAX }) - spent;
            let winner = race.winning_position().filter(|_| race.rear().is_none());
            if self.is_pausing(due) || winner.is_some() {
                watch(&race);
            }
            self.spend(due).await;
            spent += due;
            if let Some(winner) = winner {
                return race.runners.swap_remove(winner).attempt;
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use std::sync::mpsc;

    use rand::RngExt;

    use super::*;
    use crate::search::{Budget, Procedure, Setup, random_for};

    const CHAINS: u64 = 5;

    /// It ends after a number of steps that its stream decides.
    struct Countdown {
        length: u64,
        taken: u64,
    }

    impl Countdown {
        fn new(mut random: Random) -> Self {
            Self { length: random.random_range(100..1000), taken: 0 }
        }
    }

    impl Attempt for Countdown {
        fn step(&mut self) {
            self.taken += 1;
        }

        fn has_ended(&self) -> bool {
            self.taken == self.length
        }
    }

    /// The length of the winner if there is one, and the steps that were spent.
    fn run(seed: u64, steps: u64, head_start: u64, threads: usize) -> (Option<u64>, u64) {
        let budget = Budget { seconds: None, steps: Some(steps) };
        let (sender, receiver) = mpsc::channel();
        let setup = Setup { budget, chains: CHAINS as usize, seed, schedule: None };
        let mut procedure = Procedure::new(setup, |pace| async move {
            let winner = pace.race(head_start, Countdown::new, |_| {}).await;
            sender.send(winner.length).unwrap();
            Ok(())
        });
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        while !procedure.is_done() {
            pool.install(|| procedure.advance(&Slice::of(Duration::from_millis(threads as u64 - 1)), 0.0)).unwrap();
        }
        (receiver.try_recv().ok(), procedure.steps())
    }

    #[test]
    fn the_shortest_attempt_wins_on_any_threads_and_all_are_charged_up_to_its_end() {
        for (seed, threads) in (1..=4).flat_map(|seed| [1, 2, 7].map(|threads| (seed, threads))) {
            let lengths = Vec::from_iter((1..=CHAINS).map(|stream| Countdown::new(random_for(seed, stream)).length));
            let shortest = *lengths.iter().min().unwrap();
            assert_eq!(run(seed, u64::MAX, 0, threads), (Some(shortest), CHAINS * shortest));
            assert_eq!(run(seed, u64::MAX, 1000, threads), (Some(lengths[0]), lengths[0]));
            assert_eq!(run(seed, 99, 10, threads), (None, 99));
        }
    }
}

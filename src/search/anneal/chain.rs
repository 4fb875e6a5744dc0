//! One annealing chain: propose, test, keep or undo, and remember the best.

use rand::RngExt;

use super::schedule::{Cooling, Schedule};
use super::space::{MoveResult, Rank, Request, ScheduleAction, SearchSpace};
use crate::error::Result;
use crate::search::{Budget, Counters, ObjectiveValue, Random, TimeSlice};

/// The Metropolis test: whether to keep a move that raised the energy by `rise`. Only an uphill move draws a number.
fn metropolis(rise: f64, temperature: f64, rng: &mut Random) -> bool {
    rise <= 0.0 || rng.random::<f64>() < (-rise / temperature).exp()
}

#[derive(Clone, Debug)]
pub(super) struct Best<Snapshot> {
    pub rank: Rank,
    pub objective: ObjectiveValue,
    pub snapshot: Snapshot,
}

/// Chains are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
pub(crate) struct MarkovChain<S: SearchSpace> {
    pub space: S,
    pub(super) cooling: Cooling,
    pub(super) best: Best<S::Snapshot>,
    /// This chain's own share of the budget.
    pub budget: Budget,
    pub steps: u64,
    moves: u64,
    accepted: u64,
    pub is_stopped: bool,
    pub is_optimal: bool,
    pub rng: Random,
}

impl<S: SearchSpace> MarkovChain<S> {
    pub fn new(space: S, schedule: Schedule, budget: Budget, rng: Random) -> Self {
        Self {
            cooling: Cooling::new(schedule, S::STRONG_MOVES),
            best: Self::record(&space),
            budget,
            steps: 0,
            moves: 0,
            accepted: 0,
            is_stopped: false,
            is_optimal: space.is_exhausted(),
            rng,
            space,
        }
    }

    fn record(space: &S) -> Best<S::Snapshot> {
        Best { rank: space.rank(), objective: space.objective(), snapshot: space.snapshot() }
    }

    /// Whether the chain has more to do before it has made `barrier` steps.
    pub fn has_work(&self, barrier: u64) -> bool {
        !self.is_stopped && !self.is_optimal && self.steps < barrier.min(self.budget.steps.unwrap_or(u64::MAX))
    }

    /// Makes moves until the slice is over or the barrier is passed. The search has run for `seconds`.
    pub fn run(&mut self, mut slice: TimeSlice, barrier: u64, seconds: f64) -> Result<()> {
        let deadline = slice.with_length(self.budget.time_left(seconds));
        while self.has_work(barrier) {
            self.step(seconds, &deadline)?;
            if slice.is_over() {
                break;
            }
        }
        Ok(())
    }

    /// From now on, the temperature falls evenly from `hot` to `cold` in this many moves.
    pub fn cool_linearly(&mut self, hot: f64, cold: f64, moves: usize) {
        self.cooling = Cooling::Linear { temperature: hot, change: (cold - hot) / moves as f64 };
    }

    pub fn counters(&self) -> Counters {
        Counters { moves: self.moves, accepted: self.accepted, temperature: self.cooling.temperature() }
    }

    /// Proposes one move, and keeps or undoes it.
    pub fn step(&mut self, seconds: f64, deadline: &TimeSlice) -> Result<()> {
        let (kind, heat) = self.cooling.choose(&mut self.rng);
        let max_steps = self.budget.steps.map_or(u64::MAX, |limit| limit - self.steps);
        let before = self.space.energy();
        let proposal = self.space.propose(&Request { kind, heat, max_steps, deadline }, &mut self.rng)?;
        // A difference in the last digits is rounding, and would mislead the schedule.
        let rise = proposal.is_made.then(|| self.space.energy() - before);
        let rise = rise.map(|rise| if rise.abs() < 1e-12 * before.abs() { 0.0 } else { rise });
        let is_accepted = rise.is_some_and(|rise| metropolis(rise, self.cooling.temperature(), &mut self.rng));
        if proposal.is_made && self.space.rank() < self.best.rank {
            self.best = Self::record(&self.space);
        }
        self.is_optimal = self.space.is_exhausted();
        if is_accepted {
            self.space.accept();
        } else if proposal.is_made {
            self.space.undo()?;
        }
        self.steps += proposal.steps;
        self.moves += 1;
        self.accepted += u64::from(is_accepted);

        let result = MoveResult { kind, steps: proposal.steps, rise, is_accepted };
        match self.cooling.learn(&result, self.budget.used(seconds, self.steps)) {
            ScheduleAction::Continue => {}
            ScheduleAction::RestartFromBest => self.space.restore(&self.best.snapshot)?,
            ScheduleAction::Stop => self.is_stopped = true,
        }
        Ok(())
    }
}

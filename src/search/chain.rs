//! One annealing chain: propose, test, keep or undo, and remember the best.

use std::time::{Duration, Instant};

use super::schedule::{Cooling, Order, Verdict};
use super::{Budget, Random, Rank, Request, Schedule, Slice, Space, metropolis};
use crate::error::Result;

#[derive(Clone, Debug)]
pub(super) struct Best<Snapshot> {
    pub rank: Rank,
    pub objective: (f64, &'static str),
    pub snapshot: Snapshot,
}

/// Chains are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
pub(super) struct Chain<S: Space> {
    pub space: S,
    pub cooling: Cooling,
    pub best: Best<S::Snapshot>,
    /// This chain's own share of the budget.
    pub budget: Budget,
    pub steps: u64,
    pub moves: u64,
    pub accepted: u64,
    pub is_stopped: bool,
    pub is_optimal: bool,
    random: Random,
}

impl<S: Space> Chain<S> {
    pub fn new(space: S, schedule: Schedule, budget: Budget, random: Random) -> Self {
        Self {
            cooling: Cooling::new(schedule, S::STRONG_MOVES),
            best: Self::record(&space),
            budget,
            steps: 0,
            moves: 0,
            accepted: 0,
            is_stopped: false,
            is_optimal: space.is_exhausted(),
            random,
            space,
        }
    }

    fn record(space: &S) -> Best<S::Snapshot> {
        Best { rank: space.rank(), objective: space.objective(), snapshot: space.snapshot() }
    }

    /// Whether the chain has more to do before it has made `milestone` steps.
    pub fn has_work(&self, milestone: u64) -> bool {
        !self.is_stopped && !self.is_optimal && self.steps < milestone.min(self.budget.steps.unwrap_or(u64::MAX))
    }

    /// Makes moves until the slice is over or the milestone is passed. The run is `seconds` old.
    pub fn run(&mut self, mut slice: Slice, milestone: u64, seconds: f64) -> Result<()> {
        let left = self.budget.seconds.and_then(|limit| Duration::try_from_secs_f64((limit - seconds).max(0.0)).ok());
        let deadline = left.and_then(|left| Instant::now().checked_add(left));
        while self.has_work(milestone) {
            self.step(seconds, deadline)?;
            if slice.is_over() {
                break;
            }
        }
        Ok(())
    }

    fn step(&mut self, seconds: f64, deadline: Option<Instant>) -> Result<()> {
        let (kind, heat) = self.cooling.choose(&mut self.random);
        let most_steps = self.budget.steps.map_or(u64::MAX, |limit| limit - self.steps);
        let before = self.space.energy();
        let proposal = self.space.propose(&Request { kind, heat, most_steps, deadline }, &mut self.random)?;
        // A difference in the last digits is rounding, and would mislead the schedule.
        let rise = proposal
            .is_made
            .then(|| self.space.energy() - before)
            .map(|rise| if rise.abs() < 1e-12 * before.abs() { 0.0 } else { rise });
        let is_accepted = rise.is_some_and(|rise| metropolis(rise, self.cooling.temperature(), &mut self.random));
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

        let verdict = Verdict { kind, steps: proposal.steps, rise, is_accepted };
        match self.cooling.learn(&verdict, self.budget.used(seconds, self.steps)) {
            Order::CarryOn => {}
            Order::RestartFromBest => self.space.restore(&self.best.snapshot)?,
            Order::Stop => self.is_stopped = true,
        }
        Ok(())
    }
}

//! Independent chains, run side by side. The best design of any of them wins.

use super::chain::Chain;
use super::crew::{muster, side_by_side};
use super::{Budget, Schedule, Slice, Space, random_for};
use crate::error::Result;

/// The first milestone, in steps of each chain.
const FIRST_MILESTONE: u64 = 64;

pub(crate) struct Annealer<S: Space> {
    chains: Vec<Chain<S>>,
    /// One chain that finds a perfect design ends the others. For that to repeat under a budget of
    /// steps, all wait for each other at milestones, which double, and only there is it noticed.
    milestone: u64,
    is_done: bool,
}

/// The state of a search, for those who watch.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct Reading {
    /// What `current` and `best` measure. It can change as the search comes on.
    pub measure: &'static str,
    /// Of the leading chain's present design; nothing if that is measured by something else.
    pub current: Option<f64>,
    pub best: f64,
    pub temperature: f64,
    /// Moves tried so far, over all chains.
    pub moves: u64,
    pub accepted: u64,
}

impl<S: Space + Clone> Annealer<S> {
    /// For the current thread pool.
    pub fn new(space: S, schedule: Schedule, budget: Budget, chains: usize, seed: u64) -> Self {
        let chain = |space: S, number: u64| {
            Chain::new(space, schedule, budget.of_chain(number, chains), random_for(seed, 1 + number))
        };
        let milestone = if budget.steps.is_some() { FIRST_MILESTONE } else { u64::MAX };
        Self { chains: muster(space, chains, chain), milestone, is_done: false }
    }
}

impl<S: Space> Annealer<S> {
    /// Works for one slice on the current thread pool. The search is `seconds` old.
    pub fn advance(&mut self, slice: &Slice, seconds: f64) -> Result<()> {
        let milestone = self.milestone;
        let busy = self.chains.iter().filter(|chain| chain.has_work(milestone)).count();
        let turns = busy.div_ceil(rayon::current_num_threads()).max(1);
        let run = |chain: &mut Chain<S>| chain.run(slice.turn(turns as u32), milestone, seconds);
        side_by_side(&mut self.chains, run).into_iter().collect::<Result<()>>()?;

        let all_arrived = !self.chains.iter().any(|chain| chain.has_work(milestone));
        if all_arrived {
            self.milestone = milestone.saturating_mul(2);
        }
        let is_perfect = (all_arrived || milestone == u64::MAX) && self.chains.iter().any(|chain| chain.is_optimal);
        self.is_done = is_perfect || !self.chains.iter().any(|chain| chain.has_work(u64::MAX));
        Ok(())
    }

    /// Whether the steps are used up, the schedule has ended, or nothing better can be found.
    pub fn is_done(&self) -> bool {
        self.is_done
    }

    pub fn steps(&self) -> u64 {
        self.chains.iter().map(|chain| chain.steps).sum()
    }

    /// The first of the chains that have seen the best design.
    fn leader(&self) -> &Chain<S> {
        self.chains.iter().reduce(|a, b| if b.best.rank < a.best.rank { b } else { a }).expect("there is a chain")
    }

    /// The leading chain's space, at its present design.
    pub fn current(&self) -> &S {
        &self.leader().space
    }

    pub fn best(&self) -> &S::Snapshot {
        &self.leader().best.snapshot
    }

    pub fn reading(&self) -> Reading {
        let leader = self.leader();
        let ((current, current_measure), (best, measure)) = (leader.space.objective(), leader.best.objective);
        Reading {
            measure,
            current: (current_measure == measure).then_some(current),
            best,
            temperature: leader.cooling.temperature(),
            moves: self.chains.iter().map(|chain| chain.moves).sum(),
            accepted: self.chains.iter().map(|chain| chain.accepted).sum(),
        }
    }

    pub fn reheat(&mut self, seconds: f64) {
        for chain in &mut self.chains {
            chain.cooling.reheat(chain.budget.used(seconds, chain.steps));
            chain.is_stopped = false;
        }
    }
}

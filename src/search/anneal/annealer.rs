//! Independent chains, run side by side. The best design of any of them wins.

use super::chain::MarkovChain;
use super::schedule::Schedule;
use super::space::SearchSpace;
use crate::error::Result;
use crate::search::workers::{create_workers, run_in_parallel};
use crate::search::{Budget, Counters, ObjectiveValue, TimeSlice, random_for};

/// The first barrier, in steps of each chain.
const FIRST_BARRIER: u64 = 64;

pub(crate) struct Annealer<S: SearchSpace> {
    chains: Vec<MarkovChain<S>>,
    budget: Budget,
    /// A chain that finds an optimal design ends the others. For that to repeat under a budget of steps, it is noticed
    /// only at barriers, where all chains wait for each other. Each barrier is at twice the steps of the last.
    barrier: u64,
    is_done: bool,
}

impl<S: SearchSpace + Clone> Annealer<S> {
    /// The chains are laid out for the current thread pool.
    pub fn new(space: S, schedule: Schedule, budget: Budget, chains: usize, seed: u64) -> Self {
        let chain = |space: S, number: u64| {
            MarkovChain::new(space, schedule, budget.of_chain(number, chains), random_for(seed, 1 + number))
        };
        let barrier = if budget.steps.is_some() { FIRST_BARRIER } else { u64::MAX };
        Self { chains: create_workers(space, chains, chain), budget, barrier, is_done: false }
    }
}

impl<S: SearchSpace> Annealer<S> {
    /// Works for one slice on the current thread pool. The search has run for `seconds`.
    pub fn advance(&mut self, slice: &TimeSlice, seconds: f64) -> Result<()> {
        let barrier = self.barrier;
        let busy = self.chains.iter().filter(|chain| chain.has_work(barrier)).count();
        let turns = busy.div_ceil(rayon::current_num_threads()).max(1);
        let turn = slice.left().min(self.budget.time_left(seconds)) / turns as u32;
        let run = |chain: &mut MarkovChain<S>| chain.run(slice.with_length(turn), barrier, seconds);
        run_in_parallel(&mut self.chains, run).into_iter().collect::<Result<()>>()?;

        let all_arrived = !self.chains.iter().any(|chain| chain.has_work(barrier));
        if all_arrived {
            self.barrier = barrier.saturating_mul(2);
        }
        let has_optimum = (all_arrived || barrier == u64::MAX) && self.chains.iter().any(|chain| chain.is_optimal);
        self.is_done = has_optimum || !self.chains.iter().any(|chain| chain.has_work(u64::MAX));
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
    fn leader(&self) -> &MarkovChain<S> {
        self.chains.iter().reduce(|a, b| if b.best.rank < a.best.rank { b } else { a }).expect("there is a chain")
    }

    /// The leading chain's space, at its present design.
    pub fn current(&self) -> &S {
        &self.leader().space
    }

    pub fn best(&self) -> &S::Snapshot {
        &self.leader().best.snapshot
    }

    pub fn best_objective(&self) -> ObjectiveValue {
        self.leader().best.objective
    }

    pub fn budget(&self) -> Budget {
        self.budget
    }

    /// The temperature is that of the leading chain.
    pub fn counters(&self) -> Counters {
        let sum = |count: fn(Counters) -> u64| self.chains.iter().map(|chain| count(chain.counters())).sum();
        Counters { moves: sum(|own| own.moves), accepted: sum(|own| own.accepted), ..self.leader().counters() }
    }

    pub fn reheat(&mut self, seconds: f64) {
        for chain in &mut self.chains {
            chain.cooling.reheat(chain.budget.used(seconds, chain.steps));
            chain.is_stopped = false;
        }
    }
}

//! Following derivations to their ends: depth first with backtracking, or at random and each from the root.
//!
//! Walkers descend in parallel, each in an order of its own. They offer their solutions at barriers, where all wait for
//! each other, so that the results do not depend on the threads. Only a timed search for the best does not wait.

use std::sync::atomic::{AtomicBool, Ordering};

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::traversal::{MAX_NODES, Solution, Solutions, Traversal, Tree, TreeProgress};
use crate::error::Result;
use crate::search::workers::{create_workers, run_in_parallel};
use crate::search::{Random, SearchSettings, TimeSlice, random_for};

/// The steps between barriers double up to this. With more, walkers wait less and learn of solutions later.
const MAX_BARRIER_INTERVAL: u64 = 4096;

pub(super) struct DepthFirst<T: Tree> {
    walkers: Vec<Walker<T>>,
    barrier: u64,
    is_timed: bool,
    is_done: bool,
}

/// Walkers are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
struct Walker<T: Tree> {
    tree: T,
    rng: Random,
    backtracks: bool,
    shuffles: bool,
    max_steps: u64,
    max_seen: usize,
    path: Vec<T::Branch>,
    /// For each design on the path whose branches have been listed, those that are left, the next one last.
    untried: Vec<Vec<T::Branch>>,
    /// The least depth at which each state has been seen.
    seen: FxHashMap<u64, usize>,
    /// Whether no branch has been passed over since the last start from the root.
    is_complete: bool,
    /// The solutions that are not yet offered, each with the step that found it.
    pending: Vec<(u64, Solution<T::Branch>)>,
    progress: TreeProgress,
}

impl<T: Tree> DepthFirst<T> {
    /// A search that `backtracks` has its first chain take the branches unshuffled.
    pub fn new(tree: T, backtracks: bool, SearchSettings { budget, chains, seed, .. }: SearchSettings) -> Self {
        let walker = |tree: T, number: u64| Walker {
            seen: FxHashMap::from_iter([(tree.state_key(), 0)]),
            tree,
            rng: random_for(seed, 1 + number),
            backtracks,
            shuffles: !backtracks || number > 0,
            max_steps: budget.of_chain(number, chains).steps.unwrap_or(u64::MAX),
            max_seen: MAX_NODES / chains,
            path: Vec::new(),
            untried: Vec::new(),
            is_complete: true,
            pending: Vec::new(),
            progress: TreeProgress::default(),
        };
        let walkers = create_workers(tree, chains, walker);
        Self { walkers, barrier: 1, is_timed: budget.steps.is_none(), is_done: false }
    }
}

impl<T: Tree> Traversal<T> for DepthFirst<T> {
    /// Works toward the next barrier.
    fn advance(&mut self, slice: &TimeSlice, solutions: &mut Solutions<T::Branch>) -> Result<()> {
        let (barrier, is_alone) = (self.barrier, self.walkers.len() == 1);
        // A lone walker offers each solution at once.
        let has_work = |walker: &Walker<T>| {
            !walker.progress.is_done
                && if is_alone { walker.pending.is_empty() } else { walker.progress.steps < barrier }
        };
        // A timed search for the best need not repeat, so there the first walker to arrive ends the round for all.
        let may_cut_short = self.is_timed && solutions.are_ranked && self.walkers.len() <= rayon::current_num_threads();
        let is_cut_short = AtomicBool::new(false);
        let run = |walker: &mut Walker<T>| {
            let mut slice = slice.clone();
            while has_work(walker) && !is_cut_short.load(Ordering::Relaxed) {
                walker.step(solutions)?;
                if slice.is_over() {
                    break;
                }
            }
            is_cut_short.fetch_or(may_cut_short && walker.progress.steps >= barrier, Ordering::Relaxed);
            Ok(())
        };
        run_in_parallel(&mut self.walkers, run).into_iter().collect::<Result<()>>()?;
        if is_cut_short.into_inner() || !self.walkers.iter().any(has_work) {
            self.flush(solutions);
            self.barrier += barrier.min(MAX_BARRIER_INTERVAL);
            self.is_done = self.progress().is_exhausted || self.walkers.iter().all(|walker| walker.progress.is_done);
        }
        Ok(())
    }

    fn flush(&mut self, solutions: &mut Solutions<T::Branch>) {
        let mut pending: Vec<_> = self.walkers.iter_mut().flat_map(|walker| walker.pending.drain(..)).collect();
        pending.sort_by_key(|&(step, _)| step);
        pending.into_iter().for_each(|(_, solution)| solutions.offer(solution));
    }

    fn progress(&self) -> TreeProgress {
        let all = || self.walkers.iter().map(|walker| walker.progress);
        TreeProgress {
            steps: all().map(|own| own.steps).sum(),
            taken: all().map(|own| own.taken).sum(),
            current: self.walkers[0].progress.current,
            is_done: self.is_done,
            is_exhausted: all().any(|own| own.is_exhausted),
        }
    }

    fn tree(&self) -> &T {
        &self.walkers[0].tree
    }
}

impl<T: Tree> Walker<T> {
    fn step(&mut self, solutions: &Solutions<T::Branch>) -> Result<()> {
        let depth = self.path.len();
        if self.untried.len() == depth {
            let (mut branches, are_all) = self.tree.branches(&mut self.rng)?;
            if self.shuffles {
                branches.shuffle(&mut self.rng)
            } else {
                branches.reverse()
            }
            self.is_complete &= are_all;
            self.untried.push(branches);
        }
        let Some(branch) = self.untried[depth].pop() else { return self.backtrack() };
        if !self.spend_step() || !self.tree.descend(branch)? {
            return Ok(());
        } else if !self.is_new(depth + 1) {
            return self.tree.return_to(depth, &[]);
        }
        if !self.backtracks {
            self.is_complete &= std::mem::take(&mut self.untried[depth]).is_empty();
        }
        self.path.push(branch);
        let evaluation = self.tree.evaluate()?;
        (self.progress.taken, self.progress.current) = (self.progress.taken + 1, evaluation.objective);
        let is_outdone = |(_, last): &(u64, Solution<T::Branch>)| {
            solutions.keeps_one() && last.evaluation.energy <= evaluation.energy
        };
        if !self.pending.last().is_some_and(is_outdone)
            && let Some(key) = solutions.key_if_wanted(&self.tree, &evaluation)
        {
            self.pending.push((self.progress.steps, Solution { path: self.path.clone(), evaluation, key }));
        }
        Ok(())
    }

    /// Counts a step, and returns false if the budget has none left.
    fn spend_step(&mut self) -> bool {
        self.progress.is_done = self.progress.steps >= self.max_steps || self.seen.len() >= self.max_seen;
        self.progress.steps += u64::from(!self.progress.is_done);
        !self.progress.is_done
    }

    fn is_new(&mut self, depth: usize) -> bool {
        let depth = if self.tree.is_depth_limited() { depth } else { 0 };
        let min_depth = self.seen.entry(self.tree.state_key()).or_insert(usize::MAX);
        std::mem::replace(min_depth, depth.min(*min_depth)) > depth
    }

    /// Goes back to the deepest node with an untried branch, or else restarts from the root.
    fn backtrack(&mut self) -> Result<()> {
        while self.untried.pop_if(|untried| untried.is_empty()).is_some() {}
        self.path.truncate(self.untried.len().saturating_sub(1));
        self.tree.return_to(self.path.len(), &[])?;
        if self.untried.is_empty() && self.is_complete {
            (self.progress.is_done, self.progress.is_exhausted) = (true, true);
        } else if self.untried.is_empty() {
            // A restart that reached no node counts as a step, so that a budget of steps ends even a search that can
            // take none.
            if self.seen.len() == 1 {
                self.spend_step();
            }
            (self.seen, self.is_complete) = (FxHashMap::from_iter([(self.tree.state_key(), 0)]), true);
        }
        Ok(())
    }
}

//! Following derivations to their ends: depth first, or at random and each from the start.
//!
//! Chains dive side by side, each in an order of its own. They hand in what they have found at milestones, where
//! all wait for each other, so that the results do not depend on the threads. Only a hunt for the best against the
//! clock does not wait.

use std::sync::atomic::{AtomicBool, Ordering};

use rand::seq::SliceRandom;
use rustc_hash::FxHashMap;

use super::{Find, Finds, MOST_NODES, Tally};
use crate::error::Result;
use crate::search::crew::{muster, side_by_side};
use crate::search::{Random, Setup, Slice, Tree, random_for};

/// Milestones double until they are this many steps apart. Further apart, chains wait less and hear of finds later.
const LONGEST_STRETCH: u64 = 4096;

pub(super) struct Dives<T: Tree> {
    divers: Vec<Diver<T>>,
    milestone: u64,
    is_against_clock: bool,
    is_done: bool,
}

/// Divers are written to all the time from different threads, so no two share a cache line.
#[repr(align(128))]
struct Diver<T: Tree> {
    tree: T,
    random: Random,
    backtracks: bool,
    shuffles: bool,
    most_steps: u64,
    most_seen: usize,
    path: Vec<T::Branch>,
    /// For each design on the path whose branches have been listed, those that are left, the next one last.
    untried: Vec<Vec<T::Branch>>,
    /// The least depth at which each state has been seen.
    seen: FxHashMap<u64, usize>,
    /// Whether no branch has been passed over since the last start from the root.
    is_complete: bool,
    /// What is not yet handed in, with the step that found it.
    fresh: Vec<(u64, Find<T::Branch>)>,
    tally: Tally,
}

impl<T: Tree> Dives<T> {
    /// With `backtracks`, the first chain takes branches in their own order.
    pub fn new(tree: T, backtracks: bool, Setup { budget, chains, seed, .. }: Setup) -> Self {
        let diver = |tree: T, number: u64| Diver {
            seen: FxHashMap::from_iter([(tree.state_key(), 0)]),
            tree,
            random: random_for(seed, 1 + number),
            backtracks,
            shuffles: !backtracks || number > 0,
            most_steps: budget.of_chain(number, chains).steps.unwrap_or(u64::MAX),
            most_seen: MOST_NODES / chains,
            path: Vec::new(),
            untried: Vec::new(),
            is_complete: true,
            fresh: Vec::new(),
            tally: Tally::default(),
        };
        let divers = muster(tree, chains, diver);
        Self { divers, milestone: 1, is_against_clock: budget.steps.is_none(), is_done: false }
    }

    /// Works toward the next milestone.
    pub fn advance(&mut self, slice: &Slice, finds: &mut Finds<T::Branch>) -> Result<()> {
        let (milestone, is_alone) = (self.milestone, self.divers.len() == 1);
        // One who has nobody to wait for hands in at once.
        let has_work = |diver: &Diver<T>| {
            !diver.tally.is_done && if is_alone { diver.fresh.is_empty() } else { diver.tally.steps < milestone }
        };
        // A hunt for the best against the clock need not repeat, so there the first to arrive does not wait.
        let may_cut_short =
            self.is_against_clock && finds.are_ranked && self.divers.len() <= rayon::current_num_threads();
        let is_cut_short = AtomicBool::new(false);
        let run = |diver: &mut Diver<T>| {
            let mut slice = slice.rest();
            while has_work(diver) && !is_cut_short.load(Ordering::Relaxed) {
                diver.step(finds)?;
                if slice.is_over() {
                    break;
                }
            }
            is_cut_short.fetch_or(may_cut_short && diver.tally.steps >= milestone, Ordering::Relaxed);
            Ok(())
        };
        side_by_side(&mut self.divers, run).into_iter().collect::<Result<()>>()?;
        if is_cut_short.into_inner() || !self.divers.iter().any(has_work) {
            self.hand_in(finds);
            self.milestone += milestone.min(LONGEST_STRETCH);
            self.is_done = self.tally().is_exhausted || self.divers.iter().all(|diver| diver.tally.is_done);
        }
        Ok(())
    }

    pub fn hand_in(&mut self, finds: &mut Finds<T::Branch>) {
        let mut fresh: Vec<_> = self.divers.iter_mut().flat_map(|diver| diver.fresh.drain(..)).collect();
        fresh.sort_by_key(|&(step, _)| step);
        fresh.into_iter().for_each(|(_, find)| finds.offer(find));
    }

    pub fn tally(&self) -> Tally {
        let all = || self.divers.iter().map(|diver| diver.tally);
        Tally {
            steps: all().map(|own| own.steps).sum(),
            taken: all().map(|own| own.taken).sum(),
            current: self.divers[0].tally.current,
            is_done: self.is_done,
            is_exhausted: all().any(|own| own.is_exhausted),
        }
    }

    pub fn tree(&self) -> &T {
        &self.divers[0].tree
    }
}

impl<T: Tree> Diver<T> {
    fn step(&mut self, finds: &Finds<T::Branch>) -> Result<()> {
        let depth = self.path.len();
        if self.untried.len() == depth {
            let (mut branches, are_all) = self.tree.branches(&mut self.random)?;
            if self.shuffles {
                branches.shuffle(&mut self.random)
            } else {
                branches.reverse()
            }
            self.is_complete &= are_all;
            self.untried.push(branches);
        }
        let Some(branch) = self.untried[depth].pop() else { return self.turn_back() };
        if !self.spend_step() || !self.tree.descend(branch)? {
            return Ok(());
        } else if !self.is_new(depth + 1) {
            return self.tree.return_to(depth, &[]);
        }
        if !self.backtracks {
            self.is_complete &= std::mem::take(&mut self.untried[depth]).is_empty();
        }
        self.path.push(branch);
        let appraisal = self.tree.appraise()?;
        (self.tally.taken, self.tally.current) = (self.tally.taken + 1, appraisal.objective);
        let is_outdone =
            |(_, last): &(u64, Find<T::Branch>)| finds.keeps_one() && last.appraisal.energy <= appraisal.energy;
        if !self.fresh.last().is_some_and(is_outdone)
            && let Some(key) = finds.key_if_wanted(&self.tree, &appraisal)
        {
            self.fresh.push((self.tally.steps, Find { path: self.path.clone(), appraisal, key }));
        }
        Ok(())
    }

    /// Returns whether the budget allows it.
    fn spend_step(&mut self) -> bool {
        self.tally.is_done = self.tally.steps >= self.most_steps || self.seen.len() >= self.most_seen;
        self.tally.steps += u64::from(!self.tally.is_done);
        !self.tally.is_done
    }

    fn is_new(&mut self, depth: usize) -> bool {
        let depth = if self.tree.is_depth_limited() { depth } else { 0 };
        let least = self.seen.entry(self.tree.state_key()).or_insert(usize::MAX);
        std::mem::replace(least, depth.min(*least)) > depth
    }

    /// From a design with nothing left to try, to the last one that has something, or else to a new start.
    fn turn_back(&mut self) -> Result<()> {
        while self.untried.pop_if(|untried| untried.is_empty()).is_some() {}
        self.path.truncate(self.untried.len().saturating_sub(1));
        self.tree.return_to(self.path.len(), &[])?;
        if self.untried.is_empty() && self.is_complete {
            (self.tally.is_done, self.tally.is_exhausted) = (true, true);
        } else if self.untried.is_empty() {
            // A start that led nowhere is a step, so that a budget of steps ends even a search that can take none.
            if self.seen.len() == 1 {
                self.spend_step();
            }
            (self.seen, self.is_complete) = (FxHashMap::from_iter([(self.tree.state_key(), 0)]), true);
        }
        Ok(())
    }
}

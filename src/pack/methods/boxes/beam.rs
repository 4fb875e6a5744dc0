//! One pass of the beam search. A partial load is judged by the greedy roll-out that completes it.

use rayon::prelude::*;

use super::catalogue::BlockCatalogue;
use super::partial_load::{BlockMove, PartialLoad};
use crate::pack::problem::{Load, Subproblem};
use crate::search::{Beam, Rank, RunControl};

/// Roll-outs run in parallel batches of about `BLOCKS_PER_BATCH` blocks, and each may pause after `BLOCKS_PER_PAUSE`.
const BLOCKS_PER_BATCH: usize = 3072;
const BLOCKS_PER_PAUSE: usize = 64;

pub(super) struct BlockSearch<'a> {
    subproblem: &'a Subproblem,
    control: &'a RunControl,
    pub best: Load,
    rank: Rank,
    is_optimal: bool,
    /// How many blocks the last roll-out had.
    depth: usize,
}

impl<'a> BlockSearch<'a> {
    pub fn new(subproblem: &'a Subproblem, control: &'a RunControl) -> Self {
        let rank = subproblem.rank(&[]);
        Self { subproblem, control, best: Load::new(), rank, is_optimal: false, depth: BLOCKS_PER_BATCH }
    }

    /// Whether no wider beam under the same ceiling could do better.
    pub fn is_finished(&self) -> bool {
        self.is_optimal || self.subproblem.is_complete(&self.best)
    }

    /// Ends early if all boxes are placed or the budget is spent. Returns whether a wider beam would see more.
    pub async fn pass(&mut self, catalogue: &BlockCatalogue, width: usize) -> bool {
        let (mut level, mut beam) = (vec![PartialLoad::new(self.subproblem, catalogue)], Beam::new(width));
        if width == 1 {
            self.roll_out(catalogue, 1, |_| level[0].clone()).await;
            return true;
        }
        let mut branches = width * width;
        while !level.is_empty() {
            let moves: Vec<_> =
                level.par_iter_mut().with_max_len(1).map(|partial| partial.moves(catalogue, branches)).collect();
            beam.has_pruned |= moves.iter().any(|moves| moves.len() == branches);
            let children_of = |parent: usize| moves[parent].iter().map(move |&made| (parent, made));
            let children: Vec<(usize, BlockMove)> = (0..moves.len()).flat_map(children_of).collect();
            let child = |number: usize| {
                let mut partial = level[children[number].0].clone();
                partial.make(children[number].1, catalogue);
                partial
            };
            let mut first = 0;
            while first < children.len() {
                let max = (BLOCKS_PER_BATCH / self.depth.max(16)).max(2);
                let count =
                    (children.len() - first).min(max).min(self.control.steps_left().try_into().unwrap_or(usize::MAX));
                let partials = self.roll_out(catalogue, count, |number| child(first + number)).await;
                if partials.iter().any(PartialLoad::has_all) || self.is_optimal || self.control.is_spent() {
                    return true;
                }
                // Two loads that roll out to the same boxes are likely to be one design, so they share a key.
                for (partial, number) in partials.iter().zip(first..) {
                    beam.push(number, -partial.profit, partial.key());
                }
                first += count;
            }
            (level, branches) = (beam.next_level().into_iter().map(child).collect(), width);
        }
        beam.has_pruned
    }

    /// Completes `count` partial loads greedily, and records the best.
    async fn roll_out(
        &mut self,
        catalogue: &BlockCatalogue,
        count: usize,
        partial: impl Fn(usize) -> PartialLoad + Sync,
    ) -> Vec<PartialLoad> {
        let begun = |number: usize| {
            let mut partial = partial(number);
            partial.roll_out(catalogue, BLOCKS_PER_PAUSE);
            partial
        };
        let mut partials: Vec<PartialLoad> = (0..count).into_par_iter().with_max_len(1).map(begun).collect();
        while partials.iter().any(|partial| !partial.is_full) {
            if self.control.will_pause(0) && partials[0].profit > -self.rank.0 {
                self.subproblem.post_provisional(true, || partials[0].load(self.subproblem, catalogue));
            }
            self.control.spend(0).await;
            partials.par_iter_mut().with_max_len(1).for_each(|partial| partial.roll_out(catalogue, BLOCKS_PER_PAUSE));
        }
        let leader =
            partials.iter().reduce(|a, b| if b.profit > a.profit { b } else { a }).expect("a batch is not empty");
        let is_promising = leader.has_all() || leader.profit > -self.rank.0 * (1.0 + 1e-12);
        let load = is_promising.then(|| leader.load(self.subproblem, catalogue));
        let better = load.filter(|load| self.subproblem.rank(load) < self.rank);
        self.control.incumbent().count_moves(count as u64, better.is_some().into(), 0.0);
        if let Some(load) = better {
            self.subproblem.offer(&load);
            (self.rank, self.is_optimal, self.best) =
                (self.subproblem.rank(&load), self.subproblem.is_optimal(&load), load);
        }
        if self.control.will_pause(count as u64) {
            self.subproblem.post_current(|| leader.load(self.subproblem, catalogue));
        }
        self.depth = leader.blocks();
        self.control.spend(count as u64).await;
        partials
    }
}

//! Searching a tree of designs: at random, depth first, breadth first or in a beam.
//!
//! A state that has been seen before is not expanded again, so a finite language is searched to its end even if its
//! rules go in circles.

mod breadth_first;
mod depth_first;
mod strategy;
mod traversal;

use self::breadth_first::BreadthFirst;
use self::depth_first::DepthFirst;
pub use self::strategy::Strategy;
pub(crate) use self::traversal::{Evaluation, Tree};
use self::traversal::{Solution, Solutions, Traversal, TreeProgress};
use super::{ObjectiveValue, SearchSettings, TimeSlice};
use crate::error::Result;

pub(crate) struct TreeSearch<T: Tree> {
    traversal: Box<dyn Traversal<T>>,
    solutions: Solutions<T::Branch>,
}

impl<T: Tree> TreeSearch<T> {
    /// A search for `wanted` different solutions. A beam begins with this `width`.
    pub fn new(mut tree: T, strategy: Strategy, width: usize, wanted: usize, settings: SearchSettings) -> Result<Self> {
        let mut solutions = Solutions::new(wanted, tree.is_optimised() && strategy != Strategy::Enumerate);
        let root = tree.evaluate()?;
        if let Some(key) = solutions.key_if_wanted(&tree, &root) {
            solutions.offer(Solution { path: Vec::new(), evaluation: root, key });
        }
        // Unless only the best is wanted, a depth-first answer is the first solutions in the order of the rules.
        let chains = if solutions.are_ranked && solutions.keeps_one() { settings.chains } else { 1 };
        let traversal: Box<dyn Traversal<T>> = match strategy {
            Strategy::Anneal => unreachable!("annealing searches a space, not a tree"),
            Strategy::Random => Box::new(DepthFirst::new(tree, false, settings)),
            Strategy::DepthFirst => Box::new(DepthFirst::new(tree, true, SearchSettings { chains, ..settings })),
            Strategy::BreadthFirst | Strategy::Enumerate => Box::new(BreadthFirst::new(tree, None, settings)),
            Strategy::Beam => Box::new(BreadthFirst::new(tree, Some(width), settings)),
        };
        Ok(Self { traversal, solutions })
    }

    /// Works for one slice on the current thread pool.
    pub fn advance(&mut self, slice: &TimeSlice) -> Result<()> {
        while !self.is_done() {
            self.traversal.advance(slice, &mut self.solutions)?;
            if slice.has_ended() {
                break;
            }
        }
        Ok(())
    }

    pub fn progress(&self) -> TreeProgress {
        self.traversal.progress()
    }

    pub fn is_done(&self) -> bool {
        self.progress().is_done || self.solutions.are_enough()
    }

    /// The tree, at one of the nodes that are being worked on.
    pub fn tree(&self) -> &T {
        self.traversal.tree()
    }

    /// The path to the best solution so far, and its objective; without an objective, the number of solutions.
    pub fn best(&self) -> (Option<&[T::Branch]>, ObjectiveValue) {
        let (first, count) = (self.solutions.list.first(), self.solutions.list.len());
        let ranked = first.filter(|_| self.solutions.are_ranked).map(|best| (best.evaluation.objective, "objective"));
        (first.map(|best| &best.path[..]), ranked.unwrap_or((count as f64, "found")))
    }

    /// The paths to the solutions, the best first, and whether it is known that there are no others.
    pub fn into_paths(mut self) -> (Vec<Vec<T::Branch>>, bool) {
        self.traversal.flush(&mut self.solutions);
        let are_all = self.progress().is_exhausted && !self.solutions.are_enough();
        (self.solutions.list.into_iter().map(|solution| solution.path).collect(), are_all)
    }
}

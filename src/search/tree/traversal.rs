//! What a tree search needs to know about a problem, what an order of traversal must offer, and the solutions it keeps.

use rustc_hash::FxHashSet;

use crate::error::Result;
use crate::search::{Random, TimeSlice};

/// A search ends when it remembers this many designs, which take about 3 GB.
pub(super) const MAX_NODES: usize = 25_000_000;

/// A cursor in a tree of designs: it can descend along a branch, and backtrack.
pub(crate) trait Tree: Clone + Send + 'static {
    type Branch: Copy + Send + Sync;

    /// The branches from the present node, and whether those are all that there are.
    fn branches(&mut self, rng: &mut Random) -> Result<(Vec<Self::Branch>, bool)>;

    /// Returns false, and stays where it is, if the branch is refused or pruned.
    fn descend(&mut self, branch: Self::Branch) -> Result<bool>;

    /// Backtracks to a depth, and then descends along branches that have been taken from there before.
    fn return_to(&mut self, depth: usize, onward: &[Self::Branch]) -> Result<()>;

    fn evaluate(&mut self) -> Result<Evaluation>;

    /// Nodes with equal keys have equal subtrees.
    fn state_key(&self) -> u64;

    /// Nodes with equal keys count as the same solution.
    fn design_key(&self) -> u64;

    /// Whether some solutions are better than others.
    fn is_optimised(&self) -> bool;

    /// Whether the depth is limited. If so, a state must be searched again when it is reached at a lesser depth.
    fn is_depth_limited(&self) -> bool;
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Evaluation {
    /// Lower is better.
    pub energy: f64,
    /// The energy in the user's terms.
    pub objective: f64,
    pub is_solution: bool,
}

/// An order in which the nodes of a tree are visited.
pub(super) trait Traversal<T: Tree>: Send {
    /// Works on the current thread pool for a slice, or less.
    fn advance(&mut self, slice: &TimeSlice, solutions: &mut Solutions<T::Branch>) -> Result<()>;

    /// Offers the solutions that it has found and not yet offered.
    fn flush(&mut self, _solutions: &mut Solutions<T::Branch>) {}

    fn progress(&self) -> TreeProgress;

    /// The tree, at one of the nodes that are being worked on.
    fn tree(&self) -> &T;
}

#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct TreeProgress {
    /// The branches that were tried, and those of them that led to a new state.
    pub steps: u64,
    pub taken: u64,
    /// The objective of the latest node.
    pub current: f64,
    pub is_done: bool,
    /// Whether every node of the tree has been seen.
    pub is_exhausted: bool,
}

pub(crate) struct Solution<Branch> {
    pub path: Vec<Branch>,
    pub(super) evaluation: Evaluation,
    pub(super) key: u64,
}

/// The different solutions that a search keeps: the first ones, or the best if they are ranked.
pub(super) struct Solutions<Branch> {
    pub list: Vec<Solution<Branch>>,
    /// Whether the search goes on for better results once it has enough.
    pub are_ranked: bool,
    wanted: usize,
    keys: FxHashSet<u64>,
}

impl<Branch> Solutions<Branch> {
    pub fn new(wanted: usize, are_ranked: bool) -> Self {
        Self { list: Vec::new(), are_ranked, wanted, keys: FxHashSet::default() }
    }

    pub fn are_enough(&self) -> bool {
        !self.are_ranked && self.list.len() == self.wanted
    }

    /// Whether a design is of no use unless it is better than the last that was found.
    pub fn keeps_one(&self) -> bool {
        self.wanted == 1
    }

    /// The index at which a solution would be inserted, after all that are as good.
    fn insertion_index(&self, evaluation: &Evaluation) -> usize {
        let is_no_worse = |solution: &Solution<Branch>| solution.evaluation.energy <= evaluation.energy;
        if self.are_ranked { self.list.partition_point(is_no_worse) } else { self.list.len() }
    }

    pub fn has_room_for(&self, evaluation: &Evaluation) -> bool {
        evaluation.is_solution && self.insertion_index(evaluation) < self.wanted
    }

    /// The key of the tree's present node, if that would be kept. A node that is refused once is refused for good.
    pub fn key_if_wanted(&self, tree: &impl Tree, evaluation: &Evaluation) -> Option<u64> {
        self.has_room_for(evaluation).then(|| tree.design_key()).filter(|key| !self.keys.contains(key))
    }

    pub fn offer(&mut self, solution: Solution<Branch>) {
        let insertion_index = self.insertion_index(&solution.evaluation);
        if insertion_index < self.wanted && self.keys.insert(solution.key) {
            self.list.insert(insertion_index, solution);
            self.list.truncate(self.wanted);
        }
    }
}

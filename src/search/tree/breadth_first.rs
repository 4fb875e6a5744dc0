//! All short derivations before any longer one: breadth first, or in a beam that keeps only the best of each length.
//!
//! Expanders try the branches of the next open nodes in parallel. Their children are then merged one at a time, in
//! order, so the search is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::Mutex;

use rand::seq::SliceRandom;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::traversal::{Evaluation, MAX_NODES, Solution, Solutions, Traversal, Tree, TreeProgress};
use crate::error::Result;
use crate::search::{Beam, SearchSettings, TimeSlice, random_for};

/// The most open nodes that are expanded at once. More keep the threads busier, and waste more if the search ends
/// early.
const MAX_BATCH: usize = 1024;
/// Each expander takes a batch in about this many chunks. More chunks balance the load better. With fewer, an expander
/// visits neighbouring nodes, and so undoes and replays less.
const CHUNKS_PER_EXPANDER: usize = 16;

/// A design that has been reached. The root is the first, and has no step.
struct VisitedNode<Branch> {
    step: Option<(usize, Branch)>,
    depth: usize,
}

/// A node that has not been fully expanded.
struct OpenNode<Branch> {
    node: usize,
    /// The untried branches, the next one last; `None` until they are listed.
    untried: Option<Vec<Branch>>,
    /// Whether the list had all the branches that there are.
    has_all: bool,
    /// For each branch that was tried and is not yet merged: its child, unless that is refused or known.
    reports: Vec<Result<Option<Child<Branch>>>>,
}

struct Child<Branch> {
    branch: Branch,
    state_key: u64,
    evaluation: Evaluation,
    /// Set if the child may be kept as a solution.
    design_key: Option<u64>,
}

/// Expanders are written to all the time from different threads, so no two share a cache line.
#[derive(Clone)]
#[repr(align(128))]
struct Expander<T> {
    tree: T,
    /// The nodes from the root to where the tree is.
    path: Vec<usize>,
    /// The states that it has reported in this batch.
    reported: FxHashSet<u64>,
}

/// The part of the search that expanders read.
struct Visited<Branch> {
    nodes: Vec<VisitedNode<Branch>>,
    seen: FxHashSet<u64>,
    is_shuffled: bool,
    seed: u64,
    /// Each node has a stream of the seed to itself. This is the root's, and the others follow by their numbers.
    first_stream: u64,
}

pub(super) struct BreadthFirst<T: Tree> {
    expanders: Vec<Expander<T>>,
    visited: Visited<T::Branch>,
    open: VecDeque<OpenNode<T::Branch>>,
    beam: Option<Beam<usize>>,
    batch: usize,
    max_steps: u64,
    /// Whether no branch has been passed over since the last start from the root.
    is_complete: bool,
    progress: TreeProgress,
}

impl<Branch> OpenNode<Branch> {
    fn new(node: usize) -> Self {
        Self { node, untried: None, has_all: true, reports: Vec::new() }
    }

    fn is_fully_tried(&self) -> bool {
        self.untried.as_ref().is_some_and(Vec::is_empty)
    }
}

impl<T: Tree> BreadthFirst<T> {
    pub fn new(tree: T, width: Option<usize>, SearchSettings { budget, seed, .. }: SearchSettings) -> Self {
        let seen = FxHashSet::from_iter([tree.state_key()]);
        let nodes = vec![VisitedNode { step: None, depth: 0 }];
        Self {
            expanders: vec![Expander { tree, path: vec![0], reported: FxHashSet::default() }],
            visited: Visited { nodes, seen, is_shuffled: width.is_some(), seed, first_stream: 1 },
            open: VecDeque::from([OpenNode::new(0)]),
            beam: width.map(Beam::new),
            batch: 1,
            max_steps: budget.steps.unwrap_or(u64::MAX),
            is_complete: true,
            progress: TreeProgress::default(),
        }
    }
}

impl<T: Tree> Traversal<T> for BreadthFirst<T> {
    fn progress(&self) -> TreeProgress {
        self.progress
    }

    fn tree(&self) -> &T {
        &self.expanders[0].tree
    }

    /// Works through one batch, or as much of it as the slice allows.
    fn advance(&mut self, slice: &TimeSlice, solutions: &mut Solutions<T::Branch>) -> Result<()> {
        if self.open.is_empty() {
            return self.next_level_or_restart();
        }
        self.expand(slice, solutions);
        while let Some(first) = self.open.front_mut() {
            let (parent, reports) = (first.node, std::mem::take(&mut first.reports));
            let is_finished = first.is_fully_tried();
            self.is_complete &= first.has_all;
            for report in reports {
                self.progress.is_done = self.progress.steps >= self.max_steps || self.visited.nodes.len() >= MAX_NODES;
                if self.progress.is_done || solutions.are_enough() {
                    return Ok(());
                }
                self.progress.steps += 1;
                report?.into_iter().for_each(|child| self.merge(parent, child, solutions));
            }
            if !is_finished {
                break;
            }
            self.open.pop_front();
        }
        Ok(())
    }
}

impl<T: Tree> BreadthFirst<T> {
    fn expand(&mut self, slice: &TimeSlice, solutions: &Solutions<T::Branch>) {
        let batch: Vec<&mut OpenNode<T::Branch>> = self.open.iter_mut().take(self.batch).collect();
        let count = rayon::current_num_threads().min(batch.len());
        while self.expanders.len() < count {
            self.expanders.push(self.expanders[0].clone());
        }
        let (length, queue) = (batch.len().div_ceil(count * CHUNKS_PER_EXPANDER), Mutex::new(batch.into_iter()));
        let next_chunk =
            || Vec::from_iter(queue.lock().expect("nothing panics while it holds the queue").by_ref().take(length));
        self.expanders[..count].par_iter_mut().with_max_len(1).for_each(|expander| {
            let mut slice = slice.clone();
            expander.reported.clear();
            let runs = std::iter::repeat_with(next_chunk).take_while(|run| !run.is_empty());
            for open in runs.flatten().filter(|open| !open.is_fully_tried()) {
                let has_time =
                    expander.try_branches(open, &self.visited, solutions, &mut slice).unwrap_or_else(|error| {
                        // An error is reported in its turn, since the search may end before that.
                        open.reports.push(Err(error));
                        open.untried = Some(Vec::new());
                        false
                    });
                if !has_time {
                    break;
                }
            }
        });
        self.batch = MAX_BATCH.min(2 * self.batch);
    }

    fn merge(&mut self, parent: usize, child: Child<T::Branch>, solutions: &mut Solutions<T::Branch>) {
        let (Child { branch, state_key, evaluation, design_key }, nodes) = (child, &mut self.visited.nodes);
        if !self.visited.seen.insert(state_key) {
            return;
        }
        (self.progress.taken, self.progress.current) = (self.progress.taken + 1, evaluation.objective);
        let node = nodes.len();
        nodes.push(VisitedNode { step: Some((parent, branch)), depth: nodes[parent].depth + 1 });
        if let Some(key) = design_key.filter(|_| solutions.has_room_for(&evaluation)) {
            let steps = std::iter::successors(Some((parent, branch)), |&(node, _)| nodes[node].step);
            let mut path: Vec<T::Branch> = steps.map(|(_, branch)| branch).collect();
            path.reverse();
            solutions.offer(Solution { path, evaluation, key });
        }
        match &mut self.beam {
            Some(beam) => beam.push(node, evaluation.energy, state_key),
            None => self.open.push_back(OpenNode::new(node)),
        }
    }

    /// When no node is open, the search goes on to the beam's next level, or starts again, or is over.
    fn next_level_or_restart(&mut self) -> Result<()> {
        let Self { visited, beam, progress, .. } = self;
        if let Some(beam) = beam {
            self.open.extend(beam.next_level().into_iter().map(OpenNode::new));
            self.is_complete &= !beam.has_pruned;
        }
        if !self.open.is_empty() {
            return Ok(());
        } else if self.is_complete || progress.steps >= self.max_steps {
            (progress.is_done, progress.is_exhausted) = (true, self.is_complete);
        } else {
            // A restart that reached no node counts as a step, so that a budget of steps ends even a search that can
            // take none.
            progress.steps += u64::from(visited.nodes.len() == 1);
            self.expanders.iter_mut().try_for_each(|expander| expander.go_to(0, &visited.nodes))?;
            *beam = beam.as_ref().map(|beam| Beam::new(beam.width.saturating_mul(2)));
            visited.first_stream += visited.nodes.len() as u64;
            visited.nodes.truncate(1);
            visited.seen = FxHashSet::from_iter([self.expanders[0].tree.state_key()]);
            self.open.push_back(OpenNode::new(0));
            self.is_complete = true;
        }
        Ok(())
    }
}

impl<T: Tree> Expander<T> {
    /// Tries the branches of an open node. Returns whether there is time for another.
    fn try_branches(
        &mut self,
        open: &mut OpenNode<T::Branch>,
        visited: &Visited<T::Branch>,
        solutions: &Solutions<T::Branch>,
        slice: &mut TimeSlice,
    ) -> Result<bool> {
        self.go_to(open.node, &visited.nodes)?;
        if open.untried.is_none() {
            let mut rng = random_for(visited.seed, visited.first_stream + open.node as u64);
            let (mut branches, are_all) = self.tree.branches(&mut rng)?;
            if visited.is_shuffled {
                branches.shuffle(&mut rng)
            } else {
                branches.reverse()
            }
            (open.untried, open.has_all) = (Some(branches), are_all);
        }
        while let Some(branch) = open.untried.as_mut().and_then(Vec::pop) {
            let child = self.try_branch(branch, visited, solutions);
            self.tree.return_to(self.path.len() - 1, &[])?;
            open.reports.push(Ok(child?));
            if slice.is_over() {
                return Ok(false);
            }
        }
        Ok(true)
    }

    fn try_branch(
        &mut self,
        branch: T::Branch,
        visited: &Visited<T::Branch>,
        solutions: &Solutions<T::Branch>,
    ) -> Result<Option<Child<T::Branch>>> {
        let state_key = self.tree.descend(branch)?.then(|| self.tree.state_key());
        let Some(state_key) = state_key.filter(|key| !visited.seen.contains(key) && self.reported.insert(*key)) else {
            return Ok(None);
        };
        let evaluation = self.tree.evaluate()?;
        Ok(Some(Child { branch, state_key, evaluation, design_key: solutions.key_if_wanted(&self.tree, &evaluation) }))
    }

    fn go_to(&mut self, target: usize, nodes: &[VisitedNode<T::Branch>]) -> Result<()> {
        let (mut node, mut passed, mut branches) = (target, Vec::new(), Vec::new());
        while self.path.get(nodes[node].depth) != Some(&node) {
            let (parent, branch) = nodes[node].step.expect("the root is on every path");
            passed.push(std::mem::replace(&mut node, parent));
            branches.push(branch);
        }
        branches.reverse();
        self.path.truncate(nodes[node].depth + 1);
        self.path.extend(passed.into_iter().rev());
        self.tree.return_to(nodes[node].depth, &branches)
    }
}

//! All short derivations before any longer one: breadth first, or in a beam that keeps only the best of each length.
//!
//! Scouts try the branches of the next open designs side by side. What they report is then taken in one branch at a
//! time, in order, so the search is the same on any number of threads.

use std::collections::VecDeque;
use std::sync::Mutex;

use rand::seq::SliceRandom;
use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::{Find, Finds, MOST_NODES, Tally};
use crate::error::Result;
use crate::search::{Appraisal, Setup, Slice, Tree, random_for};

/// The open designs that are scouted at once grow to this many. More keep the threads busier, and cost more when
/// the search ends early.
const LARGEST_BATCH: usize = 1024;
/// Each scout takes about so many runs of a batch. More even the load, and fewer keep it among neighbours.
const RUNS_PER_SCOUT: usize = 16;

/// A design that has been reached. The root is the first, and has no step.
struct Node<Branch> {
    step: Option<(usize, Branch)>,
    depth: usize,
}

/// A design that is still to be taken further.
struct Open<Branch> {
    node: usize,
    energy: f64,
    /// The next one last; nothing until they are listed.
    untried: Option<Vec<Branch>>,
    /// Whether those were all that there are.
    has_all: bool,
    /// For each branch that was tried and is not yet taken in, where it led, unless that is nowhere new.
    reports: Vec<Result<Option<Child<Branch>>>>,
}

struct Child<Branch> {
    branch: Branch,
    state_key: u64,
    appraisal: Appraisal,
    /// If it may be a find.
    design_key: Option<u64>,
}

/// Scouts are written to all the time from different threads, so no two share a cache line.
#[derive(Clone)]
#[repr(align(128))]
struct Scout<T> {
    tree: T,
    /// The nodes from the root to where the tree is.
    trail: Vec<usize>,
    /// The states that it has reported in this batch.
    reported: FxHashSet<u64>,
}

/// What scouts may read.
struct Map<Branch> {
    nodes: Vec<Node<Branch>>,
    seen: FxHashSet<u64>,
    /// Of a beam.
    width: Option<usize>,
    seed: u64,
    /// Each node has a stream of the seed to itself. This is the root's, and the others follow by their numbers.
    first_stream: u64,
}

pub(super) struct Levels<T: Tree> {
    scouts: Vec<Scout<T>>,
    map: Map<T::Branch>,
    open: VecDeque<Open<T::Branch>>,
    /// A beam's next level.
    next: Vec<Open<T::Branch>>,
    batch: usize,
    most_steps: u64,
    /// Whether no branch has been passed over since the last start from the root.
    is_complete: bool,
    pub tally: Tally,
}

impl<Branch> Open<Branch> {
    fn new(node: usize, energy: f64) -> Self {
        Self { node, energy, untried: None, has_all: true, reports: Vec::new() }
    }
}

impl<T: Tree> Levels<T> {
    pub fn new(tree: T, width: Option<usize>, Setup { budget, seed, .. }: Setup) -> Self {
        let seen = FxHashSet::from_iter([tree.state_key()]);
        Self {
            scouts: vec![Scout { tree, trail: vec![0], reported: FxHashSet::default() }],
            map: Map { nodes: vec![Node { step: None, depth: 0 }], seen, width, seed, first_stream: 1 },
            open: VecDeque::from([Open::new(0, 0.0)]),
            next: Vec::new(),
            batch: 1,
            most_steps: budget.steps.unwrap_or(u64::MAX),
            is_complete: true,
            tally: Tally::default(),
        }
    }

    pub fn tree(&self) -> &T {
        &self.scouts[0].tree
    }

    /// Works through one batch, or as much of it as the slice allows.
    pub fn advance(&mut self, slice: &Slice, finds: &mut Finds<T::Branch>) -> Result<()> {
        if self.open.is_empty() {
            return self.renew();
        }
        self.scout(slice, finds);
        while let Some(first) = self.open.front_mut() {
            let (parent, reports) = (first.node, std::mem::take(&mut first.reports));
            let is_finished = first.untried.as_ref().is_some_and(Vec::is_empty);
            self.is_complete &= first.has_all;
            for report in reports {
                self.tally.is_done = self.tally.steps >= self.most_steps || self.map.nodes.len() >= MOST_NODES;
                if self.tally.is_done || finds.are_enough() {
                    return Ok(());
                }
                self.tally.steps += 1;
                report?.into_iter().for_each(|child| self.take_in(parent, child, finds));
            }
            if !is_finished {
                break;
            }
            self.open.pop_front();
        }
        Ok(())
    }

    fn scout(&mut self, slice: &Slice, finds: &Finds<T::Branch>) {
        let batch: Vec<&mut Open<T::Branch>> = self.open.iter_mut().take(self.batch).collect();
        let count = rayon::current_num_threads().min(batch.len());
        while self.scouts.len() < count {
            self.scouts.push(self.scouts[0].clone());
        }
        let (length, queue) = (batch.len().div_ceil(count * RUNS_PER_SCOUT), Mutex::new(batch.into_iter()));
        let next_run =
            || Vec::from_iter(queue.lock().expect("nothing panics while it holds the queue").by_ref().take(length));
        self.scouts[..count].par_iter_mut().with_max_len(1).for_each(|scout| {
            let mut slice = slice.rest();
            scout.reported.clear();
            let runs = std::iter::repeat_with(next_run).take_while(|run| !run.is_empty());
            runs.flatten().all(|open| scout.work_on(open, &self.map, finds, &mut slice));
        });
        self.batch = LARGEST_BATCH.min(2 * self.batch);
    }

    fn take_in(&mut self, parent: usize, child: Child<T::Branch>, finds: &mut Finds<T::Branch>) {
        let (Child { branch, state_key, appraisal, design_key }, nodes) = (child, &mut self.map.nodes);
        if !self.map.seen.insert(state_key) {
            return;
        }
        (self.tally.taken, self.tally.current) = (self.tally.taken + 1, appraisal.objective);
        let open = Open::new(nodes.len(), appraisal.energy);
        nodes.push(Node { step: Some((parent, branch)), depth: nodes[parent].depth + 1 });
        if let Some(key) = design_key.filter(|_| finds.has_room_for(&appraisal)) {
            let steps = std::iter::successors(Some((parent, branch)), |&(node, _)| nodes[node].step);
            let mut path: Vec<T::Branch> = steps.map(|(_, branch)| branch).collect();
            path.reverse();
            finds.offer(Find { path, appraisal, key });
        }
        if self.map.width.is_some() { self.next.push(open) } else { self.open.push_back(open) }
    }

    /// Nothing is open. The search goes on to the beam's next level, or starts again, or is over.
    fn renew(&mut self) -> Result<()> {
        let Self { map, next, tally, .. } = self;
        if let (Some(width), false) = (map.width, next.is_empty()) {
            next.sort_by(|a, b| a.energy.total_cmp(&b.energy));
            self.is_complete &= next.len() <= width;
            self.open.extend(next.drain(..).take(width));
        } else if self.is_complete || tally.steps >= self.most_steps {
            (tally.is_done, tally.is_exhausted) = (true, self.is_complete);
        } else {
            // A start that led nowhere is a step, so that a budget of steps ends even a search that can take none.
            tally.steps += u64::from(map.nodes.len() == 1);
            self.scouts.iter_mut().try_for_each(|scout| scout.go_to(0, &map.nodes))?;
            map.width = map.width.map(|width| width.saturating_mul(2));
            map.first_stream += map.nodes.len() as u64;
            map.nodes.truncate(1);
            map.seen = FxHashSet::from_iter([self.scouts[0].tree.state_key()]);
            self.open.push_back(Open::new(0, 0.0));
            self.is_complete = true;
        }
        Ok(())
    }
}

impl<T: Tree> Scout<T> {
    /// Tries the branches of an open design. Returns whether there is time for another.
    fn work_on(
        &mut self,
        open: &mut Open<T::Branch>,
        map: &Map<T::Branch>,
        finds: &Finds<T::Branch>,
        slice: &mut Slice,
    ) -> bool {
        if open.untried.as_ref().is_some_and(Vec::is_empty) {
            return true;
        }
        // An error is reported in its turn, since the search may end before that.
        self.try_branches(open, map, finds, slice).unwrap_or_else(|error| {
            open.reports.push(Err(error));
            open.untried = Some(Vec::new());
            false
        })
    }

    fn try_branches(
        &mut self,
        open: &mut Open<T::Branch>,
        map: &Map<T::Branch>,
        finds: &Finds<T::Branch>,
        slice: &mut Slice,
    ) -> Result<bool> {
        self.go_to(open.node, &map.nodes)?;
        if open.untried.is_none() {
            let mut random = random_for(map.seed, map.first_stream + open.node as u64);
            let (mut branches, are_all) = self.tree.branches(&mut random)?;
            if map.width.is_some() {
                branches.shuffle(&mut random)
            } else {
                branches.reverse()
            }
            (open.untried, open.has_all) = (Some(branches), are_all);
        }
        while let Some(branch) = open.untried.as_mut().and_then(Vec::pop) {
            let child = self.try_branch(branch, map, finds);
            self.tree.return_to(self.trail.len() - 1, &[])?;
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
        map: &Map<T::Branch>,
        finds: &Finds<T::Branch>,
    ) -> Result<Option<Child<T::Branch>>> {
        let state_key = self.tree.descend(branch)?.then(|| self.tree.state_key());
        let Some(state_key) = state_key.filter(|key| !map.seen.contains(key) && self.reported.insert(*key)) else {
            return Ok(None);
        };
        let appraisal = self.tree.appraise()?;
        Ok(Some(Child { branch, state_key, appraisal, design_key: finds.key_if_wanted(&self.tree, &appraisal) }))
    }

    fn go_to(&mut self, target: usize, nodes: &[Node<T::Branch>]) -> Result<()> {
        let (mut node, mut passed, mut branches) = (target, Vec::new(), Vec::new());
        while self.trail.get(nodes[node].depth) != Some(&node) {
            let (parent, branch) = nodes[node].step.expect("the root is on every trail");
            passed.push(std::mem::replace(&mut node, parent));
            branches.push(branch);
        }
        branches.reverse();
        self.trail.truncate(nodes[node].depth + 1);
        self.trail.extend(passed.into_iter().rev());
        self.tree.return_to(nodes[node].depth, &branches)
    }
}

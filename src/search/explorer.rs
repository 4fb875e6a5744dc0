//! Walking a tree of designs: at random, depth first, breadth first or in a beam.
//!
//! The strategies differ only in which open design is taken further next. A design that has been seen before is
//! not taken further again, so a finite language is searched to its end even if its rules go in circles.

use std::collections::VecDeque;

use rand::seq::SliceRandom;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{Appraisal, Random, Reading, Slice, Strategy, Tree};
use crate::error::Result;

/// The search ends when it remembers this many designs, which take about 3 GB.
const MOST_NODES: usize = 25_000_000;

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
}

pub(crate) struct Find<Branch> {
    pub path: Vec<Branch>,
    appraisal: Appraisal,
}

pub(crate) struct Explorer<T: Tree> {
    tree: T,
    strategy: Strategy,
    random: Random,
    nodes: Vec<Node<T::Branch>>,
    /// The nodes from the root to where the tree is.
    trail: Vec<usize>,
    open: VecDeque<Open<T::Branch>>,
    /// A beam's next level, and how much of it goes on.
    next: Vec<Open<T::Branch>>,
    width: usize,
    /// The least depth at which each state has been seen.
    seen: FxHashMap<u64, usize>,
    /// The best first, if some are better.
    finds: Vec<Find<T::Branch>>,
    found: FxHashSet<u64>,
    wanted: usize,
    /// Whether no branch has been passed over since the last start from the root.
    is_complete: bool,
    is_done: bool,
    current: f64,
    steps: u64,
    taken: u64,
}

impl<T: Tree> Explorer<T> {
    /// A search for so many different results.
    pub fn new(tree: T, strategy: Strategy, width: usize, wanted: usize, random: Random) -> Result<Self> {
        let mut explorer = Self {
            tree,
            strategy,
            random,
            nodes: Vec::new(),
            trail: vec![0],
            open: VecDeque::new(),
            next: Vec::new(),
            width,
            seen: FxHashMap::default(),
            finds: Vec::new(),
            found: FxHashSet::default(),
            wanted,
            is_complete: true,
            is_done: false,
            current: 0.0,
            steps: 0,
            taken: 0,
        };
        explorer.restart()?;
        Ok(explorer)
    }

    /// Works until the slice is over, or until so many steps have been tried in all.
    pub fn advance(&mut self, mut slice: Slice, most_steps: u64) -> Result<()> {
        while !self.is_done {
            self.step(most_steps)?;
            if slice.is_over() {
                break;
            }
        }
        Ok(())
    }

    pub fn is_done(&self) -> bool {
        self.is_done
    }

    /// Whether every design of the tree has been seen.
    pub fn is_exhausted(&self) -> bool {
        self.is_complete && self.open.is_empty() && self.next.is_empty()
    }

    pub fn steps(&self) -> u64 {
        self.steps
    }

    pub fn tree(&self) -> &T {
        &self.tree
    }

    pub fn finds(&self) -> &[Find<T::Branch>] {
        &self.finds
    }

    pub fn into_finds(self) -> Vec<Find<T::Branch>> {
        self.finds
    }

    pub fn reading(&self) -> Reading {
        let (measure, current, best) = match self.finds.first().filter(|_| self.ranks()) {
            Some(best) => ("objective", Some(self.current), best.appraisal.objective),
            None => ("found", None, self.finds.len() as f64),
        };
        Reading { measure, current, best, temperature: 0.0, moves: self.steps, accepted: self.taken }
    }

    /// Whether it goes on for better results once it has enough.
    fn ranks(&self) -> bool {
        self.tree.is_optimised() && self.strategy != Strategy::Enumerate
    }

    fn restart(&mut self) -> Result<()> {
        self.tree.return_to(0, &[])?;
        (self.nodes, self.trail, self.is_complete) = (vec![Node { step: None, depth: 0 }], vec![0], true);
        self.seen = FxHashMap::from_iter([(self.tree.state_key(), 0)]);
        let energy = self.judge()?;
        self.open = VecDeque::from([Open { node: 0, energy, untried: None }]);
        Ok(())
    }

    fn step(&mut self, most_steps: u64) -> Result<()> {
        let Some(mut open) = self.open.pop_front() else { return self.renew() };
        self.go_to(open.node)?;
        let untried = match &mut open.untried {
            Some(untried) => untried,
            untried => untried.insert(self.list()?),
        };
        let Some(branch) = untried.pop() else { return Ok(()) };
        let (parent, has_more) = (open.node, !untried.is_empty());
        self.open.push_front(open);
        if self.steps >= most_steps || self.nodes.len() >= MOST_NODES {
            self.is_done = true;
            return Ok(());
        }
        self.steps += 1;
        if !self.tree.descend(branch)? {
            return Ok(());
        }
        let depth = self.trail.len();
        if !self.is_new(depth) {
            return self.tree.return_to(depth - 1, &[]);
        }
        self.taken += 1;
        self.trail.push(self.nodes.len());
        self.nodes.push(Node { step: Some((parent, branch)), depth });
        let child = Open { node: self.nodes.len() - 1, energy: self.judge()?, untried: None };
        match self.strategy {
            Strategy::DepthFirst => self.open.push_front(child),
            Strategy::Random => {
                (self.open, self.is_complete) = (VecDeque::from([child]), self.is_complete && !has_more)
            }
            Strategy::Beam => self.next.push(child),
            _ => self.open.push_back(child),
        }
        Ok(())
    }

    fn list(&mut self) -> Result<Vec<T::Branch>> {
        let (mut branches, are_all) = self.tree.branches(&mut self.random)?;
        self.is_complete &= are_all;
        match self.strategy {
            Strategy::Random | Strategy::Beam => branches.shuffle(&mut self.random),
            _ => branches.reverse(),
        }
        Ok(branches)
    }

    fn is_new(&mut self, depth: usize) -> bool {
        let depth = if self.tree.is_depth_limited() { depth } else { 0 };
        let least = self.seen.entry(self.tree.state_key()).or_insert(usize::MAX);
        std::mem::replace(least, depth.min(*least)) > depth
    }

    /// Nothing is open. The search goes on to the beam's next level, or starts again, or is over.
    fn renew(&mut self) -> Result<()> {
        if !self.next.is_empty() {
            self.next.sort_by(|a, b| a.energy.total_cmp(&b.energy));
            self.is_complete &= self.next.len() <= self.width;
            self.open.extend(self.next.drain(..).take(self.width));
        } else if self.is_complete {
            self.is_done = true;
        } else {
            self.width = self.width.saturating_mul(2);
            // A start from the root is a step, so that a budget of steps ends even a search that can take none.
            self.steps += u64::from(self.nodes.len() == 1);
            self.restart()?;
        }
        Ok(())
    }

    fn go_to(&mut self, target: usize) -> Result<()> {
        let (mut node, mut nodes, mut branches) = (target, Vec::new(), Vec::new());
        while self.trail.get(self.nodes[node].depth) != Some(&node) {
            let (parent, branch) = self.nodes[node].step.expect("the root is on every trail");
            nodes.push(std::mem::replace(&mut node, parent));
            branches.push(branch);
        }
        branches.reverse();
        self.trail.truncate(self.nodes[node].depth + 1);
        self.trail.extend(nodes.into_iter().rev());
        self.tree.return_to(self.nodes[node].depth, &branches)
    }

    /// Keeps the present design if it is a result that is wanted, and returns its energy.
    fn judge(&mut self) -> Result<f64> {
        let appraisal = self.tree.appraise()?;
        self.current = appraisal.objective;
        let is_no_worse = |find: &Find<T::Branch>| find.appraisal.energy <= appraisal.energy;
        let place = if self.ranks() { self.finds.partition_point(is_no_worse) } else { self.finds.len() };
        if appraisal.is_result && place < self.wanted && self.found.insert(self.tree.design_key()) {
            let path = self.trail.iter().filter_map(|&node| self.nodes[node].step).map(|(_, branch)| branch).collect();
            self.finds.insert(place, Find { path, appraisal });
            self.finds.truncate(self.wanted);
            self.is_done |= !self.ranks() && self.finds.len() == self.wanted;
        }
        Ok(appraisal.energy)
    }
}

//! One pass of the beam search. A partial stowage is judged by the greedy roll-out that completes it.

use rayon::prelude::*;

use super::hold::{Hold, Move};
use super::yard::Yard;
use crate::pack::task::{Load, Task};
use crate::search::{Beam, Rank, RunControl};

/// Roll-outs run side by side in batches of about so many blocks in all, and pause after so many each.
const BLOCKS_PER_BATCH: usize = 3072;
const BLOCKS_PER_TURN: usize = 64;

pub(super) struct BlockSearch<'a> {
    task: &'a Task,
    control: &'a RunControl,
    pub best: Load,
    rank: Rank,
    is_settled: bool,
    /// How many blocks the last roll-out had.
    depth: usize,
}

impl<'a> BlockSearch<'a> {
    pub fn new(task: &'a Task, control: &'a RunControl) -> Self {
        Self { task, control, best: Load::new(), rank: task.rank(&[]), is_settled: false, depth: BLOCKS_PER_BATCH }
    }

    /// Whether no wider beam under the same ceiling could do better.
    pub fn is_finished(&self) -> bool {
        self.is_settled || self.task.is_complete(&self.best)
    }

    /// It ends early if all boxes are stowed or the stint is spent. Returns whether a wider beam would see more.
    pub async fn pass(&mut self, yard: &Yard, width: usize) -> bool {
        let (mut level, mut beam) = (vec![Hold::new(self.task, yard)], Beam::new(width));
        if width == 1 {
            self.roll_out(yard, 1, |_| level[0].clone()).await;
            return true;
        }
        let mut branches = width * width;
        while !level.is_empty() {
            let moves: Vec<_> = level.par_iter_mut().with_max_len(1).map(|hold| hold.moves(yard, branches)).collect();
            beam.has_pruned |= moves.iter().any(|moves| moves.len() == branches);
            let children: Vec<(usize, Move)> = moves
                .iter()
                .enumerate()
                .flat_map(|(parent, moves)| moves.iter().map(move |&made| (parent, made)))
                .collect();
            let child = |number: usize| {
                let mut hold = level[children[number].0].clone();
                hold.make(children[number].1, yard);
                hold
            };
            let mut first = 0;
            while first < children.len() {
                let most = (BLOCKS_PER_BATCH / self.depth.max(16)).max(2);
                let count =
                    (children.len() - first).min(most).min(self.control.steps_left().try_into().unwrap_or(usize::MAX));
                let holds = self.roll_out(yard, count, |number| child(first + number)).await;
                if holds.iter().any(Hold::has_all) || self.is_settled || self.control.is_spent() {
                    return true;
                }
                // Two that roll out to the same boxes are likely to be one design, so they share a key.
                holds.iter().zip(first..).for_each(|(hold, number)| beam.push(number, -hold.worth, hold.key()));
                first += count;
            }
            (level, branches) = (beam.next_level().into_iter().map(child).collect(), width);
        }
        beam.has_pruned
    }

    /// Completes so many holds, and keeps the best.
    async fn roll_out(&mut self, yard: &Yard, count: usize, hold: impl Fn(usize) -> Hold + Sync) -> Vec<Hold> {
        let begun = |number: usize| {
            let mut hold = hold(number);
            hold.roll_out(yard, BLOCKS_PER_TURN);
            hold
        };
        let mut holds: Vec<Hold> = (0..count).into_par_iter().with_max_len(1).map(begun).collect();
        while holds.iter().any(|hold| !hold.is_full) {
            if self.control.will_pause(0) && holds[0].worth > -self.rank.0 {
                self.task.hold(true, || holds[0].load(self.task, yard));
            }
            self.control.spend(0).await;
            holds.par_iter_mut().with_max_len(1).for_each(|hold| hold.roll_out(yard, BLOCKS_PER_TURN));
        }
        let leader = holds.iter().reduce(|a, b| if b.worth > a.worth { b } else { a }).expect("a batch is not empty");
        let is_promising = leader.has_all() || leader.worth > -self.rank.0 * (1.0 + 1e-12);
        let better = is_promising.then(|| leader.load(self.task, yard)).filter(|load| self.task.rank(load) < self.rank);
        self.control.incumbent().count_moves(count as u64, better.is_some().into(), 0.0);
        if let Some(load) = better {
            self.task.offer(&load);
            (self.rank, self.is_settled, self.best) = (self.task.rank(&load), self.task.is_settled_by(&load), load);
        }
        if self.control.will_pause(count as u64) {
            self.task.show(|| leader.load(self.task, yard));
        }
        self.depth = leader.blocks();
        self.control.spend(count as u64).await;
        holds
    }
}

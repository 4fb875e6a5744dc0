//! One pass of the beam search. A partial stowage is judged by the greedy roll-out that completes it.

use rayon::prelude::*;
use rustc_hash::FxHashSet;

use super::hold::{Hold, Move};
use super::yard::Yard;
use crate::pack::task::{Load, Task};
use crate::search::{Pace, Rank};

/// Roll-outs run side by side in batches of about so many blocks in all, and pause after so many each.
const BLOCKS_PER_BATCH: usize = 3072;
const BLOCKS_PER_TURN: usize = 64;

pub(super) struct Beam<'a> {
    task: &'a Task,
    pace: &'a Pace,
    pub best: Load,
    rank: Rank,
    is_settled: bool,
    /// How many blocks the last roll-out had.
    depth: usize,
}

impl<'a> Beam<'a> {
    pub fn new(task: &'a Task, pace: &'a Pace) -> Self {
        Self { task, pace, best: Load::new(), rank: task.rank(&[]), is_settled: false, depth: BLOCKS_PER_BATCH }
    }

    /// Whether no wider beam under the same ceiling could do better.
    pub fn is_finished(&self) -> bool {
        self.is_settled || self.task.is_complete(&self.best)
    }

    /// It ends early if all boxes are stowed or the stint is spent. Returns whether a wider beam would see more.
    pub async fn pass(&mut self, yard: &Yard, width: usize) -> bool {
        let (mut level, mut was_cut) = (vec![Hold::new(self.task, yard)], width == 1);
        if width == 1 {
            self.roll_out(yard, 1, |_| level[0].clone()).await;
            return was_cut;
        }
        let mut branches = width * width;
        while !level.is_empty() {
            let moves: Vec<_> = level.par_iter_mut().with_max_len(1).map(|hold| hold.moves(yard, branches)).collect();
            was_cut |= moves.iter().any(|moves| moves.len() == branches);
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
            let mut verdicts: Vec<(f64, u64, usize)> = Vec::new();
            while verdicts.len() < children.len() {
                let (first, most) = (verdicts.len(), (BLOCKS_PER_BATCH / self.depth.max(16)).max(2));
                let count =
                    (children.len() - first).min(most).min(self.pace.steps_left().try_into().unwrap_or(usize::MAX));
                let holds = self.roll_out(yard, count, |number| child(first + number)).await;
                if holds.iter().any(Hold::has_all) || self.is_settled || self.pace.is_spent() {
                    return true;
                }
                verdicts.extend(holds.iter().zip(first..).map(|(hold, number)| (hold.worth, hold.key(), number)));
            }
            // Two that roll out to the same boxes are likely to be one design, and one place is enough for it.
            verdicts.sort_by(|a, b| b.0.total_cmp(&a.0));
            let mut keys = FxHashSet::default();
            let (distinct, alike): (Vec<_>, Vec<_>) = verdicts.iter().partition(|verdict| keys.insert(verdict.1));
            was_cut |= verdicts.len() > width;
            let kept = distinct.into_iter().chain(alike).take(width);
            (level, branches) = (kept.map(|&(.., number): &(f64, u64, usize)| child(number)).collect(), width);
        }
        was_cut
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
            if self.pace.is_pausing(0) && holds[0].worth > -self.rank.0 {
                self.task.hold(true, || holds[0].load(self.task, yard));
            }
            self.pace.spend(0).await;
            holds.par_iter_mut().with_max_len(1).for_each(|hold| hold.roll_out(yard, BLOCKS_PER_TURN));
        }
        let leader = holds.iter().reduce(|a, b| if b.worth > a.worth { b } else { a }).expect("a batch is not empty");
        let is_promising = leader.has_all() || leader.worth > -self.rank.0 * (1.0 + 1e-12);
        let better = is_promising.then(|| leader.load(self.task, yard)).filter(|load| self.task.rank(load) < self.rank);
        self.task.board.note(count as u64, better.is_some().into(), 0.0);
        if let Some(load) = better {
            self.task.offer(&load);
            (self.rank, self.is_settled, self.best) = (self.task.rank(&load), self.task.is_settled_by(&load), load);
        }
        if self.pace.is_pausing(count as u64) {
            self.task.show(|| leader.load(self.task, yard));
        }
        self.depth = leader.blocks();
        self.pace.spend(count as u64).await;
        holds
    }
}

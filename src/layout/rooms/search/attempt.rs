//! One attempt at a layout: it places chain after chain, and backtracks when one fails.
//!
//! A trial of a chain is a greedy start, then a short annealing to zero energy. Between trials the layout is valid.

use std::collections::BTreeSet;
use std::time::Duration;

use super::greedy::GreedyStart;
use super::moves::ChainSpace;
use super::placer::Placer;
use super::state::{LayoutCheckpoint, LayoutState};
use crate::error::Error;
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::graph::RoomChain;
use crate::layout::rooms::infeasibility::check_cycle;
use crate::layout::rooms::partial_layout::PartialLayout;
use crate::search::{Attempt, Budget, MarkovChain, Random, Schedule, TimeSlice};

/// Many short trials do better than a few long ones.
const MOVES_PER_ROOM: usize = 12;
/// The temperatures of a trial, as fractions of a room's side. If they are higher, more of the earlier chains come
/// apart; if they are lower, a room cannot push another aside.
const START_TEMPERATURE: f64 = 0.3;
const END_TEMPERATURE: f64 = 0.12;
/// After this many failures of a face, a few hundredths of a second go into proving that it cannot close.
const FAILURES_BEFORE_PROOF: u32 = 24;
const MAX_CYCLE_PROOF_WORK: u64 = 2_000_000;

pub(super) struct LayoutAttempt<'a> {
    analysis: &'a GraphAnalysis,
    /// It owns the layout and the generator, and serves every trial.
    pub annealing: MarkovChain<ChainSpace<'a>>,
    no_deadline: TimeSlice,
    /// The index of the next chain to place, and the trial of it that is under way.
    position: usize,
    trial: Option<ChainTrial>,
    /// For each chain, whether it is placed, and how many trials of it have failed.
    is_placed: Vec<bool>,
    failures: Vec<u32>,
    /// For each room, how often it was involved in a failure.
    pub blame: Vec<u64>,
    /// The valid layout with the most rooms that has been abandoned.
    pub best: PartialLayout,
    /// Why there is no layout, once that is known.
    pub proof: Option<Error>,
    /// Whether the next failure is to backtrack to the first chain.
    wants_restart: bool,
}

struct ChainTrial {
    start: LayoutCheckpoint,
    greedy: GreedyStart,
    moves_left: usize,
}

/// How many ancestors to go back after this many failures of a chain: one every other time, two every fourth time, and
/// so on. From four on the depths double, so that a long dead end is left too, and each depth gets the same time.
fn backtrack_depth(failures: u32) -> u32 {
    let level = failures.trailing_zeros();
    level.max((1 << level) / 4)
}

impl<'a> LayoutAttempt<'a> {
    pub fn new(analysis: &'a GraphAnalysis, rng: Random) -> Self {
        let (space, unlimited) = (ChainSpace::new(Placer::new(analysis)), Budget { seconds: None, steps: None });
        Self {
            analysis,
            annealing: MarkovChain::new(space, Schedule::default(), unlimited, rng),
            no_deadline: TimeSlice::of(Duration::MAX),
            position: 0,
            trial: None,
            is_placed: vec![false; analysis.chains.all.len()],
            failures: vec![0; analysis.chains.all.len()],
            blame: vec![0; analysis.graph.len()],
            best: PartialLayout::empty(&analysis.spec),
            proof: None,
            wants_restart: false,
        }
    }

    pub fn state(&self) -> &LayoutState<'a> {
        &self.annealing.space.placer.state
    }

    fn state_mut(&mut self) -> &mut LayoutState<'a> {
        &mut self.annealing.space.placer.state
    }

    /// The current layout, without the current trial if that has conflicts.
    pub fn valid_layout(&self) -> PartialLayout {
        if self.state().energy == 0 { self.state().layout.clone() } else { self.state().committed() }
    }

    fn keep_if_best(&mut self) {
        if self.state().energy == 0 && self.state().layout.placed > self.best.placed {
            self.best = self.state().layout.clone();
        }
    }

    /// A chain that has often failed gets more moves.
    fn begin_trial(&mut self, chain: &'a RoomChain) -> ChainTrial {
        let moves = MOVES_PER_ROOM * (chain.rooms.len() + self.failures[self.position].isqrt() as usize);
        let (outward, scale) = (self.state().outward(chain, &self.is_placed), self.analysis.scale);
        self.annealing.space.begin_trial(chain, outward);
        self.annealing.cool_linearly(START_TEMPERATURE * scale, END_TEMPERATURE * scale, moves);
        ChainTrial { start: self.state().checkpoint(), greedy: GreedyStart::default(), moves_left: moves }
    }

    /// Blames the conflicting rooms, keeps the valid part of the trial if it is the best layout so far, and undoes it.
    fn abandon_trial(&mut self, chain: &RoomChain, start: LayoutCheckpoint) {
        let conflicting = self.state().conflicting_rooms(&self.annealing.space.moved);
        conflicting.into_iter().chain(chain.anchor).for_each(|room| self.blame[room] += 1);
        let state = &mut self.annealing.space.placer.state;
        for &room in chain.rooms.iter().rev() {
            if state.layout.placed > self.best.placed && state.entries(room).any(|entry| state.cost(entry) > 0) {
                state.remove(room);
            }
        }
        self.keep_if_best();
        self.state_mut().undo(start);
    }

    fn fail(&mut self, chain: &RoomChain) {
        self.failures[self.position] += 1;
        let (analysis, failures) = (self.analysis, self.failures[self.position]);
        let spaces = &mut self.annealing.space.placer.spaces;
        if let Some(face) = chain.face.filter(|_| failures == FAILURES_BEFORE_PROOF)
            && let Err(proof) = check_cycle(analysis, spaces, &analysis.faces[face].rooms, MAX_CYCLE_PROOF_WORK)
        {
            self.proof = Some(proof);
        } else if std::mem::take(&mut self.wants_restart) {
            self.backtrack(u32::MAX);
        } else {
            self.backtrack(backtrack_depth(failures));
        }
    }

    /// Removes an ancestor of the next chain with all its descendants, and continues from there. Other branches stay.
    fn backtrack(&mut self, depth: u32) {
        self.keep_if_best();
        let chains = &self.analysis.chains.all;
        for _ in 0..depth {
            let Some(&parent) = chains[self.position].parents.last() else { break };
            self.position = parent;
        }
        let mut to_remove = BTreeSet::from([self.position]);
        while let Some(position) = to_remove.pop_first() {
            if std::mem::take(&mut self.is_placed[position]) {
                chains[position].rooms.iter().for_each(|&room| self.state_mut().remove(room));
                to_remove.extend(&chains[position].children);
            }
        }
        self.state_mut().commit();
    }
}

impl Attempt for LayoutAttempt<'_> {
    fn step(&mut self) {
        let chain = &self.analysis.chains.all[self.position];
        let mut trial = self.trial.take().unwrap_or_else(|| self.begin_trial(chain));
        if trial.greedy.placed < chain.rooms.len() {
            trial.greedy.step(&mut self.annealing.space, &mut self.annealing.rng);
        } else {
            self.annealing.step(0.0, &self.no_deadline).expect("moving a room cannot fail");
            trial.moves_left -= 1;
        }
        if trial.greedy.placed == chain.rooms.len() && self.state().energy == 0 {
            self.state_mut().commit();
            self.is_placed[self.position] = true;
            self.position += self.is_placed[self.position..].iter().take_while(|&&is_placed| is_placed).count();
        } else if trial.moves_left > 0 {
            self.trial = Some(trial);
        } else {
            self.abandon_trial(chain, trial.start);
            self.fail(chain);
        }
    }

    fn has_ended(&self) -> bool {
        self.position == self.is_placed.len() || self.proof.is_some()
    }

    fn reheat(&mut self) {
        self.wants_restart = true;
    }
}

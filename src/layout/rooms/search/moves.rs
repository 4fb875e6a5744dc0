//! The moves with which annealing removes the conflicts of one chain.
//!
//! Most moves go to rooms with conflicts and to their neighbours, even if those belong to earlier chains.

use nalgebra::Vector2;
use rand::RngExt;
use rand::seq::IndexedRandom;

use super::heuristic::PlacementHeuristic;
use super::placer::Placer;
use super::state::LayoutCheckpoint;
use crate::error::Result;
use crate::layout::rooms::graph::RoomChain;
use crate::search::{Proposal, Random, Request, SearchSpace};

const RESHAPE_CHANCE: f64 = 0.7;
/// The chance that a move connects a room to only one of its neighbours, which lets a gap travel along a cycle.
const ONE_NEIGHBOUR_CHANCE: f64 = 0.1;
/// The chances that a move goes to a conflicting room, and to a neighbour of one. Others go to any room of the chain.
const CONFLICTING_CHANCE: f64 = 0.5;
const NEIGHBOUR_CHANCE: f64 = 0.4;
/// The conflicting rooms are listed again after this many moves, plus one for every this many rooms to be tested.
const REFRESH_INTERVAL: usize = 4;

pub(super) struct ChainSpace<'a> {
    pub placer: Placer<'a>,
    pub chain: &'a RoomChain,
    /// The direction from the chain's anchor towards free space.
    pub outward: Vector2<f64>,
    /// The rooms of the chain, and all others that have moved in this trial.
    pub moved: Vec<usize>,
    conflicting: Vec<usize>,
    moves_until_refresh: usize,
    /// The room of the latest proposal, and the state before it.
    proposal: (usize, LayoutCheckpoint),
}

impl<'a> ChainSpace<'a> {
    pub fn new(placer: Placer<'a>) -> Self {
        let (chain, proposal) = (&placer.analysis.chains.all[0], (0, placer.state.checkpoint()));
        let (moved, conflicting) = Default::default();
        Self { placer, chain, outward: Vector2::zeros(), moved, conflicting, moves_until_refresh: 0, proposal }
    }

    pub fn begin_trial(&mut self, chain: &'a RoomChain, outward: Vector2<f64>) {
        (self.chain, self.outward, self.moves_until_refresh) = (chain, outward, 0);
        self.moved.clone_from(&chain.rooms);
    }

    fn pick_room(&self, rng: &mut Random) -> usize {
        let Placer { analysis, state, .. } = &self.placer;
        let (draw, own) = (rng.random::<f64>(), self.chain.rooms[rng.random_range(0..self.chain.rooms.len())]);
        let conflicting = self.conflicting.choose(rng).filter(|_| draw < CONFLICTING_CHANCE + NEIGHBOUR_CHANCE);
        let Some(&room) = conflicting else { return own };
        let next = analysis.graph.neighbours[room].choose(rng).map(|next| next.room);
        next.filter(|&next| draw >= CONFLICTING_CHANCE && state.layout.poses[next].is_some()).unwrap_or(room)
    }
}

impl SearchSpace for ChainSpace<'_> {
    /// Only a layout of zero energy is of use, so there is no best state to return to.
    type Snapshot = ();

    const STRONG_MOVES: usize = 0;

    /// Removes one room and places it again.
    fn propose(&mut self, _: &Request, rng: &mut Random) -> Result<Proposal> {
        if self.moves_until_refresh == 0 {
            self.conflicting = self.placer.state.conflicting_rooms(&self.moved);
            self.moves_until_refresh = REFRESH_INTERVAL + self.moved.len() / REFRESH_INTERVAL;
        }
        self.moves_until_refresh -= 1;
        let (room, placer) = (self.pick_room(rng), &mut self.placer);
        self.proposal = (room, placer.state.checkpoint());
        let kept = placer.state.layout.poses[room].filter(|_| !rng.random_bool(RESHAPE_CHANCE));
        placer.state.remove(room);
        let variant = kept.map_or_else(|| placer.draw_variant(room, rng), |pose| pose.variant);
        let mut heuristic = PlacementHeuristic::new(placer.analysis, room, self.outward);
        heuristic.max_neighbours = if rng.random_bool(ONE_NEIGHBOUR_CHANCE) { 1 } else { usize::MAX };
        let pose = placer.find_pose(room, variant, &heuristic, rng);
        placer.place(room, pose, rng);
        Ok(Proposal { steps: 1, is_made: true })
    }

    fn accept(&mut self) {
        if !self.moved.contains(&self.proposal.0) {
            self.moved.push(self.proposal.0);
        }
    }

    fn undo(&mut self) -> Result<()> {
        self.placer.state.undo(self.proposal.1);
        Ok(())
    }

    fn energy(&self) -> f64 {
        self.placer.state.energy as f64
    }

    fn is_exhausted(&self) -> bool {
        self.placer.state.energy == 0
    }

    fn snapshot(&self) {}

    fn restore(&mut self, (): &()) -> Result<()> {
        Ok(())
    }
}

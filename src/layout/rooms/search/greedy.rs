//! The greedy start of a chain: each room takes the first shape that fits, or else the one of least energy.

use super::heuristic::PlacementHeuristic;
use super::moves::ChainSpace;
use crate::layout::rooms::shapes::GridPose;
use crate::search::Random;

/// The most shapes that are tried for one room. More close more cycles at once, and waste more time on dead ends.
const MAX_TRIES: usize = 8;

#[derive(Default)]
pub(super) struct GreedyStart {
    /// The number of the chain's rooms that are placed. The other fields are about the next room.
    pub placed: usize,
    heuristic: Option<PlacementHeuristic>,
    tries: usize,
    /// The best pose that did not fit, with its energy.
    best: Option<(i64, GridPose)>,
}

impl GreedyStart {
    /// Tries one shape for the next room.
    pub fn step(&mut self, ChainSpace { placer, chain, outward, .. }: &mut ChainSpace, rng: &mut Random) {
        let (room, checkpoint) = (chain.rooms[self.placed], placer.state.checkpoint());
        let heuristic = self.heuristic.get_or_insert_with(|| placer.state.heuristic(chain, self.placed, *outward));
        let variant = placer.draw_variant(room, rng);
        let pose = placer.find_pose(room, variant, heuristic, rng);
        placer.place(room, pose, rng);
        let energy = placer.state.energy;
        if energy != checkpoint.energy {
            let best = self.best.filter(|best| best.0 <= energy).unwrap_or((energy, pose));
            (self.best, self.tries) = (Some(best), self.tries + 1);
            placer.state.undo(checkpoint);
            if self.tries < MAX_TRIES {
                return;
            }
            placer.place(room, best.1, rng);
        }
        *self = Self { placed: self.placed + 1, ..Self::default() };
    }
}

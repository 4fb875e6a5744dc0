//! Ranks the free positions of a room. A path that must close is drawn towards its target, and a room with many
//! descendants is pushed towards free space.

use nalgebra::Vector2;

use super::state::LayoutState;
use crate::layout::rooms::analysis::GraphAnalysis;
use crate::layout::rooms::graph::RoomChain;
use crate::layout::rooms::shapes::Rect;

/// A path should stay between these fractions of its remaining length from its target. If it is nearer, it blocks
/// itself; if it is farther, it cannot get back.
const TARGET_RANGE: [f64; 2] = [0.4, 0.6];
/// The number of positions that are compared for a room on a path that must close.
const PATH_SAMPLES: usize = 8;
/// The weight of moving towards free space, relative to staying within that range of the target.
const OUTWARD_WEIGHT: f64 = 0.3;

/// On a site, a room with few descendants compares several positions by the length of wall that it would share. This
/// trades variety against gaps that no room can use.
const MAX_CONTACT_DESCENDANTS: usize = 3;
const CONTACT_SAMPLES: usize = 6;

pub(super) struct PlacementHeuristic {
    /// The number of positions to compare.
    pub samples: usize,
    pub prefers_contact: bool,
    /// The room is placed in the configuration spaces of at most this many of its neighbours.
    pub max_neighbours: usize,
    outward: Vector2<f64>,
    /// A point, and the minimum and maximum distance to keep from it.
    target: Option<(Vector2<f64>, [f64; 2])>,
}

impl PlacementHeuristic {
    pub fn new(analysis: &GraphAnalysis, room: usize, outward: Vector2<f64>) -> Self {
        let descendants = analysis.chains.descendants[room];
        let prefers_contact = analysis.spec.site.is_some() && descendants <= MAX_CONTACT_DESCENDANTS;
        let samples = if prefers_contact { CONTACT_SAMPLES } else { 1 + 2 * (1 + descendants).ilog2() as usize };
        Self { samples, prefers_contact, max_neighbours: usize::MAX, outward, target: None }
    }

    /// The cost of giving the room this bounding box.
    pub fn cost(&self, bounds: Rect) -> f64 {
        let centre = Vector2::from(bounds.centre());
        let excess = |(point, [min, max]): (Vector2<f64>, [f64; 2])| {
            let distance = (centre - point).norm();
            (min - distance).max(distance - max).max(0.0)
        };
        self.target.map_or(0.0, excess) - OUTWARD_WEIGHT * self.outward.dot(&centre)
    }
}

impl LayoutState<'_> {
    fn centre(&self, room: usize) -> Option<Vector2<f64>> {
        self.layout.poses[room].map(|pose| self.analysis.spec.bounds(pose).centre().into())
    }

    /// The direction from a chain's anchor towards free space. Every placed room repels, and so does every chain that
    /// is not placed yet, from its own anchor.
    pub(super) fn outward(&self, chain: &RoomChain, is_placed: &[bool]) -> Vector2<f64> {
        let analysis = self.analysis;
        let has_descendants = chain.weight > chain.rooms.len();
        let Some(from) = chain.anchor.filter(|_| has_descendants).and_then(|anchor| self.centre(anchor)) else {
            return Vector2::zeros();
        };
        let placed = (0..analysis.graph.len()).map(|room| (room, 1));
        let to_come = analysis.chains.all.iter().zip(is_placed).filter(|&(_, is_placed)| !is_placed);
        let mut push = Vector2::zeros();
        for (room, count) in placed.chain(to_come.filter_map(|(chain, _)| Some((chain.anchor?, chain.weight)))) {
            if let Some(away) = self.centre(room).map(|centre| from - centre) {
                push += away * (count as f64 / (1.0 + away.norm_squared()));
            }
        }
        push.try_normalize(0.0).unwrap_or_default()
    }

    /// The heuristic for the greedy start of the room at `position` in a chain.
    pub(super) fn heuristic(&self, chain: &RoomChain, position: usize, outward: Vector2<f64>) -> PlacementHeuristic {
        let analysis = self.analysis;
        let (spec, room) = (&*analysis.spec, chain.rooms[position]);
        let target = chain.target.and_then(|target| self.centre(target)).map(|target| {
            let corridors = &spec.type_of(analysis.graph.neighbours[room][0].passage).corridors;
            let (stride, left) = (analysis.scale + spec.mean_side(corridors), chain.rooms.len() - position);
            let range = [TARGET_RANGE[0] * left.min(position + 1) as f64, 1.0 + TARGET_RANGE[1] * (left - 1) as f64];
            (target, range.map(|rooms| rooms * stride))
        });
        let free = PlacementHeuristic::new(analysis, room, outward);
        let samples = free.samples.max(if target.is_some() { PATH_SAMPLES } else { 0 });
        PlacementHeuristic { samples, target, ..free }
    }
}

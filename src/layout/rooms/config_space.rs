//! Configuration spaces: the offsets of one variant from another at which a passage can connect them.
//!
//! Door to door, a space consists of segments. Through a corridor it consists of Minkowski sums of two segments, which
//! are rectangles if the corridor bends. Each space is computed when it is first needed, and cached.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::shapes::{DoorRequirement, Rect, ShapeVariant};
use super::spec::{PassageType, RoomGraphSpec, WeightedVariant};

/// A cache is emptied when it holds this many pieces. It trades memory against recomputation.
const MAX_CACHED_PIECES: usize = 2_000_000;
/// Computing a space cannot be interrupted, so its [`space_complexity`] is limited.
pub(crate) const MAX_SPACE_COMPLEXITY: f64 = 5e7;

#[derive(Clone, Copy, Debug)]
pub(super) struct SpacePiece {
    /// The offsets of the passage's second room from its first.
    pub offsets: Rect,
    pub route: Option<CorridorRoute>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct CorridorRoute {
    pub corridor: WeightedVariant,
    /// The offsets of the corridor from the first room, and of the second room from the corridor.
    pub legs: [Rect; 2],
}

pub(super) type ConfigSpace = Arc<[SpacePiece]>;
type Pieces = Vec<SpacePiece>;

/// Each attempt has its own cache, so that threads share no mutable state.
#[derive(Default)]
pub(super) struct SpaceCache {
    spaces: FxHashMap<(usize, [usize; 2]), ConfigSpace>,
    piece_count: usize,
    /// About how many rectangles have been compared so far.
    pub work: u64,
}

/// About how many rectangles are compared for the space of two such variants, with these corridors between them.
pub(crate) fn space_complexity<'a>(variant: &ShapeVariant, corridors: impl Iterator<Item = &'a ShapeVariant>) -> f64 {
    /// Making and using one piece costs as much as this many comparisons.
    const PIECE_COST: f64 = 100.0;
    let squared = |count: usize| (count * count) as f64;
    // One doorway in four faces another.
    let routes = corridors.map(|corridor| squared(corridor.doorways.len()) / 4.0).sum::<f64>().max(1.0);
    routes * squared(variant.doorways.len()) / 4.0 * (PIECE_COST + squared(variant.rects.len()))
}

impl SpaceCache {
    pub fn get(&mut self, spec: &RoomGraphSpec, passage_type: usize, variants: [usize; 2]) -> ConfigSpace {
        self.work += 1;
        if let Some(space) = self.spaces.get(&(passage_type, variants)) {
            return space.clone();
        }
        let space: ConfigSpace = self.compute(spec, passage_type, variants).into();
        if self.piece_count > MAX_CACHED_PIECES {
            (self.spaces, self.piece_count) = Default::default();
        }
        self.piece_count += space.len() + 1;
        self.spaces.insert((passage_type, variants), space.clone());
        space
    }

    fn compute(&mut self, spec: &RoomGraphSpec, type_index: usize, variants: [usize; 2]) -> Pieces {
        let PassageType { requirement, ref corridors } = spec.passage_types[type_index];
        let [first, second] = variants.map(|variant| &spec.variants[variant]);
        if corridors.is_empty() {
            return self.door_to_door([first, second], requirement);
        }
        let mut pieces = Vec::new();
        for &corridor in corridors.iter() {
            let between = &spec.variants[corridor.variant];
            let onward = self.door_to_door([between, second], requirement);
            for leg in self.door_to_door([first, between], requirement) {
                pieces.extend(onward.iter().map(|next| SpacePiece {
                    offsets: leg.offsets.sum(next.offsets),
                    route: Some(CorridorRoute { corridor, legs: [leg.offsets, next.offsets] }),
                }));
            }
        }
        self.without_overlaps(pieces, [first, second], spec.spacing)
    }

    fn door_to_door(&mut self, [first, second]: [&ShapeVariant; 2], requirement: DoorRequirement) -> Pieces {
        self.work += (first.doorways.len() * second.doorways.len()) as u64;
        let mut lines = Vec::new();
        for exit in &first.doorways {
            let entries = second.doorways.iter().filter(|&&entry| exit.leads_to(entry, requirement));
            lines.extend(entries.map(|entry| exit.starts().sum(entry.starts().negated())));
        }
        lines.sort_unstable();
        lines.dedup();
        let pieces = lines.into_iter().map(|offsets| SpacePiece { offsets, route: None }).collect();
        self.without_overlaps(pieces, [first, second], 0)
    }

    /// Removes the offsets at which the two variants are closer than `gap`.
    fn without_overlaps(&mut self, mut pieces: Pieces, [first, second]: [&ShapeVariant; 2], gap: i32) -> Pieces {
        let mut left = Vec::new();
        for fixed in &first.rects {
            for barred in second.rects.iter().map(|&moving| fixed.grown(gap).no_fit_offsets(moving)) {
                self.work += pieces.len() as u64;
                for piece in pieces.drain(..) {
                    piece.offsets.without(barred, |offsets| left.push(SpacePiece { offsets, ..piece }));
                }
                std::mem::swap(&mut pieces, &mut left);
            }
        }
        pieces
    }
}

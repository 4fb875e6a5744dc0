//! A partly loaded container, and the choice of its next block.

use smallvec::SmallVec;

use super::blocks::BoxBlock;
use super::catalogue::{BlockCatalogue, LANES, RankedBlock};
use super::spaces::{MaximalSpaces, anchor, depth};
use crate::collide::BoxIndex;
use crate::geometry::transform::mix;
use crate::geometry::{Bounds, Point, Vector};
use crate::pack::problem::{Load, Subproblem};

/// A face counts as covered by what is within this share of the block's own length.
const CONTACT_DISTANCE: f64 = 0.04;
/// A block's merit is scaled by this power of its covered share. More favours a snug block over a large one.
const COVER_EXPONENT: i32 = 4;
/// With more boxes than this, only whole blocks are dropped, since single boxes would take too long.
const MAX_DROPPED: usize = 20_000;
/// The block index of an obstacle.
const OBSTACLE: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct PartialLoad {
    spaces: MaximalSpaces,
    /// Scanned for neighbours: a `BoxIndex` takes 2 to 4 times as long up to 300 blocks, and wins only past 1,000.
    placed: Vec<(Bounds, u32)>,
    /// The unplaced copies of each item.
    left: Vec<u32>,
    /// For each chunk of ranked blocks, a bit for each block that is not yet known to be out of stock.
    available: Vec<u16>,
    boxes_left: usize,
    spare_weight: f64,
    pub profit: f64,
    pub is_full: bool,
}

/// A ranked block, and where it would go.
#[derive(Clone, Copy)]
pub(super) struct BlockMove {
    ranked: usize,
    bounds: Bounds,
    ceiling: f64,
    score: f64,
}

pub(super) type BlockMoves = SmallVec<[BlockMove; 2]>;

impl PartialLoad {
    pub fn new(subproblem: &Subproblem, catalogue: &BlockCatalogue) -> Self {
        Self {
            spaces: MaximalSpaces::new(catalogue),
            placed: catalogue.obstacles.iter().map(|&(bounds, _)| (bounds, OBSTACLE)).collect(),
            left: subproblem.counts.iter().map(|&count| count as u32).collect(),
            available: vec![u16::MAX; catalogue.sides[0].len()],
            boxes_left: subproblem.part_count(),
            spare_weight: subproblem.spare_weight(),
            profit: 0.0,
            is_full: false,
        }
    }

    pub fn has_all(&self) -> bool {
        self.boxes_left == 0
    }

    pub fn blocks(&self) -> usize {
        self.placed.len()
    }

    /// A hash that loads with the same boxes share.
    pub fn key(&self) -> u64 {
        self.left.iter().fold(0, |hash, &left| mix(hash, left.into()))
    }

    /// The best `max` moves, best first, in the nearest space that has any.
    pub fn moves(&mut self, catalogue: &BlockCatalogue, max_moves: usize) -> BlockMoves {
        while let Some((position, space)) = self.spaces.nearest().filter(|_| !self.has_all()) {
            let moves = self.moves_in(&space, catalogue, max_moves);
            if !moves.is_empty() {
                return moves;
            }
            self.spaces.discard(position, catalogue);
        }
        self.is_full = true;
        BlockMoves::new()
    }

    pub fn make(&mut self, BlockMove { ranked, bounds, ceiling, .. }: BlockMove, catalogue: &BlockCatalogue) {
        let RankedBlock { block: number, profit, weight, .. } = catalogue.ranking[ranked];
        let block = &catalogue.set.blocks[number as usize];
        block.needs.iter().for_each(|&(item, count)| self.left[item as usize] -= count);
        self.boxes_left -= block.boxes as usize;
        (self.profit, self.spare_weight) = (self.profit + profit, self.spare_weight - weight);
        self.placed.push((bounds, number));
        self.spaces.cut(&bounds, catalogue);
        if catalogue.needs_support() {
            self.spaces.add_floor(&bounds, ceiling, catalogue);
        }
    }

    /// Makes the best move, up to `max` times.
    pub fn roll_out(&mut self, catalogue: &BlockCatalogue, max_moves: usize) {
        for _ in 0..max_moves {
            let Some(&best) = self.moves(catalogue, 1).first() else { return };
            self.make(best, catalogue);
        }
    }

    fn moves_in(&mut self, floor: &Bounds, catalogue: &BlockCatalogue, max_moves: usize) -> BlockMoves {
        let (is_far, cell) = (anchor(floor, catalogue), catalogue.cell_of(floor));
        let may_overhang = catalogue.needs_support() && catalogue.support < 1.0;
        let space = if may_overhang { self.with_overhang(floor, is_far, catalogue) } else { *floor };
        let (size, mut moves) = (space.size(), BlockMoves::new());
        let max_size = size.add_scalar(catalogue.slack);
        let posed_boxes = &catalogue.set.posed_boxes;
        if 8 * posed_boxes.len() < catalogue.ranking.len()
            && !posed_boxes.iter().any(|posed| (posed.size - max_size).max() <= 0.0 && self.left[posed.item] > 0)
        {
            return moves;
        }
        let mut neighbours: Option<SmallVec<[Bounds; 32]>> = None;
        let (limits, volume) = (max_size.map(|side| side as f32 * (1.0 + f32::EPSILON)), max_size.product());
        let (mut to_beat, mut evaluations) = (0.0, catalogue.max_evaluations + 4 * max_moves);
        for chunk in
            catalogue.ranking.partition_point(|ranked| ranked.min_volume > volume) / LANES..catalogue.sides[0].len()
        {
            if self.available[chunk] == 0 {
                continue;
            }
            let (x, y, z) = (&catalogue.sides[0][chunk], &catalogue.sides[1][chunk], &catalogue.sides[2][chunk]);
            let mut fitting = (0..LANES).fold(0u16, |mask, n| {
                mask | u16::from((x[n] <= limits.x) & (y[n] <= limits.y) & (z[n] <= limits.z)) << n
            });
            fitting &= self.available[chunk];
            while fitting != 0 {
                let number = chunk * LANES + fitting.trailing_zeros() as usize;
                fitting &= fitting - 1;
                let ranked = &catalogue.ranking[number];
                if ranked.merit <= to_beat || (evaluations == 0 && !moves.is_empty()) {
                    return moves;
                }
                let block = &catalogue.set.blocks[ranked.block as usize];
                let is_in_stock = block.needs.iter().all(|&(item, count)| count <= self.left[item as usize]);
                if !is_in_stock || ranked.weight > self.spare_weight {
                    self.available[chunk] &= !(1 << (number % LANES));
                    continue;
                } else if (block.size - max_size).max() > 0.0 {
                    continue;
                }
                evaluations = evaluations.saturating_sub(1);
                let usable = Vector::from_fn(|axis, _| {
                    block.size[axis] + catalogue.fillable(axis, (size[axis] - block.size[axis]).max(0.0))
                });
                let bound = ranked.merit * (usable.product() / volume).min(1.0);
                if bound <= to_beat || !is_supported(block, floor, catalogue) {
                    continue;
                }
                let far_corner = space.max - block.size;
                let min = Vector::from_fn(|axis, _| if is_far[axis] { far_corner[axis] } else { space.min[axis] });
                let bounds = Bounds { min: min.into(), max: (min + block.size).into() };
                let neighbours = neighbours.get_or_insert_with(|| {
                    let reach = -CONTACT_DISTANCE * size.max();
                    let is_near =
                        |other: &Bounds| depth(other, &space) >= reach && depth(other, &cell) > catalogue.slack;
                    self.placed.iter().map(|placed| placed.0).filter(is_near).collect()
                });
                let score = bound * (cover(&bounds, neighbours, &cell) + 1e-3).min(1.0).powi(COVER_EXPONENT);
                if score > to_beat {
                    moves.truncate(max_moves - 1);
                    let position = moves.partition_point(|better| better.score >= score);
                    moves.insert(position, BlockMove { ranked: number, bounds, ceiling: space.max.z, score });
                    to_beat = moves.get(max_moves - 1).map_or(0.0, |last| last.score);
                }
            }
        }
        moves
    }

    /// Extends a supported space beyond its far sides, by the free room that boxes on it may overhang.
    fn with_overhang(&self, floor: &Bounds, is_far: [bool; 3], catalogue: &BlockCatalogue) -> Bounds {
        let mut space = *floor;
        for (axis, is_far) in is_far.into_iter().enumerate().take(2) {
            let (reach, mut wanted) = (floor.size()[axis] * (1.0 / catalogue.support - 1.0), space);
            if is_far {
                wanted.min[axis] = (floor.min[axis] - reach).max(0.0);
            } else {
                wanted.max[axis] = (floor.max[axis] + reach).min(catalogue.size[axis]);
            }
            for (other, _) in &self.placed {
                match (depth(other, &wanted) > catalogue.slack, is_far) {
                    (false, _) => {}
                    (true, true) => wanted.min[axis] = other.max[axis].min(floor.min[axis]),
                    (true, false) => wanted.max[axis] = other.min[axis].max(floor.max[axis]),
                }
            }
            space = wanted;
        }
        space
    }

    /// The boxes, lowest first. Unless they need support, they are pushed toward the origin and dropped, which leaves
    /// the free space in one piece.
    pub fn load(&self, subproblem: &Subproblem, catalogue: &BlockCatalogue) -> Load {
        let (height_axis, dimensions) = (subproblem.packing.height_axis(), subproblem.packing.dimensions);
        let mut blocks = Vec::from_iter(self.placed.iter().copied().filter(|placed| placed.1 != OBSTACLE));
        let axes = (0..dimensions).filter(|&axis| axis != height_axis).chain([height_axis]);
        for axis in axes.filter(|_| !catalogue.needs_support()) {
            push(&mut blocks, axis, catalogue);
        }
        let mut boxes: Vec<(Bounds, (usize, usize))> = Vec::new();
        for (bounds, block) in blocks {
            catalogue.set.unpack(block, bounds.min.coords, &mut |posed, at| {
                boxes.push((Bounds { min: at.into(), max: (at + posed.size).into() }, (posed.item, posed.pose)))
            });
        }
        if !catalogue.needs_support() && dimensions > 1 && boxes.len() <= MAX_DROPPED {
            push(&mut boxes, height_axis, catalogue);
        }
        boxes.sort_by(|a, b| a.0.min[height_axis].total_cmp(&b.0.min[height_axis]));
        let place = |(bounds, (item, pose)): (Bounds, (usize, usize))| {
            subproblem.place(item, &subproblem.packing.items[item].poses[pose], &bounds.min.coords)
        };
        boxes.into_iter().map(place).collect()
    }
}

/// Slides disjoint cuboids toward the origin along an axis, each as far as it goes.
fn push<T>(cuboids: &mut [(Bounds, T)], axis: usize, catalogue: &BlockCatalogue) {
    cuboids.sort_by(|a, b| a.0.min[axis].total_cmp(&b.0.min[axis]));
    // Along an axis that the packing does not have, sizes mean nothing, and would only slow the index down.
    let footprint = |bounds: &Bounds| {
        let flat = |corner: Point| {
            Point::from(Vector::from_fn(|other, _| {
                if other == axis || other >= catalogue.dimensions { 0.0 } else { corner[other] }
            }))
        };
        Bounds::around([flat(bounds.min), flat(bounds.max)])
    };
    let (mut index, mut resting) =
        (BoxIndex::default(), Vec::from_iter(catalogue.obstacles.iter().map(|obstacle| obstacle.0)));
    resting.iter().enumerate().for_each(|(number, bounds)| index.insert(number, footprint(bounds)));
    for (bounds, _) in cuboids {
        let (mut swept, mut stop) = (*bounds, 0.0);
        swept.min[axis] = f64::NEG_INFINITY;
        index.for_each(&footprint(bounds), |number| {
            if depth(&resting[number], &swept) > catalogue.slack {
                stop = resting[number].max[axis].max(stop);
            }
        });
        (bounds.max[axis], bounds.min[axis]) = (stop + (bounds.max[axis] - bounds.min[axis]), stop);
        index.insert(resting.len(), footprint(bounds));
        resting.push(*bounds);
    }
}

/// Whether the box at the far corner of a block, which is the least supported, rests on enough of `floor`.
fn is_supported(block: &BoxBlock, floor: &Bounds, catalogue: &BlockCatalogue) -> bool {
    let share = |axis: usize| {
        1.0 - (block.size[axis] - (floor.max[axis] - floor.min[axis]) - catalogue.slack).max(0.0)
            / block.min_sides[axis]
    };
    !catalogue.needs_support() || (share(0) > 0.0 && share(0) * share(1) >= catalogue.support)
}

/// The share of a block's surface that lies against walls or other blocks, or nearly.
fn cover(block: &Bounds, neighbours: &[Bounds], walls: &Bounds) -> f64 {
    let size = block.max - block.min;
    let (near, faces) = (size * CONTACT_DISTANCE, Vector::new(size.y * size.z, size.z * size.x, size.x * size.y));
    let walls = |axis: usize| {
        u8::from(block.min[axis] - walls.min[axis] <= near[axis])
            + u8::from(walls.max[axis] - block.max[axis] <= near[axis])
    };
    let mut covered: f64 = (0..3).map(|axis| faces[axis] * f64::from(walls(axis))).sum();
    for other in neighbours {
        let shared = |axis: usize| {
            let high = if block.max[axis] < other.max[axis] { block.max[axis] } else { other.max[axis] };
            high - if block.min[axis] > other.min[axis] { block.min[axis] } else { other.min[axis] }
        };
        let (x, y, z) = (shared(0), shared(1), shared(2));
        if x >= -near.x && y >= -near.y && z >= -near.z {
            let length = |shared: f64| if shared > 0.0 { shared } else { 0.0 };
            let (x, y, z) = (length(x), length(y), length(z));
            covered += x * y + y * z + z * x;
        }
    }
    covered / (2.0 * faces.sum())
}

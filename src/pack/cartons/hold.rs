//! A container that is being stowed, and the choice of its next block.

use smallvec::SmallVec;

use super::blocks::Block;
use super::spaces::{Spaces, anchor, depth};
use super::yard::{LANES, Offer, Yard};
use crate::collide::BoxIndex;
use crate::geometry::transform::mix;
use crate::geometry::{Bounds, Point, Vector};
use crate::pack::task::{Load, Task};

/// A face counts as covered by what is within this share of the block's own length.
const NEARNESS: f64 = 0.04;
/// The power of its covered share by which a block's merit is scaled. More favours a snug block over a large one.
const SNUGNESS: i32 = 4;
/// Of more boxes than this, only whole blocks drop, since single ones would take too long.
const MOST_DROPPED: usize = 20_000;
/// In place of a block's number.
const OBSTACLE: u32 = u32::MAX;

#[derive(Clone)]
pub(super) struct Hold {
    spaces: Spaces,
    stowed: Vec<(Bounds, u32)>,
    /// Of each item.
    left: Vec<u32>,
    /// For each chunk of offers, a bit for each that is not yet known to be out of stock.
    on_offer: Vec<u16>,
    boxes_left: usize,
    spare_weight: f64,
    pub worth: f64,
    pub is_full: bool,
}

/// An offer, and where it would go.
#[derive(Clone, Copy)]
pub(super) struct Move {
    offer: usize,
    bounds: Bounds,
    ceiling: f64,
    score: f64,
}

pub(super) type Moves = SmallVec<[Move; 2]>;

impl Hold {
    pub fn new(task: &Task, yard: &Yard) -> Self {
        Self {
            spaces: Spaces::new(yard),
            stowed: yard.obstacles.iter().map(|&(bounds, _)| (bounds, OBSTACLE)).collect(),
            left: task.counts.iter().map(|&count| count as u32).collect(),
            on_offer: vec![u16::MAX; yard.sides[0].len()],
            boxes_left: task.part_count(),
            spare_weight: task.spare_weight(),
            worth: 0.0,
            is_full: false,
        }
    }

    pub fn has_all(&self) -> bool {
        self.boxes_left == 0
    }

    pub fn blocks(&self) -> usize {
        self.stowed.len()
    }

    /// Holds with the same boxes in them share it.
    pub fn key(&self) -> u64 {
        self.left.iter().fold(0, |hash, &left| mix(hash, left.into()))
    }

    /// The best so many moves, best first, in the nearest space that has any.
    pub fn moves(&mut self, yard: &Yard, most: usize) -> Moves {
        while let Some((position, space)) = self.spaces.nearest().filter(|_| !self.has_all()) {
            let moves = self.moves_in(&space, yard, most);
            if !moves.is_empty() {
                return moves;
            }
            self.spaces.give_up(position, yard);
        }
        self.is_full = true;
        Moves::new()
    }

    pub fn make(&mut self, Move { offer, bounds, ceiling, .. }: Move, yard: &Yard) {
        let Offer { block: number, worth, weight, .. } = yard.offers[offer];
        let block = &yard.catalogue.blocks[number as usize];
        block.needs.iter().for_each(|&(item, count)| self.left[item as usize] -= count);
        self.boxes_left -= block.boxes as usize;
        (self.worth, self.spare_weight) = (self.worth + worth, self.spare_weight - weight);
        self.stowed.push((bounds, number));
        self.spaces.cut(&bounds, yard);
        if yard.support > 0.0 {
            self.spaces.add_floor(&bounds, ceiling, yard);
        }
    }

    /// Makes the best move, up to so many times.
    pub fn roll_out(&mut self, yard: &Yard, most: usize) {
        for _ in 0..most {
            let Some(&best) = self.moves(yard, 1).first() else { return };
            self.make(best, yard);
        }
    }

    fn moves_in(&mut self, floor: &Bounds, yard: &Yard, most: usize) -> Moves {
        let (is_far, cell) = (anchor(floor, yard), yard.cell_of(floor));
        let space =
            if 0.0 < yard.support && yard.support < 1.0 { self.with_overhang(floor, is_far, yard) } else { *floor };
        let (size, mut moves) = (space.size(), Moves::new());
        let room = size.add_scalar(yard.slack);
        let cartons = &yard.catalogue.cartons;
        if 8 * cartons.len() < yard.offers.len()
            && !cartons.iter().any(|carton| (carton.size - room).max() <= 0.0 && self.left[carton.item] > 0)
        {
            return moves;
        }
        let mut neighbours: Option<SmallVec<[Bounds; 32]>> = None;
        let (limits, volume) = (room.map(|side| side as f32 * (1.0 + f32::EPSILON)), room.product());
        let (mut to_beat, mut looks) = (0.0, yard.most_looks + 4 * most);
        for chunk in yard.offers.partition_point(|offer| offer.least_volume > volume) / LANES..yard.sides[0].len() {
            if self.on_offer[chunk] == 0 {
                continue;
            }
            let (x, y, z) = (&yard.sides[0][chunk], &yard.sides[1][chunk], &yard.sides[2][chunk]);
            let mut fitting = (0..LANES).fold(0u16, |mask, n| {
                mask | u16::from((x[n] <= limits.x) & (y[n] <= limits.y) & (z[n] <= limits.z)) << n
            });
            fitting &= self.on_offer[chunk];
            while fitting != 0 {
                let number = chunk * LANES + fitting.trailing_zeros() as usize;
                fitting &= fitting - 1;
                let offer = &yard.offers[number];
                if offer.merit <= to_beat || (looks == 0 && !moves.is_empty()) {
                    return moves;
                }
                let block = &yard.catalogue.blocks[offer.block as usize];
                let is_in_stock = block.needs.iter().all(|&(item, count)| count <= self.left[item as usize]);
                if !is_in_stock || offer.weight > self.spare_weight {
                    self.on_offer[chunk] &= !(1 << (number % LANES));
                    continue;
                } else if (block.size - room).max() > 0.0 {
                    continue;
                }
                looks = looks.saturating_sub(1);
                let usable = Vector::from_fn(|axis, _| {
                    block.size[axis] + yard.fillable(axis, (size[axis] - block.size[axis]).max(0.0))
                });
                let bound = offer.merit * (usable.product() / volume).min(1.0);
                if bound <= to_beat || !is_supported(block, floor, yard) {
                    continue;
                }
                let min =
                    Vector::from_fn(
                        |axis, _| if is_far[axis] { space.max[axis] - block.size[axis] } else { space.min[axis] },
                    );
                let bounds = Bounds { min: min.into(), max: (min + block.size).into() };
                let neighbours = neighbours.get_or_insert_with(|| {
                    let reach = -NEARNESS * size.max();
                    let is_near = |other: &Bounds| depth(other, &space) >= reach && depth(other, &cell) > yard.slack;
                    self.stowed.iter().map(|stowed| stowed.0).filter(is_near).collect()
                });
                let score = bound * (cover(&bounds, neighbours, &cell) + 1e-3).min(1.0).powi(SNUGNESS);
                if score > to_beat {
                    moves.truncate(most - 1);
                    let position = moves.partition_point(|better| better.score >= score);
                    moves.insert(position, Move { offer: number, bounds, ceiling: space.max.z, score });
                    to_beat = moves.get(most - 1).map_or(0.0, |last| last.score);
                }
            }
        }
        moves
    }

    /// A floor with the free room beyond its far sides that boxes on it may reach over.
    fn with_overhang(&self, floor: &Bounds, is_far: [bool; 3], yard: &Yard) -> Bounds {
        let mut space = *floor;
        for (axis, is_far) in is_far.into_iter().enumerate().take(2) {
            let (reach, mut wanted) = (floor.size()[axis] * (1.0 / yard.support - 1.0), space);
            if is_far {
                wanted.min[axis] = (floor.min[axis] - reach).max(0.0);
            } else {
                wanted.max[axis] = (floor.max[axis] + reach).min(yard.size[axis]);
            }
            for (other, _) in &self.stowed {
                match (depth(other, &wanted) > yard.slack, is_far) {
                    (false, _) => {}
                    (true, true) => wanted.min[axis] = other.max[axis].min(floor.min[axis]),
                    (true, false) => wanted.max[axis] = other.min[axis].max(floor.max[axis]),
                }
            }
            space = wanted;
        }
        space
    }

    /// The boxes, lowest first. Unless they need support, they have been pushed toward the origin and have dropped,
    /// which leaves the spare room in one piece.
    pub fn load(&self, task: &Task, yard: &Yard) -> Load {
        let (upward, dimensions) = (task.packing.upward(), task.packing.dimensions);
        let mut blocks = Vec::from_iter(self.stowed.iter().copied().filter(|stowed| stowed.1 != OBSTACLE));
        for axis in (0..dimensions).filter(|&axis| axis != upward).chain([upward]).filter(|_| yard.support == 0.0) {
            push(&mut blocks, axis, yard);
        }
        let mut boxes: Vec<(Bounds, (usize, usize))> = Vec::new();
        for (bounds, block) in blocks {
            yard.catalogue.unpack(block, bounds.min.coords, &mut |carton, at| {
                boxes.push((Bounds { min: at.into(), max: (at + carton.size).into() }, (carton.item, carton.pose)))
            });
        }
        if yard.support == 0.0 && dimensions > 1 && boxes.len() <= MOST_DROPPED {
            push(&mut boxes, upward, yard);
        }
        boxes.sort_by(|a, b| a.0.min[upward].total_cmp(&b.0.min[upward]));
        let place = |(bounds, (item, pose)): (Bounds, (usize, usize))| {
            task.place(item, &task.packing.items[item].poses[pose], &bounds.min.coords)
        };
        boxes.into_iter().map(place).collect()
    }
}

/// Slides cuboids that are apart along an axis toward the origin, each as far as it goes.
fn push<T>(cuboids: &mut [(Bounds, T)], axis: usize, yard: &Yard) {
    cuboids.sort_by(|a, b| a.0.min[axis].total_cmp(&b.0.min[axis]));
    // Along an axis that the packing does not have, sizes mean nothing, and would only slow the index down.
    let footprint = |bounds: &Bounds| {
        let flat = |corner: Point| {
            Point::from(Vector::from_fn(
                |other, _| if other == axis || other >= yard.dimensions { 0.0 } else { corner[other] },
            ))
        };
        Bounds::around([flat(bounds.min), flat(bounds.max)])
    };
    let (mut index, mut resting) =
        (BoxIndex::default(), Vec::from_iter(yard.obstacles.iter().map(|obstacle| obstacle.0)));
    resting.iter().enumerate().for_each(|(number, bounds)| index.insert(number, footprint(bounds)));
    for (bounds, _) in cuboids {
        let (mut shaft, mut stop) = (*bounds, 0.0);
        shaft.min[axis] = f64::NEG_INFINITY;
        index.for_each(&footprint(bounds), |number| {
            if depth(&resting[number], &shaft) > yard.slack {
                stop = resting[number].max[axis].max(stop);
            }
        });
        (bounds.max[axis], bounds.min[axis]) = (stop + (bounds.max[axis] - bounds.min[axis]), stop);
        index.insert(resting.len(), footprint(bounds));
        resting.push(*bounds);
    }
}

/// Whether the box at the far corner of a block, which has the least under it, rests on enough of a floor.
fn is_supported(block: &Block, floor: &Bounds, yard: &Yard) -> bool {
    let share = |axis: usize| {
        1.0 - (block.size[axis] - (floor.max[axis] - floor.min[axis]) - yard.slack).max(0.0) / block.finest[axis]
    };
    yard.support == 0.0 || (share(0) > 0.0 && share(0) * share(1) >= yard.support)
}

/// The share of a block's surface that lies against walls or other blocks, or nearly.
fn cover(block: &Bounds, neighbours: &[Bounds], walls: &Bounds) -> f64 {
    let size = block.max - block.min;
    let (near, faces) = (size * NEARNESS, Vector::new(size.y * size.z, size.z * size.x, size.x * size.y));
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

//! What stays constant while one container is loaded: its size, its obstacles, and the blocks ranked by merit.

use rand::RngExt;

use super::blocks::{BlockSet, BoxBlock, PosedBox};
use crate::geometry::{Bounds, Point, Vector};
use crate::pack::problem::Subproblem;
use crate::search::Random;

/// The number of blocks whose sizes are compared at once.
pub(super) const LANES: usize = 16;
/// From this many items on, few blocks fit together exactly, so a block need only be filled to `LOOSE_FILL`.
pub(super) const MANY_KINDS: usize = 30;
const LOOSE_FILL: f64 = 0.98;
/// A part is placed only in poses whose bounds are within this factor of its smallest. Larger ones waste space.
const MAX_POSE_VOLUME: f64 = 1.02;
/// A block of many boxes uses up small ones that could fill gaps later, so its merit falls by this power of the count.
const COUNT_EXPONENT: f64 = 0.2;
/// Among thousands of different boxes, too many blocks and spaces are worth trying. Each limit is one of these numbers
/// divided by the number of items.
const EVALUATIONS: usize = 3_000_000;
const SPACES: usize = 8000;
/// The relative noise in merits, which gives each seed its own designs.
const MERIT_NOISE: f64 = 0.004;
/// The table of lengths that boxes can add up to has `STEPS` entries, and uses at most `MAX_SIDES` different sides.
const STEPS: usize = 1024;
const MAX_SIDES: usize = 128;

pub(super) struct RankedBlock {
    pub block: u32,
    pub merit: f64,
    pub profit: f64,
    pub weight: f64,
    /// The minimum volume of this block and all with more merit.
    pub min_volume: f64,
}

pub(super) struct BlockCatalogue {
    pub size: Vector,
    /// The container is loaded in compartments of this size, one after another.
    pub cell: Vector,
    pub dimensions: usize,
    pub slack: f64,
    pub support: f64,
    /// A choice evaluates about `max_evaluations` blocks that fit. The largest `max_per_side` spaces are kept on each
    /// side of a placed block.
    pub max_evaluations: usize,
    pub max_per_side: usize,
    /// Each obstacle, and whether boxes may rest on it.
    pub obstacles: Vec<(Bounds, bool)>,
    pub set: BlockSet,
    /// In order of falling merit.
    pub ranking: Vec<RankedBlock>,
    /// The sizes of the ranked blocks, by axis and chunk, padded with blocks that fit nowhere.
    pub sides: [Vec<[f32; LANES]>; 3],
    /// The shortest side of any box along each axis.
    pub min_size: Vector,
    /// For each axis and each step of length, the longest row of boxes within that.
    rows: [Vec<f64>; 3],
}

impl BlockCatalogue {
    /// For the subproblem's container, cut off at `ceiling` and divided into compartments with at least this `side`.
    pub fn new(subproblem: &Subproblem, ceiling: f64, side: f64, rng: &mut Random) -> Self {
        let (packing, gap) = (&subproblem.packing, subproblem.packing.clearance);
        let grown =
            |size: &Vector| Vector::from_fn(|axis, _| if axis < packing.dimensions { size[axis] + gap } else { 1.0 });
        let mut size = subproblem.size;
        size[packing.height_axis()] = ceiling;
        let (size, slack) = (grown(&size), subproblem.overhang() / 2.0);
        let divided = |axis: usize| axis < packing.dimensions && size[axis] >= 2.0 * side;
        let cells = |axis: usize| if divided(axis) { (size[axis] / side).floor() } else { 1.0 };
        let cell = Vector::from_fn(|axis, _| size[axis] / cells(axis));
        let max_size = cell.add_scalar(subproblem.overhang());

        let mut posed_boxes: Vec<PosedBox> = Vec::new();
        for item in subproblem.items() {
            let (first, poses) =
                (posed_boxes.len(), packing.items[item].poses.iter().map(|pose| grown(&pose.size)).enumerate());
            let fitting = poses.filter(|(_, size)| (size - max_size).max() <= 0.0);
            let tightest = fitting.clone().map(|(_, size)| size.product()).fold(f64::INFINITY, f64::min);
            for (pose, size) in fitting.filter(|(_, size)| size.product() < MAX_POSE_VOLUME * tightest) {
                if posed_boxes[first..].iter().all(|known| (known.size - size).amax() > slack) {
                    posed_boxes.push(PosedBox { item, pose, size });
                }
            }
        }
        let min_fill =
            if subproblem.items().count() < MANY_KINDS || packing.support > 0.0 { 1.0 - 1e-9 } else { LOOSE_FILL };
        let set = BlockSet::new(posed_boxes, &subproblem.counts, &max_size, min_fill);

        let capacity_shares = subproblem.capacity_shares();
        let best_ratio =
            subproblem.items().map(|item| subproblem.profits[item] / capacity_shares[item]).fold(0.0, f64::max);
        let ranked = |(block, number): (&BoxBlock, u32)| {
            let sum = |of: &dyn Fn(usize) -> f64| {
                block.needs.iter().map(|&(item, count)| of(item as usize) * f64::from(count)).sum::<f64>()
            };
            let (profit, capacity_share) = (sum(&|item| subproblem.profits[item]), sum(&|item| capacity_shares[item]));
            let merit = capacity_share
                * (profit / capacity_share / best_ratio).powi(2)
                * f64::from(block.boxes).powf(-COUNT_EXPONENT)
                * (1.0 + MERIT_NOISE * rng.random::<f64>());
            let weight = sum(&|item| packing.items[item].weight);
            RankedBlock { block: number, merit, profit, weight, min_volume: block.size.product() }
        };
        let mut ranking: Vec<RankedBlock> = set.blocks.iter().zip(0..).map(ranked).collect();
        ranking.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        (1..ranking.len()).for_each(|n| ranking[n].min_volume = ranking[n].min_volume.min(ranking[n - 1].min_volume));
        let lanes = |axis: usize, chunk: &[RankedBlock]| {
            std::array::from_fn(|lane| {
                chunk.get(lane).map_or(f32::INFINITY, |ranked| set.blocks[ranked.block as usize].size[axis] as f32)
            })
        };

        // In grown coordinates a zone begins later by the clearance, since parts may touch it.
        let obstacle = |bounds: Bounds, is_part: bool| {
            let Bounds { min, max } = bounds.moved(&-packing.domain.min.coords);
            let (min, max) = (min.coords, max.coords);
            let (min, max) = if is_part { (min, max.add_scalar(gap)) } else { (min.add_scalar(gap), max) };
            let within = |corner: Vector, otherwise: f64| {
                Point::from(Vector::from_fn(|axis, _| if axis < packing.dimensions { corner[axis] } else { otherwise }))
            };
            (Bounds { min: within(min, 0.0), max: within(max, 1.0) }, is_part)
        };
        let zones = packing.constraints.keep_out.iter().map(|zone| obstacle(zone.bounds(), false));
        Self {
            obstacles: subproblem.pins().iter().map(|pin| obstacle(pin.bounds, true)).chain(zones).collect(),
            sides: [0, 1, 2].map(|axis| ranking.chunks(LANES).map(|chunk| lanes(axis, chunk)).collect()),
            min_size: set.posed_boxes.iter().fold(max_size, |min_size, posed| min_size.inf(&posed.size)),
            rows: [0, 1, 2]
                .map(|axis| rows(set.posed_boxes.iter().map(|posed| posed.size[axis]).collect(), max_size[axis])),
            dimensions: packing.dimensions,
            support: packing.support,
            max_evaluations: (EVALUATIONS / subproblem.items().count().max(1)).max(EVALUATIONS / 10_000),
            max_per_side: (SPACES / subproblem.items().count().max(1)).max(SPACES / 1000),
            size,
            cell,
            slack,
            set,
            ranking,
        }
    }

    pub fn needs_support(&self) -> bool {
        self.support > 0.0
    }

    /// The compartment that contains the centre of `bounds`.
    pub fn cell_of(&self, bounds: &Bounds) -> Bounds {
        let min = match self.cell == self.size {
            true => Point::origin(),
            false => bounds.centre().coords.zip_map(&self.cell, |centre, side| (centre / side).floor() * side).into(),
        };
        Bounds { min, max: min + self.cell }
    }

    /// Estimates how much of a length boxes could fill.
    pub fn fillable(&self, axis: usize, length: f64) -> f64 {
        self.rows[axis][(((length + 4.0 * self.slack) / self.cell[axis] * STEPS as f64) as usize).min(STEPS)]
            .min(length)
    }
}

fn rows(mut sides: Vec<f64>, length: f64) -> Vec<f64> {
    sides.sort_by(f64::total_cmp);
    sides.dedup();
    let sides: Vec<f64> = sides.iter().copied().step_by(sides.len().div_ceil(MAX_SIDES).max(1)).collect();
    let (mut rows, scale) = (vec![f64::INFINITY; STEPS + 1], STEPS as f64 / length);
    rows[0] = 0.0;
    for step in 0..=STEPS {
        let row = rows[step];
        if row.is_finite() {
            // A side that is shorter than a step must still lead on to the next.
            let sums = sides.iter().map(|side| (((row + side) * scale) as usize, row + side));
            for (next, sum) in sums.take_while(|(next, _)| *next <= STEPS) {
                let (next, sum) =
                    if next > step { (next, sum) } else { ((step + 1).min(STEPS), (step + 1) as f64 / scale) };
                rows[next] = rows[next].min(sum);
            }
        } else {
            rows[step] = rows[step - 1];
        }
    }
    rows
}

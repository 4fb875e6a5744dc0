//! All that stays the same while one container is stowed: its size, its obstacles, and the blocks by merit.

use rand::RngExt;

use super::blocks::{Block, Carton, Catalogue};
use crate::geometry::{Bounds, Point, Vector};
use crate::pack::task::Task;
use crate::search::Random;

/// Blocks whose sizes are compared at once.
pub(super) const LANES: usize = 16;
/// From this many kinds on, few blocks fit together exactly, so they may have some air in them.
pub(super) const MANY_KINDS: usize = 30;
const LOOSE_FILL: f64 = 0.98;
/// A part is stowed only in poses whose bounds are within this factor of its tightest. Looser ones would stow air.
const LOOSEST_POSE: f64 = 1.02;
/// A block of many boxes uses up the small ones that would fill gaps later. Its merit falls by this power of their number.
const THRIFT: f64 = 0.2;
/// Among thousands of unlike boxes, the blocks and the spaces that are worth a look have no end. So there are at
/// most these, divided by the number of kinds.
const LOOKS: usize = 3_000_000;
const SPACES: usize = 8000;
/// Merits are stirred by this share, so that each seed has its own designs.
const STIR: f64 = 0.004;
/// The lengths that boxes can add up to are told apart in so many steps, and made of so many different sides.
const STEPS: usize = 1024;
const MOST_SIDES: usize = 128;

/// A block that is on offer.
pub(super) struct Offer {
    pub block: u32,
    pub merit: f64,
    pub worth: f64,
    pub weight: f64,
    /// The least volume of this and all blocks with more merit.
    pub least_volume: f64,
}

pub(super) struct Yard {
    pub size: Vector,
    /// The container is stowed in compartments of this size, one after another.
    pub cell: Vector,
    pub dimensions: usize,
    pub slack: f64,
    pub support: f64,
    /// A choice weighs about so many blocks that fit, and only the largest so many spaces are kept on each side of a block.
    pub most_looks: usize,
    pub most_per_side: usize,
    /// Each with whether boxes may rest on it.
    pub obstacles: Vec<(Bounds, bool)>,
    pub catalogue: Catalogue,
    /// By falling merit.
    pub offers: Vec<Offer>,
    /// Of the offers, an axis at a time, padded with blocks that fit nowhere.
    pub sides: [Vec<[f32; LANES]>; 3],
    /// No box is shorter along each axis.
    pub least: Vector,
    /// For each axis and each step of length, the longest row of boxes within that.
    rows: [Vec<f64>; 3],
}

impl Yard {
    /// The task's container, cut off at a `ceiling`, and divided into compartments with at least this `side`.
    pub fn new(task: &Task, ceiling: f64, side: f64, random: &mut Random) -> Self {
        let (packing, gap) = (&task.packing, task.packing.clearance);
        let grown =
            |size: &Vector| Vector::from_fn(|axis, _| if axis < packing.dimensions { size[axis] + gap } else { 1.0 });
        let mut size = task.size;
        size[packing.upward()] = ceiling;
        let (size, slack) = (grown(&size), task.overhang() / 2.0);
        let divided = |axis: usize| axis < packing.dimensions && size[axis] >= 2.0 * side;
        let cell = Vector::from_fn(
            |axis, _| if divided(axis) { size[axis] / (size[axis] / side).floor() } else { size[axis] },
        );
        let room = cell.add_scalar(task.overhang());

        let mut cartons: Vec<Carton> = Vec::new();
        for item in task.items() {
            let (first, poses) =
                (cartons.len(), packing.items[item].poses.iter().map(|pose| grown(&pose.size)).enumerate());
            let fitting = poses.filter(|(_, size)| (size - room).max() <= 0.0);
            let tightest = fitting.clone().map(|(_, size)| size.product()).fold(f64::INFINITY, f64::min);
            for (pose, size) in fitting.filter(|(_, size)| size.product() < LOOSEST_POSE * tightest) {
                if cartons[first..].iter().all(|known| (known.size - size).amax() > slack) {
                    cartons.push(Carton { item, pose, size });
                }
            }
        }
        let least_fill =
            if task.items().count() < MANY_KINDS || packing.support > 0.0 { 1.0 - 1e-9 } else { LOOSE_FILL };
        let catalogue = Catalogue::new(cartons, &task.counts, &room, least_fill);

        let burdens = task.burdens();
        let best_yield = task.items().map(|item| task.worths[item] / burdens[item]).fold(0.0, f64::max);
        let offer = |(block, number): (&Block, u32)| {
            let sum = |of: &dyn Fn(usize) -> f64| {
                block.needs.iter().map(|&(item, count)| of(item as usize) * f64::from(count)).sum::<f64>()
            };
            let (worth, burden) = (sum(&|item| task.worths[item]), sum(&|item| burdens[item]));
            let merit = burden
                * (worth / burden / best_yield).powi(2)
                * f64::from(block.boxes).powf(-THRIFT)
                * (1.0 + STIR * random.random::<f64>());
            Offer {
                block: number,
                merit,
                worth,
                weight: sum(&|item| packing.items[item].weight),
                least_volume: block.size.product(),
            }
        };
        let mut offers: Vec<Offer> = catalogue.blocks.iter().zip(0..).map(offer).collect();
        offers.sort_by(|a, b| b.merit.total_cmp(&a.merit));
        (1..offers.len()).for_each(|n| offers[n].least_volume = offers[n].least_volume.min(offers[n - 1].least_volume));
        let lanes = |axis: usize, chunk: &[Offer]| {
            std::array::from_fn(|lane| {
                chunk.get(lane).map_or(f32::INFINITY, |offer| catalogue.blocks[offer.block as usize].size[axis] as f32)
            })
        };

        // In grown coordinates a zone begins later by the clearance, since parts may touch it.
        let obstacle = |bounds: Bounds, is_part: bool| {
            let Bounds { min, max } = bounds.moved(&-packing.room.min.coords);
            let (min, max) = if is_part {
                (min.coords, max.coords.add_scalar(gap))
            } else {
                (min.coords.add_scalar(gap), max.coords)
            };
            let within = |corner: Vector, otherwise: f64| {
                Point::from(Vector::from_fn(|axis, _| if axis < packing.dimensions { corner[axis] } else { otherwise }))
            };
            (Bounds { min: within(min, 0.0), max: within(max, 1.0) }, is_part)
        };
        let zones = packing.constraints.keep_out.iter().map(|zone| obstacle(zone.bounds(), false));
        Self {
            obstacles: task.pins().iter().map(|pin| obstacle(pin.bounds, true)).chain(zones).collect(),
            sides: [0, 1, 2].map(|axis| offers.chunks(LANES).map(|chunk| lanes(axis, chunk)).collect()),
            least: catalogue.cartons.iter().fold(room, |least, carton| least.inf(&carton.size)),
            rows: [0, 1, 2]
                .map(|axis| rows(catalogue.cartons.iter().map(|carton| carton.size[axis]).collect(), room[axis])),
            dimensions: packing.dimensions,
            support: packing.support,
            most_looks: (LOOKS / task.items().count().max(1)).max(LOOKS / 10_000),
            most_per_side: (SPACES / task.items().count().max(1)).max(SPACES / 1000),
            size,
            cell,
            slack,
            catalogue,
            offers,
        }
    }

    /// The compartment that something is in.
    pub fn cell_of(&self, bounds: &Bounds) -> Bounds {
        let min = match self.cell == self.size {
            true => Point::origin(),
            false => bounds.centre().coords.zip_map(&self.cell, |middle, side| (middle / side).floor() * side).into(),
        };
        Bounds { min, max: min + self.cell }
    }

    /// About how much of a length boxes could fill.
    pub fn fillable(&self, axis: usize, length: f64) -> f64 {
        self.rows[axis][(((length + 4.0 * self.slack) / self.cell[axis] * STEPS as f64) as usize).min(STEPS)]
            .min(length)
    }
}

fn rows(mut sides: Vec<f64>, length: f64) -> Vec<f64> {
    sides.sort_by(f64::total_cmp);
    sides.dedup();
    let sides: Vec<f64> = sides.iter().copied().step_by(sides.len().div_ceil(MOST_SIDES).max(1)).collect();
    let (mut rows, scale) = (vec![f64::INFINITY; STEPS + 1], STEPS as f64 / length);
    rows[0] = 0.0;
    for step in 0..=STEPS {
        let row = rows[step];
        if row.is_finite() {
            // A side that is shorter than a step must still lead on to the next.
            for (next, sum) in sides
                .iter()
                .map(|side| (((row + side) * scale) as usize, row + side))
                .take_while(|(next, _)| *next <= STEPS)
            {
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

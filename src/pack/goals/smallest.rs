//! All parts in the smallest bounding box: many footprints are tried briefly, and the best is then packed low.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::error::Result;
use crate::geometry::Vector;
use crate::pack::item::content;
use crate::pack::problem::{GoalDefinition, bounds_of};
use crate::pack::solve::fill;
use crate::pack::task::{Load, Task};
use crate::pack::{SAME_MEASURE, shelves};
use crate::search::{Random, RunControl};

/// Until what share of the budget footprints are tried with bounding boxes and then with true shapes, and the
/// share that each try gets. The rest goes to the best footprint.
const STAGES: [(f64, f64); 2] = [(0.1, 0.0005), (0.6, 0.04)];
const STAGES_FOR_BOXES: [(f64, f64); 2] = [(0.4, 0.0005), (0.8, 0.01)];
/// A side is varied by up to this factor from the best so far.
const SPREAD: f64 = 2.0;
/// The first box is a cube with so many times the parts' own volume. Its sides grow by this factor until all are in.
const FIRST_ROOM: f64 = 1.3;
const WIDENING: f64 = 1.3;
/// The chance that a side is made a sum of the parts' own sides, of at most so many. The rest allow for nesting.
const SUMMING: f64 = 0.7;
const MOST_SUMMED: usize = 1000;

pub(super) const SMALLEST: GoalDefinition = GoalDefinition {
    needs_all: true,
    needs_shapes: true,
    needs_container: false,
    has_many_containers: false,
    advice: "allow more time",
    measure: |packing, parts| (content(&bounds_of(parts).size(), packing.dimensions), "bounding box"),
    solve: |packing, control| Box::pin(async move { solve(&Task::whole(packing, &control), &control).await }),
};

async fn solve(whole: &Task, control: &RunControl) -> Result<()> {
    let (packing, mut random) = (&whole.packing, control.random());
    let (dimensions, counts) = (packing.dimensions, Vec::from_iter(packing.counts()));
    let least = packing.total(&counts, |item| item.measure);
    if let ([item], 1) = (&whole.items().collect::<Vec<_>>()[..], packing.part_count())
        && packing.constraints.keep_out.is_empty()
        && packing.is_plain()
    {
        let pose =
            whole.poses(*item).min_by(|a, b| content(&a.size, dimensions).total_cmp(&content(&b.size, dimensions)));
        whole.offer(&Load::from_iter(pose.map(|pose| whole.place(*item, pose, &Vector::zeros()))));
        return Ok(());
    } else if dimensions < 2 || !packing.is_plain() || whole.part_count() == 0 {
        return fill(whole, control).await.map(drop);
    }
    let (mut best, mut footprint) = (f64::INFINITY, Vector::repeat((FIRST_ROOM * least).powf(1.0 / dimensions as f64)));
    shelves::post(&Task { size: roomy(whole, footprint), ..whole.clone() });
    let stages = if packing.is_all_boxes() { STAGES_FOR_BOXES } else { STAGES };
    while best > least * (1.0 + SAME_MEASURE) && !control.is_spent() {
        let stage = stages.iter().position(|&(end, _)| control.used() < end);
        let size = if stage.is_some() && best.is_finite() { varied(whole, &footprint, &mut random) } else { footprint };
        let task = Task { size: roomy(whole, size), is_rough: stage == Some(0), ..whole.clone() };
        let load = fill(&task, &control.sub_budget(stage.map_or(1.0, |stage| stages[stage].1))).await?;
        let bounds = bounds_of(packing.pinned.iter().chain(&load));
        if task.is_complete(&load) && content(&bounds.size(), dimensions) <= best {
            (best, footprint) = (content(&bounds.size(), dimensions), bounds.max - packing.room.min);
        } else if best.is_infinite() {
            footprint *= WIDENING;
        }
        if stage.is_none() && best.is_finite() {
            break;
        }
    }
    Ok(())
}

fn varied(whole: &Task, best: &Vector, random: &mut Random) -> Vector {
    let (packing, items) = (&whole.packing, Vec::from_iter(whole.items()));
    let spread = SPREAD.powf(random.random::<f64>().powi(2));
    Vector::from_fn(|axis, _| {
        let wanted = best[axis] * spread.powf(random.random_range(-1.0..1.0));
        // A side that is a sum of the parts' own wastes nothing.
        let (mut sum, mut side, is_mixed) = (-packing.clearance, None, random.random_bool(0.5));
        for _ in 0..if random.random_bool(SUMMING) { MOST_SUMMED } else { 0 } {
            let any =
                |random: &mut Random| Some(packing.items[*items.choose(random)?].poses.choose(random)?.size[axis]);
            side = side.filter(|_| !is_mixed).or_else(|| any(random));
            let step = side.unwrap_or(wanted) + packing.clearance;
            sum += step;
            if sum + step / 2.0 > wanted {
                return sum;
            }
        }
        wanted
    })
}

/// A container with at least this footprint, that every part fits into.
fn roomy(whole: &Task, mut size: Vector) -> Vector {
    let packing = &whole.packing;
    size = size.sup(&(bounds_of(&packing.pinned).max - packing.room.min));
    for axis in (0..3).filter(|&axis| axis == packing.upward() || axis >= packing.dimensions) {
        size[axis] = whole.size[axis];
    }
    for item in whole.items() {
        let grown = whole.poses(item).map(|pose| size.sup(&pose.size));
        size = grown.min_by(|a, b| a.product().total_cmp(&b.product())).unwrap_or(size);
    }
    size.inf(&whole.size)
}

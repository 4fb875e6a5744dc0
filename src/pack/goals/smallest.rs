//! All parts in the smallest bounding box: many footprints are tried briefly, and the best is then packed low.

use rand::RngExt;
use rand::seq::IndexedRandom;

use crate::error::Result;
use crate::geometry::Vector;
use crate::pack::methods::{fill, shelves};
use crate::pack::problem::{GoalDefinition, Load, MEASURE_TOLERANCE, Subproblem, bounds_of};
use crate::search::{Random, RunControl};

/// Footprints are tried with bounding boxes, and then with true shapes. Each stage has the share of the budget at which
/// it ends, and the share for each try. The rest of the budget goes to the best footprint.
const STAGES: [(f64, f64); 2] = [(0.1, 0.0005), (0.6, 0.04)];
const STAGES_FOR_BOXES: [(f64, f64); 2] = [(0.4, 0.0005), (0.8, 0.01)];
/// A side is varied by up to this factor from the best so far.
const SPREAD: f64 = 2.0;
/// The first box is a cube of `FIRST_VOLUME` times the parts' volume. Its sides grow by `WIDENING` until all fit.
const FIRST_VOLUME: f64 = 1.3;
const WIDENING: f64 = 1.3;
/// The chance that a side is made a sum of part sides, and the most terms in it. Other sides allow for nesting.
const SUM_CHANCE: f64 = 0.7;
const MAX_SUMMED: usize = 1000;

pub(super) const SMALLEST: GoalDefinition = GoalDefinition {
    needs_all: true,
    needs_shapes: true,
    needs_container: false,
    has_many_containers: false,
    advice: "allow more time",
    measure: |packing, parts| (packing.box_measure(&bounds_of(parts).size()), "bounding box"),
    solve: |packing, control| Box::pin(async move { solve(&Subproblem::whole(packing, &control), &control).await }),
};

async fn solve(whole: &Subproblem, control: &RunControl) -> Result<()> {
    let (packing, mut rng) = (&whole.packing, control.random());
    let (dimensions, counts) = (packing.dimensions, Vec::from_iter(packing.counts()));
    let lower_bound = packing.total(&counts, |item| item.measure);
    if let ([item], 1) = (&whole.items().collect::<Vec<_>>()[..], packing.part_count())
        && packing.constraints.keep_out.is_empty()
        && packing.is_rectangular()
    {
        let pose =
            whole.poses(*item).min_by(|a, b| packing.box_measure(&a.size).total_cmp(&packing.box_measure(&b.size)));
        whole.offer(&Load::from_iter(pose.map(|pose| whole.place(*item, pose, &Vector::zeros()))));
        return Ok(());
    } else if dimensions < 2 || !packing.is_rectangular() || whole.part_count() == 0 {
        return fill(whole, control).await.map(drop);
    }
    let (mut best, mut footprint) =
        (f64::INFINITY, Vector::repeat((FIRST_VOLUME * lower_bound).powf(1.0 / dimensions as f64)));
    shelves::post(&Subproblem { size: container_size(whole, footprint), ..whole.clone() });
    let stages = if packing.is_all_boxes() { STAGES_FOR_BOXES } else { STAGES };
    while best > lower_bound * (1.0 + MEASURE_TOLERANCE) && !control.is_spent() {
        let stage = stages.iter().position(|&(end, _)| control.used() < end);
        let size =
            if stage.is_some() && best.is_finite() { vary_footprint(whole, &footprint, &mut rng) } else { footprint };
        let subproblem =
            Subproblem { size: container_size(whole, size), boxes_suffice: stage == Some(0), ..whole.clone() };
        let load = fill(&subproblem, &control.sub_budget(stage.map_or(1.0, |stage| stages[stage].1))).await?;
        let bounds = bounds_of(packing.pinned.iter().chain(&load));
        if subproblem.is_complete(&load) && packing.box_measure(&bounds.size()) <= best {
            (best, footprint) = (packing.box_measure(&bounds.size()), bounds.max - packing.domain.min);
        } else if best.is_infinite() {
            footprint *= WIDENING;
        }
        if stage.is_none() && best.is_finite() {
            break;
        }
    }
    Ok(())
}

fn vary_footprint(whole: &Subproblem, best: &Vector, rng: &mut Random) -> Vector {
    let (packing, items) = (&whole.packing, Vec::from_iter(whole.items()));
    let spread = SPREAD.powf(rng.random::<f64>().powi(2));
    Vector::from_fn(|axis, _| {
        let wanted = best[axis] * spread.powf(rng.random_range(-1.0..1.0));
        // A side that is a sum of part sides wastes no space.
        let (mut sum, mut side, is_mixed) = (-packing.clearance, None, rng.random_bool(0.5));
        for _ in 0..if rng.random_bool(SUM_CHANCE) { MAX_SUMMED } else { 0 } {
            let any = |rng: &mut Random| Some(packing.items[*items.choose(rng)?].poses.choose(rng)?.size[axis]);
            side = side.filter(|_| !is_mixed).or_else(|| any(rng));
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
fn container_size(whole: &Subproblem, mut size: Vector) -> Vector {
    let packing = &whole.packing;
    size = size.sup(&(bounds_of(&packing.pinned).max - packing.domain.min));
    for axis in (0..3).filter(|&axis| axis == packing.height_axis() || axis >= packing.dimensions) {
        size[axis] = whole.size[axis];
    }
    for item in whole.items() {
        let grown = whole.poses(item).map(|pose| size.sup(&pose.size));
        size = grown.min_by(|a, b| a.product().total_cmp(&b.product())).unwrap_or(size);
    }
    size.inf(&whole.size)
}

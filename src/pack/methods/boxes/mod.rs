//! Boxes and rectangles: blocks of them are placed in maximal empty spaces, and a beam search with greedy roll-outs
//! chooses the blocks. The method is that of Araya and Riff (2014), with the merit of Araya, Guerrero and Nuñez (2017).
//!
//! Any other part is taken as its bounding box. Along an axis that the packing does not have, everything is 1 long.

mod beam;
mod blocks;
mod catalogue;
mod partial_load;
mod spaces;

use self::beam::BlockSearch;
use self::catalogue::{BlockCatalogue, MANY_KINDS};
use crate::pack::problem::{Load, Subproblem};
use crate::search::{Random, RunControl};

/// The first ceiling, as a multiple of the lower bound on height; and the factor by which it is then raised.
const FIRST_CEILING: f64 = 1.12;
const CEILING_GROWTH: f64 = 1.3;
/// A step down that is below this share of the height is replaced by the minimum step.
const SMALL_STEP: f64 = 0.003;

/// The minimum side of a compartment, in sides of an average box; and the factor by which compartments must improve a
/// greedy load to be used, since a beam gains more without them.
const COMPARTMENT_SIDE: f64 = 3.5;
const MIN_COMPARTMENT_GAIN: f64 = 1.04;

fn wider(width: usize) -> usize {
    (width as f64 * std::f64::consts::SQRT_2).ceil() as usize
}

/// Among many different boxes only the walls are flat, so a large container is loaded far better in small compartments.
/// Tries both ways, and returns the better search and the compartments' minimum side, which is infinite for none.
async fn choose_compartments<'a>(
    subproblem: &'a Subproblem,
    control: &'a RunControl,
    ceiling: f64,
    rng: &mut Random,
) -> (BlockSearch<'a>, f64) {
    let (packing, mut whole) = (&subproblem.packing, BlockSearch::new(subproblem, control));
    let mean =
        subproblem.total(|item| item.measure.powf(1.0 / packing.dimensions as f64)) / subproblem.part_count() as f64;
    let flattest_poses = subproblem.items().filter_map(|item| subproblem.poses(item).next());
    let longest = flattest_poses.map(|pose| pose.size.max()).fold(0.0, f64::max);
    let side = (COMPARTMENT_SIDE * mean).max(longest) + packing.clearance;
    let length = |axis: usize| if axis == packing.height_axis() { ceiling } else { subproblem.size[axis] };
    let cells: f64 = (0..packing.dimensions).map(|axis| (length(axis) / side).floor().max(1.0)).product();
    if subproblem.items().count() < MANY_KINDS
        || packing.support > 0.0
        || !(4.0..=subproblem.part_count() as f64).contains(&cells)
    {
        return (whole, f64::INFINITY);
    }
    let mut divided = BlockSearch::new(subproblem, control);
    divided.pass(&BlockCatalogue::new(subproblem, ceiling, side, rng), 1).await;
    if !subproblem.boxes_suffice {
        whole.pass(&BlockCatalogue::new(subproblem, ceiling, f64::INFINITY, rng), 1).await;
    }
    let is_gain = -subproblem.rank(&divided.best).0 > -subproblem.rank(&whole.best).0 * MIN_COMPARTMENT_GAIN;
    if is_gain { (divided, side) } else { (whole, f64::INFINITY) }
}

pub(super) async fn solve(subproblem: &Subproblem, control: &RunControl) -> Load {
    let (min_height, top) = (subproblem.min_height(), subproblem.size[subproblem.packing.height_axis()]);
    let (mut rng, minimises_height) = (control.random(), subproblem.minimises_height && subproblem.may_all_fit());
    let trial_ceiling = if minimises_height { min_height.min(top) } else { top };
    let (mut beam, side) = choose_compartments(subproblem, control, trial_ceiling, &mut rng).await;
    // Under a high ceiling the blocks would be towers, so start with a low one.
    let mut ceiling = min_height * FIRST_CEILING;
    while minimises_height && ceiling < top && !subproblem.is_complete(&beam.best) {
        beam.pass(&BlockCatalogue::new(subproblem, ceiling, side, &mut rng), 1).await;
        ceiling *= CEILING_GROWTH;
    }
    if !subproblem.is_complete(&beam.best) && (minimises_height || beam.best.is_empty() || !control.is_spent()) {
        let (catalogue, mut width) = (BlockCatalogue::new(subproblem, top, side, &mut rng), 1);
        while beam.pass(&catalogue, width).await && !beam.is_finished() && !control.is_spent() {
            width = wider(width);
        }
    }

    let (min_step, mut width, mut step) =
        (8.0 * subproblem.packing.slack(), 1, (subproblem.height(&beam.best) - min_height) / 2.0);
    let mut last: Option<(f64, BlockCatalogue)> = None;
    while subproblem.is_complete(&beam.best) && !subproblem.is_optimal(&beam.best) && !control.is_spent() {
        let height = subproblem.height(&beam.best);
        let ceiling = (height - step.max(min_step)).max(min_height);
        last.take_if(|(known, _)| *known != ceiling);
        let catalogue = || (ceiling, BlockCatalogue::new(subproblem, ceiling, side, &mut rng));
        let was_pruned = beam.pass(&last.get_or_insert_with(catalogue).1, width).await;
        if subproblem.height(&beam.best) < height {
            step = (2.0 * step).max(SMALL_STEP * height).min((subproblem.height(&beam.best) - min_height) / 2.0);
        } else if step > min_step {
            step = if step < 2.0 * SMALL_STEP * height { 0.0 } else { step / 3.0 };
        } else if was_pruned {
            width = wider(width);
        } else {
            break;
        }
    }
    beam.best
}

//! Boxes and rectangles: blocks of them are stowed in maximal empty spaces, and a beam search with greedy roll-outs
//! chooses the blocks. The method is that of Araya and Riff (2014), with the merit of Araya, Guerrero and Nuñez (2017).
//!
//! Any other part is taken as its bounding box. Along an axis that the packing does not have, everything is 1 long.

mod beam;
mod blocks;
mod hold;
mod spaces;
mod yard;

use self::beam::BlockSearch;
use self::yard::{MANY_KINDS, Yard};
use super::task::{Load, Task};
use crate::search::{Random, RunControl};

/// The first ceiling that is tried, as a multiple of the least height, and each further one, as a multiple of the last.
const FIRST_CEILING: f64 = 1.12;
const RAISING: f64 = 1.3;
/// A step down that is below this share of the height is not worth taking apart from the least one.
const SMALL_STEP: f64 = 0.003;

/// The least side of a compartment, in sides of an average box; and how much more a greedy stowage must gain by
/// them. A beam gains more without.
const COMPARTMENT: f64 = 3.5;
const ADVANTAGE: f64 = 1.04;

fn wider(width: usize) -> usize {
    (width as f64 * std::f64::consts::SQRT_2).ceil() as usize
}

/// Among many unlike boxes, nothing is flat but the walls, and a large container is stowed far better in small
/// compartments. Returns their least side, which is infinite unless a trial shows that they pay, and the better trial.
async fn choose_compartments<'a>(
    task: &'a Task,
    control: &'a RunControl,
    ceiling: f64,
    random: &mut Random,
) -> (BlockSearch<'a>, f64) {
    let (packing, mut whole) = (&task.packing, BlockSearch::new(task, control));
    let mean = packing.total(&task.counts, |item| item.measure.powf(1.0 / packing.dimensions as f64))
        / task.part_count() as f64;
    let longest =
        task.items().filter_map(|item| task.poses(item).next()).map(|pose| pose.size.max()).fold(0.0, f64::max);
    let side = (COMPARTMENT * mean).max(longest) + packing.clearance;
    let cells: f64 = (0..packing.dimensions)
        .map(|axis| (if axis == packing.upward() { ceiling } else { task.size[axis] } / side).floor().max(1.0))
        .product();
    if task.items().count() < MANY_KINDS || packing.support > 0.0 || !(4.0..=task.part_count() as f64).contains(&cells)
    {
        return (whole, f64::INFINITY);
    }
    let mut divided = BlockSearch::new(task, control);
    divided.pass(&Yard::new(task, ceiling, side, random), 1).await;
    if !task.is_rough {
        whole.pass(&Yard::new(task, ceiling, f64::INFINITY, random), 1).await;
    }
    if -task.rank(&divided.best).0 > -task.rank(&whole.best).0 * ADVANTAGE {
        (divided, side)
    } else {
        (whole, f64::INFINITY)
    }
}

pub(super) async fn solve(task: &Task, control: &RunControl) -> Load {
    let (floor, top) = (task.floor(), task.size[task.packing.upward()]);
    let (mut random, is_lowered) = (control.random(), task.is_lowered && task.may_all_fit());
    let (mut beam, side) =
        choose_compartments(task, control, if is_lowered { floor.min(top) } else { top }, &mut random).await;
    // Under a high roof, blocks would be towers.
    let mut ceiling = floor * FIRST_CEILING;
    while is_lowered && ceiling < top && !task.is_complete(&beam.best) {
        beam.pass(&Yard::new(task, ceiling, side, &mut random), 1).await;
        ceiling *= RAISING;
    }
    if !task.is_complete(&beam.best) && (is_lowered || beam.best.is_empty() || !control.is_spent()) {
        let (yard, mut width) = (Yard::new(task, top, side, &mut random), 1);
        while beam.pass(&yard, width).await && !beam.is_finished() && !control.is_spent() {
            width = wider(width);
        }
    }

    let (least, mut width, mut step) = (8.0 * task.packing.slack(), 1, (task.height(&beam.best) - floor) / 2.0);
    let mut last: Option<(f64, Yard)> = None;
    while task.is_complete(&beam.best) && !task.is_settled_by(&beam.best) && !control.is_spent() {
        let height = task.height(&beam.best);
        let ceiling = (height - step.max(least)).max(floor);
        last.take_if(|(known, _)| *known != ceiling);
        let was_cut = beam
            .pass(&last.get_or_insert_with(|| (ceiling, Yard::new(task, ceiling, side, &mut random))).1, width)
            .await;
        if task.height(&beam.best) < height {
            step = (2.0 * step).max(SMALL_STEP * height).min((task.height(&beam.best) - floor) / 2.0);
        } else if step > least {
            step = if step < 2.0 * SMALL_STEP * height { 0.0 } else { step / 3.0 };
        } else if was_cut {
            width = wider(width);
        } else {
            break;
        }
    }
    beam.best
}

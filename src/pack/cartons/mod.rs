//! Boxes and rectangles: blocks of them are stowed in maximal empty spaces, and a beam search with greedy roll-outs
//! chooses the blocks. The method is that of Araya and Riff (2014), with the merit of Araya, Guerrero and Nuñez (2017).
//!
//! Any other part is taken as its bounding box. Along an axis that the packing does not have, everything is 1 long.

mod beam;
mod blocks;
mod hold;
mod spaces;
mod yard;

use self::beam::Beam;
use self::yard::Yard;
use super::task::{Load, Task};
use crate::search::Pace;

/// The first ceiling that is tried, and the next, as multiples of the least height and of the last.
const CEILINGS: [f64; 2] = [1.12, 1.3];
/// A step down that is below this share of the height is not worth taking apart from the least one.
const SMALL_STEP: f64 = 0.003;

fn wider(width: usize) -> usize {
    (width as f64 * std::f64::consts::SQRT_2).ceil() as usize
}

pub(super) async fn solve(task: &Task, pace: &Pace) -> Load {
    let (floor, top) = (task.floor(), task.size[task.packing.upward()]);
    let (mut beam, mut random) = (Beam::new(task, pace), pace.random());
    // Under a high roof, blocks would be towers.
    let mut ceiling = floor * CEILINGS[0];
    while task.is_lowered && task.may_all_fit() && ceiling < top && !task.is_complete(&beam.best) {
        beam.pass(&Yard::new(task, ceiling, &mut random), 1).await;
        ceiling *= CEILINGS[1];
    }
    if !task.is_complete(&beam.best) {
        let (yard, mut width) = (Yard::new(task, top, &mut random), 1);
        while beam.pass(&yard, width).await && !beam.is_finished() && !pace.is_spent() {
            width = wider(width);
        }
    }

    let (least, mut width, mut step) = (8.0 * task.packing.slack(), 1, (task.height(&beam.best) - floor) / 2.0);
    let mut last: Option<(f64, Yard)> = None;
    while task.is_complete(&beam.best) && !task.is_settled_by(&beam.best) && !pace.is_spent() {
        let height = task.height(&beam.best);
        let ceiling = (height - step.max(least)).max(floor);
        last.take_if(|(known, _)| *known != ceiling);
        let was_cut =
            beam.pass(&last.get_or_insert_with(|| (ceiling, Yard::new(task, ceiling, &mut random))).1, width).await;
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

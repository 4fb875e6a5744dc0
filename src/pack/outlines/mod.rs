//! Flat shapes: a first layout from the bottom up, and then separation.
//!
//! Overlap is measured on no-fit polygons, so that a part is moved along a line exactly into contact, as Umetani and
//! others (2009) do, and exact fits are found.

mod figures;
mod lines;

use rand::RngExt;

use self::lines::{Line, Lines};
use super::separation::{self, Body, Cast, Sheet};
use super::task::{Load, Task};
use crate::geometry::Vector;
use crate::search::{Random, RunControl};

type Flat = nalgebra::Vector2<f64>;

/// Places from which the first layout tries to slide each part in.
const DROPS: usize = 24;

pub(super) async fn solve(task: &Task, control: &RunControl) -> Load {
    let (packing, mut cast, mut random) = (&task.packing, Cast::new(task), control.random());
    let (mut lines, mut size) = (Lines::new(figures::outlines(task, &mut cast)), task.size);
    // If all parts may fit, they start on a sheet that is long enough for any layout.
    if task.may_all_fit() && packing.is_plain() && task.items().all(|item| task.poses(item).next().is_some()) {
        size[packing.upward()] +=
            packing.total(&task.counts, |item| item.shape.bounds().size().norm() + packing.clearance);
    }
    let (mut sheet, mut spare) = (Sheet::new(cast, size), task.spare_weight());
    for item in task.by_priority() {
        for _ in 0..task.counts[item] {
            let weight = packing.items[item].weight;
            let Some(body) =
                lowest_place(&sheet, &mut lines, item, packing.upward(), &mut random).filter(|_| weight <= spare)
            else {
                break;
            };
            sheet.add(body);
            spare -= weight;
            if control.will_pause(1) {
                task.hold(true, || separation::placed(task, &sheet, sheet.layout()));
            }
            control.spend(1).await;
        }
    }
    separation::improve(task, control, sheet, lines).await
}

/// Slides a part down, aside and down again, from several places, and takes the lowest that it comes to.
fn lowest_place(sheet: &Sheet, lines: &mut Lines, item: usize, axis: usize, random: &mut Random) -> Option<Body> {
    let figures = sheet.cast.of_item[item].clone();
    let drop = |(number, figure): (usize, usize)| {
        let share = [0.0, 1.0].get(number / figures.len()).copied().unwrap_or_else(|| random.random());
        let start = Body { figure, at: Vector::ith(1 - axis, share * sheet.play(figure)?[1 - axis]) };
        (0..3).try_fold(start, |start, turn| {
            let at = lines
                .first_free(sheet, Line { start, own: usize::MAX, direction: Flat::ith((axis + turn) % 2, 1.0) })?;
            Some(Body { figure, at })
        })
    };
    let height = |body: &Body| sheet.bounds(*body).max[axis] + 0.01 * body.at[1 - axis];
    figures
        .clone()
        .cycle()
        .take(DROPS.max(figures.len()))
        .enumerate()
        .filter_map(drop)
        .min_by(|a, b| height(a).total_cmp(&height(b)))
}

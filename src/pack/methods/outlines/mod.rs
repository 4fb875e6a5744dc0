//! Flat shapes: a first layout from the bottom up, and then separation.
//!
//! Overlap is measured on no-fit polygons, so that a part is moved along a line exactly into contact, as Umetani and
//! others (2009) do, and exact fits are found.

mod line_search;
mod shapes;

use rand::RngExt;

use self::line_search::{LineSearch, SearchLine, Vector2};
use super::separation::{self, OverlapScene, SceneBody, ShapeTable};
use crate::geometry::Vector;
use crate::pack::problem::{Load, Subproblem};
use crate::search::{Random, RunControl};

/// The number of starting positions from which the first layout drops each part.
const DROPS: usize = 24;

pub(super) async fn solve(subproblem: &Subproblem, control: &RunControl) -> Load {
    let (packing, mut table, mut rng) = (&subproblem.packing, ShapeTable::new(subproblem), control.random());
    let (mut search, mut size) = (LineSearch::new(shapes::outlines(subproblem, &mut table)), subproblem.size);
    // If all parts may fit, they start in a container that is long enough for any layout.
    if subproblem.may_all_fit()
        && packing.is_rectangular()
        && subproblem.items().all(|item| subproblem.poses(item).next().is_some())
    {
        size[packing.height_axis()] += subproblem.total(|item| item.shape.bounds().size().norm() + packing.clearance);
    }
    let (mut scene, mut spare) = (OverlapScene::new(table, size), subproblem.spare_weight());
    for item in subproblem.by_priority() {
        for _ in 0..subproblem.counts[item] {
            let weight = packing.items[item].weight;
            let lowest = lowest_position(&scene, &mut search, item, packing.height_axis(), &mut rng);
            let Some(body) = lowest.filter(|_| weight <= spare) else { break };
            scene.add(body);
            spare -= weight;
            if control.will_pause(1) {
                subproblem.post_provisional(true, || separation::to_load(subproblem, &scene, scene.layout()));
            }
            control.spend(1).await;
        }
    }
    separation::improve(subproblem, control, scene, search).await
}

/// Slides a part down, sideways and down again from several starts, and returns the lowest position reached.
fn lowest_position(
    scene: &OverlapScene,
    search: &mut LineSearch,
    item: usize,
    axis: usize,
    rng: &mut Random,
) -> Option<SceneBody> {
    let shapes = scene.table.of_item[item].clone();
    let drop = |(number, shape): (usize, usize)| {
        let share = [0.0, 1.0].get(number / shapes.len()).copied().unwrap_or_else(|| rng.random());
        let start = SceneBody { shape, at: Vector::ith(1 - axis, share * scene.max_position(shape)?[1 - axis]) };
        (0..3).try_fold(start, |start, turn| {
            let line = SearchLine { start, own: usize::MAX, direction: Vector2::ith((axis + turn) % 2, 1.0) };
            Some(SceneBody { shape, at: search.first_free(scene, line)? })
        })
    };
    let height = |body: &SceneBody| scene.bounds(*body).max[axis] + 0.01 * body.at[1 - axis];
    let starts = shapes.clone().cycle().take(DROPS.max(shapes.len())).enumerate();
    starts.filter_map(drop).min_by(|a, b| height(a).total_cmp(&height(b)))
}

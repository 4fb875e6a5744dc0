//! Bounding boxes in rows and layers, tallest first. It is a poor packing, but of any number of parts it comes at once.

use super::Placed;
use super::poses::Pose;
use super::task::{Load, Task};
use crate::geometry::Vector;

/// With fewer parts than this, the first attempt of a better method is as quick.
const LEAST_PARTS: usize = 200;

/// Posts a load, where rows and layers can be used. Only the goal `fewest` takes more than one container.
pub(super) fn post(task: &Task) {
    let (packing, gap) = (&task.packing, task.packing.clearance);
    let is_open = packing.is_plain() && packing.pinned.is_empty() && packing.constraints.keep_out.is_empty();
    if task.part_count() < LEAST_PARTS
        || packing.dimensions < 2
        || !is_open
        || !packing.relations.is_empty()
        || packing.support > 0.0
    {
        return;
    }
    // Along a row, from row to row, and from layer to layer. A flat packing has one row in each layer.
    let [along, across, up] =
        if packing.dimensions == 3 { [0, 1, 2] } else { [1 - packing.upward(), 2, packing.upward()] };
    // The tightest, and of those the lowest.
    let bulk = |pose: &Pose| pose.size.product() * (1.0 + 1e-6 * pose.size[up] / pose.size.max());
    let best_pose = |item: usize| task.poses(item).min_by(|a, b| bulk(a).total_cmp(&bulk(b)));
    let copies = |item: usize| {
        best_pose(item).into_iter().flat_map(move |pose| std::iter::repeat_n((item, &**pose), task.counts[item]))
    };
    let mut waiting: Vec<(usize, &Pose)> = task.items().flat_map(copies).collect();
    waiting.sort_by(|a, b| b.1.size[up].total_cmp(&a.1.size[up]));

    let (room, mut load) = (task.size.add_scalar(task.overhang()), Load::new());
    let (mut at, mut weight, mut bin, mut ends) = (Vector::zeros(), 0.0, 0, Vector::zeros());
    for (item, pose) in waiting {
        let is_beyond = |at: &Vector, axis: usize| at[axis] + pose.size[axis] > room[axis];
        if is_beyond(&at, along) || is_beyond(&at, across) {
            (at[along], at[across]) = (0.0, ends[across]);
            if packing.dimensions < 3 || is_beyond(&at, across) {
                (at[across], at[up], ends[across]) = (0.0, ends[up], 0.0);
            }
        }
        weight += packing.items[item].weight;
        if is_beyond(&at, up) || weight > packing.most_weight {
            if !packing.goal.has_many_containers {
                break;
            }
            (at, weight, bin, ends) = (Vector::zeros(), packing.items[item].weight, bin + 1, Vector::zeros());
        }
        load.push(Placed { bin, ..task.place(item, pose, &at) });
        ends = ends.sup(&(at + pose.size).add_scalar(gap));
        at[along] += pose.size[along] + gap;
    }
    task.offer(&load);
}

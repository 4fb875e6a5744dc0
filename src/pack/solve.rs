//! Filling one container, with the methods that suit its parts.

use super::task::{Load, Task};
use super::{cartons, knapsack, meshes, outlines};
use crate::error::Result;
use crate::search::RunControl;

/// The share of a stint that goes to packing bounding boxes: where the parts are other shapes, and where they
/// are boxes that may also lie aslant.
const ROUGH_SHARE: f64 = 0.01;
const ROUGH_SHARE_FOR_BOXES: f64 = 0.6;

/// Of more boxes than this, none is tried aslant.
const MOST_ASLANT: usize = 200;

/// The best load that can be found within a stint. However short that is, there is a first attempt.
pub(super) async fn fill(task: &Task, control: &RunControl) -> Result<Load> {
    let packing = &task.packing;
    let is_clear = task.pins().is_empty() && packing.constraints.keep_out.is_empty();
    if task.part_count() == 0 {
        return Ok(Load::new());
    } else if packing.dimensions == 0 || (packing.dimensions == 1 && is_clear && !task.is_too_heavy()) {
        return Ok(knapsack::solve(task, control).await);
    } else if !packing.relations.is_empty() {
        return meshes::solve(task, control).await;
    }
    let mut rough = Load::new();
    if packing.is_plain() {
        let are_boxes = packing.is_all_boxes();
        let is_square =
            |item: usize| task.poses(item).all(|pose| packing.items[item].is_square_in(pose, packing.dimensions));
        let is_enough = task.is_rough
            || packing.dimensions == 1
            || (are_boxes && (task.part_count() > MOST_ASLANT || task.items().all(is_square)));
        let share = if are_boxes { ROUGH_SHARE_FOR_BOXES } else { ROUGH_SHARE };
        rough = cartons::solve(task, &control.sub_budget(if is_enough { 1.0 } else { share })).await;
        if (is_enough && (are_boxes || packing.dimensions == 1 || !rough.is_empty())) || task.is_settled_by(&rough) {
            return Ok(rough);
        }
    }
    let fine = if packing.dimensions == 2 {
        outlines::solve(task, control).await
    } else {
        meshes::solve(task, control).await?
    };
    Ok(task.better(rough, fine))
}

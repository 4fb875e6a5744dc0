//! From a goal to tasks, and from a task to the methods that suit it.

use super::task::{Load, Task};
use super::{Board, Goal, cartons, fewest, knapsack, meshes, outlines, ruled, shelves, smallest};
use crate::error::Result;
use crate::search::Pace;

/// The share of a stint that goes to packing bounding boxes: where the parts are other shapes, and where they
/// are boxes that may also lie aslant.
const ROUGH_SHARE: f64 = 0.01;
const ROUGH_SHARE_FOR_BOXES: f64 = 0.6;
/// Where weight may be all that matters, the share for choosing by weight alone, and for finding room for that choice.
const WEIGHING_SHARE: f64 = 0.1;
const CHOSEN_SHARE: f64 = 0.5;

/// Of more boxes than this, none is tried aslant.
const MOST_ASLANT: usize = 200;

/// Works on a packing, and posts what it finds.
pub(crate) async fn run(board: Board, pace: Pace) -> Result<()> {
    let task = Task::whole(&board);
    match task.packing.goal {
        _ if task.packing.grammar.is_some() => ruled::solve(&task, &pace).await,
        Goal::Fewest => {
            shelves::post(&task);
            fewest::solve(&task, &pace).await
        }
        Goal::Smallest => smallest::solve(&task, &pace).await,
        Goal::Most | Goal::Lowest => {
            shelves::post(&task);
            // If the best choice by weight alone finds room, nothing is better.
            if task.is_too_heavy() && task.packing.dimensions > 0 {
                let choice = knapsack::by_weight(&task, &pace.portion(WEIGHING_SHARE)).await;
                let chosen = Task { counts: choice.counts, ..task.clone() };
                if chosen.may_all_fit()
                    && chosen.is_complete(&fill(&chosen, &pace.portion(CHOSEN_SHARE)).await?)
                    && choice.is_exact
                {
                    return Ok(());
                }
            }
            fill(&task, &pace).await.map(drop)
        }
    }
}

/// The best load that can be found within a stint. However short that is, there is a first attempt.
pub(super) async fn fill(task: &Task, pace: &Pace) -> Result<Load> {
    let packing = &task.packing;
    let is_clear = task.pins().is_empty() && packing.constraints.keep_out.is_empty();
    if task.part_count() == 0 {
        return Ok(Load::new());
    } else if packing.dimensions == 0 || (packing.dimensions == 1 && is_clear && !task.is_too_heavy()) {
        return Ok(knapsack::solve(task, pace).await);
    } else if !packing.relations.is_empty() {
        return meshes::solve(task, pace).await;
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
        rough = cartons::solve(task, &pace.portion(if is_enough { 1.0 } else { share })).await;
        if (is_enough && (are_boxes || packing.dimensions == 1 || !rough.is_empty())) || task.is_settled_by(&rough) {
            return Ok(rough);
        }
    }
    let fine =
        if packing.dimensions == 2 { outlines::solve(task, pace).await } else { meshes::solve(task, pace).await? };
    Ok(task.better(rough, fine))
}

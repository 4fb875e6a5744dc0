//! The two goals for one given container: the most value, and the least height. One search serves both.

use std::sync::Arc;

use crate::error::Result;
use crate::pack::methods::{fill, knapsack, shelves};
use crate::pack::problem::{GoalDefinition, Packing, Subproblem};
use crate::search::RunControl;

/// If weight may be the only limit: the shares of the budget for choosing by weight alone, and for placing that choice.
const CHOOSING_SHARE: f64 = 0.1;
const PLACING_SHARE: f64 = 0.5;

pub(super) const MOST: GoalDefinition =
    GoalDefinition { needs_all: false, needs_shapes: false, advice: "allow more time or a larger container", ..LOWEST };

pub(super) const LOWEST: GoalDefinition = GoalDefinition {
    needs_all: true,
    needs_shapes: true,
    needs_container: true,
    has_many_containers: false,
    advice: "allow more time or a larger container; `--goal most` packs what fits",
    measure: Packing::height,
    solve: |packing, control| Box::pin(solve(packing, control)),
};

async fn solve(packing: Arc<Packing>, control: RunControl) -> Result<()> {
    let subproblem = Subproblem::whole(packing, &control);
    shelves::post(&subproblem);
    // If the optimal choice by weight alone can be placed, nothing is better.
    if subproblem.is_too_heavy() && subproblem.packing.dimensions > 0 {
        let choice = knapsack::by_weight(&subproblem, &control.sub_budget(CHOOSING_SHARE)).await;
        let chosen = Subproblem { counts: choice.counts, ..subproblem.clone() };
        if chosen.may_all_fit()
            && chosen.is_complete(&fill(&chosen, &control.sub_budget(PLACING_SHARE)).await?)
            && choice.is_exact
        {
            return Ok(());
        }
    }
    fill(&subproblem, &control).await.map(drop)
}

//! Parts that may lie only in certain ways to each other, as in Cagan (1994): the document's rules place them,
//! and shape annealing chooses the rules.

use std::sync::Arc;

use super::task::{Load, Task};
use super::{Packing, Placed};
use crate::design::{Design, Part};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::grammar::{DerivationSpace, Formula, SearchSpec, Workspace};
use crate::search::{Annealer, RunControl, Strategy};

/// What the goal's own figure counts for, as a share of the least part's worth: it only breaks ties.
const TIE: f64 = 0.1;

/// The parts, without their bounds; nothing if a rule has made or reshaped one that is no item.
fn quickly(packing: &Packing, design: &Design) -> Option<Load> {
    let placed = |part: Part| {
        let item = packing
            .item_named(part.name())
            .filter(|&item| packing.items[item].shape.identity() == part.shape().identity())?;
        Some(Placed { item, transform: *part.transform(), bounds: Bounds::EMPTY, bin: 0 })
    };
    design.bodies().map(placed).collect()
}

pub(super) async fn solve(task: &Task, control: &RunControl) -> Result<()> {
    let grammar = task.packing.grammar.clone().expect("the packing has rules");
    let (for_limits, for_worth) = (task.packing.clone(), task.packing.clone());
    let least = task.items().map(|item| task.worths[item]).fold(f64::INFINITY, f64::min);
    let worth = move |design: &Design| {
        let (packing, parts) = (&for_worth, quickly(&for_worth, design).unwrap_or_default());
        let worth = packing.total(&packing.tally(&parts), |item| packing.worth(item));
        let is_complete = parts.len() == packing.part_count();
        let figure = if is_complete { packing.figure(&packing.parts_of(design)).0 } else { return worth };
        worth + TIE * least / (2.0 + figure.ln_1p())
    };
    let is_beyond_limits =
        move |design: &Design| quickly(&for_limits, design).is_none_or(|parts| for_limits.excess(&parts).is_some());
    let quest = SearchSpec {
        strategy: Strategy::Anneal,
        prune: Some(Formula::native(is_beyond_limits)),
        objective: Some(Formula::native(worth)),
        is_maximised: true,
        ..SearchSpec::listing(Vec::from_iter(0..grammar.rules.len()))
    };
    let start = Workspace::new(grammar);

    let growth = DerivationSpace::new(start.clone(), Arc::new(quest))?;
    let watch = move |annealer: &Annealer<DerivationSpace>| {
        let mut best = start.clone();
        best.replay(annealer.best())?;
        task.hold(false, || task.packing.parts_of(best.design()));
        task.show(|| task.packing.parts_of(annealer.current().workspace().design()));

        Ok(())
    };
    control.anneal(&mut control.annealer(growth, 0), |_| true, watch).await
}

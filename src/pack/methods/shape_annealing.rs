//! Shape annealing, as in Cagan (1994), for parts that may lie only in certain ways to each other: the document's rules
//! place them, and the annealer chooses the rules.

use std::sync::Arc;

use crate::design::{Design, Part};
use crate::error::Result;
use crate::geometry::Bounds;
use crate::grammar::{DerivationSpace, Formula, SearchSpec, Workspace};
use crate::pack::problem::{Load, Packing, Placed, Subproblem};
use crate::search::{Annealer, RunControl, Strategy};

/// The weight of the goal's measure, as a share of the smallest profit. It only breaks ties.
const TIE_BREAK: f64 = 0.1;

/// The parts, without computing their bounds. Returns `None` if a rule has made or reshaped one, so that it is no item.
fn parts_without_bounds(packing: &Packing, design: &Design) -> Option<Load> {
    let placed = |part: Part| {
        let is_unchanged = |&item: &usize| packing.items[item].shape.identity() == part.shape().identity();
        let item = packing.item_named(part.name()).filter(is_unchanged)?;
        Some(Placed { item, transform: *part.transform(), bounds: Bounds::EMPTY, bin: 0 })
    };
    design.bodies().map(placed).collect()
}

pub(crate) async fn solve(subproblem: &Subproblem, control: &RunControl) -> Result<()> {
    let grammar = subproblem.packing.grammar.clone().expect("the packing has rules");
    let (for_limits, for_profit) = (subproblem.packing.clone(), subproblem.packing.clone());
    let min_profit = subproblem.items().map(|item| subproblem.profits[item]).fold(f64::INFINITY, f64::min);
    let profit = move |design: &Design| {
        let (packing, parts) = (&for_profit, parts_without_bounds(&for_profit, design).unwrap_or_default());
        let profit = packing.total(&packing.tally(&parts), |item| packing.profit(item));
        let is_complete = parts.len() == packing.part_count();
        let measure = if is_complete { packing.goal_measure(&packing.parts_of(design)).0 } else { return profit };
        profit + TIE_BREAK * min_profit / (2.0 + measure.ln_1p())
    };
    let is_beyond_limits = move |design: &Design| {
        parts_without_bounds(&for_limits, design).is_none_or(|parts| for_limits.excess(&parts).is_some())
    };
    let spec = SearchSpec {
        strategy: Strategy::Anneal,
        prune: Some(Formula::native(is_beyond_limits)),
        objective: Some(Formula::native(profit)),
        is_maximised: true,
        ..SearchSpec::listing(Vec::from_iter(0..grammar.rules.len()))
    };
    let start = Workspace::new(grammar);

    let growth = DerivationSpace::new(start.clone(), Arc::new(spec))?;
    let watch = move |annealer: &Annealer<DerivationSpace>| {
        let mut best = start.clone();
        best.replay(annealer.best())?;
        subproblem.post_provisional(false, || subproblem.packing.parts_of(best.design()));
        subproblem.post_current(|| subproblem.packing.parts_of(annealer.current().workspace().design()));
        Ok(())
    };
    control.anneal(&mut control.annealer(growth, 0), |_| true, watch).await
}

//! The plain knapsack problem, solved exactly where that is cheap. A bar is one whose weights are lengths.
//!
//! It starts from the greedy choice and widens a core of items round the first that did not fit, as Pisinger (1997)
//! does. It keeps only the states that no other dominates in weight and profit, and that an upper bound cannot prune.

use crate::geometry::{Bounds, Transform, Vector};
use crate::pack::problem::{Load, Placed, Subproblem};
use crate::search::RunControl;

/// Past this many states only those nearest to the limit are kept, and the answer may not be optimal. The first limit
/// is for a whole problem, and the second for one container of many.
const MAX_STATES: usize = 1 << 19;
const MAX_STATES_FOR_ONE_OF_MANY: usize = 1 << 10;
/// Bounds the memory of the log of changes.
const MAX_CHANGES: usize = 1 << 26;
/// The core is widened this often however small the budget is.
const MIN_ROUNDS: u64 = 48;

pub(crate) struct KnapsackChoice {
    pub counts: Vec<usize>,
    pub is_exact: bool,
}

/// Copies of an item that are taken together. Lots of 1, 2, 4 and so on make up any count.
struct Lot {
    item: usize,
    copies: usize,
    weight: f64,
    profit: f64,
}

#[derive(Clone, Copy)]
struct CoreState {
    weight: f64,
    profit: f64,
    /// The index of its last change to the greedy choice; 0 for none.
    change: u32,
}

pub(crate) async fn by_weight(subproblem: &Subproblem, control: &RunControl) -> KnapsackChoice {
    choose(subproblem, |item| subproblem.packing.items[item].weight, subproblem.spare_weight(), control, |_| {}).await
}

pub(crate) async fn solve(subproblem: &Subproblem, control: &RunControl) -> Load {
    let (packing, gap) = (&subproblem.packing, subproblem.packing.clearance);
    let load = |counts: &[usize]| {
        let (mut items, mut end) = (Vec::from_iter(subproblem.items()), 0.0);
        items.sort_by(|&a, &b| packing.items[b].measure.total_cmp(&packing.items[a].measure));
        let place = |item: usize| match subproblem.poses(item).next() {
            None => Placed { item, transform: Transform::identity(), bounds: Bounds::EMPTY, bin: 0 },
            Some(pose) => {
                let next = end + pose.size.x + gap;
                subproblem.place(item, pose, &(Vector::x() * std::mem::replace(&mut end, next)))
            }
        };
        items.into_iter().flat_map(|item| std::iter::repeat_n(item, counts[item])).map(place).collect::<Load>()
    };
    let is_bar = packing.dimensions == 1;
    let length = |item: usize| subproblem.poses(item).next().map_or(f64::INFINITY, |pose| pose.size.x + gap);
    let weight = |item: usize| if is_bar { length(item) } else { packing.items[item].weight };
    let limit = if is_bar { subproblem.size.x + gap + subproblem.overhang() } else { subproblem.spare_weight() };
    let post = |counts: &[usize]| subproblem.post_provisional(false, || load(counts));
    let load = load(&choose(subproblem, weight, limit, control, post).await.counts);
    subproblem.offer(&load);
    load
}

/// `post` is called with the best counts before each pause.
async fn choose(
    subproblem: &Subproblem,
    weight: impl Fn(usize) -> f64,
    limit: f64,
    control: &RunControl,
    post: impl Fn(&[usize]),
) -> KnapsackChoice {
    let mut lots: Vec<Lot> = Vec::new();
    for item in subproblem.items().filter(|&item| weight(item) <= limit) {
        let (mut left, mut copies) = (subproblem.counts[item], 1);
        while left > 0 {
            copies = copies.min(left);
            let [weight, profit] = [weight(item), subproblem.profits[item]].map(|each| each * copies as f64);
            lots.push(Lot { item, copies, weight, profit });
            (left, copies) = (left - copies, 2 * copies);
        }
    }
    let efficiency = |lot: &Lot| lot.profit / lot.weight;
    lots.sort_by(|a, b| efficiency(b).total_cmp(&efficiency(a)).then(b.weight.total_cmp(&a.weight)));
    let (mut greedy, mut taken) = (CoreState { weight: 0.0, profit: 0.0, change: 0 }, 0);
    while let Some(lot) = lots.get(taken).filter(|lot| greedy.weight + lot.weight <= limit) {
        (greedy.weight, greedy.profit, taken) = (greedy.weight + lot.weight, greedy.profit + lot.profit, taken + 1);
    }
    // Each change is a lot that was put in or taken out, and the index of the change before it.
    let mut changes: Vec<(u32, u32)> = vec![(0, 0)];
    let counts = |best: CoreState, changes: &[(u32, u32)]| {
        let (mut is_in, mut counts) =
            (Vec::from_iter((0..lots.len()).map(|lot| lot < taken)), vec![0; subproblem.counts.len()]);
        let chain = std::iter::successors(Some(best.change), |&change| Some(changes[change as usize].1));
        chain.take_while(|&change| change > 0).for_each(|change| is_in[changes[change as usize].0 as usize] ^= true);
        lots.iter().zip(is_in).filter(|(_, is_in)| *is_in).for_each(|(lot, _)| counts[lot.item] += lot.copies);
        counts
    };
    let min_rounds = MIN_ROUNDS.min(control.steps_left() / 2);
    let is_integral = lots.iter().all(|lot| lot.profit.fract() == 0.0);
    let (mut states, mut best, mut core, mut is_exact) = (vec![greedy], greedy, taken..taken, true);
    while !states.is_empty() && core.len() < lots.len() && taken < lots.len() {
        if (core.len() as u64 >= min_rounds && control.is_spent()) || changes.len() > MAX_CHANGES {
            is_exact = false;
            break;
        }
        let adds = core.start == 0 || (core.end < lots.len() && core.len() % 2 == 0);
        let (number, sign) = if adds { (core.end, 1.0) } else { (core.start - 1, -1.0) };
        core = core.start.min(number)..core.end.max(number + 1);
        let gain = lots.get(core.end).map_or(0.0, efficiency);
        let loss = core.start.checked_sub(1).map_or(f64::INFINITY, |lot| efficiency(&lots[lot]));
        let bound =
            |state: &CoreState| state.profit + (limit - state.weight) * if state.weight <= limit { gain } else { loss };
        let changed = |state: &CoreState| CoreState {
            weight: state.weight + sign * lots[number].weight,
            profit: state.profit + sign * lots[number].profit,
            ..*state
        };

        let (mut next, mut old, mut new, mut highest) = (Vec::with_capacity(2 * states.len()), 0, 0, f64::NEG_INFINITY);
        while old < states.len() || new < states.len() {
            let is_new =
                old == states.len() || (new < states.len() && changed(&states[new]).weight < states[old].weight);
            let mut state = if is_new { changed(&states[new]) } else { states[old] };
            *if is_new { &mut new } else { &mut old } += 1;
            let (is_dominated, is_best) =
                (state.profit <= highest + 1e-12 * best.profit, state.weight <= limit && state.profit > best.profit);
            highest = highest.max(state.profit);
            let may_improve =
                bound(&state) > if is_integral { best.profit + 0.999 } else { best.profit * (1.0 + 1e-10) };
            if !is_dominated && (may_improve || is_best) {
                if is_new {
                    changes.push((number as u32, state.change));
                    state.change = changes.len() as u32 - 1;
                }
                best = if is_best { state } else { best };
                next.push(state);
            }
        }
        let max = if subproblem.is_top_level { MAX_STATES } else { MAX_STATES_FOR_ONE_OF_MANY };
        if next.len() > max {
            let first =
                next.partition_point(|state| state.weight <= limit).saturating_sub(max / 2).min(next.len() - max);
            (next, is_exact) = (next[first..first + max].to_vec(), false);
        }
        states = next;
        if control.will_pause(1) {
            post(&counts(best, &changes));
        }
        control.spend(1).await;
    }
    KnapsackChoice { counts: counts(best, &changes), is_exact }
}

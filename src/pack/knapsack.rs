//! The plain knapsack problem, solved exactly where that is cheap. A bar is one whose weights are lengths.
//!
//! It starts from the greedy choice and widens a core of items round the first that did not fit, as Pisinger (1997)
//! does. It keeps only the choices that no other beats in both weight and worth, and that a bound leaves hope for.

use super::Placed;
use super::task::{Load, Task};
use crate::geometry::{Bounds, Transform, Vector};
use crate::search::RunControl;

/// Past so many choices only those nearest to the limit are kept, and the answer may not be the best: for a whole
/// problem, and for one container of many.
const MOST_STATES: usize = 1 << 19;
const MOST_STATES_FOR_ONE_OF_MANY: usize = 1 << 10;
/// Of the record of changes, which bounds its memory.
const MOST_CHANGES: usize = 1 << 26;
/// The core is widened this often however short the stint is.
const LEAST_ROUNDS: u64 = 48;

pub(super) struct Choice {
    pub counts: Vec<usize>,
    pub is_exact: bool,
}

/// Some copies of an item, which are taken together. Lots of 1, 2, 4 and so on make up any count.
struct Lot {
    item: usize,
    copies: usize,
    weight: f64,
    worth: f64,
}

#[derive(Clone, Copy)]
struct State {
    weight: f64,
    worth: f64,
    /// The last of its changes to the greedy choice; 0 for none.
    change: u32,
}

pub(super) async fn by_weight(task: &Task, control: &RunControl) -> Choice {
    choose(task, |item| task.packing.items[item].weight, task.spare_weight(), control, |_| {}).await
}

pub(super) async fn solve(task: &Task, control: &RunControl) -> Load {
    let (packing, gap) = (&task.packing, task.packing.clearance);
    let load = |counts: &[usize]| {
        let (mut items, mut end) = (Vec::from_iter(task.items()), 0.0);
        items.sort_by(|&a, &b| packing.items[b].measure.total_cmp(&packing.items[a].measure));
        let place = |item: usize| match task.poses(item).next() {
            None => Placed { item, transform: Transform::identity(), bounds: Bounds::EMPTY, bin: 0 },
            Some(pose) => {
                let next = end + pose.size.x + gap;
                task.place(item, pose, &(Vector::x() * std::mem::replace(&mut end, next)))
            }
        };
        items.into_iter().flat_map(|item| std::iter::repeat_n(item, counts[item])).map(place).collect::<Load>()
    };
    let is_bar = packing.dimensions == 1;
    let weight = |item: usize| {
        if is_bar {
            task.poses(item).next().map_or(f64::INFINITY, |pose| pose.size.x + gap)
        } else {
            packing.items[item].weight
        }
    };
    let limit = if is_bar { task.size.x + gap + task.overhang() } else { task.spare_weight() };
    let load = load(&choose(task, weight, limit, control, |counts| task.hold(false, || load(counts))).await.counts);
    task.offer(&load);
    load
}

/// `post` is told the best counts before each pause.
async fn choose(
    task: &Task,
    weight: impl Fn(usize) -> f64,
    limit: f64,
    control: &RunControl,
    post: impl Fn(&[usize]),
) -> Choice {
    let mut lots: Vec<Lot> = Vec::new();
    for item in task.items().filter(|&item| weight(item) <= limit) {
        let (mut left, mut copies) = (task.counts[item], 1);
        while left > 0 {
            copies = copies.min(left);
            lots.push(Lot {
                item,
                copies,
                weight: weight(item) * copies as f64,
                worth: task.worths[item] * copies as f64,
            });
            (left, copies) = (left - copies, 2 * copies);
        }
    }
    let rate = |lot: &Lot| lot.worth / lot.weight;
    lots.sort_by(|a, b| rate(b).total_cmp(&rate(a)).then(b.weight.total_cmp(&a.weight)));
    let (mut greedy, mut taken) = (State { weight: 0.0, worth: 0.0, change: 0 }, 0);
    while let Some(lot) = lots.get(taken).filter(|lot| greedy.weight + lot.weight <= limit) {
        (greedy.weight, greedy.worth, taken) = (greedy.weight + lot.weight, greedy.worth + lot.worth, taken + 1);
    }
    // Each is a lot that was put in or taken out, and the change before it.
    let mut changes: Vec<(u32, u32)> = vec![(0, 0)];
    let counts = |best: State, changes: &[(u32, u32)]| {
        let (mut is_in, mut counts) =
            (Vec::from_iter((0..lots.len()).map(|lot| lot < taken)), vec![0; task.counts.len()]);
        let chain = std::iter::successors(Some(best.change), |&change| Some(changes[change as usize].1));
        chain.take_while(|&change| change > 0).for_each(|change| is_in[changes[change as usize].0 as usize] ^= true);
        lots.iter().zip(is_in).filter(|(_, is_in)| *is_in).for_each(|(lot, _)| counts[lot.item] += lot.copies);
        counts
    };
    let least_rounds = LEAST_ROUNDS.min(control.steps_left() / 2);
    let is_whole = lots.iter().all(|lot| lot.worth.fract() == 0.0);
    let (mut states, mut best, mut core, mut is_exact) = (vec![greedy], greedy, taken..taken, true);
    while !states.is_empty() && core.len() < lots.len() && taken < lots.len() {
        if (core.len() as u64 >= least_rounds && control.is_spent()) || changes.len() > MOST_CHANGES {
            is_exact = false;
            break;
        }
        let adds = core.start == 0 || (core.end < lots.len() && core.len() % 2 == 0);
        let (number, sign) = if adds { (core.end, 1.0) } else { (core.start - 1, -1.0) };
        core = core.start.min(number)..core.end.max(number + 1);
        let (gain, loss) = (
            lots.get(core.end).map_or(0.0, rate),
            core.start.checked_sub(1).map_or(f64::INFINITY, |lot| rate(&lots[lot])),
        );
        let bound =
            |state: &State| state.worth + (limit - state.weight) * if state.weight <= limit { gain } else { loss };
        let changed = |state: &State| State {
            weight: state.weight + sign * lots[number].weight,
            worth: state.worth + sign * lots[number].worth,
            ..*state
        };

        let (mut next, mut old, mut new, mut highest) = (Vec::with_capacity(2 * states.len()), 0, 0, f64::NEG_INFINITY);
        while old < states.len() || new < states.len() {
            let is_new =
                old == states.len() || (new < states.len() && changed(&states[new]).weight < states[old].weight);
            let mut state = if is_new { changed(&states[new]) } else { states[old] };
            *if is_new { &mut new } else { &mut old } += 1;
            let (is_beaten, is_best) =
                (state.worth <= highest + 1e-12 * best.worth, state.weight <= limit && state.worth > best.worth);
            highest = highest.max(state.worth);
            let has_hope = bound(&state) > if is_whole { best.worth + 0.999 } else { best.worth * (1.0 + 1e-10) };
            if !is_beaten && (has_hope || is_best) {
                if is_new {
                    changes.push((number as u32, state.change));
                    state.change = changes.len() as u32 - 1;
                }
                best = if is_best { state } else { best };
                next.push(state);
            }
        }
        let most = if task.is_posted { MOST_STATES } else { MOST_STATES_FOR_ONE_OF_MANY };
        if next.len() > most {
            let first =
                next.partition_point(|state| state.weight <= limit).saturating_sub(most / 2).min(next.len() - most);
            (next, is_exact) = (next[first..first + most].to_vec(), false);
        }
        states = next;
        if control.will_pause(1) {
            post(&counts(best, &changes));
        }
        control.spend(1).await;
    }
    Choice { counts: counts(best, &changes), is_exact }
}

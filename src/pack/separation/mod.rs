//! Make the container lower, or put one more part in it, let the parts overlap, and separate them again.
//!
//! The plan is that of Gardeyn and Wauters (2025), for outlines. Here it serves for solids too, each with a
//! [`Gauge`] of its own.

mod separator;
mod sheet;

use std::sync::atomic::{AtomicBool, Ordering};

use rand::RngExt;
use rand::seq::IndexedRandom;
use rayon::prelude::*;

use self::separator::{Separator, Verdict};
pub(super) use self::sheet::{Body, Cast, Effort, Gauge, Probe, Sheet};
use super::SAME_MEASURE;
use super::item::Item;
use super::task::{Load, Task};
use crate::geometry::Vector;
use crate::search::{RunControl, pick_weighted};

/// The share of the stint in which parts are swapped to get out of dead ends. The rest squeezes the best layout.
const EXPLORING: f64 = 0.8;
/// If the parts may all fit but need not, the share of the stint in which all are tried.
const HOPING: f64 = 0.4;
/// How often every body is let fall, once they are apart.
const FALLS: usize = 3;
/// Choices of parts to exchange that are tried before it is taken that none would gain anything.
const EXCHANGES: usize = 200;

struct Nest<'a, G> {
    task: &'a Task,
    control: &'a RunControl,
    axis: usize,
    sheet: Sheet,
    gauge: G,
    /// It has no overlap, but may be too high for the container.
    best: Vec<Body>,
    /// The least loss at which a separator has been stuck since `best` was found, and its layout and sheet.
    nearest: Option<(f64, Vec<Body>, Vector)>,
    load: Load,
}

/// The best load that is found from a sheet whose bodies are apart. They may reach above the container.
pub(super) async fn improve<G: Gauge>(task: &Task, control: &RunControl, sheet: Sheet, gauge: G) -> Load {
    let separator = |_| Separator::new(sheet.clone(), gauge.clone(), control.random());
    let mut separators: Vec<Separator<G>> = (0..control.settings.chains).map(separator).collect();
    let mut nest = Nest {
        task,
        control,
        axis: task.packing.upward(),
        sheet,
        gauge,
        best: Vec::new(),
        nearest: None,
        load: Load::new(),
    };
    nest.adopt();
    while !control.is_spent() {
        let are_stale = nest.take_in(&separators) || control.wants_reheat();
        if !separators.iter_mut().filter(|one| are_stale || one.verdict != Verdict::Open).all(|one| nest.assign(one)) {
            break;
        }
        let moves = take_turn(&mut separators, control).max(1);
        control.incumbent().count_moves(
            moves,
            separators.iter_mut().map(|one| std::mem::take(&mut one.accepted)).sum(),
            0.0,
        );
        if control.will_pause(moves) {
            task.show(|| placed(task, &nest.sheet, separators[0].sheet.layout()));
        }
        control.spend(moves).await;
    }
    nest.take_in(&separators);
    nest.load
}

/// Lets the separators work side by side until it is time to compare notes, and returns the moves that they made.
fn take_turn<G: Gauge>(separators: &mut [Separator<G>], control: &RunControl) -> u64 {
    let workers = separators.len().min(control.steps_left().try_into().unwrap_or(usize::MAX));
    let (most, deadline) = (G::EFFORT.turn.min(control.steps_left() / workers as u64), control.deadline());
    // A run against the clock need not repeat, so there the quickest ends the turn for all, and does not wait.
    let may_cut_short = control.settings.budget.steps.is_none() && workers <= rayon::current_num_threads();
    let is_over = AtomicBool::new(false);
    let must_stop = || is_over.load(Ordering::Relaxed) || deadline.has_ended();
    let work = |separator: &mut Separator<G>| {
        let moves = separator.work(most, must_stop);
        is_over.fetch_or(may_cut_short && moves > 0, Ordering::Relaxed);
        moves
    };
    separators[..workers].par_iter_mut().with_max_len(1).map(work).sum()
}

/// Those of some bodies that are within the container's height.
pub(super) fn placed(task: &Task, sheet: &Sheet, bodies: &[Body]) -> Load {
    let axis = task.packing.upward();
    let place = |body: &Body| {
        let is_inside = sheet.bounds(*body).max[axis] <= task.size[axis] + task.overhang();
        let (item, pose) = sheet.cast.figures[body.figure].pose.as_ref().filter(|_| is_inside)?;
        Some(task.place(
            *item,
            pose,
            &Vector::from_fn(|axis, _| if axis < task.packing.dimensions { body.at[axis] } else { 0.0 }),
        ))
    };
    bodies.iter().filter_map(place).collect()
}

impl<G: Gauge> Nest<'_, G> {
    fn item(&self, body: &Body) -> usize {
        self.sheet.cast.item(body.figure)
    }

    fn end(&self, body: &Body) -> f64 {
        body.at[self.axis] + self.sheet.size_of(body.figure)[self.axis]
    }

    fn length(&self, layout: &[Body]) -> f64 {
        layout.iter().map(|body| self.end(body)).fold(0.0, f64::max)
    }

    fn is_inside(&self, body: &Body) -> bool {
        self.end(body) <= self.task.size[self.axis] + self.task.overhang()
    }

    /// Lets the bodies on the sheet, which are apart, fall, and takes them as the best layout.
    fn adopt(&mut self) {
        let mut order = Vec::from_iter(self.sheet.loose());
        order.sort_by(|&a, &b| self.sheet.body(a).at[self.axis].total_cmp(&self.sheet.body(b).at[self.axis]));
        for &own in order.iter().cycle().take(FALLS * order.len()) {
            let at = self.gauge.rest(&self.sheet, own, self.axis);
            self.sheet.put(own, Body { at, ..self.sheet.body(own) });
        }
        (self.best, self.nearest) = (self.sheet.layout().to_vec(), None);
        let load = placed(self.task, &self.sheet, &self.best);
        if self.task.rank(&load) <= self.task.rank(&self.load) || self.load.is_empty() {
            self.task.offer(&load);
            self.load = load;
        }
    }

    /// Learns from the separators that have come to an end. Returns whether there is a new best layout.
    fn take_in(&mut self, separators: &[Separator<G>]) -> bool {
        for Separator { least: (loss, layout), sheet, .. } in
            separators.iter().filter(|one| one.verdict == Verdict::Stuck)
        {
            if self.nearest.as_ref().is_none_or(|nearest| *loss < nearest.0) {
                self.nearest = Some((*loss, layout.clone(), sheet.size));
            }
        }
        let apart = separators.iter().filter(|one| one.verdict == Verdict::Apart).map(|one| one.sheet.layout());
        let Some(layout) = apart.min_by(|a, b| self.length(a).total_cmp(&self.length(b))) else { return false };
        self.sheet.lay_out(layout);
        self.adopt();
        true
    }

    /// Gives a separator something better than the best layout to aim for. Returns whether there is anything.
    fn assign(&mut self, separator: &mut Separator<G>) -> bool {
        let (task, used) = (self.task, self.control.used());
        let has_hope =
            self.best.len() == task.part_count() && (used < HOPING || (task.packing.needs_all() && task.is_posted));
        if !has_hope && !self.best.iter().all(|body| self.is_inside(body)) {
            self.best = self.best.iter().copied().filter(|body| self.is_inside(body)).collect();
        }
        if task.is_settled_by(&self.load) {
            false
        } else if self.best.len() == task.part_count() {
            self.shorten(separator, used);
            true
        } else {
            self.enrich(separator)
        }
    }

    fn shorten(&self, separator: &mut Separator<G>, used: f64) {
        let (task, axis, length, random) = (self.task, self.axis, self.length(&self.best), &mut separator.random);
        let Effort { exploring_patience, patience, first_bite, exploring_bite, last_bite, .. } = G::EFFORT;
        if let Some((_, layout, size)) = self.nearest.as_ref().filter(|_| used < EXPLORING) {
            let mut layout = layout.clone();
            let hefts = layout.iter().map(|body| self.sheet.cast.figures[body.figure].heft.powi(4));
            let first = pick_weighted(hefts.clone(), random).unwrap_or(0);
            let others = hefts
                .zip(&layout)
                .map(|(heft, body)| if self.item(body) == self.item(&layout[first]) { 1e-9 * heft } else { heft });
            let second = pick_weighted(others, random).unwrap_or(0);
            let [a, b] =
                [first, second].map(|number| layout[number].at + self.sheet.size_of(layout[number].figure) / 2.0);
            layout[first].at += b - a;
            layout[second].at += a - b;
            return separator.begin(*size, &layout, exploring_patience);
        }
        let between = |from: f64, to: f64, share: f64| from * (to / from).powf(share.clamp(0.0, 1.0));
        let (bite, patience) = match used < EXPLORING {
            true => (between(first_bite, exploring_bite, 4.0 * used), exploring_patience),
            false => (between(exploring_bite / 2.0, last_bite, (used - EXPLORING) / (1.0 - EXPLORING)), patience),
        };
        let limit = task.size[axis];
        let least = if length > limit + task.overhang() { limit } else { task.floor() };
        let (mut size, cut) = (task.size, length * random.random::<f64>());
        size[axis] = (length * (1.0 - bite)).max(least);
        let mut layout = self.best.clone();
        for body in layout.iter_mut().filter(|body| body.at[axis] + self.sheet.size_of(body.figure)[axis] / 2.0 > cut) {
            body.at[axis] -= length - size[axis];
        }
        separator.begin(size, &layout, patience);
    }

    /// Takes out up to two parts, and puts in others that are worth more.
    fn enrich(&self, separator: &mut Separator<G>) -> bool {
        let (task, items, random) = (self.task, &self.task.packing.items, &mut separator.random);
        let burdens = task.burdens();
        for attempt in 0..EXCHANGES {
            let (mut layout, mut gain, mut holes) = (self.best.clone(), 0.0, Vec::new());
            for _ in 0..[0, 0, 1, 1, 2][random.random_range(0..5)].min(layout.len()) {
                let body = layout.swap_remove(random.random_range(0..layout.len()));
                gain -= task.worths[self.item(&body)] * (1.0 + 1e-9);
                holes.push(body.at);
            }
            let mut left = task.counts.clone();
            layout.iter().for_each(|body| left[self.item(body)] -= 1);
            // Small parts that are worth much are the likeliest to pay.
            let chance = |item: usize| task.worths[item] / burdens[item].powf(if attempt % 2 == 0 { 2.0 } else { 1.0 });
            let can_go = |left: &[usize], item: usize| left[item] > 0 && !self.sheet.cast.of_item[item].is_empty();
            while gain <= 0.0
                && let Some(item) = pick_weighted(
                    (0..left.len()).map(|item| if can_go(&left, item) { chance(item) } else { 0.0 }),
                    random,
                )
            {
                let anywhere = Vector::from_fn(|axis, _| task.size[axis] * random.random::<f64>());
                let figure = random.random_range(self.sheet.cast.of_item[item].clone());
                layout.push(Body { figure, at: holes.choose(random).copied().unwrap_or(anywhere) });
                (left[item], gain) = (left[item] - 1, gain + task.worths[item]);
            }
            let sum = |of: fn(&Item) -> f64| layout.iter().map(|body| of(&items[self.item(body)])).sum::<f64>();
            if gain > 0.0
                && sum(|item| item.weight) <= task.spare_weight()
                && sum(|item| item.measure) <= task.spare_room() * (1.0 + SAME_MEASURE)
            {
                separator.begin(task.size, &layout, G::EFFORT.patience);
                return true;
            }
        }
        false
    }
}

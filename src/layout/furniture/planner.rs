//! Constraint structured planning: add the most restricted unit next, and on a dead end take away the unit that
//! caused it. The scene never has a fault.

use super::scene::{Fault, Scene, Spot};
use crate::search::{Random, pick_weighted};

/// For one unit. More find a narrow place more surely, and take longer to show that there is none.
const LOCATIONS: usize = 200;
/// Access costs as much as hundreds of the other tests, so only so many locations get as far as that.
const ACCESS_TESTS: usize = 4;

#[derive(Clone)]
pub(super) struct Planner {
    /// For each unit, the dead ends that it has come to.
    pub dead_ends: Vec<u32>,
    /// The unit that something has just made way for.
    waiting: Option<usize>,
}

impl Scene<'_> {
    /// The number of separate locations that a unit has, as the paper estimates it, in floors.
    pub(super) fn freedom(&self, unit: usize) -> f64 {
        let problem = self.problem;
        let is_binding = |&&relation: &&usize| {
            problem.relation(relation).wish.is_none() && self.spots()[problem.partner(relation, unit)].is_some()
        };
        let share: f64 = problem.ties[unit].all.iter().filter(is_binding).map(|&own| problem.shares[own]).product();
        if problem.units[unit].is_fixed { 0.0 } else { share / problem.units[unit].area }
    }

    /// Whether a unit is as near to all others as the relations between them need, placed or not.
    fn slipped_tether(&self, unit: usize) -> Option<usize> {
        let hub = self.hub(unit)?;
        let is_slipped = |&&(other, reach): &&(usize, f64)| {
            self.hub(other).is_some_and(|theirs| (theirs - hub).norm() > reach + self.problem.slack)
        };
        self.problem.ties[unit].tethers.iter().find(is_slipped).map(|&(other, _)| other)
    }

    /// Puts a unit at the first of some spots that has no fault, and tells `blame` what spoilt each before it.
    pub(super) fn try_spots(&mut self, unit: usize, spots: &[Spot], mut blame: impl FnMut(&[usize])) -> bool {
        let mut access_tests = 0;
        for &spot in spots {
            self.put(unit, Some(spot));
            let fault = self.first_fault(unit);
            if let Some(other) = fault.is_none().then(|| self.slipped_tether(unit)).flatten() {
                blame(&[other]);
                continue;
            }
            access_tests += usize::from(fault.is_none());
            let Some(Fault { culprits, .. }) = fault.or_else(|| self.access_faults().next()) else { return true };
            blame(&culprits);
            if access_tests == ACCESS_TESTS {
                break;
            }
        }
        self.put(unit, None);
        false
    }
}

impl Planner {
    pub fn new(scene: &Scene) -> Self {
        Self { dead_ends: vec![0; scene.spots().len()], waiting: None }
    }

    /// Places one unit or takes one away. Returns whether all are placed.
    pub fn step(&mut self, scene: &mut Scene, random: &mut Random) -> bool {
        let problem = scene.problem;
        let lifted = |scene: &Scene| {
            Vec::from_iter(problem.movable.iter().copied().filter(|&unit| scene.spots()[unit].is_none()))
        };
        let ranked =
            lifted(scene).into_iter().map(|unit| (scene.freedom(unit) / f64::from(1 + self.dead_ends[unit]), unit));
        let Some(unit) = self.waiting.take().or_else(|| Some(ranked.min_by(|a, b| a.0.total_cmp(&b.0))?.1)) else {
            return true;
        };
        let mut blame = vec![0.0; problem.units.len()];
        let spots = scene.locations(unit, &problem.ties[unit].local, LOCATIONS, random);
        if scene.try_spots(unit, &spots, |culprits| culprits.iter().for_each(|&culprit| blame[culprit] += 1.0)) {
            return lifted(scene).is_empty();
        }
        // Those that narrowed the area are to blame for all that was never offered.
        for &relation in &problem.ties[unit].local {
            blame[problem.partner(relation, unit)] += (1 + spots.len()) as f64 * (1.0 - problem.shares[relation]);
        }
        let can_yield = |other: usize| problem.units[other].is_movable() && scene.spots()[other].is_some();
        let odds = blame.iter().enumerate().map(|(other, blame)| if can_yield(other) { blame * blame } else { 0.0 });
        if let Some(culprit) = pick_weighted(odds, random) {
            scene.put(culprit, None);
            self.waiting = Some(unit);
        }
        self.dead_ends[unit] += 1;
        false
    }
}

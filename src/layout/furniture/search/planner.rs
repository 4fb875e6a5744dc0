//! Eastman's constraint structured planning: add the most restricted unit next, and at a dead end remove the unit that
//! caused it. The scene never has a conflict.

use crate::layout::furniture::scene::{Conflict, Scene, UnitPose};
use crate::search::{Random, pick_weighted};

/// The locations tried for one unit. More find a narrow gap more surely, and take longer to show that there is none.
const LOCATION_COUNT: usize = 200;
/// Access costs as much as hundreds of the other tests, so only this many locations are tested for it.
const MAX_ACCESS_TESTS: usize = 4;

#[derive(Clone)]
pub(super) struct ConstructivePlanner {
    /// For each unit, how often no location was found for it.
    pub dead_ends: Vec<u32>,
    /// The unit for which another has just been removed.
    waiting: Option<usize>,
}

impl Scene<'_> {
    /// The paper's estimate of the number of distinct locations that a unit has, per unit of floor area.
    pub(super) fn freedom(&self, unit: usize) -> f64 {
        let problem = self.problem;
        let is_binding = |&&own: &&usize| problem.relation(own).is_hard() && self.is_placed(problem.partner(own, unit));
        let share: f64 =
            problem.relations_of[unit].all.iter().filter(is_binding).map(|&own| problem.floor_fractions[own]).product();
        if problem.units[unit].is_fixed { 0.0 } else { share / problem.units[unit].area }
    }

    /// Finds a placed unit that is farther from `unit` than the chain of relations between them allows.
    fn too_distant_unit(&self, unit: usize) -> Option<usize> {
        let centre = self.centre(unit)?;
        let is_too_far = |&&(other, reach): &&(usize, f64)| {
            self.centre(other).is_some_and(|theirs| (theirs - centre).norm() > reach + self.problem.epsilon)
        };
        self.problem.relations_of[unit].max_distances.iter().find(is_too_far).map(|&(other, _)| other)
    }

    /// Places a unit at the first location without a conflict, and passes the culprits of earlier ones to `blame`.
    pub(super) fn try_place(&mut self, unit: usize, locations: &[UnitPose], mut blame: impl FnMut(&[usize])) -> bool {
        let mut access_tests = 0;
        for &location in locations {
            self.place(unit, Some(location));
            let conflict = self.first_conflict(unit);
            if let Some(other) = conflict.is_none().then(|| self.too_distant_unit(unit)).flatten() {
                blame(&[other]);
                continue;
            }
            access_tests += usize::from(conflict.is_none());
            let Some(Conflict { culprits, .. }) = conflict.or_else(|| self.access_conflicts().next()) else {
                return true;
            };
            blame(&culprits);
            if access_tests == MAX_ACCESS_TESTS {
                break;
            }
        }
        self.place(unit, None);
        false
    }
}

impl ConstructivePlanner {
    pub fn new(scene: &Scene) -> Self {
        Self { dead_ends: vec![0; scene.locations().len()], waiting: None }
    }

    /// Places or removes one unit. Returns whether all are placed.
    pub fn step(&mut self, scene: &mut Scene, rng: &mut Random) -> bool {
        let problem = scene.problem;
        let unplaced = problem.movable.iter().copied().filter(|&unit| !scene.is_placed(unit));
        let ranked = unplaced.map(|unit| (scene.freedom(unit) / f64::from(1 + self.dead_ends[unit]), unit));
        let Some(unit) = self.waiting.take().or_else(|| Some(ranked.min_by(|a, b| a.0.total_cmp(&b.0))?.1)) else {
            return true;
        };
        let mut blame = vec![0.0; problem.units.len()];
        let locations = scene.candidates(unit, &problem.relations_of[unit].local, LOCATION_COUNT, rng);
        if scene.try_place(unit, &locations, |culprits| culprits.iter().for_each(|&culprit| blame[culprit] += 1.0)) {
            return problem.movable.iter().all(|&unit| scene.is_placed(unit));
        }
        // The units that narrowed the area are to blame for the locations that were never proposed.
        for &relation in &problem.relations_of[unit].local {
            blame[problem.partner(relation, unit)] +=
                (1 + locations.len()) as f64 * (1.0 - problem.floor_fractions[relation]);
        }
        let is_removable = |other: usize| problem.units[other].is_movable() && scene.is_placed(other);
        let weights =
            blame.iter().enumerate().map(|(other, blame)| if is_removable(other) { blame * blame } else { 0.0 });
        if let Some(culprit) = pick_weighted(weights, rng) {
            scene.place(culprit, None);
            self.waiting = Some(unit);
        }
        self.dead_ends[unit] += 1;
        false
    }
}

//! Repair by weighted min-conflicts: with every unit placed, move each conflicting one to where its penalty is least.
//!
//! A conflict that survives a sweep weighs more in the next, until something gives way.

use std::collections::BTreeSet;
use std::ops::ControlFlow;

use rand::RngExt;
use rand::seq::SliceRandom;

use crate::layout::furniture::model::{Point2, RigidMotion, Vector2};
use crate::layout::furniture::scene::{Cause, Conflict, Scene, UnitPose};
use crate::search::{GuidedLocalSearch, Random};

/// The locations tried in one move: from the two operators, and near the unit's current location.
const LOCATION_COUNT: usize = 96;
const NEARBY_COUNT: usize = 24;
/// This many of the best locations are refined by descent, and then tested for access.
const FINALISTS: usize = 3;
/// The first and the last step of a descent, in mean element sizes.
const FIRST_STEP: f64 = 0.5;
const LAST_STEP: f64 = 0.01;
/// The fixed cost of a conflict, in mean element sizes. It makes resolving one conflict better than easing two.
const CONFLICT_COST: f64 = 0.1;
/// The factor by which each sweep raises the weight of a conflict.
const WEIGHT_GROWTH: f64 = 1.3;
const MAX_WEIGHT: f64 = 1e9;
/// The chance that a move takes tightly related units along, and the chance for each such unit.
const CLUSTER_CHANCE: f64 = 0.4;
const FOLLOW_CHANCE: f64 = 0.9;
/// The chance that a relation narrows the locations of one move.
const ACTIVE_CHANCE: f64 = 0.8;

#[derive(Clone)]
pub(super) struct RepairSearch {
    search: GuidedLocalSearch<Cause>,
    /// The access relations that were violated recently. The others are only tested between sweeps.
    watched: Vec<usize>,
    /// The units that are involved in the bottlenecks of those relations.
    obstructing: Vec<usize>,
}

/// The choice of a new location for one cluster of units.
struct Relocation<'a, 'p> {
    repair: &'a RepairSearch,
    scene: &'a mut Scene<'p>,
    cluster: Vec<(usize, UnitPose)>,
}

impl RepairSearch {
    pub fn new() -> Self {
        Self { search: GuidedLocalSearch::new(MAX_WEIGHT), watched: Vec::new(), obstructing: Vec::new() }
    }

    fn cost(&self, conflict: &Conflict, mean_size: f64) -> f64 {
        self.search.weight(conflict.cause) * (conflict.violation + CONFLICT_COST * mean_size)
    }

    /// Whether it is time to [`begin_sweep`](Self::begin_sweep).
    pub fn is_between_sweeps(&self) -> bool {
        self.search.is_round_over()
    }

    pub fn begin_sweep(&mut self, scene: &Scene, conflicts: &[Conflict], rng: &mut Random) {
        let problem = scene.problem;
        let causes: BTreeSet<Cause> = conflicts.iter().map(|conflict| conflict.cause).collect();
        let is_due = |unit: &usize| !scene.is_placed(*unit) || conflicts.iter().any(|own| own.culprits.contains(unit));
        let due = problem.movable.iter().copied().filter(is_due);
        self.search.begin_round(causes.into_iter().map(|cause| (cause, WEIGHT_GROWTH)), due, rng);
        self.watched = problem.accesses.clone();
        self.watched.retain(|&relation| self.search.weight(Cause::Relation(relation)) > 1.0);
        let is_bottleneck = |own: &&Conflict| matches!(own.cause, Cause::Relation(n) if self.watched.contains(&n));
        self.obstructing = conflicts.iter().filter(is_bottleneck).flat_map(|conflict| conflict.culprits).collect();
    }

    /// Moves the next unit that still has a conflict.
    pub fn step(&mut self, scene: &mut Scene, rng: &mut Random) {
        while let Some(unit) = self.search.next_element() {
            if !scene.is_placed(unit) || self.obstructing.contains(&unit) || scene.first_conflict(unit).is_some() {
                return self.relocate(unit, scene, rng);
            }
        }
    }

    fn relocate(&self, unit: usize, scene: &mut Scene, rng: &mut Random) {
        let problem = scene.problem;
        let (before, is_fixed) = (scene.locations()[unit], problem.units[unit].is_fixed);
        let is_clustered = before.is_some() && !is_fixed && rng.random_bool(CLUSTER_CHANCE);
        let units = if is_clustered { scene.cluster(unit, FOLLOW_CHANCE, rng) } else { vec![unit] };
        let mut cluster = scene.remove(&units);
        cluster.extend(before.is_none().then_some((unit, UnitPose::default())));

        let mut active = problem.relations_of[unit].local.clone();
        active.retain(|_| rng.random_bool(ACTIVE_CHANCE));
        active.shuffle(rng);
        let mut locations = Vec::from_iter(before);
        locations.extend(scene.candidates(unit, &active, LOCATION_COUNT, rng));
        if let Some(before) = before.filter(|_| !is_fixed) {
            let variants = &problem.units[unit].variants;
            locations.extend((0..NEARBY_COUNT).map(|number| {
                let variant = if number % 2 == 0 { before.variant } else { rng.random_range(0..variants.len()) };
                let direction = Vector2::from_fn(|_, _| rng.random_range(-1.0..1.0));
                let step = direction * 2.0 * problem.mean_size * rng.random::<f64>();
                let centring = variants[before.variant].centre() - variants[variant].centre();
                UnitPose { variant, offset: before.offset + centring + step }
            }));
        }
        let mut relocation = Relocation { repair: self, scene, cluster };
        if let Some(location) = relocation.choose(&locations, is_fixed, self.obstructing.contains(&unit)).or(before) {
            relocation.scene.move_cluster(&relocation.cluster, location);
        }
    }
}

impl Relocation<'_, '_> {
    /// The weighted conflicts of the cluster at a location, except for access. Returns `None` if they reach `bound`.
    fn penalty(&mut self, location: UnitPose, bound: f64) -> Option<f64> {
        let (mut sum, mean_size) = (0.0, self.scene.problem.mean_size);
        let (leader, room) = (&self.scene.problem.units[self.cluster[0].0], self.scene.problem.extent);
        let centre = leader.variants[location.variant].centre() + location.offset;
        let is_indoors = leader.is_fixed || room.nearest_to(centre) == centre;
        let mut add = |conflict: Conflict| {
            sum += self.repair.cost(&conflict, mean_size);
            if sum < bound { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        };
        let is_better = is_indoors
            && self.scene.move_cluster(&self.cluster, location)
            && self.cluster.iter().all(|&(unit, _)| self.scene.conflicts(unit, &mut add).is_continue());
        (is_better && sum < bound).then_some(sum)
    }

    /// Pattern search along the unit's own axes and diagonals, in ever shorter steps.
    fn descend(&mut self, (mut penalty, mut location): (f64, UnitPose)) -> (f64, UnitPose) {
        let problem = self.scene.problem;
        let rotation = RigidMotion::rotation(problem.units[self.cluster[0].0].variants[location.variant].turn);
        let directions = [(1., 0.), (-1., 0.), (0., 1.), (0., -1.), (1., 1.), (-1., -1.), (1., -1.), (-1., 1.)]
            .map(|(x, y)| rotation.apply(Point2::new(x, y)).coords * problem.mean_size);
        let mut step = FIRST_STEP;
        while penalty > 0.0 && step > LAST_STEP {
            let neighbours = directions.map(|along| UnitPose { offset: location.offset + along * step, ..location });
            match neighbours.into_iter().find_map(|next| Some((self.penalty(next, 0.999 * penalty)?, next))) {
                Some(better) => (penalty, location) = better,
                None => step /= 3.0,
            }
        }
        (penalty, location)
    }

    /// The location with the least penalty. More are tested for access if the unit `is_obstructing`.
    fn choose(&mut self, locations: &[UnitPose], is_fixed: bool, is_obstructing: bool) -> Option<UnitPose> {
        let count = if is_obstructing { 2 * FINALISTS } else { FINALISTS };
        let mut finalists: Vec<(f64, UnitPose)> = Vec::new();
        for &location in locations {
            let bound = finalists.get(count - 1).map_or(f64::INFINITY, |last| last.0);
            if let Some(penalty) = (bound > 0.0).then(|| self.penalty(location, bound)).flatten() {
                finalists.insert(finalists.partition_point(|other| other.0 <= penalty), (penalty, location));
                finalists.truncate(count);
            }
        }
        let mut best: Option<(f64, UnitPose)> = None;
        for finalist in finalists {
            let (mut penalty, location) = if is_fixed { finalist } else { self.descend(finalist) };
            let bound = best.map_or(f64::INFINITY, |best| best.0);
            self.scene.move_cluster(&self.cluster, location);
            for &relation in &self.repair.watched {
                let bottleneck = (penalty < bound).then(|| self.scene.bottleneck(relation)).flatten();
                penalty += bottleneck.map_or(0.0, |conflict| self.repair.cost(&conflict, self.scene.problem.mean_size));
            }
            best = if penalty < bound { Some((penalty, location)) } else { best };
            if penalty == 0.0 {
                break;
            }
        }
        best.map(|best| best.1)
    }
}

//! Annealing an arrangement for its wishes. Every move keeps all hard relations.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use crate::error::Result;
use crate::layout::furniture::model::{SpatialKind, Vector2};
use crate::layout::furniture::scene::{Scene, UnitPose, UnitPoses};
use crate::search::{Move, Proposal, Random, Request, SearchSpace, pick_weighted};

/// The locations tried for each unit that a move places.
const LOCATION_COUNT: usize = 48;
/// The most units that one move removes and places again.
const MAX_REBUILT: usize = 6;
/// The chance that a move starts from an unmet wish. It is also the chance of following a relation within a move.
const FOCUS_CHANCE: f64 = 0.7;
/// The longest nudge at full heat, in mean element sizes. The shortest is ten thousand times shorter.
const MAX_NUDGE: f64 = 2.0;
/// The chance that a nudge runs along one of the unit's sides. A unit that stands against another can only slide.
const SLIDE_CHANCE: f64 = 0.7;
/// The chance that a move leaves tightly related units behind.
const ALONE_CHANCE: f64 = 0.5;

#[derive(Clone)]
pub(super) struct WishSpace<'p> {
    pub scene: Scene<'p>,
    /// The cost of each wish, after and before the last move.
    costs: Vec<f64>,
    before: Vec<f64>,
    moved: Vec<(usize, UnitPose)>,
}

impl Scene<'_> {
    pub fn cost_of(&self, wish: usize) -> f64 {
        self.problem.relation(wish).wish.unwrap_or(0.0) * self.violation(wish)
    }
}

impl<'p> WishSpace<'p> {
    pub fn new(scene: Scene<'p>) -> Self {
        let costs = scene.problem.wishes.iter().map(|&wish| scene.cost_of(wish)).collect();
        Self { scene, costs, before: Vec::new(), moved: Vec::new() }
    }

    fn pick(&self, rng: &mut Random) -> Option<usize> {
        let problem = self.scene.problem;
        let wish = pick_weighted(self.costs.iter().map(|cost| cost.sqrt()), rng);
        let focus = wish.filter(|_| rng.random_bool(FOCUS_CHANCE)).map(|wish| problem.wishes[wish]);
        let focused = focus.and_then(|wish| problem.units_of(wish).choose(rng).copied());
        focused.filter(|&unit| problem.units[unit].is_movable()).or_else(|| problem.movable.choose(rng).copied())
    }

    /// The hard relations of a unit, and some of its wishes.
    fn active_relations(&self, unit: usize, rng: &mut Random) -> Vec<usize> {
        let (problem, relations_of) = (self.scene.problem, &self.scene.problem.relations_of[unit]);
        let mut wishes = relations_of.all.clone();
        wishes.retain(|&relation| problem.relation(relation).wish.is_some() && rng.random_bool(FOCUS_CHANCE));
        wishes.shuffle(rng);
        [&relations_of.local[..], &wishes].concat()
    }

    /// Moves a unit, and perhaps its cluster, to the first location from `to` that has no conflict.
    fn shift(&mut self, unit: usize, rng: &mut Random, to: impl FnOnce(&Self, &mut Random) -> Vec<UnitPose>) -> bool {
        let is_alone = self.scene.problem.units[unit].is_fixed || rng.random_bool(ALONE_CHANCE);
        let cluster = self.scene.cluster(unit, if is_alone { 0.0 } else { 1.0 }, rng);
        self.moved = self.scene.remove(&cluster);
        let is_placed = to(self, rng).into_iter().any(|location| {
            self.scene.move_cluster(&self.moved, location)
                && cluster.iter().all(|&unit| self.scene.first_conflict(unit).is_none())
        });
        is_placed && self.scene.access_conflicts().next().is_none()
    }

    fn nudge(&mut self, unit: usize, heat: f64, rng: &mut Random) -> bool {
        let stride =
            self.scene.problem.mean_size * MAX_NUDGE * (0.1 + heat) * 1e-4f64.powf(rng.random::<f64>().powi(2));
        let mut step = Vector2::from_fn(|_, _| rng.random_range(-stride..stride));
        let normal = self.scene.variant(unit).and_then(|(variant, _)| variant.solid[0].piece.normals.choose(rng));
        if let Some(&normal) = normal.filter(|_| rng.random_bool(SLIDE_CHANCE)) {
            step -= normal * step.dot(&normal);
        }
        let moved = self.scene.locations()[unit].map(|own| UnitPose { offset: own.offset + step, ..own });
        !self.scene.problem.units[unit].is_fixed && self.shift(unit, rng, |_, _| Vec::from_iter(moved))
    }

    /// Removes a unit and some related or random others, and places each again where its wishes cost least.
    fn rebuild(&mut self, unit: usize, rng: &mut Random) -> bool {
        let problem = self.scene.problem;
        let mut units = vec![unit];
        for _ in 0..rng.random_range(0..2 * MAX_REBUILT) {
            let from = units[rng.random_range(0..units.len())];
            let related = problem.relations_of[from].all.choose(rng).map(|&relation| problem.partner(relation, from));
            let other =
                related.filter(|_| rng.random_bool(FOCUS_CHANCE)).or_else(|| problem.movable.choose(rng).copied());
            let is_new = |other: &usize| problem.units[*other].is_movable() && !units.contains(other);
            units.extend(other.filter(|other| is_new(other) && units.len() < MAX_REBUILT));
        }
        self.moved = self.scene.remove(&units);
        units.shuffle(rng);
        units.into_iter().all(|unit| {
            let is_cheap = |&&wish: &&usize| !matches!(problem.relation(wish).kind, SpatialKind::Access(_));
            let mut priced: Vec<(f64, UnitPose)> = Vec::new();
            for location in self.scene.candidates(unit, &self.active_relations(unit, rng), LOCATION_COUNT, rng) {
                self.scene.place(unit, Some(location));
                if self.scene.first_conflict(unit).is_none() {
                    let wishes =
                        problem.relations_of[unit].all.iter().filter(|&&own| problem.relation(own).wish.is_some());
                    priced.push((wishes.filter(is_cheap).map(|&wish| self.scene.cost_of(wish)).sum(), location));
                }
            }
            priced.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.scene.try_place(unit, &Vec::from_iter(priced.into_iter().map(|(_, location)| location)), |_| {})
        })
    }

    fn restore_moved(&mut self) {
        self.moved.drain(..).for_each(|(unit, location)| self.scene.place(unit, Some(location)));
    }
}

impl SearchSpace for WishSpace<'_> {
    type Snapshot = UnitPoses;

    const STRONG_MOVES: usize = 3;

    fn propose(&mut self, request: &Request, rng: &mut Random) -> Result<Proposal> {
        let Some(unit) = self.pick(rng) else { return Ok(Proposal { steps: 1, is_made: false }) };
        let kind = if let Move::Strong(kind) = request.kind { kind } else { rng.random_range(0..Self::STRONG_MOVES) };
        self.moved.clear();
        let is_made = match kind {
            0 => self.nudge(unit, request.heat, rng),
            1 => self.shift(unit, rng, |own, rng| {
                own.scene.candidates(unit, &own.active_relations(unit, rng), LOCATION_COUNT, rng)
            }),
            _ => self.rebuild(unit, rng),
        };
        if is_made {
            let costs = self.scene.problem.wishes.iter().map(|&wish| self.scene.cost_of(wish)).collect();
            self.before = std::mem::replace(&mut self.costs, costs);
        } else {
            self.restore_moved();
        }
        Ok(Proposal { steps: 1, is_made })
    }

    fn undo(&mut self) -> Result<()> {
        self.restore_moved();
        std::mem::swap(&mut self.costs, &mut self.before);
        Ok(())
    }

    fn energy(&self) -> f64 {
        self.costs.iter().sum()
    }

    fn objective(&self) -> (f64, &'static str) {
        (self.energy(), "cost of wishes")
    }

    fn is_exhausted(&self) -> bool {
        self.energy() == 0.0 || self.scene.problem.movable.is_empty()
    }

    fn snapshot(&self) -> UnitPoses {
        self.scene.locations().clone()
    }

    fn restore(&mut self, locations: &UnitPoses) -> Result<()> {
        self.scene.place_all(locations);
        *self = Self::new(self.scene.clone());
        Ok(())
    }
}

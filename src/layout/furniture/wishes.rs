//! Annealing an arrangement for its wishes. Every move keeps all hard relations.

use rand::RngExt;
use rand::seq::{IndexedRandom, SliceRandom};

use super::scene::{Scene, Spot, Spots};
use super::{Demand, Vector};
use crate::error::Result;
use crate::search::{Move, Proposal, Random, Request, SearchSpace, pick_weighted};

/// For each unit that is placed anew.
const LOCATIONS: usize = 48;
/// Of the units that one move lifts.
const MOST_REBUILT: usize = 6;
/// The share of moves that begin from a wish that is not met.
const FOCUS: f64 = 0.7;
/// In grains, when it is hot. The shortest is ten thousand times shorter.
const LONGEST_NUDGE: f64 = 2.0;
/// The share of nudges that run along one of the unit's sides. Whatever stands against something can only slide.
const SLIDING: f64 = 0.7;
/// The share of moves that leave behind what holds tight to the unit.
const ALONE: f64 = 0.5;

#[derive(Clone)]
pub(super) struct Wishes<'p> {
    pub scene: Scene<'p>,
    /// What each wish costs, now and before the last move.
    costs: Vec<f64>,
    before: Vec<f64>,
    moved: Vec<(usize, Spot)>,
}

impl Scene<'_> {
    pub(super) fn cost_of(&self, wish: usize) -> f64 {
        self.problem.relation(wish).wish.unwrap_or(0.0) * self.miss(wish)
    }
}

impl<'p> Wishes<'p> {
    pub fn new(scene: Scene<'p>) -> Self {
        let costs = scene.problem.wishes.iter().map(|&wish| scene.cost_of(wish)).collect();
        Self { scene, costs, before: Vec::new(), moved: Vec::new() }
    }

    fn pick(&self, random: &mut Random) -> Option<usize> {
        let problem = self.scene.problem;
        let wish = pick_weighted(self.costs.iter().map(|cost| cost.sqrt()), random);
        let focused = wish
            .filter(|_| random.random_bool(FOCUS))
            .and_then(|wish| problem.units_of(problem.wishes[wish]).choose(random).copied());
        focused.filter(|&unit| problem.units[unit].is_movable()).or_else(|| problem.movable.choose(random).copied())
    }

    /// The hard relations of a unit, and some of its wishes.
    fn heeded(&self, unit: usize, random: &mut Random) -> Vec<usize> {
        let (problem, ties) = (self.scene.problem, &self.scene.problem.ties[unit]);
        let mut wishes = ties.all.clone();
        wishes.retain(|&relation| problem.relation(relation).wish.is_some() && random.random_bool(FOCUS));
        wishes.shuffle(random);
        [&ties.local[..], &wishes].concat()
    }

    /// Carries a unit, and some that hold to it, to the first of some spots where they are not at fault.
    fn carry(&mut self, unit: usize, random: &mut Random, spots: impl FnOnce(&Self, &mut Random) -> Vec<Spot>) -> bool {
        let is_alone = self.scene.problem.units[unit].is_fixed || random.random_bool(ALONE);
        let cluster = self.scene.cluster(unit, if is_alone { 0.0 } else { 1.0 }, random);
        self.moved = self.scene.lift(&cluster);
        let is_placed = spots(self, random).into_iter().any(|spot| {
            self.scene.carry(&self.moved, spot) && cluster.iter().all(|&unit| self.scene.first_fault(unit).is_none())
        });
        is_placed && self.scene.access_faults().next().is_none()
    }

    fn nudge(&mut self, unit: usize, heat: f64, random: &mut Random) -> bool {
        let stride =
            self.scene.problem.grain * LONGEST_NUDGE * (0.1 + heat) * 1e-4f64.powf(random.random::<f64>().powi(2));
        let mut step = Vector::from_fn(|_, _| random.random_range(-stride..stride));
        if let Some(&normal) =
            self.scene.stance(unit).and_then(|(stance, _)| stance.solid[0].piece.normals.choose(random))
            && random.random_bool(SLIDING)
        {
            step -= normal * step.dot(&normal);
        }
        let moved = self.scene.spots()[unit].map(|spot| Spot { offset: spot.offset + step, ..spot });
        !self.scene.problem.units[unit].is_fixed && self.carry(unit, random, |_, _| Vec::from_iter(moved))
    }

    /// Lifts a unit with some that it is tied to or stands near, and places each anew where its wishes cost least.
    fn rebuild(&mut self, unit: usize, random: &mut Random) -> bool {
        let problem = self.scene.problem;
        let mut units = vec![unit];
        for _ in 0..random.random_range(0..2 * MOST_REBUILT) {
            let from = units[random.random_range(0..units.len())];
            let tied = problem.ties[from].all.choose(random).map(|&relation| problem.partner(relation, from));
            let other = tied.filter(|_| random.random_bool(FOCUS)).or_else(|| problem.movable.choose(random).copied());
            let is_new = |other: &usize| problem.units[*other].is_movable() && !units.contains(other);
            units.extend(other.filter(|other| is_new(other) && units.len() < MOST_REBUILT));
        }
        self.moved = self.scene.lift(&units);
        units.shuffle(random);
        units.into_iter().all(|unit| {
            let is_cheap = |&&wish: &&usize| !matches!(problem.relation(wish).demand, Demand::Access(_));
            let mut priced: Vec<(f64, Spot)> = Vec::new();
            for spot in self.scene.locations(unit, &self.heeded(unit, random), LOCATIONS, random) {
                self.scene.put(unit, Some(spot));
                if self.scene.first_fault(unit).is_none() {
                    let wishes = problem.ties[unit].all.iter().filter(|&&own| problem.relation(own).wish.is_some());
                    priced.push((wishes.filter(is_cheap).map(|&wish| self.scene.cost_of(wish)).sum(), spot));
                }
            }
            priced.sort_by(|a, b| a.0.total_cmp(&b.0));
            self.scene.try_spots(unit, &Vec::from_iter(priced.into_iter().map(|(_, spot)| spot)), |_| {})
        })
    }

    fn put_back(&mut self) {
        self.moved.drain(..).for_each(|(unit, spot)| self.scene.put(unit, Some(spot)));
    }
}

impl SearchSpace for Wishes<'_> {
    type Snapshot = Spots;

    const STRONG_MOVES: usize = 3;

    fn propose(&mut self, request: &Request, random: &mut Random) -> Result<Proposal> {
        let Some(unit) = self.pick(random) else { return Ok(Proposal { steps: 1, is_made: false }) };
        let kind =
            if let Move::Strong(kind) = request.kind { kind } else { random.random_range(0..Self::STRONG_MOVES) };
        self.moved.clear();
        let is_made = match kind {
            0 => self.nudge(unit, request.heat, random),
            1 => self.carry(unit, random, |own, random| {
                own.scene.locations(unit, &own.heeded(unit, random), LOCATIONS, random)
            }),
            _ => self.rebuild(unit, random),
        };
        if is_made {
            let costs = self.scene.problem.wishes.iter().map(|&wish| self.scene.cost_of(wish)).collect();
            self.before = std::mem::replace(&mut self.costs, costs);
        } else {
            self.put_back();
        }
        Ok(Proposal { steps: 1, is_made })
    }

    fn accept(&mut self) {}

    fn undo(&mut self) -> Result<()> {
        self.put_back();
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

    fn snapshot(&self) -> Spots {
        self.scene.spots().clone()
    }

    fn restore(&mut self, spots: &Spots) -> Result<()> {
        self.scene.put_all(spots);
        *self = Self::new(self.scene.clone());
        Ok(())
    }
}

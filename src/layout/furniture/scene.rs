//! Where the units stand, and what is wrong with that.
//!
//! A relation holds while one of its things is not placed. So lifting a unit never makes a new fault.

use std::ops::ControlFlow;

use rand::RngExt;

use super::figure::{Figure, Motion};
use super::problem::ROOM;
use super::units::Stance;
use super::{Arrangement, Demand, Point, Vector};
use crate::collide::{Bounds2, ConvexPolygon};
use crate::search::Random;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Spot {
    pub stance: usize,
    pub offset: Vector,
}

pub(super) type Spots = Vec<Option<Spot>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(super) enum Cause {
    Relation(usize),
    /// Two units, the lesser first, whose solids overlap, or one's solid and the other's use-space.
    Clash(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    pub cause: Cause,
    pub miss: f64,
    /// The units that could mend it by moving. One may be named more than once.
    pub culprits: [usize; 4],
}

#[derive(Clone)]
pub(super) struct Scene<'p> {
    pub problem: &'p Arrangement,
    spots: Spots,
    /// Empty for a unit that is not placed.
    extents: Vec<Bounds2>,
    /// For each relation of sight whose things are placed, all that must be free.
    views: Vec<Option<ConvexPolygon>>,
}

impl<'p> Scene<'p> {
    /// With all that cannot move in its place.
    pub fn new(problem: &'p Arrangement) -> Self {
        let (units, views) = (problem.units.len(), vec![None; problem.brief.relations.len()]);
        let mut scene = Self { spots: vec![None; units], extents: vec![Bounds2::EMPTY; units], views, problem };
        for unit in 0..units {
            scene.put(unit, (!scene.problem.units[unit].is_movable()).then(Spot::default));
        }
        scene
    }

    pub fn spots(&self) -> &Spots {
        &self.spots
    }

    pub fn put(&mut self, unit: usize, spot: Option<Spot>) {
        self.spots[unit] = spot;
        self.extents[unit] = self.stance(unit).map_or(Bounds2::EMPTY, |(stance, offset)| stance.extent.moved(offset));
        for &relation in &self.problem.ties[unit].all {
            if let Demand::Sight(_) = self.problem.relation(relation).demand {
                self.views[relation] = self.field_of_view(relation);
            }
        }
    }

    pub fn put_all(&mut self, spots: &Spots) {
        spots.iter().enumerate().for_each(|(unit, &spot)| self.put(unit, spot));
    }

    pub fn stance(&self, unit: usize) -> Option<(&Stance, Vector)> {
        self.spots[unit].map(|spot| (&self.problem.units[unit].stances[spot.stance], spot.offset))
    }

    pub fn figure(&self, thing: usize) -> Option<(&Figure, Vector)> {
        let (unit, member) = self.problem.homes[thing];
        self.stance(unit).map(|(stance, offset)| (&stance.figures[member], offset))
    }

    pub fn hub(&self, unit: usize) -> Option<Point> {
        self.stance(unit).map(|(stance, offset)| stance.hub() + offset)
    }

    pub fn view(&self, relation: usize) -> Option<&ConvexPolygon> {
        self.views[relation].as_ref()
    }

    /// The placed units that reach into an extent, or touch it.
    pub fn near<'a>(&'a self, extent: &'a Bounds2) -> impl Iterator<Item = (usize, &'a Stance, Vector)> {
        let meeting = self.extents.iter().enumerate().filter(|(_, own)| own.depth(extent) >= -self.problem.slack);
        meeting.filter_map(|(unit, _)| self.stance(unit).map(|(stance, offset)| (unit, stance, offset)))
    }

    /// By how much a relation of any kind is missed; 0 if it holds.
    pub fn miss(&self, number: usize) -> f64 {
        let relation = self.problem.relation(number);
        let [Some((a, from)), Some((b, to))] = relation.ends.map(|end| self.figure(end.thing)) else { return 0.0 };
        let miss = match relation.demand {
            Demand::Sight(_) => self.blockers(number).map(|fault| fault.miss).sum(),
            Demand::Access(_) => self.pinch(number).map_or(0.0, |fault| fault.miss),
            _ => relation.miss([a, b], to - from, self.problem.slack),
        };
        if miss > self.problem.slack { miss } else { 0.0 }
    }

    fn local_fault(&self, relation: usize) -> Option<Fault> {
        let miss = Some(self.miss(relation)).filter(|&miss| miss > 0.0)?;
        let [a, b] = self.problem.units_of(relation);
        Some(Fault { cause: Cause::Relation(relation), miss, culprits: [a, b, a, b] })
    }

    /// What a unit overlaps, or keeps from being used.
    pub fn clashes(&self, unit: usize) -> impl Iterator<Item = Fault> {
        let own = self.stance(unit);
        self.near(&self.extents[unit]).filter(move |near| near.0 != unit).filter_map(move |(other, theirs, at)| {
            let (own, offset) = own?;
            let miss = own.depth(theirs, at - offset, self.problem.slack);
            let cause = Cause::Clash(unit.min(other), unit.max(other));
            (miss > 0.0).then_some(Fault { cause, miss, culprits: [unit, other, unit, other] })
        })
    }

    /// Visits the faults that a unit has a part in, the cheapest to find first. Those of access are left out.
    pub fn faults<B>(&self, unit: usize, mut visit: impl FnMut(Fault) -> ControlFlow<B>) -> ControlFlow<B> {
        self.problem.ties[unit]
            .local
            .iter()
            .filter_map(|&relation| self.local_fault(relation))
            .try_for_each(&mut visit)?;
        self.clashes(unit).try_for_each(&mut visit)?;
        for &relation in &self.problem.sights {
            if self.problem.units_of(relation).contains(&unit) {
                self.blockers(relation).try_for_each(&mut visit)?;
            } else if self
                .view(relation)
                .is_some_and(|view| view.extent.depth(&self.extents[unit]) >= -self.problem.slack)
            {
                self.blocker(relation, unit).map_or(ControlFlow::Continue(()), &mut visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn first_fault(&self, unit: usize) -> Option<Fault> {
        self.faults(unit, ControlFlow::Break).break_value()
    }

    pub fn access_faults(&self) -> impl Iterator<Item = Fault> {
        self.problem.accesses.iter().filter_map(|&relation| self.pinch(relation))
    }

    /// All faults, each once. What is built in may overlap.
    pub fn survey(&self) -> Vec<Fault> {
        let problem = self.problem;
        let is_local =
            |&number: &usize| problem.relation(number).wish.is_none() && problem.relation(number).demand.is_local();
        let local =
            (0..problem.brief.relations.len()).filter(is_local).filter_map(|relation| self.local_fault(relation));
        let furnished = (0..problem.units.len()).filter(|&unit| problem.is_furniture(unit));
        let is_first =
            |fault: &Fault| fault.culprits[0] < fault.culprits[1] || !problem.is_furniture(fault.culprits[1]);
        let clashes = furnished.flat_map(|unit| self.clashes(unit)).filter(is_first);
        let blockers = problem.sights.iter().flat_map(|&relation| self.blockers(relation));
        local.chain(clashes).chain(blockers).chain(self.access_faults()).collect()
    }

    /// A unit, and some of those that hold tight to it and to each other, each taken with a `chance`.
    pub fn cluster(&self, unit: usize, chance: f64, random: &mut Random) -> Vec<usize> {
        let (problem, mut cluster, mut next) = (self.problem, vec![unit], 0);
        while let Some(&member) = cluster.get(next) {
            for &relation in &problem.ties[member].all {
                let other = problem.partner(relation, member);
                let is_tight = match problem.relation(relation).demand {
                    Demand::Distance(limit) => limit < 2.0 * problem.grain,
                    demand => demand == Demand::Adjacent && other != ROOM,
                };
                let is_free =
                    !problem.units[other].is_fixed && self.spots[other].is_some() && !cluster.contains(&other);
                if is_tight && is_free && self.miss(relation) == 0.0 && random.random_bool(chance) {
                    cluster.push(other);
                }
            }
            next += 1;
        }
        cluster
    }

    /// Takes the first of some units from where it was to `spot`, and the rest with it as one. Returns false, with
    /// only some moved, if one of them cannot turn that way.
    pub fn carry(&mut self, cluster: &[(usize, Spot)], spot: Spot) -> bool {
        let (leader, was) = cluster[0];
        self.put(leader, Some(spot));
        let stances = &self.problem.units[leader].stances;
        let motion = Motion { turn: stances[spot.stance].turn - stances[was.stance].turn, origin: spot.offset };
        cluster[1..].iter().all(|&(unit, own)| {
            let is_turned = motion.turn != 0.0;
            let stance =
                if is_turned { self.problem.units[unit].turned(own.stance, motion.turn) } else { Some(own.stance) };
            let offset = motion.of((own.offset - was.offset).into()).coords;
            stance.map(|stance| self.put(unit, Some(Spot { stance, offset }))).is_some()
        })
    }

    /// Lifts the units, and returns where those stood that were placed.
    pub fn lift(&mut self, units: &[usize]) -> Vec<(usize, Spot)> {
        let stood = units.iter().filter_map(|&unit| Some((unit, self.spots[unit]?))).collect();
        units.iter().for_each(|&unit| self.put(unit, None));
        stood
    }

    pub fn placed_elements(&self) -> usize {
        let placed =
            (0..self.spots.len()).filter(|&unit| self.spots[unit].is_some() && self.problem.is_furniture(unit));
        placed.map(|unit| self.problem.units[unit].things.len()).sum()
    }
}

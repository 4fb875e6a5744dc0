//! The location of each unit, and the conflicts between them.
//!
//! A relation holds while one of its entities is unplaced, so removing a unit never creates a conflict.

use std::ops::ControlFlow;

use rand::RngExt;

use crate::collide::{Bounds2, ConvexPolygon};
use crate::design::{Design, Placement};
use crate::layout::furniture::model::{
    Arrangement, Footprint, Point2, ROOM, RigidMotion, SpatialKind, UnitVariant, Vector2,
};
use crate::search::Random;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(crate) struct UnitPose {
    pub variant: usize,
    pub offset: Vector2,
}

pub(crate) type UnitPoses = Vec<Option<UnitPose>>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Cause {
    Relation(usize),
    /// Two units, the lower index first. The solid of one overlaps the solid or a use-space of the other.
    Overlap(usize, usize),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Conflict {
    pub cause: Cause,
    pub violation: f64,
    /// The units that could resolve the conflict by moving. One may be listed more than once.
    pub culprits: [usize; 4],
}

#[derive(Clone)]
pub(crate) struct Scene<'p> {
    pub problem: &'p Arrangement,
    locations: UnitPoses,
    /// Empty for a unit that is not placed.
    extents: Vec<Bounds2>,
    /// For each sight relation whose entities are placed, the region that must be free.
    views: Vec<Option<ConvexPolygon>>,
}

impl<'p> Scene<'p> {
    /// A scene in which only the immovable units are placed.
    pub fn new(problem: &'p Arrangement) -> Self {
        let (units, views) = (problem.units.len(), vec![None; problem.spec.relations.len()]);
        let mut scene = Self { locations: vec![None; units], extents: vec![Bounds2::EMPTY; units], views, problem };
        for unit in 0..units {
            scene.place(unit, (!scene.problem.units[unit].is_movable()).then(UnitPose::default));
        }
        scene
    }

    pub fn locations(&self) -> &UnitPoses {
        &self.locations
    }

    pub fn is_placed(&self, unit: usize) -> bool {
        self.locations[unit].is_some()
    }

    pub fn place(&mut self, unit: usize, location: Option<UnitPose>) {
        self.locations[unit] = location;
        self.extents[unit] =
            self.variant(unit).map_or(Bounds2::EMPTY, |(variant, offset)| variant.extent.moved(offset));
        for &relation in &self.problem.relations_of[unit].all {
            if let SpatialKind::Sight(_) = self.problem.relation(relation).kind {
                self.views[relation] = self.field_of_view(relation);
            }
        }
    }

    pub fn place_all(&mut self, locations: &UnitPoses) {
        locations.iter().enumerate().for_each(|(unit, &location)| self.place(unit, location));
    }

    pub fn variant(&self, unit: usize) -> Option<(&UnitVariant, Vector2)> {
        self.locations[unit].map(|location| (&self.problem.units[unit].variants[location.variant], location.offset))
    }

    pub fn footprint(&self, entity: usize) -> Option<(&Footprint, Vector2)> {
        let (unit, member) = self.problem.membership[entity];
        self.variant(unit).map(|(variant, offset)| (&variant.footprints[member], offset))
    }

    pub fn centre(&self, unit: usize) -> Option<Point2> {
        self.variant(unit).map(|(variant, offset)| variant.centre() + offset)
    }

    pub fn view(&self, relation: usize) -> Option<&ConvexPolygon> {
        self.views[relation].as_ref()
    }

    /// The placed units that overlap or touch `extent`. With 10 to 60 units, `BoxIndex` takes 9 to 2 times as long.
    pub fn near<'a>(&'a self, extent: &'a Bounds2) -> impl Iterator<Item = (usize, &'a UnitVariant, Vector2)> {
        let meeting = self.extents.iter().enumerate().filter(|(_, own)| own.depth(extent) >= -self.problem.epsilon);
        meeting.filter_map(|(unit, _)| self.variant(unit).map(|(variant, offset)| (unit, variant, offset)))
    }

    /// How far a relation of any kind is violated; 0 if it holds.
    pub fn violation(&self, number: usize) -> f64 {
        let relation = self.problem.relation(number);
        let [Some((a, from)), Some((b, to))] = relation.ends.map(|end| self.footprint(end.entity)) else { return 0.0 };
        let violation = match relation.kind {
            SpatialKind::Sight(_) => self.blockers(number).map(|conflict| conflict.violation).sum(),
            SpatialKind::Access(_) => self.bottleneck(number).map_or(0.0, |conflict| conflict.violation),
            _ => relation.violation([a, b], to - from, self.problem.epsilon),
        };
        if violation > self.problem.epsilon { violation } else { 0.0 }
    }

    fn local_conflict(&self, relation: usize) -> Option<Conflict> {
        let violation = Some(self.violation(relation)).filter(|&violation| violation > 0.0)?;
        let [a, b] = self.problem.units_of(relation);
        Some(Conflict { cause: Cause::Relation(relation), violation, culprits: [a, b, a, b] })
    }

    /// The overlaps of a unit's solids and use-spaces with other units.
    pub fn overlaps(&self, unit: usize) -> impl Iterator<Item = Conflict> {
        let own = self.variant(unit);
        self.near(&self.extents[unit]).filter(move |near| near.0 != unit).filter_map(move |(other, theirs, at)| {
            let (own, offset) = own?;
            let violation = own.depth(theirs, at - offset, self.problem.epsilon);
            let cause = Cause::Overlap(unit.min(other), unit.max(other));
            (violation > 0.0).then_some(Conflict { cause, violation, culprits: [unit, other, unit, other] })
        })
    }

    /// Visits the conflicts that involve a unit, the cheapest to find first. Access is not tested.
    pub fn conflicts<B>(&self, unit: usize, mut visit: impl FnMut(Conflict) -> ControlFlow<B>) -> ControlFlow<B> {
        let local = self.problem.relations_of[unit].local.iter();
        local.filter_map(|&relation| self.local_conflict(relation)).try_for_each(&mut visit)?;
        let is_near = |view: &ConvexPolygon| view.extent.depth(&self.extents[unit]) >= -self.problem.epsilon;
        self.overlaps(unit).try_for_each(&mut visit)?;
        for &relation in &self.problem.sights {
            if self.problem.units_of(relation).contains(&unit) {
                self.blockers(relation).try_for_each(&mut visit)?;
            } else if self.view(relation).is_some_and(is_near) {
                self.blocker(relation, unit).map_or(ControlFlow::Continue(()), &mut visit)?;
            }
        }
        ControlFlow::Continue(())
    }

    pub fn first_conflict(&self, unit: usize) -> Option<Conflict> {
        self.conflicts(unit, ControlFlow::Break).break_value()
    }

    pub fn access_conflicts(&self) -> impl Iterator<Item = Conflict> {
        self.problem.accesses.iter().filter_map(|&relation| self.bottleneck(relation))
    }

    /// Every conflict, once. Walls, obstacles and places may overlap each other.
    pub fn all_conflicts(&self) -> Vec<Conflict> {
        let problem = self.problem;
        let local = problem.spec.relations.iter().enumerate().filter(|(_, own)| own.is_hard() && own.kind.is_local());
        let local = local.filter_map(|(relation, _)| self.local_conflict(relation));
        let furnished = (0..problem.units.len()).filter(|&unit| problem.is_furniture(unit));
        let is_first = |&Conflict { culprits: [a, b, ..], .. }: &Conflict| a < b || !problem.is_furniture(b);
        let overlaps = furnished.flat_map(|unit| self.overlaps(unit)).filter(is_first);
        let blockers = problem.sights.iter().flat_map(|&relation| self.blockers(relation));
        local.chain(overlaps).chain(blockers).chain(self.access_conflicts()).collect()
    }

    /// A unit, and units that are tightly related to it or to each other. Each joins with probability `chance`.
    pub fn cluster(&self, unit: usize, chance: f64, rng: &mut Random) -> Vec<usize> {
        let (problem, mut cluster, mut next) = (self.problem, vec![unit], 0);
        while let Some(&member) = cluster.get(next) {
            for &relation in &problem.relations_of[member].all {
                let other = problem.partner(relation, member);
                let is_tight = match problem.relation(relation).kind {
                    SpatialKind::Distance(limit) => limit < 2.0 * problem.mean_size,
                    kind => kind == SpatialKind::Adjacent && other != ROOM,
                };
                let is_free = !problem.units[other].is_fixed && self.is_placed(other) && !cluster.contains(&other);
                if is_tight && is_free && self.violation(relation) == 0.0 && rng.random_bool(chance) {
                    cluster.push(other);
                }
            }
            next += 1;
        }
        cluster
    }

    /// Moves the cluster's first unit to `location`, and the others rigidly with it. Returns false, with only some of
    /// them moved, if one has no variant for the turn.
    pub fn move_cluster(&mut self, cluster: &[(usize, UnitPose)], location: UnitPose) -> bool {
        let (leader, before) = cluster[0];
        self.place(leader, Some(location));
        let variants = &self.problem.units[leader].variants;
        let turn = variants[location.variant].turn - variants[before.variant].turn;
        let motion = RigidMotion { turn, origin: location.offset };
        cluster[1..].iter().all(|&(unit, own)| {
            let variant = self.problem.units[unit].turned(own.variant, motion.turn);
            let offset = motion.apply((own.offset - before.offset).into()).coords;
            variant.map(|variant| self.place(unit, Some(UnitPose { variant, offset }))).is_some()
        })
    }

    /// Removes the units, and returns the locations of those that were placed.
    pub fn remove(&mut self, units: &[usize]) -> Vec<(usize, UnitPose)> {
        let locations = units.iter().filter_map(|&unit| Some((unit, self.locations[unit]?))).collect();
        units.iter().for_each(|&unit| self.place(unit, None));
        locations
    }

    pub fn design(&self) -> Design {
        let mut design = self.problem.spec.empty_design.clone();
        for (number, entity) in self.problem.elements() {
            if let Some((footprint, offset)) = self.footprint(number) {
                let placement = Placement::new(footprint.shape, footprint.transform(offset));
                design.add(Placement { colour: entity.colour, ..placement });
            }
        }
        design
    }

    pub fn placed_elements(&self) -> usize {
        let placed = (0..self.locations.len()).filter(|&unit| self.is_placed(unit) && self.problem.is_furniture(unit));
        placed.map(|unit| self.problem.units[unit].entities.len()).sum()
    }
}

impl Arrangement {
    /// The requirement that a conflict violates, as a clause.
    pub fn describe(&self, cause: Cause) -> String {
        let name = |unit: usize| &self.units[unit].name;
        match cause {
            Cause::Relation(number) => self.relation(number).words.clone(),
            Cause::Overlap(ROOM, unit) => format!("`{}` stays within the walls", name(unit)),
            Cause::Overlap(a, b) => format!("`{}` and `{}` keep out of each other's way", name(a), name(b)),
        }
    }
}

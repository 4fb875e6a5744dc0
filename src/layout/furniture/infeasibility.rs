//! Tests that prove, without a search, that there is no arrangement.

use super::model::{
    Arrangement, EntityKind, Point2, ROOM, RelationEnd, SpatialKind, SpatialRelation, UnitVariant, Vector2,
};
use super::scene::{Cause, Scene};
use crate::collide::ConvexPolygon;
use crate::error::Error;
use crate::words::{rounded, sides};

impl Arrangement {
    pub(super) fn infeasibility_proof(&self) -> Option<Error> {
        let of_relation = |relation: &SpatialRelation| {
            let why = self.contradiction(relation).filter(|_| relation.is_hard())?;
            Some(self.spec.source.error_at(relation.span, format!("it cannot be that {}: {why}", relation.words)))
        };
        let of_sizes = self.size_mismatch().map(|why| self.spec.source.error(why));
        of_sizes.or_else(|| self.spec.relations.iter().find_map(of_relation)).or_else(|| self.fixed_conflict())
    }

    fn size_mismatch(&self) -> Option<String> {
        let furniture = || (0..self.units.len()).filter(|&unit| self.is_furniture(unit)).map(|unit| &self.units[unit]);
        let fits = |variant: &UnitVariant| (self.extent.size() - variant.extent.size()).min() >= -self.epsilon;
        let (needed, floor) = (furniture().map(|unit| unit.area).sum::<f64>(), self.units[ROOM].area);
        let of_unit =
            furniture().find(|unit| !unit.variants.iter().any(fits)).map(|unit| match unit.variants.first() {
                None => format!("the members of `{}` overlap, or stand in each other's use-spaces", unit.name),
                Some(variant) => format!(
                    "`{}` takes {}{}, and the room is only {}; it fits in none of its `turns`",
                    unit.name,
                    sides(variant.extent.size().as_slice()),
                    if variant.use_spaces.is_empty() { "" } else { " with its use-space" },
                    sides(self.extent.size().as_slice())
                ),
            });
        let is_crowded = needed > floor + self.epsilon * self.extent.size().sum();
        let crowded = || format!("the elements cover {}, and the floor is only {}", rounded(needed), rounded(floor));
        of_unit.or_else(|| is_crowded.then(crowded))
    }

    fn is_outdoors(&self, entity: usize) -> bool {
        let is_outside = |at: &Point2| {
            let mut walls = self.units[ROOM].variants[0].solid.iter();
            self.extent.grown(self.epsilon).nearest_to(*at) != *at
                || walls.any(|wall| wall.piece.depth(&ConvexPolygon::new([*at]), Vector2::zeros()) > self.epsilon)
        };
        let entity = &self.spec.entities[entity];
        entity.kind == EntityKind::Place && entity.sizes[0].outline.iter().all(is_outside)
    }

    /// Why a relation cannot hold, wherever its entities stand.
    fn contradiction(&self, relation: &SpatialRelation) -> Option<String> {
        let ([a, b], name) = (relation.ends, |end: RelationEnd| &self.spec.entities[end.entity].name);
        let (unit, other) = (self.membership[a.entity].0, self.membership[b.entity].0);
        match relation.kind {
            kind if kind.is_local() && unit == other => {
                let mut pairs = self.footprints(a.entity).zip(self.footprints(b.entity));
                let holds =
                    pairs.any(|(a, b)| relation.violation([a, b], Vector2::zeros(), self.epsilon) <= self.epsilon);
                (!holds).then(|| format!("both are held in `{}`, where it is not so", self.units[unit].name))
            }
            SpatialKind::Adjacent => {
                let lengths = |end: RelationEnd| {
                    self.footprints(end.entity).flat_map(move |own| own.sides(end.feature)).map(|side| side.length)
                };
                let (longest, shortest) = (lengths(a).fold(0.0, f64::max), lengths(b).fold(f64::INFINITY, f64::min));
                (shortest > longest + self.epsilon).then(|| {
                    let [longest, shortest] = [longest, shortest].map(rounded);
                    let advice = if a.entity == ROOM { "" } else { "; `b` is the one with the shorter side" };
                    format!("all of a side of {shortest} would have to lie on a side of {longest}{advice}")
                })
            }
            SpatialKind::Sight(_) if let Some(end) = [a, b].into_iter().find(|&end| self.is_outdoors(end.entity)) => {
                Some(format!("`{}` is outside the room", name(end)))
            }
            SpatialKind::Sight(over) => [a, b].into_iter().find_map(|end| {
                let ((unit, member), point) = (self.membership[end.entity], end.feature?);
                let is_inside = |variant: &UnitVariant| {
                    let point = ConvexPolygon::new([variant.footprints[member].points[point]]);
                    let mut high = variant.solid.iter().filter(|solid| solid.height > over);
                    high.any(|solid| solid.piece.depth(&point, Vector2::zeros()) > self.epsilon)
                };
                let is_always_inside = self.units[unit].variants.iter().all(is_inside);
                is_always_inside.then(|| format!("the point lies inside `{}`", name(end)))
            }),
            SpatialKind::Access(width) if width > self.extent.size().min() + self.epsilon => {
                Some("the room itself is narrower".to_owned())
            }
            _ => None,
        }
    }

    fn fixed_conflict(&self) -> Option<Error> {
        let (scene, source) = (Scene::new(self), &self.spec.source);
        // The start positions of the disc are sampled, so a lack of access is no proof.
        let is_proof = |cause: &Cause| !matches!(cause, Cause::Relation(relation) if self.accesses.contains(relation));
        let mut causes = scene.all_conflicts().into_iter().map(|conflict| conflict.cause);
        let direct = causes.find(is_proof).map(|cause| match cause {
            Cause::Relation(number) => {
                let SpatialRelation { words, span, .. } = self.relation(number);
                source.error_at(*span, format!("it cannot be that {words}: what is fixed rules it out"))
            }
            Cause::Overlap(..) => source.error(format!("it cannot be that {}: neither can move", self.describe(cause))),
        });
        let too_far = |(unit, other, reach): (usize, usize, f64)| {
            let apart = (scene.centre(unit)? - scene.centre(other)?).norm();
            let [apart, reach] = (apart > reach + self.epsilon).then(|| [apart, reach].map(rounded))?;
            let [a, b] = [unit, other].map(|unit| &self.units[unit].name);
            let cause = format!("are {apart} apart, and the relations that link them reach only {reach}");
            Some(source.error(format!("`{a}` and `{b}` {cause}")))
        };
        let relations = self.relations_of.iter().enumerate();
        let mut max_distances =
            relations.flat_map(|(unit, own)| own.max_distances.iter().map(move |far| (unit, far.0, far.1)));
        direct.or_else(|| max_distances.find_map(too_far))
    }
}

//! What can be seen to be impossible without a search.

use super::problem::ROOM;
use super::scene::{Cause, Scene};
use super::units::Stance;
use super::{Arrangement, Demand, End, Point, Relation, Sort, Vector};
use crate::collide::ConvexPolygon;
use crate::error::Error;
use crate::words::{rounded, sides};

impl Arrangement {
    pub(super) fn refutation(&self) -> Option<Error> {
        let of_relation = |relation: &Relation| {
            let why = self.contradiction(relation).filter(|_| relation.wish.is_none())?;
            Some(self.brief.source.error_at(relation.span, format!("it cannot be that {}: {why}", relation.words)))
        };
        self.misfit()
            .map(|why| self.brief.source.error(why))
            .or_else(|| self.brief.relations.iter().find_map(of_relation))
            .or_else(|| self.fault_of_the_fixed())
    }

    fn misfit(&self) -> Option<String> {
        let furniture = || (0..self.units.len()).filter(|&unit| self.is_furniture(unit)).map(|unit| &self.units[unit]);
        let fits = |stance: &Stance| (self.extent.size() - stance.extent.size()).min() >= -self.slack;
        let (needed, floor) = (furniture().map(|unit| unit.area).sum::<f64>(), self.units[ROOM].area);
        let of_unit = furniture().find(|unit| !unit.stances.iter().any(fits)).map(|unit| match unit.stances.first() {
            None => format!("the members of `{}` overlap, or stand in each other's use-spaces", unit.name),
            Some(stance) => format!(
                "`{}` takes {}{}, and the room is only {}; it fits in none of its `turns`",
                unit.name,
                sides(stance.extent.size().as_slice()),
                if stance.clear.is_empty() { "" } else { " with its use-space" },
                sides(self.extent.size().as_slice())
            ),
        });
        let is_crowded = needed > floor + self.slack * self.extent.size().sum();
        let crowded = || format!("the elements cover {}, and the floor is only {}", rounded(needed), rounded(floor));
        of_unit.or_else(|| is_crowded.then(crowded))
    }

    fn is_outdoors(&self, thing: usize) -> bool {
        let is_walled_in = |at: &Point| {
            let mut walls = self.units[ROOM].stances[0].solid.iter();
            self.extent.grown(self.slack).nearest_to(*at) != *at
                || walls.any(|wall| wall.piece.depth(&ConvexPolygon::new([*at]), Vector::zeros()) > self.slack)
        };
        self.brief.things[thing].sort == Sort::Place
            && self.brief.things[thing].forms[0].outline.iter().all(is_walled_in)
    }

    /// Why a relation cannot hold wherever its things stand.
    fn contradiction(&self, relation: &Relation) -> Option<String> {
        let ([a, b], name) = (relation.ends, |end: End| &self.brief.things[end.thing].name);
        let (unit, other) = (self.homes[a.thing].0, self.homes[b.thing].0);
        match relation.demand {
            demand if demand.is_local() && unit == other => {
                let mut pairs = self.figures(a.thing).zip(self.figures(b.thing));
                let holds = pairs.any(|(a, b)| relation.miss([a, b], Vector::zeros(), self.slack) <= self.slack);
                (!holds).then(|| format!("both are held in `{}`, where it is not so", self.units[unit].name))
            }
            Demand::Adjacent => {
                let lengths = |end: End| {
                    self.figures(end.thing).flat_map(move |own| own.sides(end.feature)).map(|side| side.length)
                };
                let (longest, shortest) = (lengths(a).fold(0.0, f64::max), lengths(b).fold(f64::INFINITY, f64::min));
                (shortest > longest + self.slack).then(|| {
                    let [longest, shortest] = [longest, shortest].map(rounded);
                    let advice = if a.thing == ROOM { "" } else { "; `b` is the one with the shorter side" };
                    format!("all of a side of {shortest} would have to lie on a side of {longest}{advice}")
                })
            }
            Demand::Sight(_) if let Some(end) = [a, b].into_iter().find(|&end| self.is_outdoors(end.thing)) => {
                Some(format!("`{}` is outside the room", name(end)))
            }
            Demand::Sight(over) => [a, b].into_iter().find_map(|end| {
                let ((unit, member), point) = (self.homes[end.thing], end.feature?);
                let is_buried = |stance: &Stance| {
                    let point = ConvexPolygon::new([stance.figures[member].points[point]]);
                    let mut high = stance.solid.iter().filter(|block| block.height > over);
                    high.any(|block| block.piece.depth(&point, Vector::zeros()) > self.slack)
                };
                self.units[unit].stances.iter().all(is_buried).then(|| format!("the point lies inside `{}`", name(end)))
            }),
            Demand::Access(width) if width > self.extent.size().min() + self.slack => {
                Some("the room itself is narrower".to_owned())
            }
            _ => None,
        }
    }

    fn fault_of_the_fixed(&self) -> Option<Error> {
        let (scene, source) = (Scene::new(self), &self.brief.source);
        // The places from which a disc may start are sampled, so a want of access is no proof.
        let is_proof = |cause: &Cause| !matches!(cause, Cause::Relation(relation) if self.accesses.contains(relation));
        let standing = scene.survey().into_iter().map(|fault| fault.cause).find(is_proof).map(|cause| match cause {
            Cause::Relation(number) => {
                let Relation { words, span, .. } = self.relation(number);
                source.error_at(*span, format!("it cannot be that {words}: what is fixed rules it out"))
            }
            Cause::Clash(..) => source.error(format!("it cannot be that {}: neither can move", self.describe(cause))),
        });
        let too_far = |(unit, other, reach): (usize, usize, f64)| {
            let apart =
                Some((scene.hub(unit)? - scene.hub(other)?).norm()).filter(|&apart| apart > reach + self.slack)?;
            let ([a, b], [apart, reach]) =
                ([unit, other].map(|unit| &self.units[unit].name), [apart, reach].map(rounded));
            Some(source.error(format!(
                "`{a}` and `{b}` are {apart} apart, and the relations that link them reach only {reach}"
            )))
        };
        let mut tethers = self
            .ties
            .iter()
            .enumerate()
            .flat_map(|(unit, ties)| ties.tethers.iter().map(move |own| (unit, own.0, own.1)));
        standing.or_else(|| tethers.find_map(too_far))
    }
}

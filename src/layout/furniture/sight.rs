//! Sight: what lies between two things must hold no solid.

use super::scene::{Cause, Fault, Scene};
use super::units::Block;
use super::{Demand, End, Point, Vector};
use crate::collide::ConvexPolygon;
use crate::geometry::convex;

/// In slacks: how far to each side of a line its seams are looked for, and the shortest that counts.
const BESIDE: f64 = 3.0;
const SHORTEST_SEAM: f64 = 1000.0;

impl Scene<'_> {
    /// The segment between two points, or all the segments from the sides that face each other.
    pub(super) fn field_of_view(&self, relation: usize) -> Option<ConvexPolygon> {
        let [a, b] = self.problem.relation(relation).ends;
        let seen = |own: End, other: End| {
            let ((figure, offset), (theirs, at)) = (self.figure(own.thing)?, self.figure(other.thing)?);
            let way = theirs.point(other.feature) + at - figure.centre - offset;
            let side = own.feature.is_none().then(|| figure.facing(way)).flatten();
            Some(side.map_or([figure.point(own.feature); 2], |side| side.ends).map(|end| end + offset))
        };
        Some(match (seen(a, b)?, seen(b, a)?) {
            ([a, also_a], [b, also_b]) if a == also_a && b == also_b => ConvexPolygon::new([a, b]),
            (a, b) => ConvexPolygon::new(convex::hull([a, b].concat())),
        })
    }

    /// Whether a line runs between this block and another that touches it. Neither is entered, but there is no gap.
    fn runs_in_seam(&self, view: &ConvexPolygon, (block, offset): (&Block, Vector), over: f64) -> bool {
        let ([from, to], slack) = ([view.corners[0], view.corners[1]], self.problem.slack);
        let is_long = |[enters, leaves]: [f64; 2]| (leaves - enters) * (to - from).norm() > SHORTEST_SEAM * slack;
        let along = |block: &Block, offset: Vector, side: usize| {
            let line: [Point; 2] = [from, to].map(|end| end - offset + view.normals[side] * BESIDE * slack);
            block.piece.clip_segment(line).filter(|&stretch| block.height > over && is_long(stretch))
        };
        (0..2).any(|side| {
            along(block, offset, side).is_some_and(|own| {
                let mut others = self.near(&view.extent).flat_map(|(_, stance, at)| {
                    stance.solid.iter().filter_map(move |other| along(other, at, 1 - side))
                });
                others.any(|theirs| is_long([own[0].max(theirs[0]), own[1].min(theirs[1])]))
            })
        })
    }

    /// How far a unit stands in the way.
    pub(super) fn blocker(&self, relation: usize, unit: usize) -> Option<Fault> {
        let Demand::Sight(over) = self.problem.relation(relation).demand else { return None };
        let (view, (stance, offset), slack) = (self.view(relation)?, self.stance(unit)?, self.problem.slack);
        let intrusion = |block: &Block| match view.depth(&block.piece, offset) {
            depth if depth > slack => depth,
            depth if depth >= -slack && view.corners.len() == 2 && self.runs_in_seam(view, (block, offset), over) => {
                SHORTEST_SEAM * slack
            }
            _ => 0.0,
        };
        let miss: f64 = stance.solid.iter().filter(|block| block.height > over).map(intrusion).sum();
        let [a, b] = self.problem.units_of(relation);
        (miss > 0.0).then_some(Fault { cause: Cause::Relation(relation), miss, culprits: [unit, a, b, unit] })
    }

    pub(super) fn blockers(&self, relation: usize) -> impl Iterator<Item = Fault> {
        let near = self.view(relation).into_iter().flat_map(|view| self.near(&view.extent));
        near.filter_map(move |(unit, ..)| self.blocker(relation, unit))
    }
}

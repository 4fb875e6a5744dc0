//! Sight: the region between two entities must hold no solid.

use super::state::{Cause, Conflict, Scene};
use crate::collide::ConvexPolygon;
use crate::geometry::convex;
use crate::layout::furniture::model::{Point2, RelationEnd, SolidPiece, SpatialKind, Vector2};

/// In multiples of `epsilon`: how far to each side of a line seams are looked for, and the shortest seam that counts.
const SEAM_OFFSET: f64 = 3.0;
const MIN_SEAM_LENGTH: f64 = 1000.0;

impl Scene<'_> {
    /// The segment between two points, or the convex hull of the sides that face each other.
    pub fn field_of_view(&self, relation: usize) -> Option<ConvexPolygon> {
        let [a, b] = self.problem.relation(relation).ends;
        let seen = |own: RelationEnd, other: RelationEnd| {
            let ((footprint, offset), (theirs, at)) = (self.footprint(own.entity)?, self.footprint(other.entity)?);
            let direction = theirs.point(other.feature) + at - footprint.centre - offset;
            let side = own.feature.is_none().then(|| footprint.facing(direction)).flatten();
            Some(side.map_or([footprint.point(own.feature); 2], |side| side.ends).map(|end| end + offset))
        };
        Some(match (seen(a, b)?, seen(b, a)?) {
            ([a, also_a], [b, also_b]) if a == also_a && b == also_b => ConvexPolygon::new([a, b]),
            (a, b) => ConvexPolygon::new(convex::hull([a, b].concat())),
        })
    }

    /// Whether a line of sight runs between this piece and one that touches it, entering neither but finding no gap.
    fn runs_in_seam(&self, view: &ConvexPolygon, (solid, offset): (&SolidPiece, Vector2), over: f64) -> bool {
        let ([from, to], epsilon) = ([view.corners[0], view.corners[1]], self.problem.epsilon);
        let is_long = |[enters, leaves]: [f64; 2]| (leaves - enters) * (to - from).norm() > MIN_SEAM_LENGTH * epsilon;
        let along = |solid: &SolidPiece, offset: Vector2, side: usize| {
            let line: [Point2; 2] = [from, to].map(|end| end - offset + view.normals[side] * SEAM_OFFSET * epsilon);
            solid.piece.clip_segment(line).filter(|&stretch| solid.height > over && is_long(stretch))
        };
        (0..2).any(|side| {
            along(solid, offset, side).is_some_and(|own| {
                let mut others = self.near(&view.extent).flat_map(|(_, variant, at)| {
                    variant.solid.iter().filter_map(move |other| along(other, at, 1 - side))
                });
                others.any(|theirs| is_long([own[0].max(theirs[0]), own[1].min(theirs[1])]))
            })
        })
    }

    /// The conflict of a unit that blocks a sight relation, if it does.
    pub fn blocker(&self, relation: usize, unit: usize) -> Option<Conflict> {
        let SpatialKind::Sight(over) = self.problem.relation(relation).kind else { return None };
        let (view, (variant, offset), epsilon) = (self.view(relation)?, self.variant(unit)?, self.problem.epsilon);
        let intrusion = |solid: &SolidPiece| match view.depth(&solid.piece, offset) {
            depth if depth > epsilon => depth,
            depth if depth >= -epsilon && view.corners.len() == 2 && self.runs_in_seam(view, (solid, offset), over) => {
                MIN_SEAM_LENGTH * epsilon
            }
            _ => 0.0,
        };
        let violation: f64 = variant.solid.iter().filter(|solid| solid.height > over).map(intrusion).sum();
        let [a, b] = self.problem.units_of(relation);
        let cause = Cause::Relation(relation);
        (violation > 0.0).then_some(Conflict { cause, violation, culprits: [unit, a, b, unit] })
    }

    pub fn blockers(&self, relation: usize) -> impl Iterator<Item = Conflict> {
        let near = self.view(relation).into_iter().flat_map(|view| self.near(&view.extent));
        near.filter_map(move |(unit, ..)| self.blocker(relation, unit))
    }
}

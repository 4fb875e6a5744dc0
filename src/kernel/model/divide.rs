//! Dividing a face where a plane passes through it.

use super::{ModelError, ModelResult};
use crate::geometry::{Plane, Point, Tolerance, Vector, polygon};
use crate::kernel::{EulerError, FaceId, HalfEdgeId, LoopId, Solid, VertexId};

impl Solid {
    /// Divides a face, which may be concave and have holes. Returns the pieces, the face itself first.
    pub(crate) fn divide(&mut self, face: FaceId, plane: &Plane, tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        let mut pieces = vec![face];
        let side = |solid: &Self, half_edge: HalfEdgeId| plane.side(&solid.start(half_edge), tolerance);
        if ![-1, 1].iter().all(|&wanted| self.boundary(face).any(|half_edge| side(self, half_edge) == wanted)) {
            return Ok(pieces);
        }
        let normal = self.normal(face);
        for crossing in self.boundary(face).filter(|&h| side(self, h) * side(self, h.twin()) < 0).collect::<Vec<_>>() {
            self.split_edge(crossing, plane.crossing(&self.start(crossing), &self.start(crossing.twin())))?;
        }

        let along = normal.cross(&plane.normal);
        let mut on_plane: Vec<VertexId> =
            self.boundary(face).filter(|&h| side(self, h) == 0).map(|h| self.origin(h)).collect();
        on_plane.sort_by(|&a, &b| self.point(a).coords.dot(&along).total_cmp(&self.point(b).coords.dot(&along)));
        for pair in on_plane.windows(2) {
            let Some(from) = self.corner_toward(pair[0], pair[1], &pieces, &normal) else { continue };
            let to = self.corner_toward(pair[1], pair[0], &pieces, &normal);
            let to = to.ok_or(ModelError::Geometry("the face is not a simple polygon"))?;
            if self.loop_at(from) == self.loop_at(to) {
                let edge = self.mef(from, to)?;
                pieces.push(self.face_at(edge.twin()));
                self.distribute_rings(self.face_at(edge), self.face_at(edge.twin()))?;
            } else if self.is_ring(self.loop_at(to)) {
                self.mekr(from, to)?;
            } else {
                self.mekr(to, from)?;
            }
        }
        Ok(pieces)
    }

    /// The corner at `vertex` that opens toward `other`, in one of some faces that lie in one plane.
    fn corner_toward(
        &self,
        vertex: VertexId,
        other: VertexId,
        faces: &[FaceId],
        normal: &Vector,
    ) -> Option<HalfEdgeId> {
        let direction = self.point(other) - self.point(vertex);
        let is_left = |a: &Vector, b: &Vector| a.cross(b).dot(normal) > 0.0;
        self.outgoing(vertex).filter(|&leaving| faces.contains(&self.face_at(leaving))).find(|&leaving| {
            let back = self.prev(leaving).twin();
            let (first, last) = (self.span(leaving), self.span(back));
            let (after_first, before_last) = (is_left(&first, &direction), is_left(&direction, &last));
            let is_within =
                if is_left(&first, &last) { after_first && before_last } else { after_first || before_last };
            is_within && self.target(leaving) != other && self.target(back) != other
        })
    }

    /// After an MEF, moves to the new face the rings of the old one that lie in it.
    pub(crate) fn distribute_rings(&mut self, old: FaceId, new: FaceId) -> Result<(), EulerError> {
        if !self.has_rings(old) {
            return Ok(());
        }
        let outline: Vec<Point> = self.outline(self.outer_loop(new)).collect();
        let lies_in_new = |&ring: &LoopId| {
            let point = self.point(self.first_vertex(ring));
            !outline.contains(&point) && polygon::surrounds(&outline, &point)
        };
        let rings: Vec<LoopId> = self.loops(old).skip(1).filter(lies_in_new).collect();
        rings.into_iter().try_for_each(|ring| self.move_ring(ring, new))
    }
}

//! Joining two faces: by a tube between them, or where they lie against each other.
//!
//! Both begin with a KFMRH, so both add a handle within one shell, and make one shell of two.

use super::{ModelError, ModelResult, is_flat, require};
use crate::geometry::{Point, Tolerance};
use crate::kernel::{FaceId, HalfEdgeId, Solid};

impl Solid {
    /// Replaces two faces by walls from one outline to the other, and returns those. Faces that look at
    /// each other get a bar between them, and faces that look apart get a tunnel.
    pub(crate) fn bridge(&mut self, first: FaceId, second: FaceId, tolerance: Tolerance) -> ModelResult<Vec<FaceId>> {
        require(!self.has_rings(first) && !self.has_rings(second), "a face with holes cannot be bridged")?;
        let gap = self.centre(second) - self.centre(first);
        let [ahead, back] = [self.normal(first).dot(&gap), -self.normal(second).dot(&gap)];
        let are_apart = ahead * back > 0.0 && ahead.abs().min(back.abs()) > tolerance.distance();
        require(are_apart, "the faces must stand apart, and look either at each other or away from each other")?;
        let [mut near, mut far] =
            [first, second].map(|face| self.turning_half_edges(self.outer_loop(face), tolerance).collect::<Vec<_>>());
        far.reverse();
        let twist = |&shift: &usize| -> f64 {
            let partner = |corner: usize| far[(shift + corner * far.len() / near.len()) % far.len()];
            let offset = |corner: usize| self.start(partner(corner)) - gap - self.start(near[corner]);
            (0..near.len()).map(|corner| offset(corner).norm_squared()).sum()
        };
        let best_shift = (0..far.len()).min_by(|a, b| twist(a).total_cmp(&twist(b))).unwrap_or(0);
        far.rotate_left(best_shift);

        self.kfmrh(first, second)?;
        let seam = self.mekr(near[0], far[0])?;
        let (m, n) = (near.len(), far.len());
        near.push(seam);
        far.push(far[0]);
        // A rung is an edge from a far corner to a near one. Each wall advances one end of it, or both.
        let (mut rung, mut walls, mut i, mut j) = (seam.twin(), Vec::new(), 0, 0);
        loop {
            let (near_first, far_first) =
                (i < m && (2 * i + 1) * n <= (2 * j + 1) * m, j < n && (2 * j + 1) * m <= (2 * i + 1) * n);
            let is_quad = near_first
                && far_first
                && is_flat([near[i], near[i + 1], far[j + 1], far[j]].map(|h| self.start(h)), tolerance);
            let (next_i, next_j) = (i + usize::from(near_first), j + usize::from(is_quad || !near_first));
            if (next_i, next_j) == (m, n) {
                walls.push(first);
                return Ok(walls);
            }
            rung = self.mef(if next_j > j { far[next_j] } else { rung }, near[next_i])?;
            walls.push(self.face_at(rung.twin()));
            (i, j) = (next_i, next_j);
        }
    }

    /// Joins two faces that lie against each other. They must have one outline, or else one must lie within the other.
    pub(crate) fn glue(&mut self, first: FaceId, second: FaceId, tolerance: Tolerance) -> ModelResult<()> {
        let normal = self.normal(first);
        let in_plane = |point: Point| (point - self.point_of(first)).dot(&normal).abs() <= tolerance.distance();
        let is_against = normal.dot(&self.normal(second)) < 0.0 && self.outline(self.outer_loop(second)).all(in_plane);
        require(is_against, "the faces do not lie against each other")?;
        let [a, b] = [first, second].map(|face| self.true_corners(face, tolerance));
        let is_in_b = |&corner| b.iter().any(|&other| tolerance.same_point(&self.point(corner), &self.point(other)));
        if a.len() == b.len() && a.iter().all(is_in_b) {
            let has_holes = self.has_rings(first) || self.has_rings(second);
            require(!has_holes, "faces with holes cannot be glued; use `Union`")?;
            self.copy_vertices(first, second, tolerance)?;
            self.copy_vertices(second, first, tolerance)?;
            return self.zip(first, second, tolerance);
        }
        let [small, large] = if self.area(first) < self.area(second) { [first, second] } else { [second, first] };
        self.kfmrh(large, small)?;
        self.check_face(large, tolerance)
            .map_err(|_| ModelError::Geometry("the outlines of the faces cross or touch; use `Union`"))
    }

    /// Splits the sides of `to` wherever `from` has a vertex.
    fn copy_vertices(&mut self, from: FaceId, to: FaceId, tolerance: Tolerance) -> ModelResult<()> {
        for point in self.outline(self.outer_loop(from)).collect::<Vec<_>>() {
            let passes = |&h: &HalfEdgeId| {
                let ends = [self.start(h), self.start(h.twin())];
                tolerance.is_between(&ends[0], &point, &ends[1])
                    && !ends.iter().any(|end| tolerance.same_point(end, &point))
            };
            let side = self.boundary(to).find(passes);
            side.map(|side| self.split_edge(side, point)).transpose()?;
        }
        Ok(())
    }

    /// Makes one face of the two, whose loop runs out and back along the same line, and closes it up.
    fn zip(&mut self, first: FaceId, second: FaceId, tolerance: Tolerance) -> ModelResult<()> {
        const APART: ModelError =
            ModelError::Geometry("the faces share vertices that are not next to each other; use `Union`");
        let hinge = self.boundary(second).find(|&h| self.face_at(h.twin()) == first);
        if let Some(hinge) = hinge {
            self.kef(hinge)?;
        } else {
            let near = self.boundary(first).next().expect("a face with an area has an edge");
            let is_at_near = |&h: &HalfEdgeId| tolerance.same_point(&self.start(h), &self.start(near));
            let far = self.boundary(second).find(is_at_near).ok_or(APART)?;
            self.kfmrh(first, second)?;
            let stitch = self.mekr(near, far)?;
            self.kev(stitch).map_err(|_| APART)?;
        }
        loop {
            let is_fold = |&h: &HalfEdgeId| tolerance.same_point(&self.start(h), &self.start(self.next(self.next(h))));
            let out = self.boundary(first).find(is_fold).ok_or(APART)?;
            let (back, beyond) = (self.next(out), self.next(self.next(out)));
            if beyond == out {
                return Ok(self.kef(out)?);
            } else if back == out.twin() {
                self.kev(out)?;
            } else {
                let stitch = self.mef(out, beyond)?;
                self.kev(stitch).map_err(|_| APART)?;
                self.kef(back)?;
            }
        }
    }
}

//! Sizes of a solid and of its faces.

use smallvec::SmallVec;

use super::{FaceId, Solid, VertexId};
use crate::geometry::{Bounds, Cones, Measures, Point, Tolerance, Triangle, Vector, area_normal, polygon};

impl Solid {
    /// Volume, area and centroid.
    pub fn measures(&self) -> Measures {
        let mut cones = Cones::new(self.vertices().next().map_or(Point::origin(), |vertex| self.point(vertex)));
        self.faces().for_each(|face| cones.add_face(self.fan(face)));
        cones.measures()
    }

    /// The box round all vertices.
    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.vertices().map(|vertex| self.point(vertex)))
    }

    /// The outward unit normal of a face; zero if the face has no area.
    pub fn normal(&self, face: FaceId) -> Vector {
        self.area_normal(face).try_normalize(0.0).unwrap_or_default()
    }

    /// The area of a face, less that of its rings.
    pub fn area(&self, face: FaceId) -> f64 {
        self.area_normal(face).norm() / 2.0
    }

    /// The centre of a face's area.
    pub fn centre(&self, face: FaceId) -> Point {
        let whole = self.area_normal(face);
        let first = self.point(self.first_vertex(self.outer_loop(face)));
        let moment = |t: Triangle| ((t[0] - first) + (t[1] - first) + (t[2] - first)) * area_normal(&t).dot(&whole);
        let weight = 3.0 * whole.norm_squared();
        if weight == 0.0 { first } else { first + self.fan(face).map(moment).sum::<Vector>() / weight }
    }

    /// The vertices where the outer loop of a face turns. One in the middle of a straight side is
    /// not among them, so a triangle has three however often its sides were split.
    pub(crate) fn true_corners(&self, face: FaceId, tolerance: Tolerance) -> SmallVec<[VertexId; 8]> {
        let turns = self.half_edges(self.outer_loop(face)).filter(|&half_edge| {
            let around = [self.origin(self.prev(half_edge)), self.origin(half_edge), self.target(half_edge)];
            let [before, here, after] = around.map(|vertex| self.point(vertex));
            !tolerance.is_between(&before, &here, &after)
        });
        turns.map(|half_edge| self.origin(half_edge)).collect()
    }

    /// Triangles that add up to the face when they are counted with their signs.
    pub(super) fn fan(&self, face: FaceId) -> impl Iterator<Item = Triangle> {
        self.loops(face).flat_map(|id| polygon::fan(self.outline(id)))
    }

    fn area_normal(&self, face: FaceId) -> Vector {
        self.fan(face).map(|triangle| area_normal(&triangle)).sum()
    }
}

//! Sizes of a solid and of its faces.

use rayon::prelude::*;
use smallvec::SmallVec;

use super::{EdgeId, FaceId, HalfEdgeId, LoopId, ShellId, Solid, VertexId};
use crate::geometry::{
    Bounds, MeasureSums, Measures, Point, Tolerance, Transform, Triangle, Vector, area_normal, polygon,
};

impl Solid {
    /// Volume, area and centroid.
    pub fn measures(&self) -> Measures {
        let none = MeasureSums::new(self.vertices().next().map_or(Point::origin(), |vertex| self.point(vertex)));
        let sums =
            self.faces.par_chunks().map(|faces| faces.fold(none.clone(), |sums, face| self.with_face(sums, face)));
        sums.collect::<Vec<_>>().into_iter().fold(none, MeasureSums::join).measures()
    }

    fn with_face(&self, mut sums: MeasureSums, face: FaceId) -> MeasureSums {
        match self.as_triangle(face) {
            Some([a, b, c]) => sums.add_face([[self.point(a), self.point(b), self.point(c)]]),
            None => sums.add_face(self.fan(face)),
        }
        sums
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

    /// The area of a face after a transform.
    pub(crate) fn area_under(&self, face: FaceId, transform: &Transform) -> f64 {
        self.fan(face).map(|triangle| area_normal(&triangle.map(|corner| transform * corner))).sum::<Vector>().norm()
            / 2.0
    }

    /// The centre of a face's area.
    pub fn centre(&self, face: FaceId) -> Point {
        let whole = self.area_normal(face);
        let first = self.point_of(face);
        let moment = |t: Triangle| ((t[0] - first) + (t[1] - first) + (t[2] - first)) * area_normal(&t).dot(&whole);
        let weight = 3.0 * whole.norm_squared();
        if weight == 0.0 { first } else { first + self.fan(face).map(moment).sum::<Vector>() / weight }
    }

    /// The vertices where the outer loop of a face turns. One in the middle of a straight side is
    /// not among them, so a triangle has three however often its sides were split.
    pub(crate) fn true_corners(&self, face: FaceId, tolerance: Tolerance) -> SmallVec<[VertexId; 8]> {
        self.turning_half_edges(self.outer_loop(face), tolerance).map(|half_edge| self.origin(half_edge)).collect()
    }

    /// The half-edges of a loop that leave a vertex where it turns.
    pub(crate) fn turning_half_edges(&self, id: LoopId, tolerance: Tolerance) -> impl Iterator<Item = HalfEdgeId> {
        self.half_edges(id).filter(move |&half_edge| {
            let start = |half_edge: HalfEdgeId| self.point(self.origin(half_edge));
            !tolerance.is_between(&start(self.prev(half_edge)), &start(half_edge), &start(half_edge.twin()))
        })
    }

    /// The angle between the two faces at an edge, through the material, in degrees.
    pub(crate) fn dihedral(&self, edge: EdgeId) -> f64 {
        let [left, right] = [edge.half_edge(), edge.half_edge().twin()].map(|h| self.normal(self.face_at(h)));
        let along = self.span(edge.half_edge()).normalize();
        180.0 - left.cross(&right).dot(&along).atan2(left.dot(&right)).to_degrees()
    }

    /// The vector from the origin of a half-edge to its target.
    pub(crate) fn span(&self, half_edge: HalfEdgeId) -> Vector {
        self.point(self.target(half_edge)) - self.point(self.origin(half_edge))
    }

    pub(crate) fn faces_of(&self, shell: ShellId) -> impl Iterator<Item = FaceId> {
        self.faces().filter(move |&face| self.shell_of(face) == shell)
    }

    /// The measures of one shell. A cavity has a negative volume.
    pub(crate) fn shell_measures(&self, shell: ShellId) -> Measures {
        let mut faces = self.faces_of(shell).peekable();
        let mut sums = MeasureSums::new(faces.peek().map_or(Point::origin(), |&face| self.point_of(face)));
        faces.for_each(|face| sums.add_face(self.fan(face)));
        sums.measures()
    }

    /// One of the vertices of a face.
    pub(crate) fn point_of(&self, face: FaceId) -> Point {
        self.point(self.first_vertex(self.outer_loop(face)))
    }

    /// Triangles that add up to the face when they are counted with their signs.
    pub(super) fn fan(&self, face: FaceId) -> impl Iterator<Item = Triangle> {
        self.loops(face).flat_map(|id| polygon::fan(self.outline(id)))
    }

    fn area_normal(&self, face: FaceId) -> Vector {
        let mut sum = Vector::zeros();
        for id in self.loops(face) {
            let (hub, mut last) = (self.point(self.first_vertex(id)), Vector::zeros());
            for half_edge in self.half_edges(id) {
                let spoke = self.point(self.origin(half_edge)) - hub;
                sum += std::mem::replace(&mut last, spoke).cross(&spoke);
            }
        }
        sum
    }
}

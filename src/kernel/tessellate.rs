//! From faces to triangles.

use smallvec::SmallVec;

use super::solid::LoopStart;
use super::{FaceId, Handle, Solid, VertexId};
use crate::geometry::{Mesh, Point, Tolerance, triangulate};

/// A solid as triangles. There is one point for each vertex, even where two are in the same place.
#[derive(Clone, Debug, Default)]
pub(crate) struct Tessellation {
    pub mesh: Mesh,
    /// The face that each triangle came from. The triangles of a face are consecutive.
    pub faces: Vec<FaceId>,
}

impl Solid {
    pub(crate) fn tessellate(&self, tolerance: Tolerance) -> Tessellation {
        let mut numbers = vec![0; self.vertices.next_id().index()];
        let mut points = Vec::with_capacity(self.vertices.len());
        for vertex in self.vertices() {
            numbers[vertex.index()] = points.len() as u32;
            points.push(self.point(vertex));
        }
        let mut triangles = Vec::with_capacity(self.faces.len());
        let mut faces = Vec::with_capacity(self.faces.len());
        for face in self.faces() {
            let mut add = |corners: [VertexId; 3]| {
                triangles.push(corners.map(|vertex| numbers[vertex.index()]));
                faces.push(face);
            };
            match self.as_triangle(face) {
                Some(corners) => add(corners),
                None => self.triangles(face, tolerance).into_iter().for_each(add),
            }
        }
        Tessellation { mesh: Mesh { points, triangles }, faces }
    }

    /// The triangles of one face; none if its loops do not make a polygon.
    pub(crate) fn triangles(&self, face: FaceId, tolerance: Tolerance) -> SmallVec<[[VertexId; 3]; 4]> {
        if let Some(corners) = self.as_triangle(face) {
            return SmallVec::from_slice(&[corners]);
        }
        let vertices: Vec<VertexId> = self.boundary(face).map(|half_edge| self.origin(half_edge)).collect();
        let loops: Vec<Vec<Point>> = self.loops(face).map(|id| self.outline(id).collect()).collect();
        let triangles = triangulate(&loops, tolerance).unwrap_or_default();
        triangles.iter().map(|triangle| triangle.map(|corner| vertices[corner as usize])).collect()
    }

    /// The vertices of a face if it is a triangle. Most faces are, and skip the general code.
    #[inline(always)]
    pub(super) fn as_triangle(&self, face: FaceId) -> Option<[VertexId; 3]> {
        let outer = self.outer_loop(face);
        let LoopStart::HalfEdge(first) = self.loops[outer].start else { return None };
        let (second, third) = (self.next(first), self.prev(first));
        let is_triangle = self.next(second) == third && first != second && self.loops[outer].next.is_none();
        if is_triangle { Some([self.origin(first), self.origin(second), self.origin(third)]) } else { None }
    }
}

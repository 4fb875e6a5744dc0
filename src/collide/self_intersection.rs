//! Whether a solid passes through itself. It may touch itself.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{BoxIndex, crossing};
use crate::geometry::mesh::inward_direction;
use crate::geometry::{Bounds, Point, Tolerance, Triangle, Vector};
use crate::kernel::{FaceId, Handle, Solid, VertexId};

/// A spatial index of one solid's faces, so that a change need only be tested against its surroundings.
#[derive(Clone, Debug, Default)]
pub(crate) struct FaceIndex(BoxIndex);

impl FaceIndex {
    pub fn new(solid: &Solid) -> Self {
        let mut index = Self::default();
        index.update(solid, solid.faces());
        index
    }

    /// Updates the index for faces that were made, changed or killed.
    pub fn update(&mut self, solid: &Solid, faces: impl IntoIterator<Item = FaceId>) {
        for face in faces {
            if solid.contains(face) {
                self.0.insert(face.index(), bounds(solid, face));
            } else {
                self.0.remove(face.index());
            }
        }
    }

    /// The first of `faces` that passes through another face of the solid.
    pub fn first_crossing(
        &self,
        solid: &Solid,
        faces: impl IntoIterator<Item = FaceId>,
        tolerance: Tolerance,
    ) -> Option<FaceId> {
        let mut sunk = SunkSurface { solid, tolerance, points: FxHashMap::default() };
        faces.into_iter().filter(|&face| solid.contains(face)).find(|&face| {
            let own = sunk.triangles(face);
            self.0.any(&bounds(solid, face).grown(tolerance.distance()), |other| {
                let crosses = |t: &Triangle| own.iter().any(|s| crossing::cross(s, t, tolerance));
                other != face.index() && sunk.triangles(FaceId::from_index(other)).iter().any(crosses)
            })
        })
    }
}

fn bounds(solid: &Solid, face: FaceId) -> Bounds {
    Bounds::around(solid.outline(solid.outer_loop(face)))
}

/// The surface sunk into the solid by the tolerance, computed lazily.
struct SunkSurface<'a> {
    solid: &'a Solid,
    tolerance: Tolerance,
    points: FxHashMap<VertexId, Point>,
}

impl SunkSurface<'_> {
    fn triangles(&mut self, face: FaceId) -> SmallVec<[Triangle; 2]> {
        let triangles = self.solid.triangles(face, self.tolerance);
        triangles.iter().map(|corners| corners.map(|vertex| self.point(vertex))).collect()
    }

    fn point(&mut self, vertex: VertexId) -> Point {
        let solid = self.solid;
        *self.points.entry(vertex).or_insert_with(|| {
            let normals: SmallVec<[Vector; 8]> =
                solid.outgoing(vertex).map(|h| solid.normal(solid.face_at(h))).collect();
            solid.point(vertex) + inward_direction(&normals).unwrap_or_default() * self.tolerance.distance()
        })
    }
}

//! Whether a solid passes through itself. It may touch itself.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{BoxIndex, crossing};
use crate::geometry::mesh::inward_direction;
use crate::geometry::{Bounds, Point, Tolerance, Triangle, Vector};
use crate::kernel::{FaceId, Handle, Solid, VertexId};

/// Where the faces of one solid are, so that a change need only be tested against its surroundings.
#[derive(Clone, Debug, Default)]
pub(crate) struct FaceIndex(BoxIndex);

impl FaceIndex {
    pub fn new(solid: &Solid) -> Self {
        let mut index = Self::default();
        index.update(solid, solid.faces());
        index
    }

    /// Catches up with faces that were made, changed or killed.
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
        let mut sunk = Sunk { solid, tolerance, points: FxHashMap::default() };
        faces.into_iter().filter(|&face| solid.contains(face)).find(|&face| {
            let own = sunk.triangles(face);
            self.0.any(&bounds(solid, face).grown(tolerance.distance()), |other| {
                other != face.index()
                    && sunk
                        .triangles(FaceId::from_index(other))
                        .iter()
                        .any(|t| own.iter().any(|s| crossing::cross(s, t, tolerance)))
            })
        })
    }
}

fn bounds(solid: &Solid, face: FaceId) -> Bounds {
    Bounds::around(solid.outline(solid.outer_loop(face)))
}

/// The surface sunk by the tolerance, worked out only where it is looked at.
struct Sunk<'a> {
    solid: &'a Solid,
    tolerance: Tolerance,
    points: FxHashMap<VertexId, Point>,
}

impl Sunk<'_> {
    fn triangles(&mut self, face: FaceId) -> SmallVec<[Triangle; 2]> {
        self.solid
            .triangles(face, self.tolerance)
            .iter()
            .map(|corners| corners.map(|vertex| self.point(vertex)))
            .collect()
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

//! Indexed triangles: the form in which solids are read, collided, drawn and written.

mod connectivity;
mod degenerate;
pub mod half_edges;
mod inward;
mod non_manifold;
mod orient;
mod repair;
mod t_junctions;

pub use degenerate::{is_degenerate, least_height};
pub use half_edges::HalfEdgeMesh;
pub use inward::inward_direction;
pub use repair::Repairs;

use super::{Bounds, Measures, Point, Transform, Triangle};

/// Triangles over shared points. They need not form a closed surface; see [`Mesh::connectivity`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub points: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    /// Appends a transformed copy of another mesh. The copy faces outward even if the transform mirrors.
    pub fn append(&mut self, other: &Self, transform: &Transform) {
        let first = self.points.len() as u32;
        self.points.extend(other.points.iter().map(|point| transform * point));
        self.triangles.extend(other.outward(transform).map(|triangle| triangle.map(|point| first + point)));
    }

    /// The triangles, wound so that they face outward after `transform`.
    pub fn outward(&self, transform: &Transform) -> impl ExactSizeIterator<Item = [u32; 3]> + use<'_> {
        let is_mirrored = super::transform::determinant(transform) < 0.0;
        self.triangles.iter().map(move |&[a, b, c]| if is_mirrored { [a, c, b] } else { [a, b, c] })
    }

    pub fn corners(&self, &[a, b, c]: &[u32; 3]) -> Triangle {
        [self.points[a as usize], self.points[b as usize], self.points[c as usize]]
    }

    pub fn triangle(&self, index: u32) -> Triangle {
        self.corners(&self.triangles[index as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = Triangle> {
        self.triangles.iter().map(|triangle| self.corners(triangle))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    /// The measures of the mesh after `transform`. Mirroring does not negate the volume.
    pub fn measures(&self, transform: &Transform) -> Measures {
        let measures = Measures::of(self.iter().map(|triangle| triangle.map(|corner| transform * corner)));
        Measures { volume: measures.volume * super::transform::determinant(transform).signum(), ..measures }
    }
}

/// The three directed edges of a triangle.
pub fn edges(&[a, b, c]: &[u32; 3]) -> [(u32, u32); 3] {
    [(a, b), (b, c), (c, a)]
}

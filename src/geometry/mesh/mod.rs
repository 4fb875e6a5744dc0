//! Indexed triangles: the form in which solids are read, collided, drawn and written.

mod inward;
mod mend;
mod survey;

pub use inward::inward_direction;

use super::{Bounds, Measures, Point, Transform, Triangle};

/// Triangles over shared points. Nothing says that they close up; see [`Mesh::survey`].
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Mesh {
    pub points: Vec<Point>,
    pub triangles: Vec<[u32; 3]>,
}

impl Mesh {
    pub fn corners(&self, triangle: &[u32; 3]) -> Triangle {
        triangle.map(|point| self.points[point as usize])
    }

    pub fn iter(&self) -> impl Iterator<Item = Triangle> {
        self.triangles.iter().map(|triangle| self.corners(triangle))
    }

    pub fn bounds(&self) -> Bounds {
        Bounds::around(self.points.iter().copied())
    }

    /// The measures of the mesh where `transform` puts it. Mirroring does not negate the volume.
    pub fn measures(&self, transform: &Transform) -> Measures {
        let measures = Measures::of(self.iter().map(|triangle| triangle.map(|corner| transform * corner)));
        Measures { volume: measures.volume * super::transform::determinant(transform).signum(), ..measures }
    }
}

/// The three directed edges of a triangle.
pub fn edges(&[a, b, c]: &[u32; 3]) -> [(u32, u32); 3] {
    [(a, b), (b, c), (c, a)]
}

//! Points, transforms and bounds, and within the crate also polygons, triangle meshes and the one tolerance.
//!
//! Coordinates are `f64`, z is up, and a polygon runs counter-clockwise when seen from outside.

mod bounds;
mod cloud;
pub(crate) mod convex;
mod group;
mod measures;
pub(crate) mod mesh;
mod overlay;
mod plane;
pub(crate) mod polygon;
mod region;
mod sets;
mod tolerance;
pub(crate) mod transform;
mod triangulate;

pub use bounds::Bounds;
pub(crate) use cloud::Cloud;
pub(crate) use group::Group;
pub use measures::Measures;
pub(crate) use measures::{Cones, solid_angle};
pub(crate) use mesh::Mesh;
/// The version that these types come from.
pub use nalgebra;
pub(crate) use overlay::Overlay;
pub(crate) use plane::Plane;
pub(crate) use region::Region;
pub(crate) use sets::DisjointSets;
pub(crate) use tolerance::Tolerance;
pub(crate) use triangulate::triangulate;

/// A position in space.
pub type Point = nalgebra::Point3<f64>;
/// A direction with a length.
pub type Vector = nalgebra::Vector3<f64>;
/// An affine map, which may turn, mirror, scale and move.
pub type Transform = nalgebra::Affine3<f64>;

/// Three corners, counter-clockwise when seen from outside.
pub(crate) type Triangle = [Point; 3];

/// A direction that nothing that people draw is likely to lie along, or square to.
pub(crate) const SKEW: Vector = Vector::new(0.577, 0.618, 0.533);

/// A key that only equal points share. Adding zero turns -0 into 0.
pub(crate) fn exact_key<const N: usize>(point: nalgebra::Point<f64, N>) -> [u64; N] {
    <[f64; N]>::from(point).map(|x| (x + 0.0).to_bits())
}

/// The triangle's normal, with twice its area as length.
pub(crate) fn area_normal([a, b, c]: &Triangle) -> Vector {
    (b - a).cross(&(c - a))
}

//! Points, vectors, transforms and triangles.

/// A position in space.
pub type Point = nalgebra::Point3<f64>;
/// A direction with a length.
pub type Vector = nalgebra::Vector3<f64>;
/// An affine map, which may turn, mirror, scale and move.
pub type Transform = nalgebra::Affine3<f64>;

/// Three corners, counter-clockwise when seen from outside.
pub(crate) type Triangle = [Point; 3];

/// A direction that modelled geometry is unlikely to be parallel or perpendicular to.
pub(crate) const GENERIC_DIRECTION: Vector = Vector::new(0.577, 0.618, 0.533);

/// A key that only equal points share. Adding zero turns -0 into 0.
pub(crate) fn exact_key<const N: usize>(point: nalgebra::Point<f64, N>) -> [u64; N] {
    <[f64; N]>::from(point).map(|x| (x + 0.0).to_bits())
}

/// The triangle's normal, with twice its area as length.
pub(crate) fn area_normal([a, b, c]: &Triangle) -> Vector {
    (b - a).cross(&(c - a))
}

pub(crate) fn centroid([a, b, c]: Triangle) -> Point {
    a + ((b - a) + (c - a)) / 3.0
}

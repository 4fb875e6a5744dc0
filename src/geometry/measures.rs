//! Volume, area and centroid of a closed surface, by the divergence theorem.

use super::{Point, Tolerance, Triangle, Vector, area_normal};

/// How much there is of a solid, and where.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Measures {
    /// The enclosed volume; negative if the surface is inside out.
    pub volume: f64,
    /// The area of the surface.
    pub area: f64,
    /// The centre of mass at even density.
    pub centroid: Point,
}

impl Measures {
    /// Whether the enclosed volume is on average thicker than the tolerance, whichever way the surface faces.
    pub(crate) fn is_thick(&self, tolerance: Tolerance) -> bool {
        self.volume.abs() > tolerance.distance() * self.area / 2.0
    }

    /// The measures of a closed surface that is given as separate triangles.
    pub(crate) fn of(triangles: impl IntoIterator<Item = Triangle>) -> Self {
        let mut triangles = triangles.into_iter().peekable();
        let mut sums = MeasureSums::new(triangles.peek().map_or(Point::origin(), |first| first[0]));
        triangles.for_each(|triangle| sums.add_face([triangle]));
        sums.measures()
    }
}

/// Adds up the signed tetrahedra between an apex and each triangle of a surface.
///
/// Any apex gives the same sums. One on the surface keeps them precise far from the origin.
#[derive(Clone, Debug)]
pub(crate) struct MeasureSums {
    apex: Point,
    six_volumes: f64,
    moment: Vector,
    double_area: f64,
}

impl MeasureSums {
    pub fn new(apex: Point) -> Self {
        Self { apex, six_volumes: 0.0, moment: Vector::zeros(), double_area: 0.0 }
    }

    /// Adds one flat face, as triangles. Triangles that face backward count negatively.
    pub fn add_face(&mut self, triangles: impl IntoIterator<Item = Triangle>) {
        let mut face_normal = Vector::zeros();
        for triangle in triangles {
            let normal = area_normal(&triangle);
            let [a, b, c] = [triangle[0] - self.apex, triangle[1] - self.apex, triangle[2] - self.apex];
            let six_volumes = a.dot(&normal);
            self.six_volumes += six_volumes;
            self.moment += (a + b + c) * six_volumes;
            face_normal += normal;
        }
        self.double_area += face_normal.norm();
    }

    /// Adds the sums of another surface, which must have the same apex.
    pub fn join(self, other: Self) -> Self {
        let (six_volumes, moment) = (self.six_volumes + other.six_volumes, self.moment + other.moment);
        Self { six_volumes, moment, double_area: self.double_area + other.double_area, ..self }
    }

    pub fn measures(&self) -> Measures {
        let offset = if self.six_volumes == 0.0 { Vector::zeros() } else { self.moment / (4.0 * self.six_volumes) };
        Measures { volume: self.six_volumes / 6.0, area: self.double_area / 2.0, centroid: self.apex + offset }
    }
}

/// The signed solid angle of `triangle` seen from `eye`, as a fraction of the full sphere.
///
/// Over a closed surface these add up to its winding number: 1 inside and 0 outside.
pub(crate) fn solid_angle(eye: &Point, triangle: &Triangle) -> f64 {
    let [a, b, c] = triangle.map(|corner| corner - eye);
    let [la, lb, lc] = [a.norm(), b.norm(), c.norm()];
    let below = la * lb * lc + a.dot(&b) * lc + b.dot(&c) * la + c.dot(&a) * lb;
    a.dot(&b.cross(&c)).atan2(below) / std::f64::consts::TAU
}

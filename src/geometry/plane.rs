//! A plane with a front and a back.

use super::{Point, Tolerance, Vector};

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Plane {
    pub point: Point,
    /// The unit normal, toward the front.
    pub normal: Vector,
}

impl Plane {
    pub fn height(&self, point: &Point) -> f64 {
        (point - self.point).dot(&self.normal)
    }

    /// 1 in front, -1 behind, and 0 within the tolerance.
    pub fn side(&self, point: &Point, tolerance: Tolerance) -> i8 {
        let height = self.height(point);
        i8::from(height > tolerance.distance()) - i8::from(height < -tolerance.distance())
    }

    /// Where the line through two points at different heights meets the plane.
    pub fn crossing(&self, from: &Point, to: &Point) -> Point {
        from + (to - from) * (self.height(from) / (self.height(from) - self.height(to)))
    }

    pub fn reversed(&self) -> Self {
        Self { normal: -self.normal, ..*self }
    }
}

//! The spaces that parts must stay in.

use nalgebra::Point2;

use crate::geometry::{Point, Tolerance, Vector};

/// A convex container, so a solid is inside it if all its vertices are.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Container {
    /// From the origin to this corner.
    Box(Vector),
    /// From the origin to (width, height), with no limit along z.
    Rectangle(f64, f64),
    /// A centre and a radius, with no limit along z.
    Circle(Point2<f64>, f64),
}

impl Container {
    pub fn holds(&self, point: &Point, tolerance: Tolerance) -> bool {
        let slack = tolerance.distance();
        let within = |x: f64, limit: f64| -slack <= x && x <= limit + slack;
        match *self {
            Self::Box(size) => (0..3).all(|axis| within(point[axis], size[axis])),
            Self::Rectangle(width, height) => within(point.x, width) && within(point.y, height),
            Self::Circle(centre, radius) => (point.xy() - centre).norm_squared() <= (radius + slack).powi(2),
        }
    }
}

//! Ray casting against boxes and triangles.

#[cfg(any(feature = "viewer", test))]
use crate::geometry::{Bounds, Transform};
use crate::geometry::{Point, Triangle, Vector};

/// A half-line. Distances along it are in lengths of `direction`, so they survive a transform.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Ray {
    pub origin: Point,
    pub direction: Vector,
}

impl Ray {
    pub fn at(&self, distance: f64) -> Point {
        self.origin + self.direction * distance
    }

    #[cfg(any(feature = "viewer", test))]
    pub fn transformed(&self, transform: &Transform) -> Self {
        Self { origin: transform * self.origin, direction: transform * self.direction }
    }

    #[cfg(any(feature = "viewer", test))]
    pub fn meets(&self, bounds: &Bounds) -> bool {
        let (mut enter, mut leave) = (0.0, f64::INFINITY);
        for axis in 0..3 {
            let [a, b] = [bounds.min, bounds.max].map(|wall| (wall[axis] - self.origin[axis]) / self.direction[axis]);
            (enter, leave) = (a.min(b).max(enter), a.max(b).min(leave));
        }
        enter <= leave
    }

    /// The distance to a triangle, from either side (Möller and Trumbore's method).
    pub fn hit(&self, [a, b, c]: &Triangle) -> Option<f64> {
        let (ab, ac, to_origin) = (b - a, c - a, self.origin - a);
        let across = self.direction.cross(&ac);
        let scale = 1.0 / ab.dot(&across);
        let u = to_origin.dot(&across) * scale;
        if !(0.0..=1.0).contains(&u) {
            return None;
        }
        let along = to_origin.cross(&ab);
        let (v, distance) = (self.direction.dot(&along) * scale, ac.dot(&along) * scale);
        (v >= 0.0 && u + v <= 1.0 && distance >= 0.0).then_some(distance)
    }
}

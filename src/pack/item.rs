//! One kind of part.

use std::sync::{Arc, OnceLock};

use super::SAME_MEASURE;
use super::poses::{Pose, Turns};
use crate::design::Shape;
use crate::geometry::convex::Ring;
use crate::geometry::{Point, Region, Tolerance, Transform, Vector};

/// A kind of part, as a document gives it.
pub(crate) struct Supply {
    /// It has no body in a plain knapsack.
    pub shape: Arc<Shape>,
    /// Nothing for an unlimited supply.
    pub count: Option<usize>,
    pub value: Option<f64>,
    pub weight: f64,
    pub turns: Turns,
}

pub(super) struct Item {
    pub shape: Arc<Shape>,
    /// With those that are pinned. Of an unlimited supply, more than could ever be placed.
    pub count: usize,
    pub is_unlimited: bool,
    pub value: f64,
    pub weight: f64,
    /// Its volume, its area or its length, as the packing has dimensions. An open mesh has its hull's.
    pub measure: f64,
    pub centroid: Point,
    pub turns: Turns,
    /// The ways in which it fits into the empty container, the flattest first.
    pub poses: Vec<Arc<Pose>>,
    /// Convex pieces that hold its shadow.
    pub cover: OnceLock<Vec<Ring>>,
}

/// The product of the first so many sides.
pub(super) fn content(size: &Vector, dimensions: usize) -> f64 {
    size.iter().take(dimensions).product()
}

pub(super) fn measure(shape: &Shape, dimensions: usize) -> f64 {
    let size = shape.bounds().size();
    let exact = match dimensions {
        0 | 1 => return content(&size, dimensions),
        2 => Region::shadow(shape.collider().mesh(), &Transform::identity()).area(),
        _ => shape.collider().mesh().measures(&Transform::identity()).volume,
    };
    // Even a part without volume is worth placing.
    exact.max(Tolerance::for_size(size.max().powi(dimensions as i32)).distance() * 1e-3)
}

impl Item {
    /// It has no poses yet.
    pub fn new(Supply { shape, count, value, weight, turns }: Supply, dimensions: usize) -> Self {
        let measure = measure(&shape, dimensions);
        let centroid = if dimensions == 0 {
            Point::origin()
        } else {
            shape.collider().mesh().measures(&Transform::identity()).centroid
        };
        Self {
            count: count.unwrap_or(0),
            is_unlimited: count.is_none(),
            value: value.unwrap_or(measure),
            weight,
            measure,
            centroid,
            turns: turns.within(dimensions),
            poses: Vec::new(),
            cover: OnceLock::new(),
            shape,
        }
    }

    /// Whether it fills its bounds in a pose.
    pub fn is_square_in(&self, pose: &Pose, dimensions: usize) -> bool {
        content(&pose.size, dimensions) <= self.measure * (1.0 + SAME_MEASURE)
    }
}

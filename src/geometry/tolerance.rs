//! The one tolerance: how near is "the same place".

use super::Point;

/// The tolerance as a fraction of a problem's size. It is just above the rounding of the 32-bit coordinates in an STL
/// file, so that parts drawn to fit exactly do fit.
const RELATIVE: f64 = 1e-7;

/// A distance that counts as zero. Solids that overlap by less than this only touch.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Tolerance(f64);

impl Tolerance {
    /// The tolerance for a problem that measures about `size` across.
    pub fn for_size(size: f64) -> Self {
        Self(RELATIVE * size)
    }

    pub fn finer(self, other: Self) -> Self {
        Self(self.0.min(other.0))
    }

    pub fn coarser(self, other: Self) -> Self {
        Self(self.0.max(other.0))
    }

    pub fn distance(self) -> f64 {
        self.0
    }

    pub fn same_point(self, a: &Point, b: &Point) -> bool {
        (a - b).norm_squared() <= self.0 * self.0
    }

    /// Whether `middle` lies on the segment from `start` to `end`.
    pub fn is_between(self, start: &Point, middle: &Point, end: &Point) -> bool {
        let (first, second) = (middle - start, end - middle);
        first.dot(&second) > 0.0
            && first.cross(&second).norm_squared() <= self.0 * self.0 * (end - start).norm_squared()
    }
}

//! Convex polygons: penetration depth, closest points, and clipping of segments.

use nalgebra::{Point2, Vector2};
use smallvec::SmallVec;

use crate::geometry::polygon;

/// An axis-aligned rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Bounds2 {
    pub min: Point2<f64>,
    pub max: Point2<f64>,
}

/// A convex polygon, or a segment, or a point.
#[derive(Clone, Debug)]
pub(crate) struct ConvexPolygon {
    /// The corners, counter-clockwise.
    pub corners: SmallVec<[Point2<f64>; 4]>,
    /// The outward unit normal of the side that starts at each corner.
    pub normals: SmallVec<[Vector2<f64>; 4]>,
    pub extent: Bounds2,
    /// Whether the polygon fills its extent. Most do, and every query has a fast path for that.
    is_box: bool,
}

pub(crate) fn nearest_on_segment(point: Point2<f64>, [from, to]: [Point2<f64>; 2]) -> Point2<f64> {
    let along = to - from;
    let t = (point - from).dot(&along) / along.norm_squared();
    if t > 0.0 { from + along * t.min(1.0) } else { from }
}

impl Bounds2 {
    pub const EMPTY: Self =
        Self { min: Point2::new(f64::INFINITY, f64::INFINITY), max: Point2::new(f64::NEG_INFINITY, f64::NEG_INFINITY) };

    pub fn around(points: impl IntoIterator<Item = Point2<f64>>) -> Self {
        points.into_iter().fold(Self::EMPTY, |all, point| Self { min: all.min.inf(&point), max: all.max.sup(&point) })
    }

    pub fn moved(&self, by: Vector2<f64>) -> Self {
        Self { min: self.min + by, max: self.max + by }
    }

    pub fn grown(&self, margin: f64) -> Self {
        Self { min: self.min - Vector2::repeat(margin), max: self.max + Vector2::repeat(margin) }
    }

    /// The intersection. Its size is negative along an axis on which the two are apart.
    pub fn shared(&self, other: &Self) -> Self {
        Self { min: self.min.sup(&other.min), max: self.max.inf(&other.max) }
    }

    pub fn size(&self) -> Vector2<f64> {
        self.max - self.min
    }

    pub fn centre(&self) -> Point2<f64> {
        nalgebra::center(&self.min, &self.max)
    }

    pub fn nearest_to(&self, point: Point2<f64>) -> Point2<f64> {
        point.sup(&self.min).inf(&self.max)
    }

    /// The penetration depth: the length of the shortest move that separates the two. It is negative if they are apart.
    pub fn depth(&self, other: &Self) -> f64 {
        let min = |a: f64, b: f64| if a < b { a } else { b };
        let along = |axis: usize| min(self.max[axis] - other.min[axis], other.max[axis] - self.min[axis]);
        min(along(0), along(1))
    }
}

impl ConvexPolygon {
    pub fn new(corners: impl IntoIterator<Item = Point2<f64>>) -> Self {
        let corners: SmallVec<[Point2<f64>; 4]> = corners.into_iter().collect();
        let outward = |(a, b): (Point2<f64>, Point2<f64>)| Vector2::new(b.y - a.y, a.x - b.x).try_normalize(0.0);
        let normals: SmallVec<[Vector2<f64>; 4]> =
            polygon::sides(&corners).map(|side| outward(side).unwrap_or(Vector2::x())).collect();
        let is_box = normals.iter().all(|normal| normal.x == 0.0 || normal.y == 0.0);
        Self { extent: Bounds2::around(corners.iter().copied()), corners, normals, is_box }
    }

    /// A point inside.
    pub fn middle(&self) -> Point2<f64> {
        if self.is_box {
            return self.extent.centre();
        }
        (self.corners.iter().map(|corner| corner.coords).sum::<Vector2<f64>>() / self.corners.len() as f64).into()
    }

    /// The penetration depth with `other` moved by `shift`. It is negative if they are apart.
    pub fn depth(&self, other: &Self, shift: Vector2<f64>) -> f64 {
        let of_extents = self.extent.depth(&other.extent.moved(shift));
        if of_extents < 0.0 || (self.is_box && other.is_box) {
            return of_extents;
        }
        let behind_sides = |own: &Self, other: &Self, shift: Vector2<f64>| {
            let deepest = |(start, normal): (&Point2<f64>, &Vector2<f64>)| {
                other.corners.iter().map(|corner| (start - corner - shift).dot(normal)).fold(f64::MIN, f64::max)
            };
            own.corners.iter().zip(&own.normals).map(deepest).fold(f64::MAX, f64::min)
        };
        behind_sides(self, other, shift).min(behind_sides(other, self, -shift))
    }

    /// The nearest point of the polygon, which is `point` itself if that is inside.
    pub fn nearest_to(&self, point: Point2<f64>) -> Point2<f64> {
        if self.is_box {
            return self.extent.nearest_to(point);
        }
        let facing =
            polygon::sides(&self.corners).zip(&self.normals).filter(|((a, _), normal)| (point - a).dot(normal) > 0.0);
        let feet = facing.map(|((a, b), _)| nearest_on_segment(point, [a, b]));
        feet.min_by(|a, b| (a - point).norm_squared().total_cmp(&(b - point).norm_squared())).unwrap_or(point)
    }

    /// The closest points of this polygon and of `other`, which is moved by `shift`.
    pub fn closest_points(&self, other: &Self, shift: Vector2<f64>) -> [Point2<f64>; 2] {
        let theirs = other.extent.moved(shift);
        if self.is_box && other.is_box {
            let between = self.extent.shared(&theirs).centre();
            return [self.extent.nearest_to(between), theirs.nearest_to(between)];
        }
        let crossing = |(a, b): (Point2<f64>, Point2<f64>)| {
            self.clip_segment([a + shift, b + shift]).map(|[enters, _]| a + shift + (b - a) * enters)
        };
        if self.extent.depth(&theirs) > 0.0
            && let Some(shared) = polygon::sides(&other.corners).find_map(crossing)
        {
            return [shared; 2];
        }
        let from_here = self.corners.iter().map(|&corner| [corner, other.nearest_to(corner - shift) + shift]);
        let from_there = other.corners.iter().map(|corner| [self.nearest_to(corner + shift), corner + shift]);
        let length = |[a, b]: &[Point2<f64>; 2]| (a - b).norm_squared();
        from_here.chain(from_there).min_by(|a, b| length(a).total_cmp(&length(b))).expect("a piece has a corner")
    }

    /// The parameters, from 0 to 1, at which a segment enters and leaves the polygon.
    pub fn clip_segment(&self, [from, to]: [Point2<f64>; 2]) -> Option<[f64; 2]> {
        let [mut enters, mut leaves] = [0f64, 1f64];
        for (corner, normal) in self.corners.iter().zip(&self.normals) {
            match [from, to].map(|end| (end - corner).dot(normal)) {
                [start, end] if start > 0.0 && end > 0.0 => return None,
                [start, end] if start > 0.0 => enters = enters.max(start / (start - end)),
                [start, end] if end > 0.0 => leaves = leaves.min(start / (start - end)),
                _ => {}
            }
        }
        (enters <= leaves).then_some([enters, leaves])
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn convex(corners: &[(f64, f64)]) -> ConvexPolygon {
        ConvexPolygon::new(corners.iter().map(|&(x, y)| Point2::new(x, y)))
    }

    #[test]
    fn a_diamond_is_parted_from_a_square_along_its_own_normal() {
        let square = convex(&[(0., 0.), (2., 0.), (2., 2.), (0., 2.)]);
        let diamond = convex(&[(1., 0.), (0., 1.), (-1., 0.), (0., -1.)]);
        assert!((square.depth(&diamond, Vector2::new(2.0, 2.0)) - 0.5f64.sqrt()).abs() < 1e-12);
        assert!(square.depth(&diamond, Vector2::new(2.5, 2.5)).abs() < 1e-12);
        let [here, there] = square.closest_points(&diamond, Vector2::new(3.0, 3.0));
        assert_eq!((here, there), (Point2::new(2.0, 2.0), Point2::new(2.5, 2.5)));
        let [here, there] = square.closest_points(&diamond, Vector2::new(1.0, 1.0));
        assert_eq!(here, there);
        assert_eq!(diamond.clip_segment([Point2::new(-2.0, 0.0), Point2::new(2.0, 0.0)]), Some([0.25, 0.75]));
    }
}

//! Queries on one flat polygon in space.

use nalgebra::Point2;

use crate::geometry::{Point, Tolerance, Triangle, Vector, area_normal};

/// The triangles from the first point to every other side. Signed, they add up to any polygon.
pub fn fan(points: impl IntoIterator<Item = Point>) -> impl Iterator<Item = Triangle> {
    let mut points = points.into_iter();
    let (hub, mut last) = (points.next(), points.next());
    points.filter_map(move |point| Some([hub?, last.replace(point)?, point]))
}

/// The polygon's normal, with twice its area as length.
pub fn normal(points: &[Point]) -> Vector {
    fan(points.iter().copied()).map(|triangle| area_normal(&triangle)).sum()
}

/// Each side of a cycle, as its two ends.
pub fn sides<T: Copy>(cycle: &[T]) -> impl Iterator<Item = (T, T)> {
    (0..cycle.len()).map(|i| (cycle[i], cycle[if i + 1 == cycle.len() { 0 } else { i + 1 }]))
}

/// The shape of an outline, as far as it can be told in one pass.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Convexity {
    /// It turns left at every point.
    Strict,
    /// It is convex, but some points lie in the middle of straight sides.
    WithStraightPoints,
    /// It is concave, or it crosses itself.
    Neither,
}

/// How the outline turns, seen from the side of its unit `normal`.
pub fn convexity(points: &[Point], normal: &Vector, tolerance: Tolerance) -> Convexity {
    let mut shape = Convexity::Strict;
    let mut before = points[points.len() - 1];
    for (point, after) in sides(points) {
        if tolerance.is_between(&before, &point, &after) {
            shape = Convexity::WithStraightPoints;
        } else {
            // A star turns left at every point too, but has sides that pass behind its first.
            let turn = area_normal(&[before, point, after]).dot(normal);
            let sweep = area_normal(&[points[0], point, after]).dot(normal);
            if turn <= 0.0 || (sweep < 0.0 && -sweep > tolerance.distance() * (after - point).norm()) {
                return Convexity::Neither;
            }
        }
        before = point;
    }
    shape
}

/// A projection onto the plane of a unit `normal`, under which counter-clockwise stays counter-clockwise.
pub fn projection(origin: Point, normal: &Vector) -> impl Fn(&Point) -> Point2<f64> + use<> {
    let mut across = Vector::zeros();
    across[normal.iamin()] = 1.0;
    let u = across.cross(normal).normalize();
    let v = normal.cross(&u);
    move |point| Point2::new((point - origin).dot(&u), (point - origin).dot(&v))
}

/// Whether the outline goes round `point`, which lies in its plane.
pub fn surrounds(points: &[Point], point: &Point) -> bool {
    let Some(normal) = normal(points).try_normalize(0.0) else { return false };
    let flat = projection(*point, &normal);
    let crosses_x_axis =
        |(a, b): &(Point2<f64>, Point2<f64>)| (a.y > 0.0) != (b.y > 0.0) && a.x + (b.x - a.x) * a.y / (a.y - b.y) > 0.0;
    sides(points).map(|(a, b)| (flat(&a), flat(&b))).filter(crosses_x_axis).count() % 2 == 1
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;

    pub fn flat(points: &[(f64, f64)]) -> Vec<Point> {
        points.iter().map(|&(x, y)| Point::new(x, y, 0.0)).collect()
    }

    #[test]
    fn convexity_tells_straight_points_dents_and_stars_apart() {
        let shape = |points: &[Point]| convexity(points, &Vector::z(), Tolerance::for_size(1.0));
        assert_eq!(shape(&flat(&[(0., 0.), (2., 0.), (2., 2.), (0., 2.)])), Convexity::Strict);
        assert_eq!(shape(&flat(&[(0., 0.), (1., 0.), (2., 0.), (0., 2.)])), Convexity::WithStraightPoints);
        assert_eq!(shape(&flat(&[(0., 0.), (2., 1.), (4., 0.), (2., 3.)])), Convexity::Neither);
        let star: Vec<_> = (0..5).map(|i| f64::from(i * 144).to_radians().sin_cos()).map(|(s, c)| (c, s)).collect();
        assert_eq!(shape(&flat(&star)), Convexity::Neither);
    }

    #[test]
    fn an_l_does_not_surround_its_notch() {
        let l = flat(&[(0., 0.), (2., 0.), (2., 1.), (1., 1.), (1., 2.), (0., 2.)]);
        assert!(surrounds(&l, &Point::new(0.5, 1.0, 0.0)));
        assert!(!surrounds(&l, &Point::new(1.5, 1.5, 0.0)));
        assert_eq!(normal(&l), Vector::new(0.0, 0.0, 6.0));
    }
}

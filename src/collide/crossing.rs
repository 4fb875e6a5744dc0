//! Whether two triangles pass through each other, or lie against each other.

use crate::geometry::{Point, Tolerance, Triangle, Vector, area_normal, polygon};

/// The fraction of the tolerance that counts as zero here. It is far above rounding error, and so far below the depth
/// to which surfaces are sunk that two sunk surfaces never coincide by chance.
const NOISE: f64 = 1e-3;

/// Whether each triangle has corners on both sides of the other, and they share a length of line.
///
/// Triangles that touch, share corners or lie in one plane do not cross.
pub(super) fn cross(a: &Triangle, b: &Triangle, tolerance: Tolerance) -> bool {
    shared_line(a, b, tolerance.distance()).is_some()
}

/// How far one triangle would have to move to stop passing through the other's plane, or 0 if they do not cross.
pub(crate) fn crossing_depth(a: &Triangle, b: &Triangle, tolerance: Tolerance) -> f64 {
    let through = |own: &Triangle, other: &Triangle| {
        let normal = area_normal(other).normalize();
        let heights = Vector::from(own.map(|corner| (corner - other[0]).dot(&normal)));
        heights.max().min(-heights.min())
    };
    if cross(a, b, tolerance) { through(a, b).min(through(b, a)) } else { 0.0 }
}

/// Whether two triangles face each other across at most `gap`, over an area that is wider than that.
pub(crate) fn abut(a: &Triangle, b: &Triangle, gap: f64) -> bool {
    let [Some(normal), Some(opposite)] = [a, b].map(|own| area_normal(own).try_normalize(0.0)) else { return false };
    let lies_on = |own: &Triangle, other: &Triangle, normal: &Vector| {
        own.iter().all(|corner| (corner - other[0]).dot(normal).abs() <= gap)
    };
    let reaches_into = |own: &Triangle, other: &Triangle, normal: &Vector| {
        polygon::sides(other).all(|(from, to)| {
            let inward = normal.cross(&(to - from)).normalize();
            own.iter().any(|corner| (corner - from).dot(&inward) > gap)
        })
    };
    normal.dot(&opposite) < -0.99
        && (lies_on(a, b, &opposite) || lies_on(b, a, &normal))
        && reaches_into(a, b, &opposite)
        && reaches_into(b, a, &normal)
}

/// The middle of the line that two triangles share, if they cross.
pub(super) fn shared_line(a: &Triangle, b: &Triangle, tolerance: f64) -> Option<Point> {
    let noise = NOISE * tolerance;
    let normal_b = area_normal(b).try_normalize(0.0)?;
    let chord_a = chord(a, &b[0], &normal_b, noise)?;
    let normal_a = area_normal(a).try_normalize(0.0)?;
    let chord_b = chord(b, &a[0], &normal_a, noise)?;

    let along = normal_a.cross(&normal_b).try_normalize(0.0)?;
    let reach = |chord: [Point; 2]| chord.map(|end| (end - a[0]).dot(&along));
    let ([a0, a1], [b0, b1]) = (reach(chord_a), reach(chord_b));
    let (from, to) = (a0.min(a1).max(b0.min(b1)), a0.max(a1).min(b0.max(b1)));
    if to - from <= noise {
        return None;
    }
    // Where the planes nearly coincide, the two chords need not lie on one line.
    let middle = (from + to) / 2.0;
    let on_a = chord_a[0].lerp(&chord_a[1], (middle - a0) / (a1 - a0));
    let on_b = chord_b[0].lerp(&chord_b[1], (middle - b0) / (b1 - b0));
    ((on_a - on_b).norm() <= tolerance).then_some(on_a)
}

/// Where a plane cuts a triangle that has corners on both sides of it.
fn chord(triangle: &Triangle, origin: &Point, normal: &Vector, noise: f64) -> Option<[Point; 2]> {
    let heights = triangle.map(|corner| (corner - origin).dot(normal)).map(|h| if h.abs() <= noise { 0.0 } else { h });
    if !(heights.iter().any(|&h| h > 0.0) && heights.iter().any(|&h| h < 0.0)) {
        return None;
    }
    let mut ends = [(0, 1), (1, 2), (2, 0)].into_iter().filter_map(|(i, j)| {
        let (here, there) = (heights[i], heights[j]);
        (here == 0.0 || here * there < 0.0).then(|| triangle[i].lerp(&triangle[j], here / (here - there)))
    });
    Some([ends.next()?, ends.next()?])
}

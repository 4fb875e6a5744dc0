//! Union, difference and offset of polygons, by Clipper2 on an integer grid.
//!
//! In every input, the inside is where more rings go round counter-clockwise than clockwise.

use clipper2_rust::{self as clipper, ClipType, EndType, FillRule, JoinType, Path64, Paths64, Point64, PolyTree64};
use nalgebra::{Point2, Vector2};

use super::convex::Ring;
use crate::geometry::Bounds;

/// No grid coordinate is larger. Clipper2 multiplies the slope of one edge by the height of another in an `i64`, which
/// is safe only if the grid's width times its height is below 2^63.
const MAX_COORDINATE: f64 = 1.5e9;
/// In grid steps: corners this near to a straight line are dropped, and so are rings this thin.
const SIMPLIFY_EPSILON: f64 = 2.0;
/// How many times the offset a mitred corner may stick out.
const MITRE_LIMIT: f64 = 3.0;

/// A grid with over a billion steps across. A step is a power of ten times a power of two, so round numbers stay exact.
#[derive(Clone, Copy)]
pub(crate) struct Overlay {
    origin: Point2<f64>,
    /// Steps per unit of length.
    scale: f64,
    /// The middle of the grid, in steps from `origin`.
    centre: Vector2<f64>,
}

impl Overlay {
    /// A grid for polygons within `bounds` that are offset by at most `max_offset`. Points beyond it are clamped.
    pub fn new(bounds: &Bounds, max_offset: f64) -> Self {
        let size = (bounds.size().xy().max() + 2.0 * MITRE_LIMIT * max_offset.abs()).max(1e-200);
        let unit = 10f64.powf(size.log10().round());
        let scale = 1e8 / unit * (2.0 * MAX_COORDINATE / 1e8 * unit / size).log2().floor().exp2();
        let origin = bounds.min.xy().map(|x| (x / unit).round() * unit);
        Self { origin, scale, centre: ((bounds.centre().xy() - origin) * scale).map(f64::round) }
    }

    pub fn union(self, rings: &[Ring]) -> Vec<Ring> {
        self.simplified(&self.paths(rings, MAX_COORDINATE))
    }

    pub fn difference(self, rings: &[Ring], others: &[Ring]) -> Vec<Ring> {
        let [subject, clip] = [rings, others].map(|rings| self.paths(rings, MAX_COORDINATE));
        self.simplified(&clipper::difference_64(&subject, &clip, FillRule::Positive))
    }

    /// The union, with its sides moved outward by `margin`, or inward if that is negative.
    pub fn offset(self, rings: &[Ring], margin: f64) -> Vec<Ring> {
        let delta = (margin * self.scale).clamp(-MAX_COORDINATE / MITRE_LIMIT, MAX_COORDINATE / MITRE_LIMIT);
        let paths = self.paths(rings, MAX_COORDINATE - MITRE_LIMIT * delta.abs());
        self.simplified(&clipper::inflate_paths_64(&paths, delta, JoinType::Miter, EndType::Polygon, MITRE_LIMIT, 0.0))
    }

    /// The union of `rings` on the grid, with coordinates clamped to `limit`.
    fn paths(self, rings: &[Ring], limit: f64) -> Paths64 {
        let point = |point: &Point2<f64>| {
            let steps = ((point - self.origin) * self.scale - self.centre).map(|x| x.min(limit).max(-limit).round());
            Point64::new(steps.x as i64, steps.y as i64)
        };
        let paths = rings.iter().map(|ring| ring.iter().map(point).collect()).collect();
        clipper::union_subjects_64(&paths, FillRule::Positive)
    }

    /// Converts back from the grid, without slivers or collinear corners. Holes come before the outline round them.
    fn simplified(self, paths: &Paths64) -> Vec<Ring> {
        let mut tree = PolyTree64::new();
        clipper::boolean_op_tree_64(ClipType::Union, FillRule::Positive, paths, &Paths64::new(), &mut tree);
        let (mut stack, mut ordered) = (tree.root().children().to_vec(), Vec::new());
        while let Some(node) = stack.pop() {
            ordered.push(tree.nodes[node].polygon());
            stack.extend(tree.nodes[node].children());
        }
        let is_thick = |path: &&Path64| {
            let bounds = clipper::get_bounds_path(path);
            clipper::area(path).abs() > bounds.width().max(bounds.height()) as f64 * SIMPLIFY_EPSILON
        };
        let point = |p: &Point64| self.origin + (Vector2::new(p.x as f64, p.y as f64) + self.centre) / self.scale;
        let ring = |path: &Path64| clipper::simplify_path(path, SIMPLIFY_EPSILON, true).iter().map(point).collect();
        ordered.into_iter().rev().filter(is_thick).map(ring).collect()
    }
}

#[cfg(test)]
mod tests {
    use rand::rngs::Xoshiro256PlusPlus;
    use rand::{RngExt, SeedableRng};

    use super::*;
    use crate::geometry::{convex, polygon};

    fn sides(rings: &[Ring]) -> impl Iterator<Item = (Point2<f64>, Point2<f64>)> {
        rings.iter().flat_map(|ring| polygon::sides(ring))
    }

    fn winding_number(rings: &[Ring], p: Point2<f64>) -> i32 {
        let crossings = sides(rings).filter(|(a, b)| (a.y > p.y) != (b.y > p.y));
        let to_the_right = crossings.filter(|(a, b)| ((b - a).perp(&(p - a)) > 0.0) == (b.y > a.y));
        to_the_right.map(|(a, b)| (b.y - a.y).signum() as i32).sum()
    }

    fn distance(rings: &[Ring], p: Point2<f64>) -> f64 {
        let foot = |(a, b): (Point2<f64>, Point2<f64>)| {
            a.lerp(&b, ((p - a).dot(&(b - a)) / (b - a).norm_squared().max(1e-300)).clamp(0.0, 1.0))
        };
        sides(rings).map(|side| (foot(side) - p).norm()).fold(f64::INFINITY, f64::min)
    }

    #[test]
    fn a_nearly_horizontal_edge_may_meet_the_end_of_a_horizontal_one() {
        for tilt in (7..14).map(|digits| 0.1f64.powi(digits)) {
            let square = [[1.0, 1.0], [2.0, 1.0], [2.0, 2.0], [1.0, 2.0]].map(Point2::from).to_vec();
            let rings = [square, [[3.0, 2.0 - tilt], [2.0, 3.0], [2.0, 2.0]].map(Point2::from).to_vec()];
            let union = Overlay::new(&Bounds::of_flat(rings.iter().flatten()), 0.0).union(&rings);
            assert!((union.iter().map(|ring| convex::area(ring)).sum::<f64>() - 1.5).abs() < 1e-6);
        }
    }

    /// Corners on a small lattice give repeated points, spikes and shared edges. Some are moved slightly off it.
    #[test]
    fn union_difference_and_offset_of_degenerate_polygons_agree_with_winding_numbers() {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
        for round in 0..5000 {
            let size = 10f64.powf(rng.random_range(-3.0..3.0));
            let (noise, margin) = (0.1f64.powi(rng.random_range(0..14)), size * rng.random_range(-0.2..0.2));
            let [a, b] = [0; 2].map(|_| {
                let coordinate = |rng: &mut Xoshiro256PlusPlus| {
                    size * (f64::from(rng.random_range(0..5)) + noise * f64::from(rng.random_range(-2..3) / 2))
                };
                let ring =
                    |_| (0..rng.random_range(0..7)).map(|_| [0; 2].map(|_| coordinate(&mut rng)).into()).collect();
                Vec::<Ring>::from_iter((0..3).map(ring))
            });
            let overlay = Overlay::new(&Bounds::of_flat(a.iter().chain(&b).flatten()), margin);
            let (union, difference, offset) =
                (overlay.union(&a), overlay.difference(&a, &b), overlay.offset(&a, margin));
            // What lies outside the bounds is distorted, but must not overflow either.
            Overlay::new(&Bounds::of_flat(&b[0]), 0.0).offset(&a, margin * 100.0);
            for _ in 0..20 {
                let p = Point2::from([0; 2].map(|_| size * rng.random_range(-1.0..5.0)));
                let [in_a, in_b] = [&a, &b].map(|rings| winding_number(rings, p) > 0);
                assert_eq!(winding_number(&union, p), i32::from(in_a), "round {round}");
                assert_eq!(winding_number(&difference, p), i32::from(in_a && !in_b), "round {round}");
                if distance(&union, p) < 0.9 * margin.abs() {
                    assert_eq!(winding_number(&offset, p), i32::from(margin > 0.0), "round {round}");
                } else if distance(&a, p) > MITRE_LIMIT * margin.abs() {
                    assert_eq!(winding_number(&offset, p), i32::from(in_a), "round {round}");
                }
            }
        }
    }
}

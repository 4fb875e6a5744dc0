//! Which parts overlap, and where they lie against each other.
//!
//! A contact has an area: parts that meet only along an edge or at a point are not in contact.

use crate::collide::{BoxTree, Collider};
use crate::design::Part;
use crate::geometry::{Bounds, Plane, Point, Tolerance, Triangle, Vector, area_normal, polygon};

/// Normals count as opposite within this many radians. It is only a quick filter before the test of coplanarity.
const OPPOSITE: f64 = 1e-3;

/// A convex piece of the surface that two parts share.
pub(super) struct ContactPatch {
    pub corners: Vec<Point>,
    /// The normal, pointing out of the first part.
    pub normal: Vector,
}

impl Part<'_> {
    pub(crate) fn overlaps(self, other: Self, tolerance: Tolerance) -> bool {
        Collider::clash([self.collider(), other.collider()], 0.0, tolerance)
    }

    /// Whether the two are in contact, or overlap.
    pub(crate) fn meets(self, other: Self, tolerance: Tolerance) -> bool {
        !self.patches(other, tolerance).is_empty() || self.overlaps(other, tolerance)
    }

    pub(super) fn patches(self, other: Self, tolerance: Tolerance) -> Vec<ContactPatch> {
        let near = |part: Self, to: Self| part.triangles_near(&to.loose_bounds().grown(tolerance.distance()));
        let (own, others) = (near(self, other), near(other, self));
        let tree = BoxTree::new(others.iter().map(|&triangle| Bounds::around(triangle)));
        let mut patches = Vec::new();
        for triangle in &own {
            let near = tree.meeting(&Bounds::around(*triangle).grown(tolerance.distance()));
            patches.extend(near.into_iter().filter_map(|position| shared(triangle, &others[position], tolerance)));
        }
        patches
    }

    /// The part's placed, outward-facing triangles whose boxes intersect `bounds`.
    fn triangles_near(self, bounds: &Bounds) -> Vec<Triangle> {
        let (mesh, placement) = (self.shape().mesh(), self.transform());
        let placed = mesh.outward(placement).map(|triangle| mesh.corners(&triangle).map(|corner| placement * corner));
        placed.filter(|&triangle| Bounds::around(triangle).meets(bounds)).collect()
    }
}

/// The pairs of positions in `parts` whose boxes meet.
pub(super) fn neighbours(parts: &[Part], tolerance: Tolerance) -> Vec<[usize; 2]> {
    let boxes: Vec<Bounds> = parts.iter().map(|part| part.loose_bounds().grown(tolerance.distance())).collect();
    let tree = BoxTree::new(boxes.iter().copied());
    let pairs = (0..boxes.len()).flat_map(|b| tree.meeting(&boxes[b]).into_iter().map(move |a| [a, b]));
    pairs.filter(|[a, b]| a < b).collect()
}

fn shared(first: &Triangle, second: &Triangle, tolerance: Tolerance) -> Option<ContactPatch> {
    let normal = area_normal(first).try_normalize(0.0)?;
    let plane = Plane { point: first[0], normal };
    let is_against = (area_normal(second).try_normalize(0.0)? + normal).norm() < OPPOSITE;
    if !is_against || second.iter().any(|corner| plane.side(corner, tolerance) != 0) {
        return None;
    }
    let outside = |(from, to): (Point, Point)| Plane { point: from, normal: (to - from).cross(&normal).normalize() };
    let corners = polygon::sides(first).map(outside).fold(second.to_vec(), |corners, side| behind(&corners, &side));
    let perimeter: f64 = polygon::sides(&corners).map(|(from, to)| (to - from).norm()).sum();
    (corners.len() > 2 && polygon::normal(&corners).norm() > perimeter * tolerance.distance())
        .then_some(ContactPatch { corners, normal })
}

/// The part of a convex polygon that is behind a plane.
fn behind(corners: &[Point], plane: &Plane) -> Vec<Point> {
    let mut kept = Vec::new();
    for (from, to) in polygon::sides(corners) {
        let [starts_behind, ends_behind] = [from, to].map(|point| plane.height(&point) <= 0.0);
        kept.extend(starts_behind.then_some(from));
        kept.extend((starts_behind != ends_behind).then(|| plane.crossing(&from, &to)));
    }
    kept
}

//! The exact test between two placed solids.

use super::{BoxTree, crossing, parry};
use crate::geometry::{
    Bounds, Mesh, Point, Tolerance, Transform, Triangle, Vector, area_normal, centroid, solid_angle, transform,
};

/// How far the two surfaces are sunk, in tolerances. The depths differ, so that two copies of a
/// solid in the same place end up one inside the other.
const DEPTHS: [f64; 2] = [1.0, 1.618];

/// A closed surface, prepared for tests against others.
#[derive(Clone, Debug)]
pub(crate) struct Collider {
    mesh: Mesh,
    /// For each point, the direction that sinks it into the solid; zero at a saddle that has none.
    inward: Vec<Vector>,
    /// The largest triangle of each shell. If nothing crosses the shell, one point tells where all of it lies.
    probes: Vec<[u32; 3]>,
}

/// A collider with its points moved to where they are in the design.
struct PlacedCollider<'a> {
    collider: &'a Collider,
    points: Vec<Point>,
    bounds: Bounds,
}

impl Collider {
    pub fn new(mesh: Mesh) -> Self {
        let inward = (0..mesh.points.len()).map(mesh.inward()).map(Option::unwrap_or_default).collect();
        let area = |triangle: &[u32; 3]| area_normal(&mesh.corners(triangle)).norm_squared();
        let largest = |shell: &Vec<u32>| {
            shell.iter().map(|&position| mesh.triangles[position as usize]).max_by(|a, b| area(a).total_cmp(&area(b)))
        };
        let probes = mesh.shells().iter().filter_map(largest).collect();
        Self { mesh, inward, probes }
    }

    pub fn mesh(&self) -> &Mesh {
        &self.mesh
    }

    /// Whether two solids overlap by more than the tolerance, or come closer than `clearance`.
    pub fn clash(pair: [(&Self, &Transform); 2], clearance: f64, tolerance: Tolerance) -> bool {
        let slack = tolerance.distance();
        let gap = (clearance - slack).max(0.0);
        let [a, b] =
            [0, 1].map(|side| pair[side].0.place(pair[side].1, if gap > 0.0 { 0.0 } else { DEPTHS[side] * slack }));
        let (near_a, near_b) = (a.triangles_near(&b.bounds.grown(gap)), b.triangles_near(&a.bounds.grown(gap)));
        let tree = BoxTree::new(near_b.iter().map(|&triangle| Bounds::around(triangle)));
        let too_near = |s: &Triangle, t: &Triangle| {
            if gap > 0.0 { parry::distance(s, t) < gap } else { crossing::cross(s, t, tolerance) }
        };
        let surfaces_meet = near_a.iter().any(|triangle| {
            let reach = Bounds::around(*triangle).grown(gap);
            tree.find_map(&reach, |other| too_near(triangle, &near_b[other]).then_some(())).is_some()
        });
        surfaces_meet || a.holds_a_shell_of(&b) || b.holds_a_shell_of(&a)
    }

    fn place(&self, placement: &Transform, depth: f64) -> PlacedCollider<'_> {
        let depth = depth / transform::determinant(placement).abs().cbrt();
        let sunk = self.mesh.points.iter().zip(&self.inward).map(|(point, inward)| point + inward * depth);
        let points: Vec<Point> = sunk.map(|point| placement * point).collect();
        PlacedCollider { collider: self, bounds: Bounds::around(points.iter().copied()), points }
    }
}

impl PlacedCollider<'_> {
    fn corners(&self, triangle: &[u32; 3]) -> Triangle {
        triangle.map(|point| self.points[point as usize])
    }

    fn triangles(&self) -> impl Iterator<Item = Triangle> {
        self.collider.mesh.triangles.iter().map(|triangle| self.corners(triangle))
    }

    fn triangles_near(&self, bounds: &Bounds) -> Vec<Triangle> {
        self.triangles().filter(|&triangle| Bounds::around(triangle).meets(bounds)).collect()
    }

    fn holds_a_shell_of(&self, other: &PlacedCollider) -> bool {
        other.collider.probes.iter().any(|probe| {
            let middle = centroid(other.corners(probe));
            // A mirrored solid winds the other way.
            self.bounds.contains(&middle) && self.triangles().map(|t| solid_angle(&middle, &t)).sum::<f64>().abs() > 0.5
        })
    }
}

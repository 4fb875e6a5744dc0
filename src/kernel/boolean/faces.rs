//! From the triangles of a boolean back to whole faces.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::geometry::{Mesh, Point, Tolerance, Vector, component_labels, mesh, polygon};
use crate::kernel::{FaceId, Handle, Solid};

/// A face of one of the operands.
pub(super) struct SourceFace {
    pub operand: usize,
    /// The face's normal in the result.
    pub normal: Vector,
    pub labels: u64,
}

impl SourceFace {
    /// Faces of two operands that meet flush become one, unless their labels differ.
    fn continues(&self, other: &Self) -> bool {
        self.operand != other.operand && self.labels == other.labels && (self.normal - other.normal).norm() < 1e-9
    }
}

type Loops = Vec<Vec<u32>>;

struct TriangleRegions<'a> {
    mesh: &'a Mesh,
    /// For each directed edge, the triangle on its left.
    left: FxHashMap<(u32, u32), usize>,
    /// For each triangle, the first triangle of its face.
    regions: Vec<usize>,
}

/// Returns the solid and the source of each of its faces, or `None` if it would not be valid.
pub(super) fn rebuild(
    mesh: &Mesh,
    lies_in: &[usize],
    sources: &[SourceFace],
    tolerance: Tolerance,
) -> Option<(Solid, Vec<usize>)> {
    let numbered = || mesh.triangles.iter().map(mesh::edges).enumerate();
    let edges = || numbered().flat_map(|(number, edges)| edges.map(|edge| (edge, number)));
    let left: FxHashMap<(u32, u32), usize> = edges().collect();
    let mut joins = Vec::new();
    for ((from, to), triangle) in edges() {
        let across = *left.get(&(to, from))?;
        if lies_in[triangle] == lies_in[across] || sources[lies_in[triangle]].continues(&sources[lies_in[across]]) {
            joins.push([triangle, across]);
        }
    }
    let mut surface = TriangleRegions { mesh, left, regions: component_labels(mesh.triangles.len(), joins) };

    // A region that touches itself at a point is no polygon, and is left as triangles.
    for _ in 0..2 {
        let (firsts, mut faces): (Vec<usize>, Vec<Loops>) = surface.outlines().into_iter().unzip();
        for (&first, loops) in firsts.iter().zip(&mut faces) {
            let area =
                |corners: &Vec<u32>| polygon::normal(&surface.points(corners)).dot(&sources[lies_in[first]].normal);
            loops.sort_by(|a, b| area(b).total_cmp(&area(a)));
        }
        let straightened = Solid::from_faces(&mesh.points, straighten(&faces, &mesh.points, tolerance));
        let solid = straightened.or_else(|_| Solid::from_faces(&mesh.points, &faces)).ok()?;
        let is_faulty =
            |&(number, _): &(usize, &usize)| solid.check_face(FaceId::from_index(number), tolerance).is_err();
        let faulty: FxHashSet<usize> = firsts.iter().enumerate().filter(is_faulty).map(|(_, &first)| first).collect();
        if faulty.is_empty() {
            solid.check_within(tolerance).ok()?;
            return Some((solid, firsts.iter().map(|&first| lies_in[first]).collect()));
        }
        let regions = surface.regions.iter_mut().enumerate();
        regions.filter(|(_, region)| faulty.contains(region)).for_each(|(triangle, region)| *region = triangle);
    }
    None
}

impl TriangleRegions<'_> {
    fn points(&self, corners: &[u32]) -> Vec<Point> {
        corners.iter().map(|&corner| self.mesh.points[corner as usize]).collect()
    }

    fn is_border(&self, (from, to): (u32, u32)) -> bool {
        self.regions[self.left[&(from, to)]] != self.regions[self.left[&(to, from)]]
    }

    /// The border edge that follows, found by turning round the end of this one within its region.
    fn next_border(&self, (mut from, pivot): (u32, u32)) -> (u32, u32) {
        loop {
            let triangle = &self.mesh.triangles[self.left[&(from, pivot)]];
            let next =
                mesh::edges(triangle).into_iter().find(|edge| edge.0 == pivot).expect("the triangle has this corner");
            if self.is_border(next) {
                return next;
            }
            from = next.1;
        }
    }

    /// The loops round each region, keyed by the region's first triangle.
    fn outlines(&self) -> std::collections::BTreeMap<usize, Loops> {
        let mut outlines = std::collections::BTreeMap::<usize, Loops>::new();
        let mut passed: FxHashSet<(u32, u32)> = FxHashSet::default();
        for (triangle, &region) in self.mesh.triangles.iter().zip(&self.regions) {
            for mut edge in mesh::edges(triangle).into_iter().filter(|&edge| self.is_border(edge)) {
                let mut corners = Vec::new();
                while passed.insert(edge) {
                    corners.push(edge.0);
                    edge = self.next_border(edge);
                }
                outlines.entry(region).or_default().extend((!corners.is_empty()).then_some(corners));
            }
        }
        outlines
    }
}

/// The faces without the points that only lie along a straight edge between two of them.
fn straighten(faces: &[Loops], points: &[Point], tolerance: Tolerance) -> Vec<Loops> {
    let (mut visits, mut is_straight) = (vec![0u32; points.len()], vec![true; points.len()]);
    for corners in faces.iter().flatten() {
        for (position, (here, after)) in polygon::sides(corners).enumerate() {
            let before = corners[(position + corners.len() - 1) % corners.len()];
            let [a, b, c] = [before, here, after].map(|corner| points[corner as usize]);
            visits[here as usize] += 1;
            is_straight[here as usize] &= tolerance.is_between(&a, &b, &c);
        }
    }
    let is_needed = |&corner: &u32| visits[corner as usize] != 2 || !is_straight[corner as usize];
    let needed = |corners: &Vec<u32>| corners.iter().copied().filter(is_needed).collect();
    faces.iter().map(|loops| loops.iter().map(needed).collect()).collect()
}

//! Repairing a triangle soup from a file. No repair moves the surface by more than rounding has.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{HalfEdgeMesh, Mesh, is_degenerate};
use crate::geometry::{GENERIC_DIRECTION, Tolerance, Triangle, component_labels, exact_key};

/// The widest crack that is closed, in tolerances. It is the error of coordinates printed with six digits.
const MAX_CRACK: f64 = 20.0;
/// How many points each point of a crack is compared with. More close more cracks in a dense mesh, and cost time.
const MAX_NEIGHBOURS: usize = 64;

/// How many points, triangles, edges or shells each repair changed.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Repairs {
    pub welded: usize,
    pub duplicates: usize,
    pub slivers: usize,
    pub flipped: usize,
    pub junctions: usize,
    /// Non-manifold edges, where bodies touched.
    pub split: usize,
    /// Whole shells that were inside out.
    pub inverted: usize,
}

impl Mesh {
    /// Makes one point of all corners with equal coordinates, and drops triangles that collapse.
    pub fn weld(loose: impl IntoIterator<Item = Triangle>) -> Self {
        let mut mesh = Self::default();
        let mut numbers: FxHashMap<[u64; 3], u32> = FxHashMap::default();
        for corners in loose {
            // The low bits of a widened `f32` are all zero, and hash badly.
            let keys = corners.map(|corner| exact_key(corner).map(|bits| bits.rotate_right(29)));
            if keys[0] != keys[1] && keys[1] != keys[2] && keys[2] != keys[0] {
                mesh.triangles.push([0, 1, 2].map(|corner| {
                    *numbers.entry(keys[corner]).or_insert_with(|| {
                        mesh.points.push(corners[corner]);
                        mesh.points.len() as u32 - 1
                    })
                }));
            }
        }
        mesh
    }

    /// The mesh without the points that no triangle uses.
    pub(super) fn compacted(&self) -> Self {
        let (mut numbers, mut points) = (vec![u32::MAX; self.points.len()], Vec::new());
        let mut number = |point: u32| {
            if numbers[point as usize] == u32::MAX {
                numbers[point as usize] = points.len() as u32;
                points.push(self.points[point as usize]);
            }
            numbers[point as usize]
        };
        let triangles = self.triangles.iter().map(|triangle| triangle.map(&mut number)).collect();
        Self { points, triangles }
    }

    /// Repairs the mesh as far as possible. Solids that touch stay separate if they have their own points.
    pub fn repaired(self) -> (Self, Repairs) {
        let (mut mesh, mut repairs) = (Self::weld(self.iter()), Repairs::default());
        let mut connectivity = mesh.connectivity();
        if !connectivity.is_manifold()
            && self.points.len() < 3 * self.triangles.len()
            && self.connectivity().is_manifold()
        {
            (mesh, connectivity) = (self.compacted(), Default::default());
        }
        repairs.slivers = self.triangles.len() - mesh.triangles.len();
        drop(self);
        let tolerance = mesh.bounds().tolerance();
        if !connectivity.is_manifold() {
            repairs.welded = mesh.close_cracks(&connectivity.open_edges, MAX_CRACK * tolerance.distance());
            repairs.duplicates = mesh.drop_duplicates();
            repairs.flipped = mesh.orient_consistently();
            repairs.junctions = mesh.mend_t_junctions(MAX_CRACK * tolerance.distance());
            let non_manifold = mesh.connectivity().non_manifold.len();
            if let Some(split) = (non_manifold > 0).then(|| mesh.split_non_manifold()).flatten() {
                (mesh, repairs.split) = (split, non_manifold);
            }
        }
        repairs.slivers += mesh.remove_slivers(tolerance);
        repairs.inverted = mesh.orient_outward();
        (mesh, repairs)
    }

    /// Welds nearby points of open edges, if that leaves fewer open edges. Returns the number of points removed.
    fn close_cracks(&mut self, open_edges: &[[u32; 2]], width: f64) -> usize {
        let along = |point: usize| self.points[point].coords.dot(&GENERIC_DIRECTION);
        let mut loose: Vec<usize> = open_edges.as_flattened().iter().map(|&point| point as usize).collect();
        loose.sort_unstable_by(|&a, &b| along(a).total_cmp(&along(b)).then(a.cmp(&b)));
        loose.dedup();
        let mut pairs = Vec::new();
        for (position, &point) in loose.iter().enumerate() {
            let later = loose[position + 1..].iter().take_while(|&&other| along(other) - along(point) <= width);
            let near =
                later.take(MAX_NEIGHBOURS).filter(|&&other| (self.points[other] - self.points[point]).norm() <= width);
            pairs.extend(near.map(|&other| [point, other]));
        }
        let labels = component_labels(self.points.len(), pairs);
        let closed =
            Self::weld(self.triangles.iter().map(|triangle| triangle.map(|n| self.points[labels[n as usize]])));
        if closed.triangles.is_empty() || closed.connectivity().open_edges.len() >= open_edges.len() {
            return 0;
        }
        std::mem::replace(self, closed).points.len() - self.points.len()
    }

    /// Drops duplicate triangles that face the same way, and returns how many.
    fn drop_duplicates(&mut self) -> usize {
        let (mut seen, before) = (FxHashSet::default(), self.triangles.len());
        let mut single = self.clone();
        single.triangles.retain(|&[a, b, c]| seen.insert([a, b, c].min([b, c, a]).min([c, a, b])));
        if single.triangles.len() < before
            && single.connectivity().open_edges.len() <= self.connectivity().open_edges.len()
        {
            *self = single;
        }
        before - self.triangles.len()
    }

    /// Removes the triangles of a closed mesh that have no area, and returns how many there were.
    fn remove_slivers(&mut self, tolerance: Tolerance) -> usize {
        let has_slivers = self.iter().any(|triangle| is_degenerate(&triangle, tolerance));
        let Some(mut surface) = has_slivers.then(|| HalfEdgeMesh::new(self)).flatten() else { return 0 };
        let slivers = surface.remove_degenerate(tolerance, |_, _| {});
        surface.remove_flat_shells(tolerance);
        *self = surface.to_mesh();
        slivers
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Point, Transform, area_normal};

    #[test]
    fn a_tetrahedron_with_a_sliver_is_mended_without_changing_its_shape() {
        let [o, x, y, z, m] = [[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.], [1., 0., 0.]].map(Point::from);
        let minus_zero = Point::new(-0.0, 0.0, 0.0);
        let loose = [[o, y, x], [o, m, z], [m, x, z], [o, x, m], [minus_zero, z, y], [x, y, z], [x, x, y]];
        let (mesh, repairs) = Mesh::weld(loose.map(|[a, b, c]| [a, c, b])).repaired();
        assert_eq!((mesh.points.len(), mesh.triangles.len()), (5, 6));
        assert_eq!(repairs, Repairs { slivers: 1, inverted: 1, ..Repairs::default() });
        assert!(mesh.connectivity().is_manifold());
        assert!(mesh.iter().all(|triangle| area_normal(&triangle).norm() > 1.0));
        assert!((mesh.measures(&Transform::identity()).volume - 8.0 / 6.0).abs() < 1e-12);
    }
}

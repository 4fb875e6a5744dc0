//! From loose triangles, as files hold them, to a mesh. No repair here moves the surface.

use rustc_hash::FxHashMap;

use super::{Mesh, edges};
use crate::geometry::transform::round_bits;
use crate::geometry::{Tolerance, Transform, Triangle, polygon};

/// Flipping one sliver can hand its fault to a neighbour, so a row of them takes several passes.
const SLIVER_PASSES: usize = 16;

impl Mesh {
    /// Makes one point of all corners with equal coordinates, and drops triangles that collapse. If that
    /// leaves the mesh open, and joining corners within the tolerance closes it, that is done instead.
    pub fn weld(loose: &[Triangle]) -> Self {
        // Adding zero turns -0 into 0. The low bits of a widened `f32` are all zero, and hash badly.
        let exact = Self::weld_by(loose, |x| (x + 0.0).to_bits().rotate_right(29));
        if exact.survey().is_closed {
            return exact;
        }
        let scale = 1.0 / Tolerance::for_size(exact.bounds().longest_side()).distance();
        let near = Self::weld_by(loose, |x| round_bits(x * scale));
        if near.survey().is_closed && !near.triangles.is_empty() { near } else { exact }
    }

    fn weld_by(loose: &[Triangle], key: impl Fn(f64) -> u64) -> Self {
        let mut mesh = Self::default();
        let mut numbers: FxHashMap<[u64; 3], u32> = FxHashMap::default();
        for corners in loose {
            let keys = corners.map(|corner| [corner.x, corner.y, corner.z].map(&key));
            if polygon::sides(&keys).all(|(a, b)| a != b) {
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

    /// Removes triangles whose corners lie on one line, and says how many it removed.
    ///
    /// Dropping one would open the mesh, so its long edge is flipped into the neighbour instead:
    ///
    /// ```text
    ///   a ---m--- b         a --m-- b
    ///    \       /           \  |  /
    ///     \     /     =>      \ | /
    ///        d                  d
    /// ```
    ///
    /// `flipped` is told the positions of each sliver and of the neighbour whose surface it now shares.
    pub fn flip_slivers(&mut self, tolerance: Tolerance, mut flipped: impl FnMut(usize, usize)) -> usize {
        let long_edge = |mesh: &Self, triangle: usize| {
            let [a, b, c] = mesh.triangles[triangle];
            [[a, b, c], [b, c, a], [c, a, b]].into_iter().find(|turned| {
                let [start, end, middle] = mesh.corners(turned);
                tolerance.is_between(&start, &middle, &end)
            })
        };
        let slivers = |mesh: &Self| -> Vec<usize> {
            (0..mesh.triangles.len()).filter(|&triangle| long_edge(mesh, triangle).is_some()).collect()
        };
        let mut left = slivers(self);
        let found = left.len();
        for _ in 0..SLIVER_PASSES {
            if left.is_empty() {
                break;
            }
            let mut owners: FxHashMap<(u32, u32), usize> = FxHashMap::default();
            for (number, triangle) in self.triangles.iter().enumerate() {
                owners.extend(edges(triangle).map(|edge| (edge, number)));
            }
            for sliver in left {
                let Some([a, b, m]) = long_edge(self, sliver) else { continue };
                let Some(&other) = owners.get(&(b, a)) else { continue };
                let Some(&(_, d)) = edges(&self.triangles[other]).iter().find(|edge| edge.0 == a) else { continue };
                if d == m || d == b || owners.contains_key(&(m, d)) {
                    continue;
                }
                flipped(sliver, other);
                owners.remove(&(a, b));
                owners.remove(&(b, a));
                for (number, triangle) in [(sliver, [a, d, m]), (other, [d, b, m])] {
                    self.triangles[number] = triangle;
                    owners.extend(edges(&triangle).map(|edge| (edge, number)));
                }
            }
            left = slivers(self);
        }
        found.saturating_sub(left.len())
    }

    /// Turns a closed mesh that is inside out the right way, and says whether it had to.
    pub fn turn_outward(&mut self) -> bool {
        let inside_out = self.measures(&Transform::identity()).volume < 0.0 && self.survey().is_closed;
        if inside_out {
            self.triangles.iter_mut().for_each(|triangle| triangle.swap(1, 2));
        }
        inside_out
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::geometry::{Point, area_normal};

    #[test]
    fn a_tetrahedron_with_a_sliver_is_mended_without_changing_its_shape() {
        let [o, x, y, z, m] = [[0., 0., 0.], [2., 0., 0.], [0., 2., 0.], [0., 0., 2.], [1., 0., 0.]].map(Point::from);
        let minus_zero = Point::new(-0.0, 0.0, 0.0);
        let loose = [[o, y, x], [o, m, z], [m, x, z], [o, x, m], [minus_zero, z, y], [x, y, z], [x, x, y]];
        let mut mesh = Mesh::weld(&loose.map(|[a, b, c]| [a, c, b]));
        assert_eq!((mesh.points.len(), mesh.triangles.len()), (5, 6));
        assert_eq!(mesh.flip_slivers(Tolerance::for_size(2.0), |_, _| {}), 1);
        assert!(mesh.turn_outward());
        assert!(mesh.survey().is_closed);
        assert!(mesh.iter().all(|triangle| area_normal(&triangle).norm() > 1.0));
        assert!((mesh.measures(&Transform::identity()).volume - 8.0 / 6.0).abs() < 1e-12);
    }
}
